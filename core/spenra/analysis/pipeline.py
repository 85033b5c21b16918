"""The one pipeline, from a study to its result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from spenra import catalogue
from spenra.analysis.beat_cautions import about_pauses, about_slowings, about_the_rhythm
from spenra.analysis.cautions import cautions
from spenra.analysis.reflex_cautions import about_reflex_tests
from spenra.analysis.result import (
    MOST_NAMED_MEMBERS,
    Result,
    Summary,
    compared_pairs,
    remarks_on_a_change,
)
from spenra.analysis.summaries import quick_summary, remaining_measures, slow_measures, with_entropy
from spenra.errors import InputError
from spenra.studies.assessing import assessments_of, kept_findings, set_aside
from spenra.studies.fitting import Fitter, Models
from spenra.studies.study import Study
from spenra.support.arrays import Floats
from spenra.support.progress import Progress, part, silent
from spenra.tilt.segments import UPRIGHT, Posture, measured_from
from spenra.values.measures import Values
from spenra.values.notices import Notice, Rank, ranked
from spenra.values.spans import Span
from spenra.values.tracks import Track

_FEWEST_MEANS = 10


def same_model(a: Study, b: Study) -> bool:
    """Whether one fit serves both."""
    names = "max_order", "half_block", "order", "in_sample", "exact"
    return a.intervals is b.intervals and all(
        getattr(a.settings, n) == getattr(b.settings, n) for n in names
    )


def sketch(study: Study, earlier: Result | None = None) -> Result:
    """What can be said at once, reusing all of `earlier` that the change leaves standing."""
    if earlier is None or not same_model(study, earlier.study):
        return _assemble(study, None, "")
    same_tracks = _measured_tracks(study) == _measured_tracks(earlier.study)
    same_time = set_aside(study) == set_aside(earlier.study)
    same_settings = study.settings == earlier.study.settings
    reusable = earlier if same_settings and same_tracks and same_time else None
    result = _assemble(study, earlier.models, earlier.no_entropy, reusable)
    return replace(result, fits=earlier.fits)


def _measured_tracks(study: Study) -> dict[str, Track]:
    return {key: signal.track for key, signal in study.signals.items()}


def run(
    start: Result,
    fitter: Fitter,
    progress: Progress = silent,
    on_fit: Callable[[Result], None] | None = None,
    on_scores: Callable[[tuple[float, ...]], None] | None = None,
) -> Result:
    """Complete a sketch. `on_fit` gets the result as soon as it has its entropy."""
    study, intervals = start.study, start.intervals
    fitter.used = {}
    try:
        models, cause = fitter.fit(intervals, study.settings, progress, on_scores), ""
    except InputError as error:
        models, cause = None, str(error)
    result = start
    if models != start.models or cause != start.no_entropy:
        result = replace(_assemble(study, models, cause), fits=dict(fitter.used))
        if on_fit:
            on_fit(result)

    scales = None
    if study.settings.multiscale and models:
        scales = fitter.multiscale(intervals.usable, study.settings, progress)

    by_spans = {}  # a pool of one has the same spans as its segment

    def completed(summary: Summary) -> Summary:
        at, count = result.summaries.index(summary), len(result.summaries)
        report = part(progress, "Measuring the segments", at, count)
        report("", 0.0)
        if "sampen" not in summary.values.numbers:
            if summary.spans not in by_spans:
                by_spans[summary.spans] = remaining_measures(summary, study, report)
            values, spectrum = by_spans[summary.spans]
            summary = replace(summary, values=summary.values | values, spectrum=spectrum)
        if study.settings.segment_fits:
            summary = _with_own_fit(summary, result, fitter, report)
        return summary if scales is None else _with_scales(summary, scales)

    result = _with_each(result, completed)
    if any(signal.has_slow_measures for signal in study.signals.values()):
        if on_fit:
            on_fit(replace(result, fits=dict(fitter.used)))
        result = _with_slow_measures(result, fitter, progress)
    return replace(result, complete=True, fits=dict(fitter.used))


def _with_slow_measures(result: Result, fitter: Fitter, progress: Progress) -> Result:
    study = result.study
    entropy_of = partial(fitter.entropy_of, settings=study.settings, progress=progress)
    by_spans = {}  # a pool of one has the same spans as its segment

    def completed(summary: Summary) -> Summary:
        if summary.per_beat is not None:
            return summary
        if summary.spans not in by_spans:
            at, count = result.summaries.index(summary), len(result.summaries)
            report = part(progress, "Measuring the other signals", at, count)
            by_spans[summary.spans] = slow_measures(summary, study, entropy_of, report)
        values, per_beat = by_spans[summary.spans]
        return replace(summary, values=summary.values | values, per_beat=per_beat)

    return _with_each(result, completed)


def _with_each(result: Result, change: Callable[[Summary], Summary]) -> Result:
    return replace(
        result,
        whole=change(result.whole),
        segments=tuple(map(change, result.segments)),
        pools=tuple(map(change, result.pools)),
        samples=tuple(map(change, result.samples)),
    )


def analyse(study: Study, fitter: Fitter | None = None, progress: Progress = silent) -> Result:
    return run(sketch(study), fitter or Fitter(), progress)


def _assemble(
    study: Study, models: Models | None, no_entropy: str, reusable: Result | None = None
) -> Result:
    intervals = study.intervals
    known: dict[tuple[str, tuple[Span, ...]], Summary] = {}
    if reusable:  # a pool of one has its segment's label and spans, and must not stand in for it
        known = {(s.label, s.spans): s for s in reusable.summaries if len(s.members) != 1}

    def summarise(label: str, kind: Posture, spans: tuple[Span, ...]) -> Summary:
        if (summary := known.get((label, spans))) and summary.kind == kind:
            return summary
        summary = quick_summary(label, kind, spans, study)
        return with_entropy(summary, study, models) if models or no_entropy else summary

    skip_s = study.settings.skip_s if study.quantity.axis.is_time else 0.0
    segments = tuple(
        summarise(s.label, s.kind, (Span(measured_from(study.segments, at, skip_s), s.end_s, ""),))
        for at, s in enumerate(study.segments)
    )

    def pool(members: list[Summary], kind: Posture) -> Summary:
        labels = tuple(member.label for member in members)
        spans = tuple(member.spans[0] for member in members)
        return replace(summarise(_pool_label(labels, kind), kind, spans), members=labels)

    supine = [summary for summary in segments if summary.kind == "supine"]
    upright = [summary for summary in segments if summary.kind in UPRIGHT]
    pools: tuple[Summary, ...] = ()
    if supine and upright:
        kind: Posture = "tilt" if any(s.kind == "tilt" for s in upright) else "stand"
        pools = pool(supine, "supine"), pool(upright, kind)
    samples = tuple(
        summarise(s.label, "other", (Span(s.start_s, s.end_s, ""),)) for s in study.samples
    )
    everything = Span(
        study.start_s or min(0.0, intervals.beats_s.min(initial=0)),
        max(study.source.duration_s, intervals.beats_s.max(initial=0)),
        "",
    )
    whole = summarise("Whole recording", "other", (everything,))
    assessments = assessments_of(study)
    notices = (
        *_notices_of_the_study(study),
        *about_reflex_tests(assessments),
        *whole.notices,
        *cautions(study, models, no_entropy),
        *(notice for summary in (*segments, *samples) for notice in summary.notices),
        *_about_the_changes(segments, study),
    )
    return Result(
        study=study,
        models=models,
        whole=whole,
        segments=segments,
        pools=pools,
        samples=samples,
        assessments=assessments,
        notices=ranked(notices),
        no_entropy=no_entropy,
        complete=False,
        still_true=reusable.comparisons if reusable else (),
    )


def _notices_of_the_study(study: Study) -> list[Notice]:
    """Those about how it was saved and read, about its beats, and about its other signals."""
    notices = about_pauses(study.intervals)
    if study.outdated:
        notices.append(study.outdated)
    if kept := kept_findings(study):
        notices.append(kept.notice)
    notices += [Notice(code="reading", text=text) for text in study.source.warnings]
    notices += study.notices
    if study.beats:
        notices += about_slowings(study)
        notices += about_the_rhythm(study.intervals, study.beats.paced_share)
    for signal in study.signals.values():
        notices += signal.notices
    for kind in catalogue.signals().values():
        notices += kind.notices_of_notes(study.events_with_kinds)
    return notices


def _about_the_changes(segments: tuple[Summary, ...], study: Study) -> list[Notice]:
    return [
        Notice(
            code="compared_unlike",
            rank=Rank.REMARK,
            text=f"{a.label} and {b.label}: {remark[0].lower()}{remark[1:]}",
            values={"at_s": b.spans[0].start_s},
        )
        for a, b in compared_pairs(segments, study)
        for remark in remarks_on_a_change(a, b, study)
    ]


def _pool_label(labels: tuple[str, ...], kind: Posture) -> str:
    if len(labels) <= MOST_NAMED_MEMBERS:
        return " + ".join(labels)
    return f"All {len(labels)} {'supine' if kind == 'supine' else 'upright'}"


def _with_own_fit(summary: Summary, result: Result, fitter: Fitter, progress: Progress) -> Summary:
    if summary.label == result.whole.label and summary.spans == result.whole.spans:
        return replace(
            summary,
            values=summary.values | Values.of(own_fit_entropy_mean=summary.values["entropy_mean"]),
        )
    x = summary.take(result.intervals.usable)
    own = fitter.own_fit(x, result.intervals.step, result.study.settings, progress).tolist()
    values = summary.values | Values.of(own_fit_entropy_mean=own[0] if own else None)
    return replace(summary, values=values, own_bandwidths=tuple(own[1:]))


def _with_scales(summary: Summary, scales: Floats) -> Summary:
    rows = (row[np.isfinite(row)] for row in map(summary.take, scales))
    means = (float(row.mean()) if len(row) >= _FEWEST_MEANS else np.nan for row in rows)
    return replace(summary, multiscale=tuple(means))
