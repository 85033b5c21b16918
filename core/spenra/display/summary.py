"""What happened, first at a glance and then in sentences. Both state measurements only."""

import math
from dataclasses import dataclass, replace
from textwrap import shorten

import numpy as np

from spenra.analysis.result import Comparison, Result
from spenra.display.pressure_findings import reading
from spenra.support.timecode import format_time
from spenra.tilt.findings import ADOLESCENT_RISE_BPM, ADULT_RISE_BPM, Findings
from spenra.tilt.vocabulary import note_kind
from spenra.values.intervals import Pause
from spenra.values.measures import NO_VALUE, PENDING, format_number
from spenra.values.recording import ROUGH_FS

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
    return [line for sentence in sentences for line in sentence.split("\n") if line]


def period_of_the_rate(result: Result) -> int | None:
    """The upright period with the largest rise, so that a criterion that is met always shows."""
    rises = np.nan_to_num([found.sustained_rise_bpm for found in result.findings], nan=-np.inf)
    return int(rises.argmax()) if len(rises) else None


def period_of_the_pressure(result: Result) -> int | None:
    """That of the collapse, or else of a criterion that is met, or else of the lowest pressure."""
    if (pressure := result.pressure) is None:
        return None

    def weight(at: int) -> tuple[bool, bool, bool, bool, float]:
        found = pressure.findings[at]
        collapsed = found.collapse is not None and found.collapse is pressure.collapse
        lowest = math.inf if math.isnan(found.lowest_sbp_mmhg) else found.lowest_sbp_mmhg
        return (
            collapsed,
            bool(found.classical_met),
            bool(found.delayed_met),
            bool(found.initial_met),
            -lowest,
        )

    return max(range(len(pressure.findings)), key=weight, default=None)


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
    noted = [e for e in result.study.events if note_kind(e.label) != "other"]
    listed = [
        f"{shorten(e.label, _LONGEST_NOTE, placeholder=' …')} at {format_time(e.time_s)}"
        for e in noted[:_MOST_NOTES]
    ]
    if len(noted) > _MOST_NOTES:
        listed.append(f"{len(noted) - _MOST_NOTES} more")
    return f"Noted: {'; '.join(listed)}." if listed else ""


def _where(result: Result, at: int) -> str:
    return f" in {result.findings[at].label}" if len(result.findings) > 1 else ""


def _rate(result: Result) -> Card:
    at = period_of_the_rate(result)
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
    if found.reaches_the_limit_on_average:
        judged += (
            f" The highest mean of a minute was {found.mean_rise_bpm:+.1f}, but that did not hold "
            "throughout."
        )
    return Card(
        f"Rate{where}, supine to sustained (bpm)",
        f"{supine:.0f} → {upright:.0f}",
        (f"rise {rise}{limit}", verdict),
        f"The heart rate{where} went from {supine:.0f} bpm supine to a sustained {upright:.0f} "
        f"({rise}). {judged}",
        stands_out=bool(found.criterion_met),
    )


def _verdict(found: Findings, limit_bpm: float) -> str:
    verdict = found.verdict(limit_bpm)
    return f"{verdict} upright" if verdict.startswith("not met in") else verdict


def _criterion(found: Findings) -> tuple[str, str, str]:
    """The limit and the verdict in brief, and both as a sentence."""
    if math.isnan(found.criterion_bpm):
        return "", "no criterion under 12", "There is no heart-rate criterion under the age of 12."
    verdict, limit = _verdict(found, found.criterion_bpm), f"{found.criterion_bpm:g}"
    if found.age_known:
        return (
            f", limit {limit}",
            verdict if " in " in verdict else f"criterion {verdict}",
            (f"The heart-rate criterion of {limit} bpm was {verdict}."),
        )
    young = _verdict(found, ADOLESCENT_RISE_BPM)
    both = f"{ADULT_RISE_BPM:g} bpm, or {ADOLESCENT_RISE_BPM:g} at ages 12 to 19"
    if young == verdict:
        return "", f"criterion {verdict}", f"The heart-rate criterion ({both}) was {verdict}."
    return (
        "",
        f"adult criterion {verdict}",
        (
            f"The heart-rate criterion ({both}) was {verdict} for an adult, and {young} at "
            "12 to 19. The age is not known."
        ),
    )


