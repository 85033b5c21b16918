"""What the name of a column or a channel says about it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import Literal

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers.units import mmhg_in, without_unit

Role = Literal[
    "hr",
    "beats",
    "rr",
    "ecg",
    "pulse",
    "pressure",
    "systolic",
    "diastolic",
    "mean_pressure",
    "motion",
    "time",
    "count",
    "label",
    "generic",
    "other",
]

_NOT_ARTERIAL = (
    r"\b(venous|cvp|icp|pap|pa [sdm]|pulmon\w*|p?airway|paw|mouth|pth\w*|expir\w*|thora\w*|slope"
    r"|pulse pressure|pp|resistance|x?brs|ejection|transfer|(p|et|pet|fi|p?a)? ?c?o2|hcu|lbnp"
    r"|(o?esophag|abdom|gastr)\w*|sd|std|delta|dp|(systolic|diastolic) (time|interval|duration))\b"
)
_BP = r"(?:[ain]|ni)?bp"
_PRESSURE = (
    rf"{_BP}\d?|nibp\d+\w?|art|f?ap|arterial|pressure|blodtry\w*|blutdruck|bloeddruk|pression\w*"
    r"|presion|pressao"
)
_BESIDE_PRESSURE = rf"\b(?!bpm\b)({_BP}|art|pressure) ?({{0}})\b|\b({{0}}) ?({_BP}|art|pressure)\b"
_AFTER_A_SITE = r"(?:\b|(?<=\bre)|(?<=\bfi)|(?<=\brr)|(?<=bp))"  # as in fiSYS and RRsys
_SYSTOLIC = rf"{_AFTER_A_SITE}(syst?|sbp|sap|s[iy]stol\w*|pas|tas)(?=\d?\b)"
_DIASTOLIC = rf"{_AFTER_A_SITE}(dia|dias|diast|dbp|dap|diastol\w*|pad|tad)(?=\d?\b)"
_MEAN = rf"{_AFTER_A_SITE}(map|mbp|mabp|pam|tam|mad|mitteldruck)(?=\d?\b)"
_OF_NO_SITE = r"\b(max\w*|min\w*|mean|avg|average|[sdm]|bp|blood|arterial|pressure|beat|rr|value)\b"

_ROLES: tuple[tuple[Role, str], ...] = (
    ("count", r"^(n|no|nr|num|number|index|idx|id|row|nseq|seq|unnamed.*"
     r"|(beat|event) (no|nr|num\w*|index))$"),
    ("other", r"\b(resp\w*|quality|status|flag|artifact|artefact|offline|rmssd|sdnn"
     r"|qtc?|pr|pq|st|qrs (dur\w*|width|interval))\b"),
    ("other", _NOT_ARTERIAL),
    ("hr", r"^(hr|heart ?rate|pulse rate)\b(?! variab)"),  # whatever it is taken from, as "HR AP"
    ("systolic", rf"{_SYSTOLIC}|{_BESIDE_PRESSURE.format('max|maximum|s')}"),
    ("diastolic", rf"{_DIASTOLIC}|{_BESIDE_PRESSURE.format('min|minimum|d')}"),
    ("mean_pressure", rf"{_MEAN}|\bbeat mean\b|{_BESIDE_PRESSURE.format('mean|avg|average|m')}"
     r"|\bmean (\w+ )+(pressure|mm ?hg)\b|\bmean mm ?hg\b"),
    ("pulse", r"\b(pleth\w*|ppg|bvp|pulse wave\w*)\b"),
    ("pressure", rf"\b({_PRESSURE}|finapres|portapres|finometer|cnap|(re|fi) ?b?ap)\b"),
    ("rr", r"\bpulse interval\b"),
    ("motion", r"\b(acc|accel\w*|acc ?[xyz]|gyr\w*|magn\w*)\b"),
    ("hr", r"\b(bpm|hr|heart ?rate|pulse|puls|herzfrequenz)\b(?! variab)"),
    ("beats", r"\b(r ?peaks?|peaks?|qrs|r ?times?|beat (times?|samples?|positions?))\b(?! amp)"),
    ("time", r"\b(time ?stamps?|elapsed|onset|offset)\b|\b(rr|ibi|ecg) time\b"),
    ("rr", r"\b(r ?ri?s?|rr\d|ibis?|nni?|inter ?beat|inter[uv]al\w*|duration"
     r"|heart period|heart rate variability)\b"),
    ("ecg", r"e[ck]g|\blead\b|^(ml ?)?i{1,3}\b(?! ?\d)|^(av[rlf]|m?v ?[1-6]|mcl ?\d?|cm ?5)\b"),
    ("time", r"\b(t|times?|zeit|uhrzeit|heure|hora|ora|temps|tiempo|tempo|tijd|timer"
     r"|clock|date ?time)\b"
     r"|^(s|secs?|seconds|min\w*)$"),
    ("count", r"\b(samples?|beats?|index|frame)\b"),
    ("label", r"\b(labels?|events?|comments?|notes?|annotations?|description|text"
     r"|markers?|marks?|type|posture|phase|ereignis|evento?s?|gebeurtenis)\b"),
    ("generic", r"^((ch|chan|channel|col|column|sig|signal|a|ai|analog|input|adc|raw|data|values?"
     r"|volt\w*|amplitude|[mu]?v|x|y|ms|record .*) ?\d* ?)*$|^\d+$"),
)  # fmt: skip
_SECONDS_IN = (
    (r"ns|nanosec\w*", 1e-9),
    (r"[uμ]s|microsec\w*", 1e-6),
    (r"ms|msecs?|millis\w*", 1e-3),
    (r"s|secs?|se[ckg][ou]nd\w*", 1.0),
    (r"mins?|minut[eoi]\w*", 60.0),
)
_MOST_LISTED = 12

PRESSURE_ROLES: tuple[Role, ...] = ("pressure", "systolic", "diastolic", "mean_pressure")
CALIBRATION_FLAG = r"\b(physio|auto) ?cal ?active\b"


def _words(name: str) -> str:
    split = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=RR)(?=ms|s\b|[A-Z][a-z])", " ", name)
    without_accents = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", split))
    return re.sub(r"[\W_]+", " ", without_accents.casefold()).strip()


@lru_cache(maxsize=4096)
def role(name: str) -> Role:
    words = _words(name)
    if words == "v" and name.strip() == "V":  # a bedside monitor's chest lead
        return "ecg"
    if re.fullmatch(r"(finger )?mm ?hg", words):
        return "pressure"
    return next((found for found, pattern in _ROLES if re.search(pattern, words)), "other")


def signal_role(name: str, unit: str) -> Role:
    """The unit outranks a name that says nothing, or too much."""
    says_nothing = role(name) in ("ecg", "generic", "other")
    if mmhg_in(unit) and says_nothing and not is_another_pressure(name):
        return "pressure"
    return "motion" if re.fullmatch(r"m?g|m/s\^?[2²]", unit.strip()) else role(name)


def is_another_pressure(name: str) -> bool:
    """Whether it is named as something in mmHg that is no arterial pressure, such as a gas."""
    return says(name, _NOT_ARTERIAL) or says(name, r"\bresp")


def says(name: str, pattern: str) -> bool:
    """Whether the name's words, in lower case and without accents, hold the pattern."""
    return bool(re.search(pattern, _words(name)))


