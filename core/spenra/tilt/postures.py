"""Turns the notes that a lab typed during the test into segments."""

import re
from collections.abc import Sequence
from functools import lru_cache

from spenra.tilt.segments import UPRIGHT, Posture, Segment, Segments, arranged
from spenra.values.recording import Event

_LONGEST_MOVE_S = 120.0

_FAILED = r"\b(fail\w*|cancel\w*|unable|prepar\w*|ready|explain\w*)\b"
_FROM = (
    r"\b(from|during|while|before|after) (the )?(head up )?(tilt\w*|stand\w*|supine|upright|lying)"
)
_TILT = r"(tilt\w*|hutt?|table|head)"
_DOWN = (
    rf"\b{_TILT}( \w+)? (dow?n?|back|lower\w*|return\w*|(to )?0\b)"
    rf"|\b(lower|return)\w*( \w+)? {_TILT}"
    r"|\b(supine|lying|lie|lay|laid|flat|horizontal|recumbent|recovery"
    r"|(pre|post) ?tilt|tilt baseline)\b"
)
_UP = rf"\b{_TILT}( \w+)? up\b|\btilt\w* (to |at )?[1-9]\d\b(?! min)"
_ENDS = r"\b(end\w*|stop\w*|off|finish\w*|terminat\w*|abort\w*|over|conclu\w*)\b"
_BARE: tuple[tuple[Posture, str], ...] = (
    ("stand", r"\bstand(s|ing)?\b|\bstood\b"),
    ("tilt", r"\b(tilt(ed|ing)?|hutt?|upright)\b"),
    ("other", r"\b(sit|sits|sitting|seated)\b"),
    ("supine", r"\b(baseline|rest|resting)\b"),
)
_FILLER = (
    r"\b(start\w*|begin\w*|initia\w*|onset|on|of|the|to|up|phase|period|position|passive|active"
    r"|slow|rapid|fast|patient|subject|pt|\d+|deg\w*)\b"
)


@lru_cache(maxsize=4096)  # each redraw asks about every event
def posture_after(label: str) -> Posture | None:
    """The posture that the first such clause of a note announces, or None."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z0-9])|(?i:(?<=tilt)(?=up|dow))", " ", label).casefold()
    clauses = (re.sub(r"[\W_]+", " ", clause) for clause in re.split(r"[,;:.()]| [-–] ", text))
    posture: Posture | None = next((found for found in map(_posture_in, clauses) if found), None)
    return None if posture != "supine" and re.search(_FAILED, text) else posture


def _posture_in(words: str) -> Posture | None:
    words = re.sub(r"\b(supine|lying|sit\w*|stand\w*|upright) to\b", "", re.sub(_FROM, "", words))
    words = re.sub(r"\bhead up (?=tilt)", "", words)
    ends = re.search(_ENDS, words)
    if re.search(r"\b(not|no|bp|blood pressure)\b", words):
        return None
    if re.search(_DOWN, words):
        return None if ends and not re.search(_TILT, words) else "supine"
    if re.search(r"\b(stand\w*|stood) ?up\b", words):
        return "stand"
    if re.search(r"\bup\b" if ends else _UP, words) and re.search(_UP, words):
        return "tilt"
    # A bare word names a posture only where the note says nothing else, unlike "tilt test begun".
    for posture, pattern in _BARE:
        if re.search(pattern, words):
            if ends:
                return "supine" if posture in UPRIGHT else None
            return None if re.sub(f"{pattern}|{_FILLER}", "", words).strip() else posture
    return None


def markers(events: Sequence[Event]) -> list[Event]:
    """The events that are not changes of posture."""
    return [event for event in events if posture_after(event.label) is None]


def segments_from_events(events: Sequence[Event], duration_s: float) -> Segments:
    """A second note of the same move, soon after the first, marks the end of that movement."""
    moves = [(event, kind) for event in events if (kind := posture_after(event.label))]
    moves = [(event, kind) for event, kind in moves if event.time_s < duration_s]
    if all(kind in ("supine", "other") for _, kind in moves):
        return ()
    segments = []
    posture: Posture | None = None if moves[0][1] == "supine" else "supine"
    since, moving = 0.0, False
    for at, (event, kind) in enumerate(moves):
        late = kind == posture and event.time_s - since > _LONGEST_MOVE_S
        last = all(later != "supine" for _, later in moves[at + 1 : at + 2])
        if late and last and re.search(_ENDS, event.label.casefold()):
            kind = "supine"  # "end of tilt up", long after the table stopped
        if kind != posture:
            if posture:
                segments.append(Segment(posture, since, event.time_s))
            posture, since, moving = kind, event.time_s, posture is not None
        elif moving and event.time_s - since <= _LONGEST_MOVE_S:
            segments.append(Segment("transition", since, event.time_s))
            since, moving = event.time_s, False
    return arranged([*segments, Segment(posture or "supine", since, duration_s)], duration_s)
