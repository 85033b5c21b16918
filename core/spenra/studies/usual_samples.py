"""The samples that tilt studies commonly measure, and how they follow the tilt."""

from dataclasses import replace
from itertools import count

from spenra.studies.assessing import assessments_of
from spenra.studies.study import Study
from spenra.tilt.periods import upright_periods
from spenra.tilt.samples import Sample

_LENGTH_S, _BEFORE_A_FAINT_S = 300.0, 180.0
_SHORTEST_S = 30.0


def usual_samples(study: Study) -> dict[str, Sample]:
    """Of the first upright period, by the pattern of their names.

    One that must be shorter than usual says so in its name.
    """
    spans_s, assessments = {}, assessments_of(study)
    for period in upright_periods(study.segments)[:1]:
        start_s, end_s = period.start_s, period.end_s
        if period.baseline is not None:
            supine = study.segments[period.baseline]
            spans_s["Last {} supine"] = max(supine.start_s, supine.end_s - _LENGTH_S), supine.end_s
        spans_s["First {} upright"] = start_s, min(end_s, start_s + _LENGTH_S)
        spans_s["Last {} upright"] = max(start_s, end_s - _BEFORE_A_FAINT_S), end_s
    for upright in [each for each in assessments if each.manoeuvre.is_upright][:1]:
        if upright.start_s < upright.drug_s < upright.end_s:
            spans_s["Passive phase"] = upright.start_s, upright.drug_s
            spans_s["After the drug"] = upright.drug_s, upright.end_s
    findings = (found for each in assessments for found in each.findings)
    if events := [found for found in findings if found.is_met and found.criterion.is_event]:
        first = min(events, key=lambda found: found.at_s)
        pattern = f"{{}} before the {first.criterion.short_name}"
        spans_s[pattern] = max(0.0, first.at_s - _BEFORE_A_FAINT_S), first.at_s
    return {
        pattern: Sample(start_s, end_s, pattern.format(_minutes(end_s - start_s)), fixed=True)
        for pattern, (start_s, end_s) in spans_s.items()
        if end_s - start_s >= _SHORTEST_S
    }


def _minutes(length_s: float) -> str:
    return f"{round(length_s / 60, 1):g} min"


def with_samples_following(before: Study, after: Study) -> Study:
    """Keep the name of each usual sample true through an edit.

    It moves with what it is named after. Where that is gone, or the user moves the sample itself,
    it becomes a plain numbered one.
    """
    if not (before.samples and after.samples):
        return after
    patterns = {
        own.label: pattern
        for pattern, usual in usual_samples(before).items()
        for own in before.samples
        if replace(own, fixed=True) == usual
    }
    if not patterns:
        return after
    now, taken = usual_samples(after), {sample.label for sample in after.samples}
    numbered = (name for number in count(1) if (name := f"Sample {number}") not in taken)
    samples = []
    for sample in after.samples:
        if sample.label not in patterns:
            samples.append(sample)
            continue
        usual = now.get(patterns[sample.label])
        is_untouched = sample in before.samples or replace(sample, fixed=True) == usual
        if usual and is_untouched and (usual.label == sample.label or usual.label not in taken):
            samples.append(replace(usual, fixed=sample.fixed))
        else:
            samples.append(replace(sample, label=next(numbered)))
    return after if tuple(samples) == after.samples else replace(after, samples=tuple(samples))
