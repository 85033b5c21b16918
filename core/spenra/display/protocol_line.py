"""The protocol in one line, from the postures, the drugs and what the clinician has entered."""

from collections import Counter
from collections.abc import Sequence

from spenra.analysis.result import Result
from spenra.concepts.manoeuvres import Assessment
from spenra.display.from_the_tilt import when_in_test
from spenra.display.labels import first_words
from spenra.support.text import capitalised
from spenra.support.timecode import format_duration, format_time
from spenra.values.recording import Event

_MOST_DRUGS = 3  # that are named


def protocol_line(result: Result) -> str:
    """The tilt and its angle, each drug, why the test was stopped, and any remarks."""
    study, upright, conduct = result.study, result.upright, result.study.conduct
    if study.beats is None:
        return conduct.remarks
    drugs = [event for event in study.events_with_kinds if "drug" in event.kinds]
    sentences = [_postures(upright, conduct.angle_degrees)]
    if counts := Counter(test.name for test, _ in result.reflex_tests):
        done = [name if count == 1 else f"{name} ({count} times)" for name, count in counts.items()]
        sentences.append(f"Reflex tests: {'; '.join(done)}.")
    sentences += [_drug(event, upright) for event in drugs[:_MOST_DRUGS]]
    if len(drugs) > _MOST_DRUGS:
        sentences.append(f"{len(drugs) - _MOST_DRUGS} more doses were noted.")
    if not drugs and any(period.drug_s < period.end_s for period in upright):
        sentences.append("The protocol has a phase after a drug, but no drug was noted.")
    if conduct.stopped_for:
        when = f", {when_in_test(upright[-1].end_s, upright)}" if upright else ""
        sentences.append(f"Stopped for {conduct.stopped_for.rstrip('.')}{when}.")
    if any(period.provisional for period in upright):
        sentences.append(
            "The times are only suggested by the heart rate, so the findings are provisional."
        )
    return " ".join(filter(None, (*sentences, conduct.remarks)))


def _postures(upright: Sequence[Assessment], angle_degrees: int | None) -> str:
    if not upright:
        return "No tilt or stand is marked."
    first, angle = upright[0], f" to {angle_degrees}°" if angle_degrees else ""
    if len(upright) > 1:
        told = f"The patient was upright {len(upright)} times, from {format_time(first.start_s)}."
        return f"{told} The tilts were{angle}." if angle else told
    name = first.manoeuvre.name + (angle if first.manoeuvre.kind == "tilt" else "")
    length = format_duration(first.end_s - first.start_s)
    told = f"{name} from {format_time(first.start_s)}, for {length}"
    if first.start_s < first.drug_s < first.end_s:
        told += f", of which {format_duration(first.drug_s - first.start_s)} passive"
    return f"{told}."


def _drug(event: Event, upright: Sequence[Assessment]) -> str:
    name = capitalised(first_words(event.label))
    return f"{name}, {when_in_test(event.time_s, upright)}."
