"""How much of the time that a finding is about was recorded, and what was not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from spenra.support.timecode import format_duration, format_time
from spenra.values.recording import EVENT_KIND_NAMES, Event, EventKind
from spenra.values.spans import Span, covered_s, merged

_SHORTEST_GAP_S = 1.0  # less is the edge of a window
_NEAR_S = 10.0  # a note is typed about so long after what it tells of
_TELLING_KINDS: tuple[EventKind, ...] = ("unconscious", "symptom")  # the more telling first


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """The evidence behind a finding. No verdict of "not met" can be made without one."""

    pct: float
    gaps: tuple[Span, ...] = ()
    caveat: str = ""  # says in full sentences what was not covered


def coverage_of(
    signal_name: str,
    *,
    start_s: float,
    end_s: float,
    unseen: Iterable[Span],
    events: Sequence[Event],
) -> Coverage:
    """Work out the coverage of a window, from the spans in which a signal was not seen."""
    inside = (Span(max(s.start_s, start_s), min(s.end_s, end_s), "") for s in unseen)
    gaps = merged(span for span in inside if span.duration_s >= _SHORTEST_GAP_S)
    if end_s <= start_s:
        return Coverage(pct=0.0)
    pct = 100 * (1 - covered_s(gaps) / (end_s - start_s))
    return Coverage(pct=pct, gaps=gaps, caveat=_describe(signal_name, gaps, events))


def _describe(signal_name: str, gaps: Sequence[Span], events: Sequence[Event]) -> str:
    """Name the gap that matters most: one at a faint or a symptom, or else the longest."""
    if not gaps:
        return ""
    longest_first = sorted(gaps, key=lambda gap: -gap.duration_s)
    named, occasion = longest_first[0], ""
    for kind in reversed(_TELLING_KINDS):
        noted_s = [event.time_s for event in events if kind in event.kinds]
        for gap in longest_first:
            if any(gap.start_s - _NEAR_S <= at_s <= gap.end_s + _NEAR_S for at_s in noted_s):
                named, occasion = gap, f", at the {EVENT_KIND_NAMES[kind]}"
                break
    sentence = (
        f"The {signal_name} signal was missing for {format_duration(named.duration_s)} from "
        f"{format_time(named.start_s)}{occasion}"
    )
    if len(gaps) > 1:
        sentence += f", and for another {format_duration(covered_s(gaps) - named.duration_s)}"
    return sentence + "."
