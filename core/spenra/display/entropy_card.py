"""What the summary says of the entropy rate."""

import math
from dataclasses import dataclass, replace

from spenra.display.cards import Card
from spenra.values.measures import format_interval, format_number

KEY, TOPIC, TITLE = "entropy", "Entropy rate", "Entropy rate (nats)"


@dataclass(frozen=True, kw_only=True)
class EntropyFacts:
    """The numbers that the card is made of, in nats."""

    mean_text: str  # of the whole recording
    change: float = math.nan  # on going upright
    interval: tuple[float, float] | None = None  # 95%, of that change
    parts: tuple[float, float] | None = None  # of that change: from size, and from regularity
    coarse_fs: float | None = None  # the rate at which beats are timed, where that is too low
    provisional: bool = False


def entropy_card(facts: EntropyFacts) -> Card:
    """The change on going upright, or where there is none the mean of the recording."""
    card = _of_the_mean(facts) if math.isnan(facts.change) else _of_the_change(facts)
    if facts.coarse_fs is None:
        return card
    doubt = f"That is rough, since the beats are timed at only {facts.coarse_fs:g} Hz."
    verdict = f"Rough, as beats are timed at {facts.coarse_fs:g} Hz"
    return replace(card, verdict=verdict, sentences=(f"{card.sentences[0]} {doubt}",))


def _of_the_mean(facts: EntropyFacts) -> Card:
    return Card(
        key=KEY,
        topic=TOPIC,
        title=TITLE,
        value=facts.mean_text,
        verdict="Mean of the recording",
        sentences=(f"The mean specific entropy rate was {facts.mean_text} nats.",),
    )


def _of_the_change(facts: EntropyFacts) -> Card:
    change = format_number(facts.change, 2, signed=True)
    value, told = change, f"On going upright the entropy rate changed by {change} nats"
    if facts.interval is None:
        verdict = "Too few beats for an interval"
        sentence = f"{told}. There were too few beats for a 95% interval."
    else:
        low, high = facts.interval
        ends = format_interval(facts.interval)
        value, told = f"{change} ({ends})", f"{told} (95% interval {ends})"
        verdict, sentence = "This may be chance", f"{told}, which cannot be told from chance."
        if not low <= 0 <= high:
            # An entropy is the logarithm of a spread, so a change in it is a ratio of spreads.
            spread = f"{math.exp(facts.change):.2f} times the spread"
            direction = "more" if high < 0 else "less"
            verdict = f"{direction.capitalize()} predictable, with {spread}"
            sentence = f"{told}, so the next beat was {direction} predictable, with {spread}."
            sentence += _about_the_parts(facts.parts)
    return Card(
        key=KEY,
        topic=TOPIC,
        title="Entropy rate change (nats, 95% interval)",
        value=value,
        verdict=verdict,
        sentences=(sentence,),
        provisional=facts.provisional,
    )


def _about_the_parts(parts: tuple[float, float] | None) -> str:
    if parts is None:
        return ""
    size, regularity = (format_number(part, 2, signed=True) for part in parts)
    return f" Of that, {size} is from the size of the swings and {regularity} from regularity."
