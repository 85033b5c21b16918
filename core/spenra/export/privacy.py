"""Leaves identifying details out of what is exported.

Free text cannot be scrubbed, since a name can be spelled in any way. So text is kept only where
all of it is understood, and the rest is numbered or removed.
"""

import re
from dataclasses import replace

from spenra.analysis.pipeline import analyse
from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.export.vocabulary import is_known_channel, is_known_note
from spenra.pressure.cuff import reading_in
from spenra.studies.fitting import Fitter
from spenra.studies.study import Source, SourceFile, Study
from spenra.support.progress import Progress, silent
from spenra.tilt.notes import move_in
from spenra.tilt.postures import move_of
from spenra.tilt.segments import arranged
from spenra.values.recording import Details, Event, Signal

OLDEST_AGE = 90  # a greater age singles a person out

_REMOVED = "[removed]"
_SEXES = {"f", "m", "female", "male", "woman", "man", "w", "x", "d", "diverse", "other"}
_MOVES = {"tilt": "Tilt up", "stand": "Stand up", "supine": "Supine", "other": "Sitting"}
_QUOTATION = re.compile(r"""(?s)(?<!\S)(['"]).*\1""")  # as `repr` writes it


def for_export(result: Result, fitter: Fitter | None = None, progress: Progress = silent) -> Result:
    """The same numbers, with no identifying detail where the study asks for that."""
    if not result.study.anonymous:
        return result
    return analyse(_anonymised(result.study), fitter or Fitter(result.fits), progress)


def visits_for_export(visits: Visits, progress: Progress = silent) -> Visits:
    """Where either study is anonymous, both are: the one would name the other."""
    if not any(result.study.anonymous for result in visits.both):
        return visits
    a, b = (
        analyse(_anonymised(replace(result.study, anonymous=True)), Fitter(result.fits), progress)
        for result in visits.both
    )
    return Visits(a, b, visits.about_the_patients())


def _anonymised(study: Study) -> Study:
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
            age_years=age and min(age, OLDEST_AGE), sex=sex if sex.casefold() in _SEXES else ""
        ),
        segments=arranged(segments, source.duration_s),
        samples=tuple(samples),
        events=tuple(_anonymous_event(*numbered) for numbered in enumerate(study.events, 1)),
        lead=study.lead and _anonymous_signal(study.lead),
        beside_lead=tuple(map(_anonymous_signal, study.beside_lead)),
        pressure_wave=study.pressure_wave and _anonymous_signal(study.pressure_wave),
        notices=tuple(replace(n, text=_without_file_text(n.text, source)) for n in study.notices),
    )


def _anonymous_source(source: Source) -> Source:
    channel = source.options.channel and _channel(source.options.channel)
    return replace(
        source,
        files=tuple(SourceFile("", file.sha256) for file in source.files),
        options=replace(source.options, channel=channel, events=None, pressure=None),
        pressure_from="",
        channels=tuple(map(_channel, source.channels)),
        start_date=None,
        start_time=None,
        warnings=tuple(_without_file_text(text, source) for text in source.warnings),
    )


def _anonymous_event(number: int, event: Event) -> Event:
    """A change of posture or a cuff reading keeps its meaning, in our own words."""
    if is_known_note(event.label):
        return event
    move, reading = move_of(event), reading_in(event.label)
    parts = [_MOVES[move.posture]] if move else []
    parts += [f"BP {reading[0]}/{reading[1]}"] if reading else []
    label = ", ".join(parts) or f"Note {number} {_REMOVED}"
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
