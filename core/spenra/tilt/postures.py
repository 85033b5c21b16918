"""Turns the notes that a lab typed during the test into segments."""

from collections.abc import Sequence

from spenra.tilt.notes import Move, move_in
from spenra.tilt.segments import UPRIGHT, Posture, Segment, Segments, arranged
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


def segments_from_events(events: Sequence[Event], duration_s: float) -> Segments:
    """A second note of the same move, soon after the first, marks the end of that movement."""
    noted = [(event.time_s, move) for event in events if (move := move_of(event))]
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
    return arranged([*segments, Segment(posture or "supine", since_s, duration_s)], duration_s)


def _ends_the_stay(since_s: float, remaining: Sequence[tuple[float, Move]]) -> bool:
    """Whether the first of these notes, an "end of tilt up", ends the tilt and not the way up."""
    (time_s, move), *later = remaining
    if move.posture not in UPRIGHT or time_s - since_s <= _SLOWEST_S[move.posture]:
        return False
    lies_down_later = later and later[0][1].posture == "supine"
    stays = lies_down_later and later[0][0] - time_s > _SHORTEST_STAY_S
    return not (stays and move.posture == "tilt")
