"""Leaves identifying details out of what is exported.

Free text cannot be scrubbed, since a name can be spelled in any way. So text is kept only where
all of it is understood, and the rest is numbered or removed.
"""

import re
from dataclasses import replace

from spenra import catalogue
from spenra.analysis.pipeline import analyse
from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.export.vocabulary import is_known_channel, is_known_note
from spenra.readers.units import is_unit
from spenra.studies.fitting import Fitter
from spenra.studies.lab_profile import present_response_types
from spenra.studies.reflex_notes import mentions_in
from spenra.studies.study import Source, SourceFile, Study
from spenra.support.progress import Progress, silent
from spenra.support.text import capitalised
from spenra.tilt.notes import move_in
from spenra.tilt.postures import move_of
from spenra.tilt.segments import arranged
from spenra.values.conclusion import RESPONSE_TYPES, STOP_REASONS, Conclusion, Conduct
from spenra.values.recording import (
    EVENT_KIND_NAMES,
    OLDEST_AGE,
    SEX_CODES,
    Details,
    Event,
    ReadOptions,
    Signal,
)

_REMOVED = "[removed]"
_SEXES = {*SEX_CODES, "x", "d", "diverse", "other"}
_MOVES = {"tilt": "Tilt up", "stand": "Stand up", "supine": "Supine", "other": "Sitting"}
_QUOTATION = re.compile(r"""(?s)(?<!\S)(['"]).*\1""")  # as `repr` writes it


def for_export(result: Result, fitter: Fitter | None = None, progress: Progress = silent) -> Result:
    """The same numbers, with no identifying detail where the study asks for that."""
    if not result.study.anonymous:
        return result
    return analyse(anonymised(result.study), fitter or Fitter(result.fits), progress)


def visits_for_export(visits: Visits, progress: Progress = silent) -> Visits:
    """Where either study is anonymous, both are: the one would name the other."""
    if not any(result.study.anonymous for result in visits.both):
        return visits
    a, b = (
        analyse(anonymised(replace(result.study, anonymous=True)), Fitter(result.fits), progress)
        for result in visits.both
    )
    return Visits(a, b, visits.about_the_patients(), visits.order)


def anonymised(study: Study) -> Study:
    """The same study without any text that could name the patient. It gives the same numbers."""
    source, age, sex = study.source, study.details.age, study.details.sex
    segments = (s if is_known_note(s.label) else replace(s, label="") for s in study.segments)
    samples = (
        sample if is_known_note(sample.label) else replace(sample, label=f"Sample {number}")
        for number, sample in enumerate(study.samples, 1)
    )
    return replace(
        study,
        source=_anonymous_source(source),
        details=Details(
            age_years=age and min(age, OLDEST_AGE),
            sex=sex if sex.strip().casefold() in _SEXES else "",
        ),
        segments=arranged(segments, source.duration_s),
        samples=tuple(samples),
        conclusion=_anonymous_conclusion(study.conclusion),
        conduct=_anonymous_conduct(study.conduct),
        events=tuple(
            _anonymous_event(*numbered) for numbered in enumerate(study.events_with_kinds, 1)
        ),
        lead=study.lead and _anonymous_signal(study.lead),
        beside_lead=tuple(map(_anonymous_signal, study.beside_lead)),
        waves={key: _anonymous_signal(wave) for key, wave in study.waves.items()},
        notices=tuple(replace(n, text=_without_file_text(n.text, source)) for n in study.notices),
    )


def _anonymous_conclusion(conclusion: Conclusion) -> Conclusion:
    """What was chosen from a list stays, and what was typed goes."""
    chosen = conclusion.response_type
    if chosen not in ("", *RESPONSE_TYPES, *present_response_types()):
        chosen = _REMOVED
    return Conclusion(response_type=chosen, reproduced=conclusion.reproduced)


def _anonymous_conduct(conduct: Conduct) -> Conduct:
    reason = conduct.stopped_for if conduct.stopped_for in ("", *STOP_REASONS) else _REMOVED
    return Conduct(angle_degrees=conduct.angle_degrees, stopped_for=reason)


def _anonymous_source(source: Source) -> Source:
    read = source.options
    channel = read.channel and _channel(read.channel)
    return replace(
        source,
        files=tuple(SourceFile("", file.sha256) for file in source.files),
        options=ReadOptions(
            kind=read.kind, channel=channel, unit=read.unit, fs=read.fs, detector=read.detector
        ),
        tracks={key: replace(track, name="") for key, track in source.tracks.items()},
        channels=tuple(map(_channel, source.channels)),
        channel_list=tuple(
            replace(
                entry,
                name=_REMOVED if entry.unit in ("file", "sheet") else _channel(entry.name),
                unit=entry.unit if is_unit(entry.unit) or entry.unit in ("file", "sheet") else "",
                why=_without_file_text(entry.why, source),
            )
            for entry in source.channel_list
        ),
        start_date=None,
        start_time=None,
        warnings=tuple(_without_file_text(text, source) for text in source.warnings),
    )


def _anonymous_event(number: int, event: Event) -> Event:
    """Put a note into our own words. It keeps its kinds, its posture and any reading."""
    if is_known_note(event.label):
        return event
    move = move_of(event)
    parts = [_MOVES[move.posture]] if move else []
    mentions = mentions_in(event)
    parts += [mention.in_our_words for mention in mentions]
    for kind in event.kinds:
        if kind not in ("posture", "cuff", "note") and not (kind == "manoeuvre" and mentions):
            parts.append(EVENT_KIND_NAMES[kind])
    parts += filter(None, (signal.reading_in(event) for signal in catalogue.signals().values()))
    label = capitalised(", ".join(parts)) or f"Note {number} {_REMOVED}"
    if move and move.posture != "transition" and move_in(label) is None:
        return replace(event, label=label, means=move.posture)  # "Sitting, BP 110/70" is no move
    return replace(event, label=label)


def _anonymous_signal(signal: Signal) -> Signal:
    return replace(signal, name=_channel(signal.name), unit=_channel(signal.unit))


def _channel(name: str) -> str:
    return name if is_known_channel(name) else _REMOVED


def _without_file_text(message: str, source: Source) -> str:
    """Remove the two kinds of a user's text that our messages hold: file names and quotations."""
    for name in sorted(filter(None, (file.name for file in source.files)), key=len, reverse=True):
        message = message.replace(name, _REMOVED)
    return _QUOTATION.sub(_REMOVED, message)
