"""Declares the tilt and the active stand, and finds them among a study's segments."""

import math
from collections.abc import Sequence
from functools import partial

from spenra.concepts.manoeuvres import Episode, Manoeuvre, Timeline, first_drug_s
from spenra.orthostatic.asystole import PAUSES
from spenra.orthostatic.heart_rate import MEAN_RATE, UPRIGHT_RATE
from spenra.pressure.examination import AT_ANY_TIME, WHILE_UPRIGHT
from spenra.tilt.periods import Period, upright_periods
from spenra.tilt.segments import measured_from
from spenra.values.spans import Span, without

_BASELINE_S = 300.0  # the last minutes supine, by which the patient has settled
_LONG_ENOUGH_S = 60.0


def _upright_episodes(kind: str, timeline: Timeline) -> list[Episode]:
    """The upright periods that begin with this posture."""
    periods = upright_periods(timeline.segments)
    return [_episode(period, timeline) for period in periods if period.first.kind == kind]


def _episode(period: Period, timeline: Timeline) -> Episode:
    return Episode(
        kind=period.first.kind,
        label=period.first.label,
        start_s=period.start_s,
        end_s=period.end_s,
        watched_s=period.watched_s,
        lying_from_s=period.lying_from_s,
        baseline_s=_supine_before(period, timeline, timeline.skip_s, timeline.set_aside),
        rest_s=_supine_before(period, timeline, 0.0, ()),
        provoking=timeline.provoking,
        drug_s=_drug_s(period, timeline),
        unrecorded_s=_unrecorded_s(period, timeline),
        provisional=period.first.suggested,
    )


def _drug_s(period: Period, timeline: Timeline) -> float:
    """When the first drug was given. A note of it outranks the time that a protocol planned."""
    noted_s = first_drug_s(timeline.events)
    if noted_s < period.end_s:
        return noted_s
    planned_s = (s.start_s for s in timeline.segments if s.after_drug and s.start_s < period.end_s)
    return min(planned_s, default=math.inf)


def _unrecorded_s(period: Period, timeline: Timeline) -> float:
    """How long the patient stayed upright after the recording ended; infinite if nobody knows."""
    if period.first.suggested and period.end_s >= timeline.duration_s:
        return math.inf
    return period.parts[-1].unrecorded_s


def _supine_before(
    period: Period, timeline: Timeline, skip_s: float, set_aside: Sequence[Span]
) -> tuple[float, float] | None:
    """The last minutes of the supine segment before a period, less that segment's first seconds.

    Between reflex tests, it is the last rest that is long enough, or else the longest.
    """
    if period.baseline is None:
        return None
    end_s = min(timeline.segments[period.baseline].end_s, period.start_s)
    settled_s = measured_from(timeline.segments, period.baseline, skip_s)
    rests = without([Span(settled_s, end_s, "")], set_aside) or [Span(end_s, end_s, "")]
    rest = max(reversed(rests), key=lambda rest: min(rest.duration_s, _LONG_ENOUGH_S))
    return max(rest.start_s, rest.end_s - _BASELINE_S), rest.end_s


def _remainder(timeline: Timeline) -> list[Episode]:
    """All the time that no upright period watches. An asystole there must not be passed over."""
    periods = upright_periods(timeline.segments)
    episode = Episode(
        kind="remainder",
        label="Time not upright" if periods else "Whole recording",
        start_s=0.0,
        end_s=timeline.duration_s,
        watched_s=(0.0, timeline.duration_s),
        left_out=tuple(Span(*period.watched_s, "") for period in periods),
        provisional=bool(periods) and all(period.first.suggested for period in periods),
        only_if_flagged=bool(periods),
        set_aside=timeline.set_aside,
        provoking=timeline.provoking,
    )
    return [episode]


TILT = Manoeuvre(
    kind="tilt",
    name="Head-up tilt",
    examinations=(UPRIGHT_RATE, WHILE_UPRIGHT, PAUSES),
    episodes=partial(_upright_episodes, "tilt"),
    is_upright=True,
)
STAND = Manoeuvre(
    kind="stand",
    name="Active stand",
    examinations=(UPRIGHT_RATE, WHILE_UPRIGHT, PAUSES),
    episodes=partial(_upright_episodes, "stand"),
    is_upright=True,
)
REMAINDER = Manoeuvre(
    kind="remainder",
    name="The rest of the recording",
    examinations=(MEAN_RATE, AT_ANY_TIME, PAUSES),
    episodes=_remainder,
    is_performed=False,
)
