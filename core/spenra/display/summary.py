"""What happened, first at a glance and then in sentences. Both state measurements only."""

import math
from dataclasses import dataclass

from spenra.analysis.result import Comparison, Result
from spenra.display.pressure_findings import reading
from spenra.pressure.collapse import Collapse
from spenra.support.timecode import format_time
from spenra.tilt.findings import ADOLESCENT_RISE_BPM, ADULT_RISE_BPM, Findings
from spenra.tilt.postures import markers
from spenra.tilt.vocabulary import note_kind
from spenra.values.intervals import Pause
from spenra.values.measures import NO_VALUE, PENDING, format_number

_MOST_NOTES = 8  # that a sentence lists
_LONGEST_NOTE = 60


@dataclass(frozen=True)
class Card:
    title: str
    value: str
    details: tuple[str, ...]  # a few words each
    sentence: str  # all of it, for the report
    at_s: float = math.nan  # where to look
    stands_out: bool = False


def summary_cards(result: Result) -> list[Card]:
    if result.study.beats is None:
        return [_entropy(result)]
    pressure = [_pressure(result)] if result.pressure else []
    return [_rate(result), *pressure, _pause(result), _entropy(result)]


def summary_sentences(result: Result) -> list[str]:
    sentences = (_postures(result), _notes(result), *(c.sentence for c in summary_cards(result)))
    return [sentence for sentence in sentences if sentence]


def leading_period(result: Result) -> int | None:
    """The upright period that stands for the test: that of the collapse, or of the largest rise."""
    if result.pressure and result.pressure.collapse:
        for at, found in enumerate(result.pressure.findings):
            if found.collapse is result.pressure.collapse:
                return at
    rises = [found.sustained_rise_bpm for found in result.findings]
    return max(
        range(len(rises)),
        key=lambda at: -math.inf if math.isnan(rises[at]) else rises[at],
        default=None,
    )


def longest_pause(result: Result) -> Pause | None:
    """Confirmed or not. Lost signal is no pause."""
    possible = (pause for pause in result.intervals.pauses if pause.status != "signal_loss")
    return max(possible, key=lambda pause: pause.duration_s, default=None)


def _postures(result: Result) -> str:
    if not result.findings:
        return "No tilt or stand is marked." if result.study.beats else ""
    first, count = result.findings[0], len(result.findings)
    start_s = next(s.start_s for s in result.study.segments if s.label == first.label)
    told = (
        f"The patient was upright for {format_time(first.upright_s)} from {format_time(start_s)}."
    )
    if count > 1:
        told = f"The patient was upright {count} times, first at {format_time(start_s)}."
    if any(found.suggested for found in result.findings):
        told += " That is only suggested by the heart rate, and the findings rest on it."
    return told


def _notes(result: Result) -> str:
    noted = [e for e in markers(result.study.events) if note_kind(e.label) != "other"]
    listed = [f"{e.label[:_LONGEST_NOTE]} at {format_time(e.time_s)}" for e in noted[:_MOST_NOTES]]
    if len(noted) > _MOST_NOTES:
        listed.append(f"{len(noted) - _MOST_NOTES} more")
    return f"Noted: {'; '.join(listed)}." if listed else ""


def _where(result: Result, at: int) -> str:
    return f" in {result.findings[at].label}" if len(result.findings) > 1 else ""


def _rate(result: Result) -> Card:
    at = leading_period(result)
    if at is None or math.isnan(result.findings[at].sustained_rise_bpm):
        mean = format_number(result.whole.values["mean_hr_bpm"], 0)
        why = "no tilt is marked" if at is None else "criterion not assessed"
        told = f"The mean heart rate was {mean} bpm."
        told += "" if at is None else " The heart-rate criterion was not assessed."
        return Card("Rate (bpm)", mean, ("mean of the recording", why), told)
    found, where = result.findings[at], _where(result, at)
    supine, rise = found.supine_hr_bpm, format_number(found.sustained_rise_bpm, 1, signed=True)
    upright = supine + found.sustained_rise_bpm
    limit, verdict, judged = _criterion(found)
    return Card(
        f"Rate{where} (bpm)",
        f"{supine:.0f} → {upright:.0f}",
        (f"rise {rise}{limit}", verdict),
        f"The heart rate{where} went from {supine:.0f} bpm supine to a sustained {upright:.0f} "
        f"({rise}). {judged}",
        stands_out=bool(found.criterion_met),
    )


def _criterion(found: Findings) -> tuple[str, str, str]:
    """The limit and the verdict in brief, and both as a sentence."""
    if math.isnan(found.criterion_bpm):
        return "", "no criterion under 12", "There is no heart-rate criterion under the age of 12."
    verdict, limit = found.verdict(found.criterion_bpm), f"{found.criterion_bpm:g}"
    if found.age_known:
        return (
            f", limit {limit}",
            f"criterion {verdict}",
            (f"The heart-rate criterion of {limit} bpm was {verdict}."),
        )
    young = found.verdict(ADOLESCENT_RISE_BPM)
    both = f"{ADULT_RISE_BPM:g} bpm, or {ADOLESCENT_RISE_BPM:g} at ages 12 to 19"
    if young == verdict:
        return "", f"criterion {verdict}", f"The heart-rate criterion ({both}) was {verdict}."
    return (
        "",
        f"{verdict} if 20 or older",
        (
            f"The heart-rate criterion ({both}) was {verdict} for an adult, and {young} at "
            "12 to 19. The age is not known."
        ),
    )


