"""Gathers what belongs to one faint, or to one event like it, for a close look."""

import math
from dataclasses import dataclass
from enum import IntEnum

from spenra.analysis.result import Result
from spenra.beats.heart import heart_of
from spenra.concepts.faint import RATE_LAGS_S, SAME_FAINT_S, longest_of, peak_before_bpm
from spenra.concepts.manoeuvres import Assessment
from spenra.studies.study import Study
from spenra.tilt.periods import upright_periods
from spenra.values.intervals import Pause
from spenra.values.measures import Values
from spenra.values.recording import EventKind

CLOSE_UP_S = 180.0

_BEFORE_SHARE = 2 / 3  # of the close-up, that lies before the faint; the way there says most
_BEFORE_S, _AFTER_S = 30.0, 45.0  # around a moment, where no drop says when the faint began
_SAME_SYMPTOMS_S = 120.0
_OF_THE_RATE = (
    "lowest_hr_bpm",
    "lowest_hr_at_least_bpm",
    "under_40_bpm_s",
    "under_40_bpm_at_most_s",
)


class Weight(IntEnum):
    """What was found or noted. The lowest matters most, and names the event."""

    LOSS = 0
    ASYSTOLE = 1
    DROP = 2
    POSSIBLE_ASYSTOLE = 3
    SYMPTOM = 4


_NAMES = {
    Weight.LOSS: "loss of consciousness",
    Weight.ASYSTOLE: "asystole",
    Weight.DROP: "rapid blood pressure drop",
    Weight.POSSIBLE_ASYSTOLE: "possible asystole",
    Weight.SYMPTOM: "symptom",
}


@dataclass(frozen=True)
class _Sign:
    """One reason to look closely."""

    start_s: float
    end_s: float
    rank: Weight
    drop: Assessment | None = None


@dataclass(frozen=True, kw_only=True)
class Faint:
    """NaN is a time that was not noted."""

    name: str  # what was found or noted, such as "rapid drop"
    rank: Weight
    at_s: float
    shown_s: tuple[float, float]
    rate: Values  # its `peak_hr_bpm`, and how slow it became
    drop: Values | None  # the readings of its rapid drop
    asystole: Pause | None  # the longest
    unverified: Pause | None  # the longest, where that is longer than any asystole
    first_asystole: Pause | None
    could_hide_an_asystole: bool
    loss_s: float
    return_s: float

    @property
    def is_only_a_symptom(self) -> bool:
        return self.rank == Weight.SYMPTOM


def faints_of(result: Result) -> list[Faint]:
    """The one that matters most comes first. Symptoms count only where nothing else happened."""
    if result.study.beats is None:
        return []
    signs, apart_s = _signs(result), SAME_FAINT_S
    if not signs:
        signs = [_Sign(at_s, at_s, Weight.SYMPTOM) for at_s in _noted_s(result.study, "symptom")]
        apart_s = _SAME_SYMPTOMS_S
    groups: list[list[_Sign]] = []
    for sign in sorted(signs, key=lambda sign: sign.start_s):
        if sign.start_s > result.study.source.duration_s:
            break
        if groups and sign.start_s - max(each.end_s for each in groups[-1]) <= apart_s:
            groups[-1].append(sign)
        else:
            groups.append([sign])
    faints = [_faint(group, result) for group in groups]
    return sorted(faints, key=lambda faint: (faint.rank, -faint.at_s))


def _noted_s(study: Study, kind: EventKind) -> list[float]:
    return [event.time_s for event in study.events_with_kinds if kind in event.kinds]


def _signs(result: Result) -> list[_Sign]:
    signs = [_Sign(at_s, at_s, Weight.LOSS) for at_s in _noted_s(result.study, "unconscious")]
    for each in result.assessments:
        values, asystole, drop = (
            each.values,
            each.finding("asystole"),
            each.finding("pressure_drop"),
        )
        if asystole and asystole.stands_out:
            start_s = values["pause_at_s"]
            rank = Weight.ASYSTOLE if asystole.is_met else Weight.POSSIBLE_ASYSTOLE
            signs.append(_Sign(start_s, start_s + values["pause_s"], rank))
        if drop and drop.is_met:
            span_s = values["drop_start_s"], values["drop_lowest_at_s"]
            signs.append(_Sign(*span_s, Weight.DROP, each))
    return signs


