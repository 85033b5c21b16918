"""The pressure in a Valsalva manoeuvre, after Jones, Hristovska and Olufsen (2025)."""

import math
from collections.abc import Mapping

import numpy as np

from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.pressure.checked_beats import checked_beats, sinus_systoles
from spenra.pressure.resting_level import resting_level
from spenra.pressure.signal import Pressure
from spenra.support.arrays import Floats
from spenra.values.measures import Values
from spenra.values.spans import nearest_of

PHASES = {
    "I": "phase_1",
    "II early": "phase_2_early",
    "II late": "phase_2_late",
    "III": "phase_3",
    "IV": "phase_4",
}
"""The stem of each phase's keys, which is also the name of the mark at its end."""

_BASELINE_S = (-12.0, 0.0)  # from the start
_PHASE_1_S = (-1.0, 5.0)  # from the start
_PHASE_3_S = (-2.5, 4.0)  # from the release, with the last of phase II
_DIP_TAKES_S = 2.0  # from the release to the lowest point of phase III, at most
_LEAST_RISE_MMHG = 3.0  # for a late phase II; a lesser one is the sway from beat to beat
_PHASE_4_S = 30.0
_LONGEST_HOLE_S = 2.5  # between pulses; a longer one could hide a turning point
_AT_THE_EDGE_S = 0.1
_DIP_WEIGHT = 0.75  # of phase III, in the adrenergic sensitivity
_FEWEST_FOR_A_SLOPE = 4


class _Systoles:
    def __init__(self, times_s: Floats, mmhg: Floats, placed: Mapping[str, float]) -> None:
        self.times_s, self.mmhg, self._placed = times_s, mmhg, placed

    def within(self, from_s: float, to_s: float) -> slice:
        return slice(*np.searchsorted(self.times_s, (from_s, to_s)).tolist())

    def turning_s(self, name: str, from_s: float, to_s: float, sign: int) -> float:
        """When a window's highest pulse came, or with a sign of -1 its lowest.

        The user's mark outranks that. It is NaN where the turn may lie in a hole.
        """
        if name in self._placed:
            return float(self.times_s[nearest_of(self.times_s, np.array(self._placed[name]))])
        own = self.within(from_s, to_s)
        if math.isnan(from_s + to_s) or own.start >= own.stop:
            return math.nan
        at = own.start + int(np.argmax(sign * self.mmhg[own]))
        around_s = np.r_[-math.inf, self.times_s, math.inf][at : at + 3].clip(from_s, to_s)
        return float(self.times_s[at]) if np.diff(around_s).max() <= _LONGEST_HOLE_S else math.nan

    def at(self, time_s: float) -> float:
        return (
            float(np.interp(time_s, self.times_s, self.mmhg)) if math.isfinite(time_s) else math.nan
        )


def measure_pressure(evidence: Evidence, episode: Episode) -> Values:
    """The baseline, the end of each phase, and the indices that follow from them."""
    values = resting_level(evidence, episode, _BASELINE_S)
    watched_s = episode.start_s + _BASELINE_S[0], episode.watched_s[1]
    systoles = _Systoles(*sinus_systoles(evidence, *watched_s), dict(episode.marks))
    if not len(systoles.times_s):
        return values
    values |= _phases(systoles, episode)
    values |= _recovery(systoles, values)
    values |= _vagal("phase_2", evidence, values["phase_1_at_s"], values["phase_2_early_at_s"])
    return values | _vagal("phase_4", evidence, values["phase_3_at_s"], values["phase_4_at_s"])


