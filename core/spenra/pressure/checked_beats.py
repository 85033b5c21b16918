"""The intervals and pulses that an extreme may be read from. One false beat can double a ratio."""

import math
from dataclasses import dataclass

import numpy as np

from spenra.concepts.manoeuvres import Evidence
from spenra.pressure.signal import Pressure
from spenra.support.arrays import Bools, Floats
from spenra.support.running_ranks import median_filter
from spenra.values.pulses import Fault, Pulses
from spenra.values.series import Flag
from spenra.values.spans import Span, nearest_of, overlapping, runs

_MARGIN_S = 10.0  # on each side, so that the first and last intervals have neighbours
_OWN_PULSE_S = 0.15  # from where the usual delay puts it
_AGREES_S, _AGREES_SHARE = 0.02, 0.03  # added up; the pulse's delay changes a little with each beat
_DISAGREES = 3.0  # times that
_NEIGHBOURS = 5
_USUAL_SHARES = (0.85, 1.3)  # of their median, for an interval that no pulse confirms
_DIP = 0.9  # of both neighbours; such an interval ends in an early or a misplaced beat


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckedBeats:
    """Each array but the last has a value for each interval around a window."""

    starts_s: Floats
    ends_s: Floats
    trusted_s: Floats  # its length; NaN where it is in doubt, or is no sinus interval
    is_confirmed: Bools  # by two pulses that lie as far apart
    is_refuted: Bools  # by the pulses
    is_ectopic: Bools  # or follows an ectopic beat
    pulses_s: Floats  # that can witness the beats, moved back by their delay

    def within(self, from_s: float, to_s: float) -> Bools:
        """Those that end in a window."""
        return (self.ends_s > from_s) & (self.ends_s <= to_s)

    def doubted(self, from_s: float, to_s: float) -> list[Span]:
        """The stretches of a window without a trusted interval. The cause may be "ectopic"."""
        spans = [Span(-math.inf, float(self.starts_s.min(initial=math.inf)), "")]
        for first, end in runs(np.isnan(self.trusted_s)).tolist():
            cause = "ectopic" if self.is_ectopic[first:end].all() else ""
            spans.append(Span(float(self.starts_s[first]), float(self.ends_s[end - 1]), cause))
        spans.append(Span(float(self.ends_s.max(initial=math.inf)), math.inf, ""))
        inside = (Span(max(s.start_s, from_s), min(s.end_s, to_s), s.cause) for s in spans)
        return [span for span in inside if span.duration_s > 0]

    def pulse_intervals_s(self, span: Span) -> Floats:
        """Those that cover a stretch; none where the pulses do not reach across it."""
        first, last = np.searchsorted(
            self.pulses_s, (span.start_s + _OWN_PULSE_S, span.end_s - _OWN_PULSE_S)
        )
        if first == 0 or last >= len(self.pulses_s):
            return np.empty(0)
        return np.diff(self.pulses_s[first - 1 : max(first, last) + 1])


def continuous_pressure(evidence: Evidence) -> Pulses | None:
    """The pulses, where there are any and they are on the clock of the beats."""
    pressure = evidence.signals.get(Pressure.key)
    return pressure.continuous if isinstance(pressure, Pressure) else None


def checked_beats(evidence: Evidence, from_s: float, to_s: float) -> CheckedBeats:
    """An interval is trusted where the pulses confirm it, or where it is like its neighbours."""
    intervals = evidence.intervals
    own = intervals.between(from_s - _MARGIN_S, to_s + _MARGIN_S)
    starts_s, ends_s = intervals.beats_s[:-1][own], intervals.times_s[own]
    rr_s, flags = intervals.values[own], intervals.flags[own]
    pulses_s = _witnesses_s(evidence, from_s - 2 * _MARGIN_S, to_s + 2 * _MARGIN_S)
    is_confirmed, is_refuted = _by_the_pulses(starts_s, ends_s, pulses_s)

    usual_s = median_filter(rr_s, _NEIGHBOURS, mode="nearest") if len(rr_s) else rr_s
    is_usual = (rr_s > _USUAL_SHARES[0] * usual_s) & (rr_s < _USUAL_SHARES[1] * usual_s)
    is_dip = rr_s < _DIP * np.minimum(np.r_[0, rr_s][:-1], np.r_[rr_s, 0][1:])
    is_ectopic = (flags == Flag.ECTOPIC) | is_dip | np.r_[False, is_dip][:-1]
    is_trusted = (flags == Flag.OK) & is_usual & ~is_refuted
    is_trusted |= is_confirmed & np.isin(flags, (Flag.OK, Flag.LONG, Flag.MISSED, Flag.UNREADABLE))
    is_trusted |= (flags == Flag.PAUSE) & intervals.happened[own]
    return CheckedBeats(
        starts_s=starts_s,
        ends_s=ends_s,
        trusted_s=np.where(is_trusted & ~is_ectopic, rr_s, np.nan),
        is_confirmed=is_confirmed,
        is_refuted=is_refuted,
        is_ectopic=is_ectopic & ~is_refuted & (flags < Flag.PAUSE),
        pulses_s=pulses_s,
    )


