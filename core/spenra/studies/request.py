"""What a caller asks for, as against what the file or the saved study says."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from spenra.errors import InputError
from spenra.readers import limits
from spenra.studies.assessing import with_findings_checked
from spenra.studies.classing import reanalysed, with_edits, with_rules_checked, with_swings_allowed
from spenra.studies.document import StudyDocument
from spenra.studies.fitting import Fits
from spenra.studies.importing import Checksums, import_recording
from spenra.studies.lab_profile import all_protocols, present_limits, with_lab_profile
from spenra.studies.markings import with_given
from spenra.studies.reopening import with_ecg
from spenra.studies.saving import is_study, read_study
from spenra.studies.study import Study
from spenra.studies.usual_samples import with_samples_following
from spenra.support.progress import Progress
from spenra.support.timecode import format_time
from spenra.tilt.postures import segments_from_events, with_known_end
from spenra.tilt.protocols import SUPINE_S, find_protocol
from spenra.tilt.samples import parse_sample
from spenra.tilt.segments import ROUNDED_END_S, Segments, arranged, moment_of_tilt, parse_segment
from spenra.values.intervals import Strictness
from spenra.values.notices import Notice
from spenra.values.recording import ReadOptions


@dataclass(frozen=True)
class Request:
    options: ReadOptions = field(default_factory=ReadOptions)
    segments: tuple[str, ...] = ()
    protocol: str | None = None
    tilt_at_s: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)  # those that differ from the study's
    age_years: float | None = None
    anonymous: bool = False
    samples: tuple[str, ...] = ()
    reanalyse: bool = False  # class a saved study's beats by today's rules
    strictness: Strictness | None = None
    manoeuvres: tuple[str, ...] = ()


def open_study(
    path: Path, request: Request, progress: Progress, known: Checksums | None = None
) -> tuple[Study, Fits]:
    """From a recording or a saved study, with the fits that the latter holds."""
    limits.check_spans(
        segments=len(request.segments), samples=len(request.samples) + len(request.manoeuvres)
    )
    fits: Fits = {}
    if is_study(path):
        if request.options != ReadOptions():
            raise InputError(
                "A saved study already holds its beats and events. "
                "Import options do not apply to it."
            )
        saved = read_study(path)
        study = reanalysed(saved.study) if request.reanalyse else _as_saved(saved)
        fits = saved.fits
        study = with_ecg(study, path.absolute().parent, progress)
    else:
        study = with_lab_profile(import_recording(path, request.options, progress, known))
    if request.strictness and request.strictness != study.edits.strictness:
        if study.beats is None:
            raise InputError("A plain series has no beats to which a strictness could apply.")
        study = with_edits(study, replace(study.edits, strictness=request.strictness))
    if request.age_years is not None:
        if not 0 <= request.age_years <= 130:
            raise InputError(f"An age of {request.age_years:g} years is not possible.")
        study = replace(study, details=replace(study.details, age_years=request.age_years))
    settings = replace(study.settings, **request.settings)
    study = replace(study, settings=settings, anonymous=study.anonymous or request.anonymous)
    study = with_samples_following(study, _with_segments(study, request))
    if request.manoeuvres:
        study = with_swings_allowed(with_given(study, request.manoeuvres))
    return _with_samples(study, request.samples), fits


def _as_saved(saved: StudyDocument) -> Study:
    """The study with its saved classes and findings, and a notice where today's would differ."""
    study = with_rules_checked(saved.study)
    if saved.findings is None:  # an older format did not keep them
        return replace(study, lab_limits=present_limits(study))
    assessments, release = saved.findings.assessments, saved.findings.release
    return with_findings_checked(study, assessments, release, present_limits(study))


def _with_samples(study: Study, texts: tuple[str, ...]) -> Study:
    if not texts:
        return study
    duration = study.source.duration_s
    given = [parse_sample(text, number, duration) for number, text in enumerate(texts, 1)]
    study = _with_cut_noticed(study, "sample", max(sample.end_s for sample in given))
    return replace(study, samples=tuple(replace(s, end_s=min(s.end_s, duration)) for s in given))


def _with_cut_noticed(study: Study, what: str, last_end_s: float) -> Study:
    duration = study.source.duration_s
    if last_end_s <= duration + ROUNDED_END_S:
        return study
    cut = f"A {what} was cut at {format_time(duration)}, where the recording ends."
    return study.with_notice(Notice(code="span_cut", text=cut, values={"at_s": duration}))


def _with_segments(study: Study, request: Request) -> Study:
    duration = study.source.duration_s
    if request.segments and request.protocol:
        raise InputError("Give segments or a protocol, and not both.")
    if request.tilt_at_s is not None and not request.protocol:
        raise InputError("The moment of tilt anchors a protocol, and none was given.")
    if request.segments:
        given = [parse_segment(text, duration) for text in request.segments]
        study = _with_cut_noticed(study, "segment", max(segment.end_s for segment in given))
        return replace(study, segments=arranged(given, duration))
    if not request.protocol:
        return study
    tilt_s = request.tilt_at_s
    if tilt_s is None:
        tilt_s = moment_of_tilt([segment for segment in study.segments if not segment.suggested])
    if tilt_s is None:
        tilt_s, guess = SUPINE_S, moment_of_tilt(study.segments)
        hint = f" The heart rate rises at {format_time(guess)}." if guess else ""
        assumed = (
            "No event marks the tilt, so the protocol takes it to be "
            f"at {format_time(tilt_s)}.{hint}"
        )
        study = study.with_notice(
            Notice(code="tilt_assumed", text=assumed, values={"at_s": tilt_s})
        )
    protocol = find_protocol(request.protocol, all_protocols())
    return _with_plan(study, protocol.segments(tilt_s, duration))


def _with_plan(study: Study, planned: Segments) -> Study:
    """Take a protocol's segments, but let the study's own postures or notes end its tilt."""
    duration_s = study.source.duration_s
    confirmed = tuple(segment for segment in study.segments if not segment.suggested)
    segments, remark = with_known_end(planned, confirmed, duration_s)
    if not remark:
        noted = segments_from_events(study.events, duration_s)
        segments, remark = with_known_end(planned, noted, duration_s)
    if remark:
        study = study.with_notice(Notice(code="protocol_differs", text=remark))
    return replace(study, segments=segments)
