"""What the user should know about a continuous pressure: its clock, its level and its gains."""

from functools import lru_cache

import numpy as np

from spenra.pressure.baroreflex import CHANCE, coupling_p
from spenra.pressure.level_steps import level_steps
from spenra.pressure.matching import match
from spenra.pressure.measures import format_pressure
from spenra.support.timecode import format_duration, format_time
from spenra.values.intervals import Intervals
from spenra.values.notices import Notice, Rank
from spenra.values.pulses import Fault, Pulses
from spenra.values.recording import Event

LEAST_MATCHED_PCT = 70.0  # with fewer, the two signals are hardly on one clock

_RUNS_ON_S = 30.0
_MOST_EXCLUDED_PCT = 20.0  # calibrations alone take about a tenth
_AT_REST_S = 120.0  # from the first pulse; a test begins lying down
_CREDIBLE_SYSTOLIC_MMHG, _CREDIBLE_DIASTOLIC_MMHG = (75.0, 240.0), (30.0, 140.0)  # at rest
_MOVE = "Drag it into place with Ctrl held down, or give --pressure-offset."


def about_the_clock(
    pulses: Pulses, matched_pct: float, better_by_s: float, last_beat_s: float
) -> list[Notice]:
    """`better_by_s` is how far a stated offset lies from one that clearly matches."""
    if pulses.aligned == "unknown":
        text = (
            "The clock of the pressure could not be aligned with that of the beats. The pressure "
            "is drawn, but gives no finding and no measure of a segment."
        )
        return [Notice(code="not_aligned", text=text, advice=f"Check whose it is. {_MOVE}")]
    notices = []
    if better_by_s:
        which_way = "later" if better_by_s > 0 else "earlier"
        text = (
            f"The pulses match the beats {abs(better_by_s):.1f} s {which_way} than where the "
            "pressure was placed, so there are no baroreflex measures."
        )
        values = {"by_s": better_by_s}
        notices.append(Notice(code="out_of_step", text=text, advice=_MOVE, values=values))
    elif matched_pct < LEAST_MATCHED_PCT:
        text = (
            f"Only {matched_pct:.0f}% of the pulses match a beat. The pressure may be out of step "
            "with the beats, which spoils the baroreflex measures."
        )
        notices.append(Notice(code="out_of_step", text=text, values={"pct": matched_pct}))
    beyond_s = float(pulses.times_s[-1]) - last_beat_s
    if pulses.aligned != "same_clock" and beyond_s > _RUNS_ON_S:
        text = (
            f"The pressure runs on for {format_duration(beyond_s)} after the last beat, and that "
            "part is not analysed."
        )
        notices.append(Notice(code="pressure_runs_on", text=text, values={"for_s": beyond_s}))
    return notices


def about_the_level(pulses: Pulses, events: tuple[Event, ...]) -> list[Notice]:
    """Where it is not credible, is damped, steps at a calibration, or is much excluded."""
    notices = [*_about_credibility(pulses), *_about_damping(pulses)]
    if steps := level_steps(pulses, events):
        first, more = steps[0], f", and at {len(steps) - 1} more" if len(steps) > 1 else ""
        text = (
            f"The systolic pressure steps by {first.by_mmhg:+.0f} mmHg at a calibration at "
            f"{format_time(first.end_s)}{more}. No fall is judged across such a step."
        )
        notices.append(Notice(code="level_step", text=text, values={"at_s": first.end_s}))
    if (share_pct := float(100 * pulses.excluded.mean())) > _MOST_EXCLUDED_PCT:
        text = f"The pressure of {share_pct:.0f}% of the pulses is excluded."
        notices.append(Notice(code="pulses_excluded", text=text, values={"pct": share_pct}))
    return notices


@lru_cache(maxsize=1)  # a drag asks again at each step
def about_the_reflex(pulses: Pulses, intervals: Intervals) -> list[Notice]:
    """Where the whole recording shows a gain, but only at the rate of breathing."""
    rr_s, systolic = intervals.usable, match(pulses, intervals).systolic
    slow_p = coupling_p(rr_s, systolic, slower_than_breathing=True)
    if not coupling_p(rr_s, systolic) <= CHANCE < slow_p:
        return []
    text = (
        "The interval follows the pressure only at the rate of breathing. Breathing can drive "
        "both, and so give a baroreflex gain or a transfer entropy with no reflex."
    )
    return [Notice(code="coupled_by_breathing", rank=Rank.REMARK, text=text)]


def _about_credibility(pulses: Pulses) -> list[Notice]:
    at_rest = pulses.times_s < pulses.times_s[0] + _AT_REST_S
    systolic, diastolic = (np.median(row[at_rest]) for row in (pulses.systolic, pulses.diastolic))
    is_incredible = not _CREDIBLE_SYSTOLIC_MMHG[0] <= systolic <= _CREDIBLE_SYSTOLIC_MMHG[1]
    is_incredible |= (
        diastolic < _CREDIBLE_DIASTOLIC_MMHG[0] or diastolic > _CREDIBLE_DIASTOLIC_MMHG[1]
    )
    if not is_incredible:
        return []
    text = (
        f"The pressure at the start is {format_pressure(systolic, diastolic)} mmHg, which is not "
        "credible at rest. Every level, and each finding that rests on one, is in doubt."
    )
    advice = "Check the height of the finger cuff and its zero."
    return [Notice(code="level_not_credible", text=text, advice=advice, values={"sbp": systolic})]


def _about_damping(pulses: Pulses) -> list[Notice]:
    damped_s = pulses.times_s[pulses.faults == Fault.DAMPED]
    if not len(damped_s):
        return []
    text = (
        f"The pressure trace is damped for {len(damped_s):,} pulses from "
        f"{format_time(damped_s[0])}: the pulse shrinks while its mean stays. That is no fall, and "
        "those pulses are excluded."
    )
    return [Notice(code="damped", text=text, values={"at_s": float(damped_s[0])})]
