"""Judges every manoeuvre of a study, and keeps the findings that a study was saved with."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import lru_cache

import numpy as np

from spenra import catalogue
from spenra.concepts.findings import STATUS_WORDS, Finding
from spenra.concepts.manoeuvres import Assessment, Episode, Evidence, Manoeuvre
from spenra.concepts.reflex_tests import reflex_tests_in
from spenra.studies.episodes import disturbed_by, episodes_of
from spenra.studies.markings import markings_of
from spenra.studies.study import KeptFindings, Study
from spenra.support.text import capitalised
from spenra.support.timecode import format_time
from spenra.values.measures import Values
from spenra.values.notices import Notice
from spenra.values.recording import OLDEST_AGE
from spenra.values.spans import Span, merged

_REMEMBERED_EPISODES = 32  # a drag moves only one of them
_MOST_NAMED = 4  # of the findings that differ
_SAME_NUMBER = 1e-6  # another computer's arithmetic differs by less


def assessments_of(study: Study) -> tuple[Assessment, ...]:
    """The findings to show: those that the study was saved with, or else today's."""
    kept = kept_findings(study)
    if kept is None:
        return assess(study)
    labels = {(each.kind, each.start_s): each.label for _, each in episodes_of(study)}
    return tuple(
        saved.named(labels.get((saved.manoeuvre.kind, saved.start_s), saved.manoeuvre.name))
        for saved in kept.assessments
    )


def kept_findings(study: Study) -> KeptFindings | None:
    """The saved findings, where today's differ and nothing that they rest on is edited."""
    if study.kept and study.kept.inputs == _digest_of_inputs(study):
        return study.kept
    return None


def is_outdated(study: Study) -> bool:
    """Whether it shows saved classes or findings that today's rules would not give."""
    return bool(study.outdated or kept_findings(study))


def assess(study: Study) -> tuple[Assessment, ...]:
    """Judge each episode of each manoeuvre by today's rules, in order of time."""
    if study.beats is None or not len(study.intervals.values):
        return ()
    assessments = []
    for manoeuvre, episode in episodes_of(study):
        assessment = _assessed(manoeuvre, episode, study.evidence)
        if not episode.only_if_flagged:
            assessments.append(assessment)
        elif flagged := tuple(found for found in assessment.findings if found.stands_out):
            assessments.append(_reduced_to(assessment, flagged))
    return _reconciled(assessments)


def _reconciled(assessments: list[Assessment]) -> tuple[Assessment, ...]:
    """Let each reflex test weigh its attempts together."""
    settled: dict[Assessment, Assessment] = {}
    for test in catalogue.reflex_tests().values():
        attempts = [each for each in assessments if each.manoeuvre is test]
        settled |= dict(zip(attempts, test.reconciled(attempts), strict=True))
    return tuple(settled.get(each, each) for each in assessments)


@lru_cache(maxsize=2)  # each segment and each window of a trend asks
def set_aside(study: Study) -> tuple[Span, ...]:
    """The time of the reflex tests, which stays out of the variability."""
    if not (study.kept or markings_of(study)):
        return ()
    tests = reflex_tests_in(assessments_of(study))
    return merged(disturbed_by(test, each.start_s, each.end_s, "") for test, each in tests)


@lru_cache(maxsize=_REMEMBERED_EPISODES)
def _assessed(manoeuvre: Manoeuvre, episode: Episode, evidence: Evidence) -> Assessment:
    values, findings, examined = Values(), [], []
    for examination in manoeuvre.examinations:
        if examination.signal is None or examination.signal in evidence.signals:
            own_values, own_findings = examination.examine(evidence, episode)
            values |= own_values
            findings += list(own_findings)
            examined.append(examination.key)
        else:
            reason = f"No {catalogue.signals()[examination.signal].name} was read."
            findings += [criterion.not_applicable(reason) for criterion in examination.criteria]
    assessment = Assessment(
        manoeuvre=manoeuvre,
        label=episode.label,
        start_s=episode.start_s,
        end_s=episode.end_s,
        provisional=episode.provisional,
        side=episode.side,
        drug_s=episode.drug_s if episode.drug_s < episode.end_s else math.inf,
        examined=tuple(examined),
        values=values,
        findings=tuple(findings),
    )
    return assessment.named(episode.label)


