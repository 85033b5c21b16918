"""Asystole: 3 s or more without a heartbeat."""

import math
from dataclasses import replace

from spenra.beats.heart import heart_of
from spenra.concepts.coverage import Coverage, coverage_of
from spenra.concepts.findings import Criterion, Finding
from spenra.concepts.manoeuvres import Episode, Evidence, Examination, Headline, Reading, Section
from spenra.support.timecode import format_duration, format_time
from spenra.values.intervals import PAUSE_S, Intervals, Pause
from spenra.values.measures import NO_VALUE, Values
from spenra.values.spans import Span, covered_s, merged, without

_ROUNDING_S = 0.05  # lengths are shown to a tenth of a second

ASYSTOLE = Criterion(
    key="asystole",
    name="asystole",
    short_name="asystole",
    unit="s",
    limit=PAUSE_S,
    urgency=2,
    definition="No heartbeat for 3 s or more, on a readable ECG or as classified by the user, "
    "from the way up until 30 s after lying down.",
    source="Brignole et al. 2000.",
    caveat="The source was not read in the original.",
    if_found="Asystole was found",
    if_absent="No asystole was seen",
)


def _examine(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    start_s, end_s = episode.watched_s[0], episode.watched_end_s(evidence.duration_s)
    touching = evidence.intervals.pauses_touching(*episode.watched_s)
    own = [pause for pause in touching if not _belongs_elsewhere(pause, episode)]
    pauses = [pause for pause in own if pause.status != "signal_loss"]
    lost = (*heart_of(evidence.intervals).without_beats, *_long_calibrations(evidence.intervals))
    unseen = without(merged(lost), episode.left_out)
    unseen = [span for span in unseen if _could_hold_an_asystole(span, episode, evidence)]
    coverage = episode.coverage(
        "heartbeat", start_s=start_s, end_s=end_s, unseen=unseen, evidence=evidence
    )
    finding = _judge(own, _with_calibrations(coverage, evidence.intervals, start_s, end_s))
    for span in episode.provoking:
        if span.start_s <= finding.at_s < span.end_s:
            finding = replace(finding, reason=f"{finding.reason} It began in {span.cause}.")
    return _readings(pauses, coverage), [finding]


def _long_calibrations(intervals: Intervals) -> list[Span]:
    """Those that are listed as signal loss, since they last longer than a finger cuff's own."""
    held = [span for span in intervals.spans if span.cause == "calibration"]
    long = [
        Span(pause.start_s, pause.end_s, "")
        for pause in intervals.pauses
        if pause.status == "signal_loss"
        and any(span.start_s < pause.end_s and span.end_s > pause.start_s for span in held)
    ]
    return list(without(long, [span for span in intervals.spans if span.cause == "refuted"]))


def _with_calibrations(
    coverage: Coverage, intervals: Intervals, start_s: float, end_s: float
) -> Coverage:
    """A finger cuff hides the pulse for a few seconds a minute. That is said, but is no gap."""
    held = [span for span in intervals.spans if span.cause == "calibration"]
    beside = coverage_of(
        "", start_s=start_s, end_s=end_s, unseen=without(held, coverage.gaps), events=()
    )
    if not beside.gaps:
        return coverage
    hidden = f"Calibrations hid the pulse for {format_duration(covered_s(beside.gaps))} in all."
    pct = coverage.pct - (100 - beside.pct)
    return replace(coverage, pct=pct, caveat=f"{coverage.caveat} {hidden}".strip())


def _belongs_elsewhere(pause: Pause, episode: Episode) -> bool:
    return any(s.start_s < pause.end_s and s.end_s > pause.start_s for s in episode.left_out)


def _could_hold_an_asystole(span: Span, episode: Episode, evidence: Evidence) -> bool:
    """The second or two between a recording's edge and its nearest beat could not."""
    known_until_s = max(evidence.duration_s, episode.watched_end_s(evidence.duration_s))
    return min(span.end_s, known_until_s) - max(span.start_s, 0.0) >= PAUSE_S


def _judge(pauses: list[Pause], coverage: Coverage) -> Finding:
    confirmed = _longest([pause for pause in pauses if pause.status == "pause"])
    unverified = _longest([pause for pause in pauses if pause.status == "unverified"])
    doubt = ""
    if unverified and (confirmed is None or unverified.duration_s > confirmed.duration_s):
        doubt = (
            f"No beat was seen for {_length_and_time(unverified)}. That pause is unverified, and "
            "may be an asystole or lost signal."
        )
    if confirmed:
        count = sum(pause.status == "pause" for pause in pauses)
        which = f"The longest of {count}" if count > 1 else "It"
        reason = f"{which} lasted {_length_and_time(confirmed)}. {doubt}".strip()
        if not doubt and _longest_gap_s(coverage) > confirmed.duration_s + _ROUNDING_S:
            reason += f" A longer one cannot be ruled out. {coverage.caveat}"
        return ASYSTOLE.met(
            reason, value=confirmed.duration_s, at_s=confirmed.start_s, coverage=coverage
        )
    if unverified:
        return ASYSTOLE.suspected(
            doubt, at_s=unverified.start_s, coverage=Coverage(pct=coverage.pct)
        )
    if not coverage.gaps and (refuted := _longest(pauses)):
        reason = (
            f"No beat was detected for {_length_and_time(refuted)}, but another signal showed the "
            "heart beating."
        )
    elif not coverage.gaps:
        reason = "No interval lasted 3 s or more."
    elif coverage.pct > 0:
        reason = "None was seen where there was a signal."
    else:
        reason = ""
    return ASYSTOLE.not_met(
        reason, value=math.nan, coverage=coverage, could_be_hidden=bool(coverage.gaps)
    )


def _longest(pauses: list[Pause]) -> Pause | None:
    return max(pauses, key=lambda pause: pause.duration_s, default=None)


def _longest_gap_s(coverage: Coverage) -> float:
    return max((gap.duration_s for gap in coverage.gaps), default=math.nan)


def _length_and_time(pause: Pause) -> str:
    at_least = "at least " if pause.open else ""
    return f"{at_least}{pause.duration_s:.1f} s from {format_time(pause.start_s)}"


def _readings(pauses: list[Pause], coverage: Coverage) -> Values:
    """The longest pause that is or may be real, and the longest stretch that nobody could see."""
    values = Values()
    if longest := _longest(pauses):
        confirmed_s = [pause.duration_s for pause in pauses if pause.status == "pause"]
        values |= Values.of(
            pause_s=longest.duration_s,
            pause_at_s=longest.start_s,
            pause_is_open=longest.open,
            asystole_s=max(confirmed_s, default=math.nan),
        )
    if coverage.gaps:
        gap = max(coverage.gaps, key=lambda gap: gap.duration_s)
        values |= Values.of(longest_unseen_s=gap.duration_s, longest_unseen_at_s=gap.start_s)
    return values


def _longest_pause(values: Values) -> str:
    """Its length, which is a range where the longest is unverified."""
    length = f"{'≥ ' if values['pause_is_open'] else ''}{values['pause_s']:.1f}"
    if values["asystole_s"] < values["pause_s"]:
        return f"{values['asystole_s']:.1f} to {length}"
    return length


def _longest_pause_cell(values: Values) -> str:
    if math.isnan(values["pause_s"]):
        return NO_VALUE
    if math.isnan(values["asystole_s"]):
        return f"{_longest_pause(values)}, unverified"
    return _longest_pause(values)


def _headline(values: Values) -> Headline:
    if math.isnan(values["pause_s"]):
        unseen_s = values["longest_unseen_s"]
        if math.isnan(unseen_s):
            return Headline(title="Longest pause", value="under 3 s")
        at_s = values["longest_unseen_at_s"]
        title = f"Longest pause; no signal at {format_time(at_s)}"
        return Headline(title=title, value="not known", at_s=at_s)
    return Headline(
        title="Longest pause",
        value=f"{_longest_pause(values)} s at {format_time(values['pause_at_s'])}",
        at_s=values["pause_at_s"] + values["pause_s"],
        severity=values["pause_s"],
    )


PAUSES = Examination(
    key="pauses",
    topic="Pauses",
    sections=(
        Section(
            "Heart rate",
            (
                Reading(
                    key="pause_s",
                    name="Longest pause",
                    unit="s",
                    meaning="The longest interval of 3 s or more that is not lost signal. It is a "
                    "range where an unverified pause is longer than any asystole.",
                    show=_longest_pause_cell,
                    optional=True,
                ),
                ASYSTOLE,
            ),
        ),
    ),
    examine=_examine,
    headline=_headline,
)
