"""Stretches of time, and arithmetic on them."""

from bisect import bisect_right
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from spenra.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, order=True)
class Span:
    """A stretch that holds no usable beats.

    `cause` is "flat", "saturated", "missing" or "interference" for lost ECG, "refuted" for a silent
    lead while another channel shows the heart beating, "gap" for a hole in a list of beats, and
    "marked" for a span that the user excluded. It is "noisy" where the ECG leaves doubt, and
    "pulseless" where it is unreadable while the pulse stops. A finger cuff stops for "calibration",
    shuts off for a "restart", or has "lost" the finger.
    """

    start_s: float
    end_s: float
    cause: str

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


DOUBTFUL = ("noisy", "pulseless")
"""The causes that do not show the signal lost, and so leave a pause possible."""


def runs(mask: Bools) -> Ints:
    """One row for each run of True: its first index, and the index after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def merged(spans: Iterable[Span], gap_s: float = 0.0) -> tuple[Span, ...]:
    """In order, with spans of one cause joined where they are within `gap_s`."""
    joined: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.cause, span.start_s)):
        last = joined[-1] if joined else None
        if last and last.cause == span.cause and span.start_s <= last.end_s + gap_s:
            joined[-1] = Span(last.start_s, max(last.end_s, span.end_s), span.cause)
        else:
            joined.append(span)
    return tuple(sorted(joined))


def union(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The time that they cover, whatever their causes."""
    return merged(Span(span.start_s, span.end_s, "") for span in spans)


def overlapping(starts_s: Floats, ends_s: Floats, spans: Sequence[Span]) -> Bools:
    """Which of the given stretches share more than an end point with a span."""
    begun = np.searchsorted(np.sort([span.start_s for span in spans]), ends_s, side="left")
    ended = np.searchsorted(np.sort([span.end_s for span in spans]), starts_s, side="right")
    return begun > ended


def covered_s(spans: Iterable[Span]) -> float:
    return sum(span.duration_s for span in union(spans))


def without(
    spans: Iterable[Span], holes: Iterable[Span], causes: Container[str] | None = None
) -> list[Span]:
    """What is left of the spans outside the holes. With `causes`, only those spans are cut."""
    joined = union(holes)
    hole_ends_s = [hole.end_s for hole in joined]
    left = []
    for span in spans:
        start_s = span.start_s
        if causes is None or span.cause in causes:
            for hole in islice(joined, bisect_right(hole_ends_s, start_s), None):
                if hole.start_s >= span.end_s:
                    break
                if hole.start_s > start_s:
                    left.append(Span(start_s, hole.start_s, span.cause))
                start_s = hole.end_s
        if start_s < span.end_s:
            left.append(Span(start_s, span.end_s, span.cause))
    return left


def nearest_of(known_s: Floats, times_s: Floats) -> Ints:
    """For each time, the index of the nearest of the known ones, which are in order."""
    return np.searchsorted((known_s[1:] + known_s[:-1]) / 2, times_s)