def site_of(name: str) -> str:
    """What is left of a pressure's name without its level and its unit: "fi" of `fiSYS(mmHg)`."""
    words = _words(without_unit(re.sub(r" \(\d+\)$", "", name)))  # as `distinct` numbers it
    if role(name) == "pressure":  # BP1 and BP2 may be two levels, while SBP1 and SBP2 are two sites
        words = re.sub(r"\d", "", words)
    words = re.sub(r"(?<=bp)(max|min|mean|[sdm])\b", "", words)
    words = re.sub(f"{_SYSTOLIC}|{_DIASTOLIC}|{_MEAN}", " ", words)
    return " ".join(re.sub(_OF_NO_SITE, " ", words).split())


def ticks_in(name: str) -> int | None:
    """The ticks a second, where the name states a unit such as `1/1024 s`."""
    found = re.search(r"(?:\b1|\bs|sec) ?/ ?(\d{3,4})\b|\b(\d{3,4})ths?\b", name)
    return int(found[1] or found[2]) if found else None


def seconds_in(name: str) -> float | None:
    """The length of the unit of time that the name states."""
    words = _words(name)
    return next((size for unit, size in _SECONDS_IN if re.search(rf"\b({unit})\b", words)), None)


def in_samples(name: str) -> bool:
    return bool(re.search(r"\b(samples?|index|idx|indices)\b", _words(name)))


def voltage_unit(name: str) -> str:
    found = re.search(r"\b([muμ])v\b", _words(name))
    return {"m": "mV"}.get(found[1], "µV") if found else ""


def distinct(names: Sequence[str], stand_in: str = "Channel") -> tuple[str, ...]:
    """The names with blanks filled in and repeats numbered."""
    filled = [name.strip() or f"{stand_in} {at + 1}" for at, name in enumerate(names)]
    return tuple(f"{n} ({at + 1})" if filled.count(n) > 1 else n for at, n in enumerate(filled))


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + (", …" if len(names) > _MOST_LISTED else "")


def find_channel(names: Sequence[str], asked: str) -> int:
    """By name in any letter case, by number from 1, or by a part that only one name has."""
    wanted = asked.strip().casefold()
    for matches in (
        [at for at, name in enumerate(names) if name == asked],
        [at for at, name in enumerate(names) if name.casefold() == wanted],
        [at for at in range(len(names)) if str(at + 1) == wanted],
        [at for at, name in enumerate(names) if wanted in name.casefold()],
    ):
        if len(matches) == 1:
            return matches[0]
    raise InputError(f"No one channel is named {asked!r}. The channels are: {listed(names)}.")


def ecg_channels(names: Sequence[str], units: Sequence[str] = ()) -> list[int]:
    """The channels named as ECG, or failing that those whose name says nothing."""
    roles = [signal_role(name, unit) for name, unit in zip_longest(names, units, fillvalue="")]
    for wanted in ("ecg", "generic"):
        if found := [at for at, own in enumerate(roles) if own == wanted]:
            return found
    raise AmbiguousInputError(
        f"No channel is named as an ECG. The channels are: {listed(names)}. "
        "If one of them is an ECG, choose it.",
        "channel",
    )