def _faint(signs: list[_Sign], result: Result) -> Faint:
    study, leading = result.study, min(signs, key=lambda sign: sign.rank)
    at_s = leading.end_s if leading.drop else leading.start_s
    start_s = min(sign.start_s if sign.drop else sign.start_s - _BEFORE_S for sign in signs)
    last_s = max(sign.end_s for sign in signs)
    end_s = min(last_s + _AFTER_S, study.source.duration_s)
    drop = next((sign.drop.values for sign in signs if sign.drop), None)
    pauses = study.intervals.pauses_touching(start_s, end_s)
    asystole, unverified = longest_of(pauses, "pause"), longest_of(pauses, "unverified")
    if asystole and unverified and unverified.duration_s <= asystole.duration_s:
        unverified = None
    unseen = heart_of(study.intervals).without_beats
    loss_s = at_s if leading.rank == Weight.LOSS else math.nan
    return Faint(
        name=_NAMES[leading.rank],
        rank=leading.rank,
        at_s=at_s,
        shown_s=_shown_s(
            at_s,
            max([at_s, *(p.end_s for p in (asystole, unverified) if p)]),
            study.source.duration_s,
        ),
        rate=_rate(drop, start_s, last_s, result),
        drop=drop,
        asystole=asystole,
        unverified=unverified,
        first_asystole=next((pause for pause in pauses if pause.status == "pause"), None),
        could_hide_an_asystole=any(
            s.start_s < last_s + RATE_LAGS_S and s.end_s > start_s for s in unseen
        ),
        loss_s=loss_s,
        return_s=_return_s(loss_s, study),
    )


def _return_s(loss_s: float, study: Study) -> float:
    """The first return after a loss, unless another faint lies between the two."""
    later_s = (time_s for time_s in _noted_s(study, "conscious") if time_s > loss_s)
    return_s = min(later_s, default=math.nan)
    losses_s = _noted_s(study, "unconscious")
    is_anothers = any(loss_s + CLOSE_UP_S < time_s < return_s for time_s in losses_s)
    return math.nan if is_anothers else return_s


def _shown_s(at_s: float, last_s: float, duration_s: float) -> tuple[float, float]:
    """Three minutes, which move on where a long asystole would run out of them."""
    end_s = max(
        at_s + (1 - _BEFORE_SHARE) * CLOSE_UP_S,
        min(last_s + _BEFORE_S, at_s + CLOSE_UP_S - _BEFORE_S),
    )
    end_s = min(max(end_s, CLOSE_UP_S), duration_s)
    return max(0.0, end_s - CLOSE_UP_S), end_s


def _rate(drop: Values | None, start_s: float, last_s: float, result: Result) -> Values:
    """A drop's own figures, so that each has one value wherever it is shown."""
    heart = heart_of(result.intervals)
    periods = upright_periods(result.study.segments)
    own = [p for p in periods if p.watched_s[0] <= last_s and start_s <= p.watched_s[1]][:1]
    upright_s = min([start_s, *(period.start_s for period in own)]) if own else 0.0
    peak = Values.of(peak_hr_bpm=peak_before_bpm(heart, start_s, last_s, upright_s))
    if drop:
        if math.isfinite(drop["drop_peak_hr_bpm"]):  # a study of format 3 did not save it
            peak = Values.of(peak_hr_bpm=drop["drop_peak_hr_bpm"])
        return peak | Values.of(**{key: drop[f"drop_{key}"] for key in _OF_THE_RATE})
    sure_s = (period.lying_from_s for period in own if not period.first.suggested)
    lying_from_s = max(next(sure_s, math.inf), last_s + RATE_LAGS_S)
    supine_bpm = next(
        (a.values["supine_hr_bpm"] for a in result.upright if own and a.start_s == own[0].start_s),
        math.nan,
    )
    return peak | heart.slowest_before_lying(start_s, last_s + _AFTER_S, lying_from_s, supine_bpm)
