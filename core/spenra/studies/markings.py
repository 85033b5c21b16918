"""Which reflex tests a study has: those that the user marked, and those of signals and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from spenra import catalogue
from spenra.concepts.manoeuvres import Evidence
from spenra.concepts.reflex_tests import ReflexTest
from spenra.errors import InputError
from spenra.studies.reflex_notes import mentions_in
from spenra.studies.study import Study
from spenra.support.timecode import format_time, parse_span
from spenra.values.markings import Marking

_SAME_TEST_S = 20.0  # a guess from a note that lies this near to a sure test is that test


def markings_of(study: Study) -> list[Marking]:
    """In order of time. The user's outrank a signal's, and those a note's."""
    if study.beats is None:
        return []
    tests = catalogue.reflex_tests()
    chosen = [own for own in study.markings if own.kind in tests and not own.dismissed]
    replaced = {(own.kind, own.origin_s) for own in study.markings}
    found = _found(study.evidence, tuple(tests.values()))
    for each in (each for each in found if (each.kind, each.origin_s) not in replaced):
        if not any(_is_the_same(each, other) for other in chosen):
            chosen.append(each)
    return sorted(chosen, key=lambda marking: marking.start_s)


def _is_the_same(found: Marking, other: Marking) -> bool:
    if found.side and other.side and found.side != other.side:
        return False
    return found.is_within(_SAME_TEST_S * (found.suggested and not other.suggested), other)


@lru_cache(maxsize=2)  # a drag asks again at each step
def _found(evidence: Evidence, tests: tuple[ReflexTest, ...]) -> tuple[Marking, ...]:
    detected = [
        Marking(test.kind, start_s, end_s, origin_s=start_s)
        for test in tests
        for start_s, end_s in test.detected(evidence)
    ]
    return (*detected, *(marking for test in tests for marking in _noted(test, evidence)))


def _noted(test: ReflexTest, evidence: Evidence) -> Iterator[Marking]:
    """Its times are sure where a note of its end follows, and no signal could say better."""
    notes = [
        (event.time_s, mention)
        for event in evidence.events
        for mention in mentions_in(event)
        if mention.test is test
    ]
    for at, (noted_s, mention) in enumerate(notes):
        if mention.ends or not 0 <= noted_s < evidence.duration_s:
            continue
        ends_s = [time_s for time_s, following in notes[at + 1 : at + 2] if following.ends]
        times_s, is_sure = (noted_s, noted_s + test.usual_s), False
        if located_s := test.near_a_note(evidence, noted_s):
            times_s = located_s
        elif ends_s and not test.problem_with(ends_s[0] - noted_s):
            times_s, is_sure = (noted_s, ends_s[0]), True
        yield Marking(test.kind, *times_s, mention.side, origin_s=noted_s, suggested=not is_sure)


def with_marking(study: Study, old: Marking | None, new: Marking | None) -> tuple[Marking, ...]:
    """The study's own markings, with one added, changed or deleted.

    Raises `InputError` for a test that cannot have those times.
    """
    own = [each for each in study.markings if each != old]
    if new is None:
        # A note that it hid must not come back in its place.
        found = _found(study.evidence, tuple(catalogue.reflex_tests().values()))
        gone = [
            each
            for each in found
            if old and (each.origin_s == old.origin_s or _is_the_same(each, old))
        ]
        return (*own, *(replace(each, dismissed=True) for each in gone))
    _check(new, study)
    others = (each for each in markings_of(study) if each != old and (old or each in own))
    if clash := next((each for each in others if each.is_within(0, new)), None):
        name = catalogue.reflex_tests()[new.kind].name
        raise InputError(f"{name}: it would overlap the one from {format_time(clash.start_s)}.")
    return (*own, new)


def _check(marking: Marking, study: Study) -> None:
    test = catalogue.reflex_tests()[marking.kind]
    if study.beats is None:
        raise InputError("A plain series has no beats in which a manoeuvre could be measured.")
    if not 0 <= marking.start_s < study.source.duration_s:
        raise InputError(f"{test.name}: it must start within the recording.")
    if problem := test.problem_with(marking.end_s - marking.start_s):
        raise InputError(problem)


def with_given(study: Study, texts: Sequence[str]) -> Study:
    """Each is `KIND:START:END`. It takes the place of a saved one that it overlaps."""
    given = [_parsed(text, study) for text in texts]
    kept = (
        own
        for own in study.markings
        if own.dismissed or not any(own.is_within(0, new) for new in given)
    )
    study = replace(study, markings=tuple(kept))
    for new in given:
        study = replace(study, markings=with_marking(study, None, with_side_of_notes(new, study)))
    return study


def with_side_of_notes(new: Marking, study: Study) -> Marking:
    """A note beside it may say which side it was."""
    near = [each for each in markings_of(study) if each.side and _is_the_same(each, new)]
    nearest = min(near, key=lambda each: abs(each.start_s - new.start_s), default=new)
    return replace(new, side=nearest.side)


def _parsed(text: str, study: Study) -> Marking:
    kind, _, times = text.strip().lower().partition(":")
    if kind not in catalogue.reflex_tests() or ":" not in times:
        kinds = ", ".join(catalogue.reflex_tests())
        raise InputError(f"The manoeuvre {text!r} is not KIND:START:END with a kind among {kinds}.")
    return Marking(kind, *parse_span(times, study.source.duration_s, f"The manoeuvre {text!r}"))