def _phases(systoles: _Systoles, episode: Episode) -> Values:
    start_s, release_s = episode.start_s, episode.end_s
    peak_s = systoles.turning_s("phase_1", start_s + _PHASE_1_S[0], start_s + _PHASE_1_S[1], 1)
    dip_s = _dip_s(systoles, release_s)
    # The dip times the release better than its mark does.
    strained_until_s = release_s if math.isnan(dip_s) else dip_s - _DIP_TAKES_S
    after_s = start_s + _PHASE_1_S[1] / 2 if math.isnan(peak_s) else peak_s
    nadir_s = systoles.turning_s("phase_2_early", after_s, strained_until_s, -1)
    before_dip_s = release_s if math.isnan(dip_s) else dip_s
    late_s = systoles.turning_s(
        "phase_2_late", max(nadir_s, strained_until_s - _DIP_TAKES_S), before_dip_s, 1
    )
    rise_mmhg = systoles.at(late_s) - systoles.at(nadir_s)
    overshoot_s = systoles.turning_s(
        "phase_4", before_dip_s + _AT_THE_EDGE_S, release_s + _PHASE_4_S, 1
    )
    ends_s = (
        peak_s,
        nadir_s,
        late_s if rise_mmhg >= _LEAST_RISE_MMHG else math.nan,
        dip_s,
        overshoot_s,
    )
    values = Values.of(
        late_phase_2_rise_mmhg=rise_mmhg, phase_3_drop_mmhg=systoles.at(late_s) - systoles.at(dip_s)
    )
    for stem, at_s in zip(PHASES.values(), ends_s, strict=True):
        values |= Values.of(**{f"{stem}_at_s": at_s, f"{stem}_sbp_mmhg": systoles.at(at_s)})
    return values


def _dip_s(systoles: _Systoles, release_s: float) -> float:
    """The end of the deepest fall near the release. Phase II may still be rising before it."""
    own = systoles.within(release_s + _PHASE_3_S[0], release_s + _PHASE_3_S[1])
    mmhg = systoles.mmhg[own]
    falls = np.maximum.accumulate(mmhg) - mmhg
    from_s = float(systoles.times_s[own][falls.argmax()]) if falls.any() else math.nan
    return systoles.turning_s("phase_3", from_s - _AT_THE_EDGE_S, release_s + _PHASE_3_S[1], -1)


def _recovery(systoles: _Systoles, values: Values) -> Values:
    """From the end of phase III until the baseline is regained, or is no longer watched."""
    baseline, dip_s = values["baseline_sbp_mmhg"], values["phase_3_at_s"]
    if math.isnan(baseline + dip_s):
        return Values()
    own = systoles.within(dip_s, math.inf)
    times_s, mmhg = systoles.times_s[own], systoles.mmhg[own]
    seen = 1 + int(np.r_[np.diff(times_s) > _LONGEST_HOLE_S, True].argmax())
    if not (mmhg[:seen] >= baseline).any():
        return Values.of(recovery_longer_than_s=times_s[seen - 1] - dip_s)
    back = int(np.argmax(mmhg >= baseline))
    last_two = slice(max(0, back - 1), back + 1)
    recovery_s = float(np.interp(baseline, mmhg[last_two], times_s[last_two])) - dip_s
    fall_mmhg = (
        baseline - values["phase_2_early_sbp_mmhg"] + _DIP_WEIGHT * values["phase_3_drop_mmhg"]
    )
    is_defined = recovery_s > 0 and values["phase_2_early_sbp_mmhg"] < baseline
    return Values.of(
        recovery_time_s=recovery_s,
        adrenergic_mmhg_s=fall_mmhg / recovery_s if is_defined else math.nan,
    )


def _vagal(stem: str, evidence: Evidence, from_s: float, to_s: float) -> Values:
    """The slope of each interval on the systolic pressure within it, between two turning points."""
    pressure = evidence.signals[Pressure.key]
    if math.isnan(from_s + to_s) or not isinstance(pressure, Pressure) or not pressure.is_in_step:
        return Values()
    beats = checked_beats(evidence, from_s, to_s)
    systolic = pressure.matched.systolic[np.searchsorted(evidence.intervals.times_s, beats.ends_s)]
    systoles_s = beats.starts_s + pressure.matched.delay_s
    margin_s = 2 * _AT_THE_EDGE_S
    is_own = (
        (systoles_s > from_s - margin_s)
        & (systoles_s < to_s + margin_s)
        & np.isfinite(beats.trusted_s + systolic)
    )
    mmhg, rr_ms = systolic[is_own], 1000 * beats.trusted_s[is_own]
    if len(mmhg) < _FEWEST_FOR_A_SLOPE or not (np.ptp(mmhg) and np.ptp(rr_ms)):
        return Values()
    correlation = np.corrcoef(mmhg, rr_ms)[0, 1]
    slope = correlation * rr_ms.std() / mmhg.std()
    return Values.of(**{f"vagal_{stem}_ms_mmhg": slope, f"vagal_{stem}_r2": correlation**2})
