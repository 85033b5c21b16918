"""What the name of a column or a channel says about it."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal

from spenra.errors import AmbiguousInputError, InputError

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

_ROLES: tuple[tuple[Role, str], ...] = (
    ("count", r"^(n|no|nr|num|number|index|idx|id|row|nseq|seq|unnamed.*"
     r"|(beat|event) (no|nr|num\w*|index))$"),
    ("other", r"\b(resp\w*|quality|status|flag|artifact|artefact|marker|offline|rmssd|sdnn"
     r"|qtc?|pr|pq|st|qrs (dur\w*|width|interval))\b"),
    ("other", r"\b(venous|cvp|icp|pap|airway|mouth|expir\w*|thora\w*|slope|pulse pressure"
     r"|resistance|brs|ejection|transfer)\b"),
    ("systolic", r"\b(sys|sbp|sap|s bp|s[iy]stol\w*|(re|fi) ?sys)\b"),
    ("diastolic", r"\b(dia|dbp|dap|d bp|diastol\w*|(re|fi) ?dia)\b"),
    ("mean_pressure", r"\b(map|mbp|m bp|(re|fi) ?map|beat mean"
     r"|mean (\w+ )?(pressure|bp|mm ?hg))\b"),
    ("pulse", r"\b(pleth\w*|ppg|bvp|pulse wave\w*)\b"),
    ("pressure", r"\b([ai]?bp|nibp|art|arterial|pressure|finapres|portapres|finometer|cnap"
     r"|(re|fi) ?b?ap|blodtry\w*|blutdruck|bloeddruk|pression\w*|presi[oó]n|press[aã]o)\b"),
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
     r"|type|posture|phase|ereignis|evento?s?|gebeurtenis)\b"),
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


def _words(name: str) -> str:
    split = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=RR)(?=ms|s\b|[A-Z][a-z])", " ", name)
    return re.sub(r"[\W_]+", " ", split.casefold()).strip()


def role(name: str) -> Role:
    words = _words(name)
    if words == "v" and name.strip() == "V":  # a bedside monitor's chest lead
        return "ecg"
    if re.fullmatch(r"(finger )?mm ?hg", words):
        return "pressure"
    return next((found for found, pattern in _ROLES if re.search(pattern, words)), "other")


def signal_role(name: str, unit: str) -> Role:
    """The unit outranks a name that says nothing, or too much."""
    if re.fullmatch(r"(?i)mm ?hg|kpa", unit.strip()) and role(name) in ("ecg", "generic"):
        return "pressure"
    return "motion" if re.fullmatch(r"m?g|m/s\^?[2²]", unit.strip()) else role(name)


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
