"""Measures a stretch of intervals: first what is quick, and then the rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import SupportsFloat

import numpy as np

from spenra.analysis.result import Summary, parts_in
from spenra.analysis.timing_grid import DOUBTFUL_NATS, WORTH_TELLING_NATS, added_by_rounding
from spenra.beats.classification.artefacts import is_irregular
from spenra.concepts.signals import Stretch
from spenra.entropy.regularity import regularity
from spenra.hrv.dfa import dfa_measures
from spenra.hrv.frequency import BANDS, Spectrum, frequency_measures
from spenra.hrv.indices import deceleration_capacity, stress_index
from spenra.hrv.recurrence import recurrence_measures
from spenra.hrv.resampling import detrended
from spenra.hrv.time_domain import carrying_steps, rate_measures, spread_measures
from spenra.studies.assessing import set_aside
from spenra.studies.fitting import Models
from spenra.studies.study import Study
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.support.timecode import format_time
from spenra.tilt.segments import UPRIGHT, Posture
from spenra.values.measures import ADAPTIVE, ESTIMATORS, PART_KEYS, Values
from spenra.values.notices import Notice, Rank
from spenra.values.series import RR
from spenra.values.spans import Span, covered_s, union, without

_MOST_EXCLUDED_PCT = 5.0
_EDGES_S = 3.0  # that may lie before the first beat and after the last
_FEWEST_ENTROPIES = 10
_FEWEST_FOR_TEMPLATES = 100


def bare_summary(label: str, kind: Posture, spans: Sequence[Span], study: Study) -> Summary:
    """One that knows its intervals, and has no measure yet."""
    chosen = np.zeros(len(study.intervals.values), bool)
    measured = tuple(without(spans, set_aside(study)))
    for span in measured:
        chosen[study.intervals.between(span.start_s, span.end_s)] = True
    index = np.flatnonzero(chosen)
    parted = np.insert(index, np.flatnonzero(np.diff(index) > 1) + 1, -1)
    return Summary(label, kind, tuple(spans), measured, parted, Values())


def counts_within(spans: Sequence[Span], study: Study) -> Values:
    """How many intervals were read in some spans, and how much of them can be used."""
    intervals, measured_s = study.intervals, covered_s(spans)
    read, excluded, usable_s = 0, 0, 0.0
    for span in union(spans):
        own = intervals.between(span.start_s, span.end_s)
        read += int(intervals.read[own].sum())
        excluded += int(intervals.excluded[own].sum())
        usable_s += intervals.usable_time(span.start_s, span.end_s)
    return Values.of(
        measured_s=measured_s,
        intervals=read,
        excluded_pct=100 * excluded / read if read else math.nan,
        covered_pct=100 * usable_s / measured_s if measured_s else math.nan,
    )


def quick_summary(label: str, kind: Posture, spans: Sequence[Span], study: Study) -> Summary:
    """Counts and time-domain measures, which are quick enough to follow a drag."""
    intervals, summary = study.intervals, bare_summary(label, kind, spans, study)
    values = counts_within(summary.measured, study)
    summary, measured_s = replace(summary, values=values), values["measured_s"]
    if study.quantity is not RR:
        return summary
    rr = summary.take(intervals.usable)
    notices = []
    if kind != "transition":
        notices += _about_losses(label, values)
    if is_irregular(summary.take(np.where(intervals.read, intervals.values, np.nan))):
        text = f"{label}: the rhythm is too irregular for heart-rate variability to mean much."
        notices.append(Notice(code="irregular", text=text))
    if kind != "transition":
        notices += _about_few_steps(label, rr, intervals.times_s[summary.index])
    if kind in ("supine", *UPRIGHT) and measured_s < BANDS["lf"][2]:
        text = f"{label}: {measured_s:.0f} s is too short for some measures."
        notices.append(Notice(code="short_segment", text=text, values={"measured_s": measured_s}))
    values |= rate_measures(rr) | spread_measures(levelled(summary, study))
    for signal in study.signals.values():
        values |= signal.quick_measures(summary.measured)
        if kind != "transition":
            notices += signal.notices_of(label, summary.measured)
    place = {"at_s": spans[0].start_s} if kind != "other" else {}  # unless it names its own
    located = (replace(notice, values=place | dict(notice.values)) for notice in notices)
    return replace(summary, values=values, notices=tuple(located))


def _about_losses(label: str, values: Values) -> list[Notice]:
    """Warn where many intervals are excluded, and where much more time than that is lost."""
    excluded_pct, covered_pct = values["excluded_pct"], values["covered_pct"]
    lost_s = values["measured_s"] * (1 - covered_pct / 100)
    notices, already_told_pct = [], 0.0
    if excluded_pct > _MOST_EXCLUDED_PCT:
        already_told_pct = excluded_pct
        notices.append(
            Notice(
                code="many_excluded",
                text=f"{label}: {excluded_pct:.1f}% of the intervals are excluded.",
                advice="Check the beats.",
                values={"excluded_pct": excluded_pct},
            )
        )
    # One hole or lost stretch counts as a single interval, however long it is.
    if 100 - covered_pct > _MOST_EXCLUDED_PCT + already_told_pct and lost_s > _EDGES_S:
        notices.append(
            Notice(
                code="low_coverage",
                text=f"{label}: usable beats cover only {covered_pct:.0f}% of the time, and its "
                "measures speak for that part alone.",
                values={"covered_pct": covered_pct},
            )
        )
    return notices


def _about_few_steps(label: str, rr_s: Floats, times_s: Floats) -> list[Notice]:
    steps = carrying_steps(rr_s)
    if not len(steps):
        return []
    at_s = float(times_s[steps[0]])
    text = (
        f"{label}: much of RMSSD comes from a few intervals, above all at {format_time(at_s)}. If "
        "those beats are ectopic, it is too high."
    )
    return [Notice(code="few_steps", text=text, values={"at_s": at_s})]


def with_entropy(summary: Summary, study: Study, models: Models | None) -> Summary:
    """`models` is None where the recording has no entropy rate."""
    values = Values()
    for estimator in ESTIMATORS.values():
        fit = models.by(estimator) if models else None
        count = int(np.isfinite(summary.take(fit.entropy_rate)).sum()) if fit else 0
        measured: dict[str, SupportsFloat | None] = {
            estimator.mean_key: None,
            estimator.negentropy_key: None,
            estimator.used_key: 100 * count / (summary.values["intervals"] or math.nan),
        }
        if fit and count >= _FEWEST_ENTROPIES:
            measured[estimator.mean_key] = np.nanmean(summary.take(fit.entropy_rate))
            measured[estimator.negentropy_key] = np.nanmean(summary.take(fit.negentropy))
        values |= Values.of(**measured)
    values |= Values.of(**dict.fromkeys(PART_KEYS))
    if models and math.isfinite(values[ADAPTIVE.mean_key]):
        parts = zip(PART_KEYS, parts_in(summary, study, models.adaptive), strict=True)
        means = {key: float(np.nanmean(part.entropy)) for key, part in parts}
        values = Values(values.numbers | means, values.too_short - set(PART_KEYS))
        summary = _with_rounding(summary, study, 2 * models.fixed._selection.floor)
    if summary.values["intervals"] >= _FEWEST_FOR_TEMPLATES:  # then length is not what is lacking
        values = Values(values.numbers)
    return replace(summary, values=summary.values | values)


def _with_rounding(summary: Summary, study: Study, step: float) -> Summary:
    """Say where a heart is so quiet that the timing grid holds its entropy rate up."""
    is_compared = study.quantity is RR and summary.kind != "transition"
    nats = added_by_rounding(summary.take(study.intervals.usable), step) if is_compared else 0.0
    if nats < WORTH_TELLING_NATS:
        return summary
    lower = "any amount lower" if math.isinf(nats) else f"about {nats:.1f} nats lower"
    text = (
        f"{summary.label}: the heart varies so little that the timing step of {1000 * step:.2g} ms "
        f"bounds its entropy rate, which may truly be {lower}. The intervals allow for that."
    )
    rank = Rank.DOUBT if nats >= DOUBTFUL_NATS else Rank.REMARK
    notices = (*summary.notices, Notice(code="bounded_by_timing", text=text, rank=rank))
    return replace(summary, rounding_nats=nats, notices=notices)


def remaining_measures(
    summary: Summary, study: Study, progress: Progress
) -> tuple[Values, Spectrum | None]:
    """Spectra and the nonlinear measures."""
    x = levelled(summary, study)
    values = Values.of(apen=None, sampen=None, apen_loo=None)
    if np.isfinite(x).sum() >= _FEWEST_FOR_TEMPLATES:
        values = Values.of(**vars(regularity(x, progress=progress)))
    if study.quantity is not RR:
        return values, None
    times_s = study.intervals.times_s[summary.index]
    bands, spectrum = frequency_measures(times_s, x, study.settings.spectrum)
    values |= dfa_measures(x) | recurrence_measures(x) | deceleration_capacity(x)
    values |= stress_index(x if study.settings.detrend else detrended(times_s, x))
    return values | bands, spectrum


def stretch_of(
    summary: Summary, study: Study, entropy_of: Callable[[Floats], Floats], progress: Progress
) -> Stretch:
    """A summary's beats, as a signal asks for them."""
    return Stretch(
        take=summary.take,
        times_s=study.intervals.times_s[summary.index],
        spans=summary.measured,
        entropy_of=entropy_of,
        progress=progress,
    )


def slow_measures(
    summary: Summary, study: Study, entropy_of: Callable[[Floats], Floats], progress: Progress
) -> tuple[Values, dict[str, Floats]]:
    """The measures of the other signals that take time, and the series that they give."""
    stretch = stretch_of(summary, study, entropy_of, progress)
    values, per_beat = Values(), {}
    for signal in study.signals.values():
        if signal.has_slow_measures:
            own_values, own_series = signal.slow_measures(stretch)
            values |= own_values
            per_beat.update(dict(own_series))
    return values, per_beat


def levelled(summary: Summary, study: Study) -> Floats:
    """Its usable intervals, less their trend where the settings ask for that."""
    x = summary.take(study.intervals.usable)
    if study.settings.detrend and study.quantity is RR:
        return detrended(study.intervals.times_s[summary.index], x)
    return x
