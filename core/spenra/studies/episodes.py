"""Finds each time that a manoeuvre was done in a study."""

from collections import Counter

from spenra import catalogue
from spenra.concepts.manoeuvres import Episode, Manoeuvre, Timeline, first_drug_s
from spenra.concepts.reflex_tests import ReflexTest
from spenra.studies.markings import markings_of
from spenra.studies.study import Study
from spenra.tilt.periods import upright_periods
from spenra.values.markings import Marking
from spenra.values.spans import Span


def episodes_of(study: Study) -> list[tuple[Manoeuvre, Episode]]:
    """In order of time, with the time that is left over last."""
    tests = _of_reflex_tests(study)
    spans = [disturbed_by(test, each.start_s, each.end_s, each.label) for test, each in tests]
    timeline = Timeline(
        segments=study.segments,
        events=study.events_with_kinds,
        duration_s=study.source.duration_s,
        skip_s=study.settings.skip_s,
        set_aside=tuple(spans),
        provoking=tuple(
            span for span, (test, _) in zip(spans, tests, strict=True) if test.provokes
        ),
    )
    others = [
        (own, each) for own in catalogue.manoeuvres().values() for each in own.episodes(timeline)
    ]
    return sorted((*tests, *others), key=lambda pair: (pair[1].only_if_flagged, pair[1].start_s))


def disturbed_by(test: ReflexTest, start_s: float, end_s: float, label: str) -> Span:
    """The time that a reflex test takes from the rest of the recording."""
    return Span(start_s - test.before_s, end_s + test.after_s, label)


def _of_reflex_tests(study: Study) -> list[tuple[ReflexTest, Episode]]:
    markings, duration_s, pairs = markings_of(study), study.source.duration_s, []
    counts: Counter[str] = Counter()
    for marking in markings:
        test = catalogue.reflex_tests()[marking.kind]
        counts[marking.kind] += 1
        later_s = (other.start_s for other in markings if other.start_s >= marking.end_s)
        episode = Episode(
            kind=test.kind,
            label=_label(test, counts[marking.kind], marking, study),
            start_s=marking.start_s,
            end_s=min(marking.end_s, duration_s),
            watched_s=(marking.start_s, min([marking.end_s + test.after_s, *later_s])),
            unrecorded_s=max(0.0, marking.end_s - duration_s),
            drug_s=first_drug_s(study.events_with_kinds),
            side=marking.side,
            marks=marking.marks,
            provisional=marking.suggested,
        )
        pairs.append((test, episode))
    return pairs


def _label(test: ReflexTest, number: int, marking: Marking, study: Study) -> str:
    """As in "Carotid massage 3 (left, upright)"."""
    periods = upright_periods(study.segments)
    is_upright = any(period.start_s <= marking.start_s < period.end_s for period in periods)
    details = ", ".join(filter(None, (marking.side, "upright" * is_upright)))
    return f"{test.name} {number} ({details})" if details else f"{test.name} {number}"
