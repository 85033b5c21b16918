"""The words that a label may keep in an anonymous export. One other word, and the label goes."""

import re

from spenra import catalogue
from spenra.tilt.vocabulary import known_words, plain_text
from spenra.values.recording import Event

# Beside the words in which postures, symptoms and drugs are noted.
_MORE_WORDS = """
    other sample failed atropine adenosine saline valsalva carotid sinus massage csm deep breathing
    handgrip cough movement artifact artifacts artefact artefacts noise lost signal ecg electrode
    lap marker drug left right
"""
_SHORT_WORDS = ("up", "to", "of", "at", "in", "on", "no", "bp", "hr")
_NOTE_NUMBER = re.compile(r"\d{1,3}")

_CHANNEL_PART = re.compile(
    r"ecg|ekg|lead|ch|channel|column|signal|simulated|rr|rri|ibi|nn|intervals?|beats?|time|value"
    r"|(ml)?i{1,3}|av[rlf]|v|mcl|[xyz]|m?s|[muµμn]?v|pleth|pressure|finger|bp|abp|mmhg|atr|[a-z]?qrs|\d{1,2}"
    r"|[sdm]bp|(re|fi)(sys|dia|map|b?ap)|systolic|diastolic|mean|map|resp|markers?|notes|hr|bpm|kpa"
    r"|breathing|mouth|stroke|volume|resistance|ml"
)
_PUNCTUATION = re.compile(r"[\s,.:;/()\[\]°%+_-]+")


def is_known_note(label: str) -> bool:
    parts = _parts(plain_text(label))
    numbers = [part for part in parts if _NOTE_NUMBER.fullmatch(part)]
    words = [part for part in parts if part not in numbers]
    is_a_reading = any(kind.reading_in(Event(0.0, label)) for kind in catalogue.signals().values())
    most_numbers = 2 if is_a_reading else 1  # two others could be a day and a month
    could_be_initials = any(len(word) <= 2 and word not in _SHORT_WORDS for word in words)
    if not words or len(numbers) > most_numbers or could_be_initials:
        return False
    return set(words) <= known_words() | set(_MORE_WORDS.split())


def is_known_channel(name: str) -> bool:
    """Or a unit."""
    parts = _parts(name)
    numbers = sum(part.isdecimal() for part in parts)
    return numbers <= 1 and all(_CHANNEL_PART.fullmatch(part) for part in parts)


def _parts(text: str) -> list[str]:
    """Runs of digits, and runs of anything else that is no punctuation."""
    return re.findall(r"\d+|[^\d ]+", _PUNCTUATION.sub(" ", text.casefold()))
