"""The pressure's findings as rows of text, and the definitions that go with them."""

import math
from collections.abc import Callable
from functools import partial

from spenra.analysis.pressure import Pressure
from spenra.pressure.collapse import Collapse
from spenra.pressure.findings import PressureFindings
from spenra.support.timecode import format_time
from spenra.tilt.findings import MINUTES
from spenra.values.measures import NO_VALUE, format_number

Line = tuple[str, str, tuple[str, ...]]
"""A title, what it means, and a cell for each upright period."""

VERDICTS = {True: "met", False: "not met", None: "not assessed"}

CLASSICAL = (
    "A fall of 20 mmHg systolic or 10 diastolic that begins within 3 minutes and holds for a "
    "minute; 30 systolic where the supine pressure is 160† or more."
)
_DELAYED = "The same fall, beginning later and at least a minute before any collapse."
_INITIAL = "On active standing, a fall of over 40 mmHg systolic or 20 diastolic within 15 s."
_RATE_FOR_PRESSURE = "The rise in rate over the fall in systolic pressure, at 3 minutes†."
_COLLAPSE = (
    "A fall of systolic pressure by 25 mmHg or more within minutes, to under 80 mmHg or to about "
    "half of its level."
)
_FIRST = {"pressure": "pressure", "rate": "heart rate", "together": "both together"}


def reading(systolic: float, diastolic: float) -> str:
    """Such as 118/72."""
    return (
        "/".join(f"{v:.0f}" for v in (systolic, diastolic) if not math.isnan(v + systolic))
        or NO_VALUE
    )


def _time(seconds: float) -> str:
    return NO_VALUE if math.isnan(seconds) else format_time(seconds)


def _at_minute(at: int, found: PressureFindings) -> str:
    return reading(found.sbp_at_minute_mmhg[at], found.dbp_at_minute_mmhg[at])


def _lowest(found: PressureFindings) -> str:
    lowest = reading(found.lowest_sbp_mmhg, found.lowest_dbp_mmhg)
    return lowest if lowest == NO_VALUE else f"{lowest} at {_time(found.lowest_at_s)}"


def _sustained(met: bool | None, found: PressureFindings) -> str:
    return f"met from {_time(found.fall_begins_s)}" if met else VERDICTS[met]


def pressure_lines(pressure: Pressure) -> list[Line]:
    """Those that apply to no period are left out."""
    lines: list[Line] = []

    def add(title: str, meaning: str, cell: Callable[[PressureFindings], str]) -> None:
        lines.append((title, meaning, tuple(map(cell, pressure.findings))))

    add(
        "Baseline (mmHg)",
        "The mean over up to five minutes of the supine segment before.",
        lambda found: reading(found.supine_sbp_mmhg, found.supine_dbp_mmhg),
    )
    for at, minute in enumerate(MINUTES):
        meaning = f"The mean over the 30 s up to minute {minute} upright."
        add(f"{minute} min (mmHg)", meaning, partial(_at_minute, at))
    add(
        "Lowest (mmHg)",
        "The lowest 5 s mean, or cuff reading, until 30 s after lying down.",
        _lowest,
    )
    add("Classical criterion", CLASSICAL, lambda found: _sustained(found.classical_met, found))
    add("Delayed criterion", _DELAYED, lambda found: _sustained(found.delayed_met, found))
    if any(found.initial_met is not None for found in pressure.findings):
        add(
            "Initial criterion",
            _INITIAL,
            lambda found: NO_VALUE if found.initial_met is None else VERDICTS[found.initial_met],
        )
    if any(found.classical_met for found in pressure.findings):
        add(
            "Rate for pressure (bpm/mmHg)",
            _RATE_FOR_PRESSURE,
            lambda found: format_number(found.rate_for_pressure_bpm_mmhg, 2),
        )
    if pressure.is_continuous:
        add(
            "Collapse",
            _COLLAPSE,
            lambda found: (
                f"from {_time(found.collapse.start_s)}" if found.collapse else "none in it"
            ),
        )
    return lines


def collapse_facts(collapse: Collapse) -> list[tuple[str, str]]:
    longest = (collapse.longest_pause_s, ""), (collapse.longest_unverified_s, ", unverified")
    pauses = [f"{seconds:.1f} s{status}" for seconds, status in longest if seconds > 0]
    lowest = reading(collapse.lowest_sbp_mmhg, collapse.lowest_dbp_mmhg)
    facts = [
        ("Start", _time(collapse.start_s)),
        ("Lowest pressure", f"{lowest} at {_time(collapse.lowest_at_s)}"),
        ("Lowest rate (bpm)", format_number(collapse.lowest_hr_bpm, 0)),
        ("Under 40 bpm (s)", format_number(collapse.under_40_bpm_s, 0)),
        ("Longest pause", "; ".join(pauses) or "none"),
        ("Fell first", _FIRST[collapse.fell_first]),
        ("Since the tilt", _time(collapse.since_tilt_s)),
        ("Since the last drug", _time(collapse.since_drug_s)),
    ]
    return [(name, value) for name, value in facts if value != NO_VALUE]


def pressure_definitions(pressure: Pressure) -> str:
    defined = {
        "Classical criterion": CLASSICAL,
        "Delayed criterion": _DELAYED,
        "Initial criterion": _INITIAL,
        "Rate for pressure": _RATE_FOR_PRESSURE,
        "Collapse": _COLLAPSE,
    }
    titles = " ".join(title for title, *_ in pressure_lines(pressure))
    return " ".join(
        (
            *(
                f"{name}: {text[0].lower()}{text[1:]}"
                for name, text in defined.items()
                if name in titles
            ),
            "† This limit is recalled from the literature, and was not checked against its source.",
        )
    )
