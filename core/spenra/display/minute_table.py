"""The table by the minute, as people read it."""

import math
from collections.abc import Sequence
from itertools import groupby

from spenra.analysis.minutes import Minute, minutes_of
from spenra.analysis.result import Result
from spenra.display.labels import first_words, pause_label
from spenra.display.tables import Table
from spenra.support.timecode import format_time
from spenra.values.measures import format_number

MINUTE_NOTE = (
    "Each value is the mean of that minute. A dash in the rate or the entropy rate means that less "
    "than half of it was measured."
)

_STEPS = (1, 2, 3, 5, 10, 15, 30, 60, 120, 360)  # minutes between the rows of a thinned table


def minute_table(result: Result, most_rows: float = math.inf) -> tuple[Table, int]:
    """The table, with a heading for each phase, and the step by which it was thinned."""
    minutes, step = _thinned(minutes_of(result), most_rows)
    signals = result.study.prominent_signals.values()
    rows: list[tuple[str, ...]] = []
    for phase, own in groupby(minutes, key=lambda minute: minute.phase):
        rows.append((phase,))
        rows += [
            (
                format_number(minute.number, 0),
                f"{format_time(minute.start_s)} to {format_time(minute.end_s)}",
                format_number(minute.values["hr_bpm"], 0),
                *(signal.level_text(minute.values) for signal in signals),
                format_number(minute.values["entropy_nats"], 2),
                noted_in(minute),
            )
            for minute in own
        ]
    levels = (signal.axis_label for signal in signals)
    header = ("Minute", "Time", "Rate (bpm)", *levels, "Entropy (nats)", "Noted")
    return Table(header, tuple(rows), word_columns=(len(header) - 1,)), step


def noted_in(minute: Minute, *, whole: bool = False) -> str:
    """Its notes and pauses, in order and each with its time. Long notes are cut, unless `whole`."""
    noted = [(e.time_s, e.label if whole else first_words(e.label)) for e in minute.events]
    noted += [(pause.start_s, pause_label(pause)) for pause in minute.pauses]
    return "; ".join(f"{label} at {format_time(time_s)}" for time_s, label in sorted(noted))


def _thinned(minutes: Sequence[Minute], most_rows: float) -> tuple[list[Minute], int]:
    """Every noted row stays, and so do the first and the last of each phase."""
    is_kept = [bool(minute.events or minute.pauses) for minute in minutes]
    for at, minute in enumerate(minutes):
        is_kept[at] |= abs(minute.number) == 1 or minutes[(at + 1) % len(minutes)].number == 1
    for step in _STEPS:
        pairs = zip(minutes, is_kept, strict=True)
        chosen = [minute for minute, kept in pairs if kept or minute.number % step == 0]
        if len(chosen) <= max(most_rows, 1.25 * sum(is_kept)):
            break
    return chosen, step
