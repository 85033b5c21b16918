"""Reads the studies of earlier formats. docs/study-file.md says what each lacks."""

from dataclasses import replace
from typing import Any

from spenra.beats.cleaning import clean
from spenra.entropy.fit import EntropyFit
from spenra.entropy.fixed import held_out_log_loss
from spenra.studies.classing import todays_provenance
from spenra.studies.document import Conversion, StudyDocument
from spenra.studies.fit_store import same_search
from spenra.studies.fitting import Fitted, FittedArray, fit_key
from spenra.studies.study import SourceFile, Study
from spenra.support.progress import silent
from spenra.tilt.kinds import told_in
from spenra.tilt.segments import UPRIGHT
from spenra.values.intervals import Edits, Intervals
from spenra.values.notices import Notice
from spenra.values.recording import Beats

_ALL_REDONE = (
    "This study was saved in an older format, which did not keep each beat's class. Its numbers "
    "were worked out again by today's rules, and may differ from those that it was saved with."
)
_INTERVALS_REDONE = (
    "This study was saved by Spenra 1.0. Its 95% intervals were too narrow and have been redone, "
    "as have its findings. The fixed estimator, which understates changes, still leads in it."
)
_FINDINGS_REDONE = (
    "This study was saved in an older format, which did not keep its findings. They were worked "
    "out again by today's rules, and may differ from those in a report that was made then."
)


def from_format_2(plain: dict[str, Any], conversion: Conversion) -> StudyDocument:
    """Format 2 had the pulses in a place of their own, and neither findings nor kinds of event."""
    old = dict(plain["study"])
    source, pulses = dict(old["source"]), old.pop("pulses", None)
    name, offset_s = source.pop("pressure_from", ""), source.pop("pressure_offset_s", 0.0)
    if pulses is not None:
        file_names = [SourceFile(**file).name for file in source.get("files", ())]
        own = {"name": name, "offset_s": offset_s, "is_another_file": name in file_names}
        if name in file_names and pulses.get("origin") != "cuff":
            pulses = pulses | {"aligned": "stated"}
        old["tracks"], source["tracks"] = {"pressure": pulses}, {"pressure": own}
    parts = {"study": old | {"source": source}, "fits": plain["fits"]}
    document = conversion.typed(parts, StudyDocument)
    study = _with_phases(document.study)
    if study.beats and any(segment.kind in UPRIGHT for segment in study.segments):
        study = study.with_notice(Notice(code="older_format", text=_FINDINGS_REDONE))
    return replace(document, study=study)


def _with_phases(study: Study) -> Study:
    """Earlier formats knew the phase after a drug only by its label."""
    segments = (replace(s, after_drug=bool(told_in(s.label).drug)) for s in study.segments)
    return replace(study, segments=tuple(segments))


def from_format_1(plain: dict[str, Any], conversion: Conversion) -> StudyDocument:
    """Format 1 had the beats and the fixed fit, but no beat's class.

    A fit's digest covers its intervals, so one that still matches shows that none changed.
    """
    study = _study(plain["study"], conversion)
    wanted = fit_key(study.intervals, study.settings)
    fits: dict[str, Fitted] = {}
    for key, fit in plain["fits"].items():
        if isinstance(fit, str):
            fits[key] = FittedArray(conversion.arrays[fit])
        elif same_search(key, wanted):
            fits[key] = _fixed_fit(fit, study, conversion)
    if study.beats and not any(same_search(key, wanted) for key in fits):
        study = study.with_notice(Notice(code="older_format", text=_ALL_REDONE))
    elif any(segment.kind in UPRIGHT for segment in study.segments):
        study = study.with_notice(Notice(code="older_format", text=_INTERVALS_REDONE))
    return StudyDocument(study, fits)


def _study(old: dict[str, Any], conversion: Conversion) -> Study:
    plain = dict(old)
    data, edits = plain.pop("data"), plain.pop("edits")
    if isinstance(data, str):
        intervals = Intervals.of_plain(conversion.arrays[data])
    else:
        intervals = clean(conversion.typed(data, Beats), conversion.typed(edits, Edits))
        plain["beats"] = data
    plain["series"] = {intervals.quantity.name: conversion.plain(intervals) | {"type": "intervals"}}
    plain["made_by"] = conversion.plain(todays_provenance())
    plain["settings"] = old["settings"] | {"estimator": "fixed"}  # as it was shown when saved
    return _with_phases(conversion.typed(plain, Study))


def _fixed_fit(old: dict[str, Any], study: Study, conversion: Conversion) -> EntropyFit:
    """With the log loss, which format 1 did not store."""
    fit = conversion.typed(old | {"log_loss": old["entropy_rate"]}, EntropyFit)
    if not fit.is_whole:
        raise ValueError("its model is incomplete")
    log_loss = held_out_log_loss(study.intervals.usable, fit._selection, fit.order, silent)
    return replace(fit, log_loss=log_loss)
