"""Leaves identifying details out of what is exported."""

import re
from dataclasses import replace
from pathlib import PurePath

from spenra.analysis.pipeline import analyse
from spenra.analysis.result import Result
from spenra.studies.fitting import Fitter
from spenra.studies.study import SourceFile, Study
from spenra.tilt.segments import arranged
from spenra.values.recording import Details, Event

OLDEST_AGE = 90  # a greater age singles a person out
_DATE = r"\d{1,4}[-./](?:\d{1,2}|[a-z]{3})[-./]\d{1,4}"
_COMMON = {
    "ecg",
    "ekg",
    "rr",
    "tilt",
    "supine",
    "stand",
    "test",
    "events",
    "dr",
    "the",
    "up",
    "time",
}


def for_export(result: Result) -> Result:
    """The same numbers, with no identifying detail where the study asks for that."""
    if not result.study.anonymous:
        return result
    return analyse(_anonymised(result.study), Fitter(result.fits))


def _anonymised(study: Study) -> Study:
    """Free text is dropped. Labels lose dates, and the words of names, IDs and file names."""
    details, source = study.details, study.source
    whole = [text for file in source.files for text in (file.name, PurePath(file.name).stem)]
    named = details.name, details.patient_id, details.clinician, details.site
    whole += [*named, details.birth_date, details.test_date]
    words = [word for text in (*named, *whole[1:2]) for word in re.findall(r"[^\W_]{2,}", text)]
    secrets = [
        s
        for s in (*whole, *words)
        if s.strip() and s.casefold() not in _COMMON and not re.fullmatch(r"\d{1,2}", s)
    ]
    either = "|".join(
        [_DATE, *(re.escape(secret) for secret in sorted(secrets, key=len, reverse=True))]
    )
    pattern = re.compile(rf"(?<![^\W_])(?:{either})(?![^\W_])", re.IGNORECASE)

    def scrubbed(text: str) -> str:
        return pattern.sub("[removed]", text)

    def scrubbed_warnings(warnings: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(scrubbed(re.sub(r"'.*'(?=\.$)", "[removed]", text)) for text in warnings)

    channel = source.options.channel and scrubbed(source.options.channel)
    return replace(
        study,
        source=replace(
            source,
            files=tuple(SourceFile("", file.sha256) for file in source.files),
            options=replace(source.options, channel=channel, events=None),
            start_date=None,
            start_time=None,
            warnings=scrubbed_warnings(source.warnings),
        ),
        details=Details(
            age_years=details.age_years and min(details.age_years, OLDEST_AGE), sex=details.sex
        ),
        segments=arranged(
            (replace(s, label=scrubbed(s.label)) for s in study.segments), source.duration_s
        ),
        samples=tuple(replace(s, label=scrubbed(s.label)) for s in study.samples),
        events=tuple(Event(event.time_s, scrubbed(event.label)) for event in study.events),
        lead=study.lead and replace(study.lead, name=scrubbed(study.lead.name)),
        notices=scrubbed_warnings(study.notices),
    )
