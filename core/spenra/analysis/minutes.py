"""The test minute by minute: the rate, each other signal, the entropy rate, and what was noted."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spenra.analysis.result import Result
from spenra.beats.heart import heart_of
from spenra.tilt.periods import upright_periods
from spenra.values.intervals import Pause
from spenra.values.measures import Values
from spenra.values.recording import Event
from spenra.values.spans import Span

_MINUTE_S = 60.0
_SHORTEST_S = 5.0  # a rest shorter than this joins the minute beside it
_LEAST_ENTROPY_SHARE = 0.5  # of a minute's beats, as half of its time must be seen for a rate


@dataclass(frozen=True, kw_only=True)
class Minute:
    """The first or last of a phase may be shorter."""

    phase: str
    number: int  # within its phase, from 1; before the first tilt they count up to -1
    start_s: float
    end_s: float
    values: Values  # `hr_bpm`, `entropy_nats`, and the signals' levels
    events: tuple[Event, ...]
    pauses: tuple[Pause, ...]  # that begin in it, and are or may be real


def minutes_of(result: Result) -> list[Minute]:
    """Each upright period and each rest has its own count, so that no row mixes two postures."""
    study = result.study
    if study.beats is None:
        return []
    periods, end_s = upright_periods(study.segments), study.source.duration_s
    if not periods:
        return _phase(result, "Recording", study.start_s, end_s)
    minutes = _phase(result, "Before", study.start_s, periods[0].start_s, counts_down=True)
    next_starts_s = [*(period.start_s for period in periods[1:]), end_s]
    for period, next_s in zip(periods, next_starts_s, strict=True):
        minutes += _phase(result, period.first.label, period.start_s, period.end_s)
        minutes += _phase(result, f"After {period.first.label}", period.end_s, next_s)
    return minutes


def _phase(
    result: Result, name: str, start_s: float, end_s: float, *, counts_down: bool = False
) -> list[Minute]:
    if end_s <= start_s:
        return []
    count = max(1, math.ceil((end_s - start_s - _SHORTEST_S) / _MINUTE_S))
    inner_s = _MINUTE_S * np.arange(1, count)
    inner_s = end_s - inner_s[::-1] if counts_down else start_s + inner_s
    spans_s = pairwise([start_s, *inner_s.tolist(), end_s])
    first = -count if counts_down else 1
    return [_minute(result, name, number, *span_s) for number, span_s in enumerate(spans_s, first)]


def _minute(result: Result, phase: str, number: int, start_s: float, end_s: float) -> Minute:
    study, intervals = result.study, result.intervals
    entropy = result.leading.rate[intervals.between(start_s, end_s)]
    known = entropy[np.isfinite(entropy)]
    values = Values.of(
        hr_bpm=heart_of(intervals).rate(start_s, end_s),
        entropy_nats=known.mean() if len(known) > _LEAST_ENTROPY_SHARE * len(entropy) else math.nan,
    )
    for signal in study.prominent_signals.values():
        measured = signal.quick_measures([Span(start_s, end_s, "")])
        values |= Values.of(**{measure.key: measured[measure.key] for measure in signal.levels})
    # A note before the first beat or at the very end belongs to the nearest row.
    from_s = -math.inf if start_s <= study.start_s else start_s
    to_s = math.inf if end_s >= study.source.duration_s else end_s
    real = (pause for pause in intervals.pauses if pause.status != "signal_loss")
    return Minute(
        phase=phase,
        number=number,
        start_s=start_s,
        end_s=end_s,
        values=values,
        events=tuple(e for e in study.events_with_kinds if from_s <= e.time_s < to_s),
        pauses=tuple(pause for pause in real if from_s <= pause.start_s < to_s),
    )
