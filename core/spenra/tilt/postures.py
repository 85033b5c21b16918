"""Turns the notes that a lab typed during the test into segments."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from spenra.support.timecode import format_time
from spenra.tilt.notes import Move, move_in
from spenra.tilt.periods import upright_periods
from spenra.tilt.segments import (
    ROUNDED_END_S,
    UPRIGHT,
    Posture,
    Segment,
    Segments,
    arranged,
)
from spenra.values.recording import Event, Meaning

_LONGEST_MOVE_S = 120.0
_SLOWEST_S = {"tilt": 60.0, "stand": 15.0}  # a longer "tilt up" that no other note ends is the tilt
_SHORTEST_STAY_S = 20.0  # between the end of the way up and the way down


def move_of(event: Event) -> Move | None:
    """The user's word outranks the vocabulary."""
    if event.means is None:
        return move_in(event.label)
    return None if event.means == "marker" else Move(event.means, is_explicit=True)


def meaning_of(event: Event) -> Meaning:
    move = move_of(event)
    return "marker" if move is None or move.posture == "transition" else move.posture


def markers(events: Sequence[Event]) -> list[Event]:
    """The events that are not changes of posture."""
    return [event for event in events if move_of(event) is None]


def segments_from_events(
    events: Sequence[Event], duration_s: float, start_s: float = 0.0
) -> Segments:
    """A second note of the same move, soon after the first, marks the end of that movement."""
    noted = [(event.time_s, move) for event in events if (move := move_of(event))]
    # The last posture lasts until the next note, which may lie beyond the recording or be missing.
    until_s = next((time_s for time_s, _ in noted if time_s >= duration_s), math.inf)
    noted = [(time_s, move) for time_s, move in noted if time_s < duration_s]
    if not any(move.posture in UPRIGHT for _, move in noted):
        return ()
    segments = []
    posture: Posture | None = None if noted[0][1].posture == "supine" else "supine"
    since_s, moving = 0.0, False
    for at, (time_s, move) in enumerate(noted):
        kind = move.posture
        if kind == posture and move.ends_movement and _ends_the_stay(since_s, noted[at:]):
            kind = "supine"
        if kind != posture:
            if posture:
                segments.append(Segment(posture, since_s, time_s))
            posture, since_s, moving = kind, time_s, posture is not None
        elif moving and time_s - since_s <= _LONGEST_MOVE_S:
            segments.append(Segment("transition", since_s, time_s))
            since_s, moving = time_s, False
    segments.append(Segment(posture or "supine", since_s, until_s))
    # An upright period keeps its true start, from which its criteria are timed.
    recorded = (
        s if s.kind in UPRIGHT else replace(s, start_s=max(s.start_s, start_s)) for s in segments
    )
    return arranged(recorded, duration_s)


def _ends_the_stay(since_s: float, remaining: Sequence[tuple[float, Move]]) -> bool:
    """Whether the first of these notes, an "end of tilt up", ends the tilt and not the way up."""
    (time_s, move), *later = remaining
    if move.posture not in UPRIGHT or time_s - since_s <= _SLOWEST_S[move.posture]:
        return False
    lies_down_later = later and later[0][1].posture == "supine"
    stays = lies_down_later and later[0][0] - time_s > _SHORTEST_STAY_S
    return not (stays and move.posture == "tilt")


def _known_end(planned: Segments, known: Segments) -> tuple[float, Segments] | None:
    """When the patient is known to have lain down from a protocol's tilt, and what followed.

    `known` are the postures by the notes or by the user. The protocol gives only the plan.
    """
    plans = upright_periods(planned)
    if not plans:
        return None
    plan = plans[0]
    actual = next((p for p in upright_periods(known) if p.end_s > plan.start_s), None)
    if actual is None or actual.start_s >= plan.end_s:
        return None
    later = (segment for segment in known if segment.start_s >= actual.end_s - ROUNDED_END_S)
    recovery = list(takewhile(lambda segment: segment.kind not in UPRIGHT, later))
    if recovery and recovery[-1].kind == "transition":  # the way up into the next tilt
        recovery.pop()
    if not recovery or abs(plan.end_s - actual.end_s) <= ROUNDED_END_S:
        return None
    return actual.end_s, tuple(recovery)


def with_known_end(planned: Segments, known: Segments, duration_s: float) -> tuple[Segments, str]:
    """End a protocol's tilt where the patient lay down sooner, and say where the two differ."""
    if (found := _known_end(planned, known)) is None:
        return planned, ""
    down_s, recovery = found
    planned_s = upright_periods(planned)[0].end_s
    if down_s > planned_s:
        return planned, (
            f"The protocol ends the tilt at {format_time(planned_s)}, but the patient lay down "
            f"only at {format_time(down_s)}. The time between is not judged as upright."
        )
    *earlier, last = (segment for segment in planned if segment.start_s < down_s)
    return arranged([*earlier, replace(last, end_s=down_s), *recovery], duration_s), (
        f"The tilt ends at {format_time(down_s)}, where the patient lay down, and not where the "
        "protocol would end it."
    )
