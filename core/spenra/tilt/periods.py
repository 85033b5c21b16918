"""Upright periods. One begins with a tilt or a stand, and only lying down ends it."""

import math
from dataclasses import dataclass

from spenra.tilt.segments import UPRIGHT, Segment, Segments, supine_before

_AFTERMATH_S = 30.0  # a faint goes on while the table comes down


@dataclass(frozen=True)
class Period:
    parts: Segments  # the upright segments in it
    end_s: float
    baseline: int | None  # the index of the supine segment before it
    moves: Segments  # the transitions into it and out of it

    @property
    def first(self) -> Segment:
        return self.parts[0]

    @property
    def start_s(self) -> float:
        return self.first.start_s

    @property
    def lying_from_s(self) -> float:
        """The end of the way down."""
        return max([self.end_s, *(move.end_s for move in self.moves)])

    @property
    def watched_s(self) -> tuple[float, float]:
        """From the way up until a while after the way down."""
        return (
            min([self.start_s, *(move.start_s for move in self.moves)]),
            self.lying_from_s + _AFTERMATH_S,
        )


def upright_periods(segments: Segments) -> tuple[Period, ...]:
    """A hole between upright segments, or a segment of kind "other", is taken as still upright."""
    periods = []
    at = 0
    while at < len(segments):
        if segments[at].kind not in UPRIGHT:
            at += 1
            continue
        later = range(at, len(segments))
        lying = next((index for index in later if segments[index].kind == "supine"), len(segments))
        periods.append(_period(segments, at, lying))
        at = lying
    return tuple(periods)


def _period(segments: Segments, first: int, lying: int) -> Period:
    """After the last upright segment, a transition is the way down."""
    last = max(at for at in range(first, lying) if segments[at].kind in UPRIGHT)
    while last + 1 < lying and segments[last + 1].kind == "other":
        last += 1
    inside = segments[first : last + 1]
    lies_down_s = segments[lying].start_s if lying < len(segments) else math.inf
    beside = (*segments[max(0, first - 1) : first], *segments[last + 1 : last + 2])
    return Period(
        parts=tuple(segment for segment in inside if segment.kind in UPRIGHT),
        end_s=min(max(segment.end_s for segment in inside), lies_down_s),
        baseline=supine_before(segments, first),
        moves=tuple(segment for segment in beside if segment.kind == "transition"),
    )
