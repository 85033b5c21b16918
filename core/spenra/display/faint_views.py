"""A faint up close: its charts, what its class would rest on, and the values at each symptom."""

import math
from dataclasses import replace

from spenra.analysis.faints import Faint
from spenra.analysis.result import Result
from spenra.beats.heart import heart_of
from spenra.concepts.chart import Chart, Marker, Range, guarded_chart
from spenra.concepts.faint import before_loss_s, fall_pct
from spenra.concepts.readings import format_range
from spenra.concepts.signals import MOMENT_S
from spenra.display.from_the_tilt import since_tilt
from spenra.display.labels import first_words
from spenra.display.pressure_parts import explains, pressure_parts_chart
from spenra.display.tables import Table
from spenra.display.traces import traces
from spenra.pressure.drop import fell_first
from spenra.studies.assessing import set_aside
from spenra.support.text import capitalised
from spenra.support.timecode import format_duration, format_time
from spenra.values.intervals import Pause
from spenra.values.measures import NO_VALUE, format_number
from spenra.values.recording import Event

VASIS_CLASSES = Table(
    ("VASIS type", "Rate at the faint"),
    (
        ("1, mixed", "It falls, but is under 40 bpm for less than 10 s. The pressure falls first."),
        ("2A, cardioinhibitory", "It is under 40 bpm for over 10 s, with no asystole over 3 s."),
        ("2B, with asystole", "There is an asystole of over 3 s."),
        ("3, vasodepressor", "It falls by no more than 10% from its peak."),
    ),
    word_columns=(1,),
)
VASIS_NOTE = (
    "These are the modified VASIS classes (Brignole et al. 2000). Spenra suggests none: the class "
    "is the clinician's choice."
)

_STRIP_S, _LONGEST_STRIP_S = 12.0, 70.0
_BESIDE_A_PAUSE_S = 4.0
_LATE_S = 3.0  # an asystole that began less than this before the loss did not cause it (Saal 2017)
_FIRST_TO_FALL = {"pressure": "The pressure", "rate": "The heart rate", "together": "Both together"}
_TOLD_KINDS = frozenset(("symptom", "unconscious", "conscious"))


def faint_title(faint: Faint, result: Result) -> str:
    when = since_tilt(faint.at_s, result.upright)
    return ", ".join(
        filter(None, (f"{capitalised(faint.name)} at {format_time(faint.at_s)}", when))
    )


def close_up_charts(result: Result, shown: Range) -> list[Chart]:
    """The rate and each other signal, with the moments of going up and down among the notes."""
    builders = traces(result)[:-1] + [pressure_parts_chart] * explains(result, shown)
    first, *others = (guarded_chart(build, result) for build in builders)
    ends = (Marker(p.end_s, f"End of {p.label}", True, "posture") for p in result.upright)
    curves = tuple(curve for curve in first.series if curve.style != "level")
    first = replace(first, series=curves, markers=(*first.markers, *ends))
    return [
        replace(c, x_range=shown, y_range=c.y_range_within(shown), follows_zoom=False)
        for c in (first, *others)
    ]


def is_in_a_reflex_test(faint: Faint, result: Result) -> bool:
    """The VASIS classes are for a tilt, and not for the pause of a carotid massage."""
    return any(span.start_s <= faint.at_s <= span.end_s for span in set_aside(result.study))


def strip_span(faint: Faint, duration_s: float) -> Range:
    """The seconds of the waveform to show: the pause, or else those around the moment."""
    start_s, end_s = faint.at_s - _STRIP_S / 2, faint.at_s + _STRIP_S / 2
    if pause := faint.unverified or faint.asystole:
        beside_s = max(_BESIDE_A_PAUSE_S, (_STRIP_S - pause.duration_s) / 2)
        start_s = pause.start_s - beside_s
        end_s = min(pause.end_s + beside_s, start_s + _LONGEST_STRIP_S)
    return max(0.0, start_s), min(end_s, duration_s)