def _reduced_to(assessment: Assessment, flagged: tuple[Finding, ...]) -> Assessment:
    """Keep only these findings, and the examinations that made them."""
    reduced = replace(assessment, findings=flagged)
    examined = (each.key for each in reduced.examinations if reduced.findings_of(each))
    return replace(reduced, examined=tuple(examined))


def with_findings_checked(
    study: Study, saved: tuple[Assessment, ...], release: str, lab_limits: dict[str, float]
) -> Study:
    """Keep the saved findings where today's rules and the lab's present limits give others."""
    current = replace(study, lab_limits=lab_limits)
    differences = _differences(saved, assess(current))
    if not differences:
        return current
    if len(differences) > _MOST_NAMED:
        differences[_MOST_NAMED:] = [f"{len(differences) - _MOST_NAMED} more findings differ."]
    notice = Notice(
        code="older_findings",
        text=f"The findings are shown as Spenra {release} saved them. Today's rules and limits "
        f"give others. {' '.join(differences)}",
        advice="To use those, choose Analyse again or --reanalyse. An edit that bears on the "
        "findings works them out again too.",
    )
    inputs = _digest_of_inputs(study)
    kept = KeptFindings(assessments=saved, release=release, inputs=inputs, notice=notice)
    return replace(study, kept=kept)


def _differences(saved: Sequence[Assessment], today: Sequence[Assessment]) -> list[str]:
    """A sentence for each finding that differs. None quotes a label, which may name the patient."""
    before, now = _by_place(saved), _by_place(today)
    sentences = []
    for place in dict.fromkeys((*before, *now)):
        old, new = before.get(place), now.get(place)
        either = old or new
        assert either is not None
        subject = (
            f"{capitalised(either.criterion.name)}, in the period from {format_time(place[1])},"
        )
        old_status, new_status = (STATUS_WORDS[f.status] if f else "not listed" for f in (old, new))
        if old_status != new_status:
            sentences.append(f"{subject} was {old_status} and would be {new_status}.")
        elif old and new and not _are_close((old.value, old.limit), (new.value, new.limit)):
            sentences.append(f"{subject} would still be {new_status}, with another value or limit.")
    if not sentences and not all(map(_have_the_same_readings, saved, today)):
        sentences.append("The verdicts would stay, but some of the measured values would differ.")
    return sentences


def _by_place(assessments: Sequence[Assessment]) -> dict[tuple[str, float, str], Finding]:
    return {
        (each.manoeuvre.kind, each.start_s, found.criterion.key): found
        for each in assessments
        for found in each.findings
    }


def _have_the_same_readings(saved: Assessment, today: Assessment) -> bool:
    keys = saved.values.numbers
    return _are_close([saved.values[key] for key in keys], [today.values[key] for key in keys])


def _are_close(ours: Sequence[float], theirs: Sequence[float]) -> bool:
    return bool(np.allclose(ours, theirs, rtol=0, atol=_SAME_NUMBER, equal_nan=True))


def _digest_of_inputs(study: Study) -> str:
    """Of all that the findings rest on. It leaves out what anonymising changes."""
    digest = hashlib.sha256()
    for part in (study.intervals.beats_s, study.intervals.flags):
        digest.update(part.tobytes())
    for signal in study.signals.values():
        for field in fields(signal.track):
            part = getattr(signal.track, field.name)
            digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    readings = [
        (event.time_s, event.kinds, [kind.reading_in(event) for kind in study.signals.values()])
        for event in study.events_with_kinds
    ]
    episodes = [replace(episode, label="") for _, episode in episodes_of(study)]
    age = study.details.age and min(study.details.age, OLDEST_AGE)
    rest = (
        study.intervals.pauses,
        study.intervals.slowings,
        readings,
        episodes,
        age,
        study.details.sex_code if study.lab_limits else "",
        study.lab_limits,
    )
    digest.update(repr(rest).encode())
    return digest.hexdigest()
