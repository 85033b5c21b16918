"""The samples that tilt studies commonly measure."""

from spenra.analysis.result import Result
from spenra.tilt.periods import upright_periods
from spenra.tilt.samples import Sample

_LENGTH_S, _BEFORE_A_FAINT_S = 300.0, 180.0
_SHORTEST_S = 30.0


def usual_samples(result: Result) -> list[Sample]:
    """Of the first upright period. One that must be shorter than usual says so in its name."""
    segments, wanted = result.study.segments, []
    for period in upright_periods(segments)[:1]:
        if period.baseline is not None:
            supine = segments[period.baseline]
            wanted.append(
                (max(supine.start_s, supine.end_s - _LENGTH_S), supine.end_s, "Last {} supine")
            )
        wanted.append(
            (period.start_s, min(period.end_s, period.start_s + _LENGTH_S), "First {} upright")
        )
        wanted.append(
            (max(period.start_s, period.end_s - _BEFORE_A_FAINT_S), period.end_s, "Last {} upright")
        )
    for upright in result.upright[:1]:
        if upright.start_s < upright.drug_s < upright.end_s:
            wanted.append((upright.start_s, upright.drug_s, "Passive phase"))
            wanted.append((upright.drug_s, upright.end_s, "After the drug"))
    events = [found for found in result.findings if found.is_met and found.criterion.is_event]
    if events:
        first = min(events, key=lambda found: found.at_s)
        name = f"{{}} before the {first.criterion.short_name}"
        wanted.append((max(0.0, first.at_s - _BEFORE_A_FAINT_S), first.at_s, name))
    return [
        Sample(start_s, end_s, name.format(f"{round((end_s - start_s) / 60, 1):g} min"), fixed=True)
        for start_s, end_s, name in wanted
        if end_s - start_s >= _SHORTEST_S
    ]