def basis_table(faint: Faint, result: Result) -> Table:
    """What the VASIS classes rest on, and the asystole against the loss of consciousness."""
    rate = faint.rate
    peak, lowest, at_least = (
        rate["peak_hr_bpm"],
        rate["lowest_hr_bpm"],
        rate["lowest_hr_at_least_bpm"],
    )
    slow = format_range(rate["under_40_bpm_s"], rate["under_40_bpm_at_most_s"])
    if faint.could_hide_an_asystole and not faint.unverified:
        slow = f"{slow}, where there was a signal"
    rows = [
        ("Peak rate before it (bpm)", format_number(peak, 0)),
        ("Lowest over five beats (bpm)", format_range(at_least, lowest)),
        ("Fall from the peak (%)", format_range(fall_pct(peak, lowest), fall_pct(peak, at_least))),
        ("Time under 40 bpm (s)", NO_VALUE if math.isnan(at_least) else slow),
        ("Asystole", _asystole_cell(faint)),
    ]
    if faint.drop and (first := fell_first(faint.drop["drop_rate_lead_s"])):
        rows.append(("First to fall", _FIRST_TO_FALL[first]))
    rows.append(("Loss of consciousness", _loss_cell(faint)))
    if timing := _timing(faint.asystole or faint.unverified, result):
        rows.append(("Asystole began" if faint.asystole else "The pause began", timing))
    first_one = faint.first_asystole
    if first_one != faint.asystole and (timing := _timing(first_one, result)):
        rows.append(("The first asystole began", timing))
    return Table(("At the event", ""), tuple(rows))


def about_the_timing(faint: Faint, result: Result) -> str:
    """The asystole against the loss of consciousness, in a sentence; empty without either."""
    pause = faint.asystole or faint.unverified
    if not (timing := _timing(pause, result)):
        return ""
    subject = "The asystole" if faint.asystole else "The unverified pause"
    return f"{subject} began {timing} of consciousness."


def timing_note(faint: Faint, result: Result) -> str:
    """How to read the rows of the table that are about time."""
    notes = []
    if faint.drop and math.isfinite(faint.drop["drop_rate_lead_s"]):
        notes.append("The rate counts as falling from when it was last within 10 bpm of its peak.")
    if about_the_timing(faint, result):
        notes.append(
            f"An asystole that begins less than {_LATE_S:g} s before the loss of consciousness, or "
            "after it, is unlikely to be its main cause (Saal et al. 2017). The timing is only as "
            "exact as the note of the loss."
        )
    return " ".join(notes)


def _timing(pause: Pause | None, result: Result) -> str:
    before_s = round(before_loss_s(pause, result.study.events_with_kinds), 1)
    if math.isnan(before_s):
        return ""
    return f"{abs(before_s):.1f} s {'before' if before_s >= 0 else 'after'} the loss"


def _asystole_cell(faint: Faint) -> str:
    parts = []
    if faint.asystole:
        parts.append(f"{faint.asystole.length_text} s")
    if faint.unverified:
        parts.append(f"possibly {faint.unverified.length_text} s (unverified)")
    if not parts:
        return "Not assessed: signal is missing" if faint.could_hide_an_asystole else "None"
    return capitalised("; ".join(parts))


def _loss_cell(faint: Faint) -> str:
    if math.isnan(faint.loss_s):
        return "None noted"
    if math.isnan(faint.return_s):
        return f"At {format_time(faint.loss_s)}"
    return f"At {format_time(faint.loss_s)}, for {format_duration(faint.return_s - faint.loss_s)}"


def symptoms_of(result: Result) -> list[Event]:
    """The notes of a symptom, and of the loss and return of consciousness."""
    if result.study.beats is None:
        return []
    return [e for e in result.study.events_with_kinds if _TOLD_KINDS.intersection(e.kinds)]


def rate_at(time_s: float, result: Result) -> str:
    """The rate at the moment of a note, in one cell."""
    for pause in result.intervals.pauses_touching(time_s, time_s):
        if pause.status != "signal_loss":
            return "asystole" if pause.status == "pause" else "no beat seen"
    return format_number(
        heart_of(result.intervals).rate(time_s - MOMENT_S / 2, time_s + MOMENT_S / 2), 0
    )


def symptom_table(result: Result) -> Table:
    """The rate and each other signal at each symptom, which also shows a faint with no fall."""
    signals = result.study.prominent_signals.values()
    rows = (
        (
            first_words(event.label),
            format_time(event.time_s),
            rate_at(event.time_s, result),
            *(" ".join(signal.level_at(event.time_s)).strip() for signal in signals),
        )
        for event in symptoms_of(result)
    )
    header = ("Symptom", "At", "Rate (bpm)", *(signal.axis_label for signal in signals))
    return Table(header, tuple(rows))