def _pressure(result: Result) -> Card:
    assert result.pressure is not None
    at, collapse = leading_period(result), result.pressure.collapse
    if at is None:
        mean = reading(result.whole.values["sbp_mmhg"], result.whole.values["dbp_mmhg"])
        where, value, lowest_at_s = "", mean, math.nan
        details, told, met = ["mean of the recording"], f"The mean pressure was {mean} mmHg.", False
    else:
        found, where = result.pressure.findings[at], _where(result, at)
        supine = reading(found.supine_sbp_mmhg, found.supine_dbp_mmhg)
        lowest = reading(found.lowest_sbp_mmhg, found.lowest_dbp_mmhg)
        verdict, judged, met = _pressure_criteria(result)
        value, lowest_at_s, details = f"{supine} → {lowest}", found.lowest_at_s, ["lowest", verdict]
        told = f"Too little pressure was seen{where}."
        if NO_VALUE not in (supine, lowest):
            details[0] = f"lowest at {format_time(lowest_at_s)}"
            told = f"The pressure{where} was {supine} mmHg supine, and {lowest} at its lowest."
        told += f" {judged}"
    if collapse:
        details[0], lowest_at_s = (
            f"collapse from {format_time(collapse.start_s)}",
            collapse.lowest_at_s,
        )
        told += f" {_collapse(collapse)}"
    elif result.pressure.is_continuous:
        told += " No collapse was found."
    return Card(
        f"Pressure{where} (mmHg)", value, tuple(details), told, lowest_at_s, met or bool(collapse)
    )


def _pressure_criteria(result: Result) -> tuple[str, str, bool]:
    """In brief and as a sentence, over every upright period; and whether any was met."""
    assert result.pressure is not None
    periods = list(zip(result.findings, result.pressure.findings, strict=True))
    met, sentences = [], []
    for name in ("classical", "delayed", "initial"):
        if labels := [rates.label for rates, found in periods if getattr(found, f"{name}_met")]:
            where = f" in {', '.join(labels)}" if len(periods) > 1 else ""
            met.append(name)
            sentences.append(f"The {name} criterion of a fall was met{where}.")
    if "classical" not in met:
        unjudged = any(found.classical_met is None for _, found in periods)
        verdict = "not assessed" if unjudged else "not met"
        sentences.insert(0, f"The classical criterion of a fall was {verdict}.")
        if not met:
            return f"classical fall {verdict}", sentences[0], False
    return f"{met[0]} criterion met", " ".join(sentences), True


def _collapse(collapse: Collapse) -> str:
    lowest = reading(collapse.lowest_sbp_mmhg, collapse.lowest_dbp_mmhg)
    told = (
        f"The pressure collapsed from {format_time(collapse.start_s)}, to {lowest} at "
        f"{format_time(collapse.lowest_at_s)}"
    )
    if math.isnan(collapse.lowest_hr_bpm):
        return f"{told}."
    return f"{told}, with a lowest rate of {collapse.lowest_hr_bpm:.0f} bpm."


def _pause(result: Result) -> Card:
    pause, pauses = longest_pause(result), result.intervals.pauses
    lost = [one for one in pauses if one.status == "signal_loss" and not one.ruled]
    unseen_s = max(
        [f.longest_unseen_s for f in result.findings if f.may_hide_a_longer_pause]
        + [one.duration_s for one in lost if not result.findings],
        default=0.0,
    )
    unseen, caveat = [], ""
    if unseen_s > (pause.duration_s + 0.05 if pause else 0):
        unseen = [f"{unseen_s:.1f} s without signal"]
        caveat = f" No beat could be seen for {unseen_s:.1f} s, which may hide a longer pause."
    if pause is None:
        told = f"No pause of 3 s or more was found.{caveat}"
        return Card("Longest pause", "none found", ("of 3 s or more", *unseen), told)
    confirmed = [one for one in pauses if one.status == "pause"]
    when = f"{pause.length_text} s at {format_time(pause.start_s)}"
    status, told = "confirmed", f"The longest pause was {when}, and is confirmed."
    if pause.status != "pause":
        status = "unverified"
        told = f"The longest possible pause was {when}. It is unverified, and may be lost signal."
        if confirmed:
            told += f" The longest confirmed one was {max(p.duration_s for p in confirmed):.1f} s."
    if (count := len(pauses) - sum(one.status == "signal_loss" for one in pauses)) > 1:
        status += f", longest of {count}"
    return Card("Longest pause", when, (status, *unseen), told + caveat, pause.end_s, True)


def _entropy(result: Result) -> Card:
    key, title = result.leading.estimator.mean_key, "Entropy rate (nats)"
    if result.fit is None:
        if result.no_entropy:
            return Card(title, NO_VALUE, ("too few usable beats",), "There is no entropy rate.")
        return Card(title, PENDING, (), "")
    change = result.usual_change
    if change is None or math.isnan(change.change(key)):
        mean = result.whole.values.text(key)
        told = f"The mean specific entropy rate was {mean} nats."
        return Card(title, mean, ("mean of the recording",), told)
    meaning, told = _spread(change, key)
    ends = [format_number(end, 2, signed=True) for end in change.intervals[key] or ()]
    return Card(
        "Entropy rate change (nats)",
        change.text(key, with_interval=False),
        (meaning, f"95%: {' to '.join(ends)}" if ends else "too short for an interval"),
        f"The specific entropy rate changed by {change.text(key)} nats from supine to "
        f"upright, {told}.",
    )


def _spread(change: Comparison, key: str) -> tuple[str, str]:
    """An entropy is the log of a spread, so a change in it is a ratio of spreads."""
    low, high = change.intervals[key] or (-math.inf, math.inf)
    if low <= 0 <= high:
        return "may be chance", "which cannot be told from chance"
    times = f"{math.exp(change.change(key)):.2f} times the spread"
    direction = "more" if high < 0 else "less"
    return times, f"so the next beat was {direction} predictable, with {times}"