def _pressure(result: Result) -> Card:
    assert result.pressure is not None
    at, collapse = period_of_the_pressure(result), result.pressure.collapse
    card = _pressure_upright(result, at) if at is not None else _mean_pressure(result)
    if collapse is None:
        when = " upright" if result.findings else ""
        watched = f" No collapse was found{when}." if result.pressure.is_continuous else ""
        return replace(card, sentence=card.sentence + watched)
    lowest = reading(collapse.lowest_sbp_mmhg, collapse.lowest_dbp_mmhg)
    before = f"{collapse.level_before_mmhg:.0f}"
    if at is not None and (found := result.pressure.findings[at]).supine_sbp_mmhg > 0:
        before = reading(found.supine_sbp_mmhg, found.supine_dbp_mmhg)
    details = [f"collapse from {format_time(collapse.start_s)}"]
    told = (
        f"The pressure collapsed from {format_time(collapse.start_s)}, to {lowest} mmHg at "
        f"{format_time(collapse.lowest_at_s)}."
    )
    if math.isfinite(collapse.lowest_hr_bpm):
        rate, in_doubt = f"{collapse.lowest_hr_bpm:.0f} bpm", collapse.longest_unverified_s > 0
        details.append(f"{rate} or less" if in_doubt else f"lowest {rate}")
        told += f" The lowest rate over five beats around then was {rate}"
        told += ", or less if an unverified pause is real." if in_doubt else "."
    sentence = f"{card.sentence}\n{told}"
    return Card(
        card.title, f"{before} → {lowest}", tuple(details), sentence, collapse.lowest_at_s, True
    )


def _mean_pressure(result: Result) -> Card:
    mean = reading(result.whole.values["sbp_mmhg"], result.whole.values["dbp_mmhg"])
    told = f"The mean pressure was {mean} mmHg."
    return Card("Pressure (mmHg)", mean, ("mean of the recording",), told)


def _pressure_upright(result: Result, at: int) -> Card:
    assert result.pressure is not None
    found, where = result.pressure.findings[at], _where(result, at)
    supine = reading(found.supine_sbp_mmhg, found.supine_dbp_mmhg)
    lowest = reading(found.lowest_sbp_mmhg, found.lowest_dbp_mmhg)
    verdict, judged, met = _pressure_criteria(result)
    when, told = "supine to lowest", f"Too little pressure was seen{where}."
    if NO_VALUE not in (supine, lowest):
        when = f"lowest at {format_time(found.lowest_at_s)}"
        told = f"The pressure{where} was {supine} mmHg supine, and {lowest} at its lowest."
    value, title = f"{supine} → {lowest}", f"Pressure{where} (mmHg)"
    return Card(title, value, (when, verdict), f"{told} {judged}", found.lowest_at_s, met)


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
        sentences.insert(0, f"The classical criterion, an early fall that holds, was {verdict}.")
        if not met:
            return (
                "too little seen" if unjudged else "no early fall held 1 min",
                sentences[0],
                False,
            )
    return f"{met[0]} criterion met", " ".join(sentences), True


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
        unseen = [f"{unseen_s:.1f} s unseen"]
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
    if (
        count := len(pauses) - sum(one.status == "signal_loss" for one in pauses)
    ) > 1 and not unseen:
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
        value, meaning = result.whole.values.text(key), "mean of the recording"
        told = f"The mean specific entropy rate was {value} nats."
    else:
        title, value = "Entropy rate change (nats, 95% interval)", change.text(key)
        meaning, told = _spread(change, key)
        told = f"On going upright the entropy rate changed by {value} nats, {told}."
    source = result.study.source
    if source.kind in ("ecg", "pressure") and (source.options.fs or math.inf) < ROUGH_FS:
        meaning = f"rough: timed at {source.options.fs:g} Hz"
        told += f" That is rough, since the beats are timed at only {source.options.fs:g} Hz."
    return Card(title, value, (meaning,), told)


def _spread(change: Comparison, key: str) -> tuple[str, str]:
    """An entropy is the log of a spread, so a change in it is a ratio of spreads."""
    if (interval := change.intervals[key]) is None:
        return "too few beats for an interval", "from too few beats for an interval"
    low, high = interval
    if low <= 0 <= high:
        return "may be chance", "which cannot be told from chance"
    times = f"{math.exp(change.change(key)):.2f} times the spread"
    direction = "more" if high < 0 else "less"
    return (
        f"{direction} predictable, {times}",
        f"so the next beat was {direction} predictable, with {times}",
    )
