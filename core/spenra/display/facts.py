"""Short statements of what was read and how good it is."""

from collections import Counter

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.analysis.summaries import counts_within
from spenra.studies.study import Study
from spenra.support.text import capitalised
from spenra.support.timecode import format_duration
from spenra.values.intervals import STATUS_NAMES
from spenra.values.series import Flag
from spenra.values.spans import covered_s

_KINDS = {
    "ecg": "ECG",
    "rr": "RR intervals",
    "beats": "beat times",
    "series": "a plain series",
}


def how_read(result: Result) -> str:
    source = result.study.source
    options = source.options
    parts = [_KINDS.get(source.kind, source.kind) + (f" in {options.unit}" if options.unit else "")]
    if options.channel and (
        len(source.channels) > 1 or source.kind == "ecg" or source.format == "WFDB"
    ):
        parts.append(f"“{options.channel}”")
    if options.fs:
        parts.append(f"{options.fs:.6g} Hz")
    for key, track in source.tracks.items():
        if track.name and track.name != options.channel:
            parts.append(f"{catalogue.signals()[key].name} from “{track.name}”")
    return f"{source.format}: {', '.join(parts)}"


def who_and_when(study: Study) -> tuple[str, str]:
    """The patient with their age, and their ID with the date of the test. Either may be empty."""
    details = study.details
    age = "" if details.age is None else f"{details.age:g} y"
    lines = (details.name, age, details.sex), (details.patient_id, details.test_date)
    who, when = (", ".join(filter(None, parts)) for parts in lines)
    return who, when


def _cause(flag: Flag) -> str:
    return "beside ectopic beats" if flag == Flag.ECTOPIC else flag.label


def quality_facts(result: Result) -> list[tuple[str, str]]:
    """Its counts take in the reflex tests, which the measures of the whole recording leave out."""
    intervals = result.intervals
    values = result.whole.values | counts_within(result.whole.spans, result.study)
    if not result.study.beats:
        return [("Values", f"{values['intervals']:,.0f}")]
    causes = Counter(intervals.flags[intervals.excluded].tolist()).most_common()
    excluded = f"{intervals.excluded.sum():,} ({values.text('excluded_pct')}%)"
    if causes:
        excluded += ": " + ", ".join(f"{count:,} {_cause(Flag(flag))}" for flag, count in causes)
    statuses = Counter(pause.status for pause in intervals.pauses)
    facts = [
        ("Length", format_duration(result.study.source.duration_s)),
        ("Intervals", f"{values['intervals']:,.0f}"),
        ("Excluded", excluded),
        ("Signal coverage", f"{values.text('covered_pct')}%"),
        (
            "3 s or more",
            ", ".join(f"{n} {STATUS_NAMES[s].lower()}" for s, n in statuses.items()) or "none",
        ),
    ]
    if intervals.ectopic_s is not None and len(intervals.ectopic_s):
        facts.append(("Ectopic beats", f"{len(intervals.ectopic_s):,}"))
    if borrowed := len(result.study.beats.borrowed_s):
        facts.append(("From other leads", f"{borrowed:,} {'beat' if borrowed == 1 else 'beats'}"))
    if intervals.spans:
        facts.append(("Unreadable", f"{covered_s(intervals.spans):,.0f} s"))
    facts += [
        (capitalised(signal.name), signal.quality) for signal in result.study.signals.values()
    ]
    if result.fit:
        facts.append(
            ("With entropy", f"{values.text(result.leading.estimator.used_key)}% of beats")
        )
    if result.study.edits:
        facts.append(("Edits", str(len(result.study.edits))))
    return facts
