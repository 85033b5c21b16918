"""The words that a label may keep in an anonymous export. One other word, and the label goes."""

import re

_POSTURE_WORDS = """
    tilt tilted tilting table head hut hutt up upright down back supine lying lie flat horizontal
    stand standing stood sit sitting seated recovery baseline rest resting transition other sample
    start started begin end ended stop stopped initiate conclude slow rapid fast passive active
    failed attempt aborted deg degrees to from the of after before at in on and with no min
"""
_CLINICAL_WORDS = """
    nausea nauseous dizzy dizziness lightheaded light headed presyncope syncope faint fainted
    palpitations sweating sweaty pale pallor headache blurred vision tired fatigue anxious anxiety
    chest pain dyspnea dyspnoea breathless vomiting unconscious loc symptom symptoms cough
    nitroglycerin nitroglycerine nitrate gtn ntg tng isoproterenol isoprenaline atropine adenosine
    saline valsalva carotid sinus massage csm deep breathing handgrip bp hr low high mmhg bpm
    movement artifact artifacts artefact artefacts noise lost signal ecg electrode lap marker
"""
_NOTE_WORDS = frozenset((_POSTURE_WORDS + _CLINICAL_WORDS).split())
_NOTE_NUMBER = re.compile(r"\d{1,3}")
_MOST_NUMBERS = 2  # as in a blood pressure; three could be a date

_CHANNEL_PART = re.compile(
    r"ecg|ekg|lead|ch|channel|column|signal|simulated|rr|rri|ibi|nn|intervals?|beats?|time|value"
    r"|(ml)?i{1,3}|av[rlf]|v|mcl|[xyz]|m?s|[muµμn]?v|\d{1,2}"
)
_PUNCTUATION = re.compile(r"[\s,.:;/()\[\]°%+_-]+")


def is_known_note(label: str) -> bool:
    parts = _parts(label)
    numbers = [part for part in parts if _NOTE_NUMBER.fullmatch(part)]
    words = [part for part in parts if part not in numbers]
    return bool(words) and len(numbers) <= _MOST_NUMBERS and _NOTE_WORDS.issuperset(words)


def is_known_channel(name: str) -> bool:
    """Or a unit."""
    parts = _parts(name)
    numbers = sum(part.isdecimal() for part in parts)
    return numbers <= 1 and all(_CHANNEL_PART.fullmatch(part) for part in parts)


def _parts(text: str) -> list[str]:
    """Runs of digits, and runs of anything else that is no punctuation."""
    return re.findall(r"\d+|[^\d ]+", _PUNCTUATION.sub(" ", text.casefold()))