def sinus_systoles(evidence: Evidence, from_s: float, to_s: float) -> tuple[Floats, Floats]:
    """The times and systolic pressures of the usable pulses, less those of ectopic beats."""
    if (pulses := continuous_pressure(evidence)) is None:
        return np.empty(0), np.empty(0)
    own = slice(*np.searchsorted(pulses.times_s, (from_s, to_s)))
    times_s, systolic = pulses.times_s[own], pulses.usable[0][own]
    ectopic_s = evidence.intervals.ectopic_s
    made_s = np.empty(0) if ectopic_s is None else ectopic_s + np.nan_to_num(_delay_s(evidence))
    weak = [Span(at_s - _OWN_PULSE_S, at_s + _OWN_PULSE_S, "") for at_s in made_s.tolist()]
    is_kept = np.isfinite(systolic) & ~overlapping(times_s, times_s, weak)
    return times_s[is_kept], systolic[is_kept]


def _delay_s(evidence: Evidence) -> float:
    pressure = evidence.signals.get(Pressure.key)
    return pressure.matched.delay_s if isinstance(pressure, Pressure) else math.nan


def _witnesses_s(evidence: Evidence, from_s: float, to_s: float) -> Floats:
    """Pulses that are themselves the beats can witness nothing."""
    pressure = evidence.signals.get(Pressure.key)
    if not isinstance(pressure, Pressure) or not pressure.is_in_step or pressure.beats.from_pulses:
        return np.empty(0)
    pulses = pressure.pulses
    is_own = (pulses.times_s > from_s) & (pulses.times_s < to_s) & (pulses.faults != Fault.ARTEFACT)
    if not (is_own.any() and pulses.has_waveform and math.isfinite(_delay_s(evidence))):
        return np.empty(0)
    systoles_s = pulses.times_s[is_own]
    timed_s = systoles_s if pulses.upstrokes_s is None else pulses.upstrokes_s[is_own]
    return np.sort(timed_s + np.median(systoles_s - timed_s) - _delay_s(evidence))


def _by_the_pulses(starts_s: Floats, ends_s: Floats, pulses_s: Floats) -> tuple[Bools, Bools]:
    """Which intervals they confirm, and which they refute. A weak pulse may go unseen."""
    if not len(pulses_s):
        return np.zeros(len(ends_s), bool), np.zeros(len(ends_s), bool)
    first, second = nearest_of(pulses_s, starts_s), nearest_of(pulses_s, ends_s)
    has_both = (
        np.maximum(abs(pulses_s[first] - starts_s), abs(pulses_s[second] - ends_s)) < _OWN_PULSE_S
    )
    rr_s = ends_s - starts_s
    misfit = np.abs(pulses_s[second] - pulses_s[first] - rr_s) / (_AGREES_S + _AGREES_SHARE * rr_s)
    # In a strain all pulses may seem late. A missed beat's pulse also makes a shorter interval.
    inside = np.searchsorted(pulses_s, starts_s + _OWN_PULSE_S).clip(max=len(pulses_s) - 1)
    steps_s = np.diff(pulses_s, prepend=-np.inf, append=np.inf)
    is_split = (pulses_s[inside] > starts_s) & (pulses_s[inside] < ends_s - _OWN_PULSE_S)
    is_split &= np.maximum(steps_s[inside], steps_s[inside + 1]) < _USUAL_SHARES[0] * rr_s
    is_refuted = is_split | (has_both & (misfit > _DISAGREES))
    return has_both & (misfit <= 1) & ~is_refuted, is_refuted
