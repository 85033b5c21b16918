"""Classes a study's beats by today's rules, and says where those differ from its saved ones."""

from dataclasses import asdict, replace

import numpy as np

from spenra import catalogue
from spenra.beats.classification import rules
from spenra.beats.cleaning import clean
from spenra.studies.assessing import set_aside
from spenra.studies.lab_profile import present_limits
from spenra.studies.study import Provenance, Study
from spenra.support.timecode import format_time
from spenra.values.intervals import Edits
from spenra.values.notices import Notice, Rank
from spenra.values.series import RR
from spenra.values.tracks import TrackSource
from spenra.version import __version__


def todays_provenance() -> Provenance:
    return Provenance(__version__, asdict(rules.RULES))


def with_edits(study: Study, edits: Edits) -> Study:
    """One beat's class depends on those around it, so every beat is classed again."""
    beats = study.beats
    if beats is None:
        return study
    for key, track in study.tracks.items():
        source = study.source.tracks.get(key, TrackSource())
        beats = catalogue.signals()[key].beats_reconsidered(beats, track, source)
    series = study.series | {RR.name: clean(beats, edits)}
    return replace(study, beats=beats, series=series, made_by=todays_provenance(), outdated=None)


def reanalysed(study: Study) -> Study:
    """Give up what a study was saved with, for today's rules and the lab's present limits."""
    study = replace(study, kept=None, lab_limits=present_limits(study))
    return with_edits(study, replace(study.edits, swings=set_aside(study)))


def with_swings_allowed(study: Study) -> Study:
    """Class the beats again where the reflex tests have come, gone or moved."""
    if set_aside(study) == study.edits.swings:
        return study
    return with_edits(study, replace(study.edits, swings=set_aside(study)))


def with_rules_checked(study: Study) -> Study:
    """The saved classes stay. Where today's would differ, the study says so."""
    saved, today = study.intervals, reanalysed(study).intervals
    differing = len(saved.flags)
    if saved.flags.shape == today.flags.shape:
        differing = int(np.count_nonzero(saved.flags != today.flags))
    differing = differing or len(set(saved.pauses) ^ set(today.pauses))
    if not differing:  # an earlier release may have kept less about the same classes
        return replace(study, series=study.series | {saved.quantity.name: today})
    text = (
        f"The beats are classed as Spenra {study.made_by.release} saved them. Today's rules would "
        f"class {differing:,} of the intervals otherwise."
    )
    hidden = [p for p in today.pauses if p.status == "pause" and p not in saved.pauses]
    if hidden:
        longest = max(hidden, key=lambda pause: pause.duration_s)
        text += (
            f" They would show an asystole of {longest.length_text} s at "
            f"{format_time(longest.start_s)}."
        )
    notice = Notice(
        code="older_classes",
        rank=Rank.URGENT if hidden else Rank.DOUBT,
        text=text,
        advice="To use those, choose Analyse again or --reanalyse. Editing a beat does the same.",
        values={"intervals": differing},
    )
    return replace(study, outdated=notice)
