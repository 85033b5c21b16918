"""Segments, and the edits that keep them in order."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count, groupby
from typing import Literal, get_args

from spenra.errors import InputError
from spenra.support.timecode import parse_span
from spenra.tilt.kinds import told_in

Posture = Literal["supine", "tilt", "stand", "transition", "other"]
POSTURES: tuple[Posture, ...] = get_args(Posture)
UPRIGHT = ("tilt", "stand")
SHORTEST_S = 1.0
ROUNDED_END_S = 5.0  # an end this little past the recording's was meant as its end

_TOUCHING_S = 0.5  # times are typed to the second
_LEAST_MEASURED_S = 30.0  # the settling time gives way, so that a brief posture still has a rate
_GIVEN_NAME = re.compile(rf"(?:(?:{'|'.join(POSTURES)}) \d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Segment:
    kind: Posture
    start_s: float
    end_s: float
    label: str = ""
    suggested: bool = False  # guessed from the heart rate, and not yet confirmed
    after_drug: bool = False  # it is the phase that a drug starts
    # By how long it outlasted the recording, at whose end it was cut; infinite if that is unknown.
    unrecorded_s: float = field(default=0.0, compare=False)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def is_posture(self) -> bool:
        return self.kind == "supine" or self.kind in UPRIGHT


Segments = tuple[Segment, ...]


def arranged(segments: Iterable[Segment], duration_s: float) -> Segments:
    """In order, inside the recording, and with distinct labels. Untyped ones are renumbered."""
    clipped = (_clipped(segment, duration_s) for segment in segments)
    named: list[Segment] = []
    taken: set[str] = set()
    choices: dict[tuple[str, str], Iterator[str]] = {}  # go on from the last one that was taken
    for segment in sorted((s for s in clipped if s.duration_s > 0.1), key=lambda s: s.start_s):
        own = "" if _GIVEN_NAME.fullmatch(segment.label) else segment.label
        offered = choices.setdefault((segment.kind, own), _label_choices(segment))
        taken.add(label := next(choice for choice in offered if choice not in taken))
        after_drug = segment.after_drug or bool(told_in(label).drug)
        named.append(replace(segment, label=label, after_drug=after_drug))
    return tuple(named)


def _clipped(segment: Segment, duration_s: float) -> Segment:
    """Cut a segment to the recording, and keep how much of its end that takes."""
    beyond_s = segment.end_s - duration_s
    unrecorded_s = segment.unrecorded_s if beyond_s >= 0 else 0.0
    if beyond_s > ROUNDED_END_S:
        unrecorded_s = beyond_s
    start_s, end_s = max(0.0, segment.start_s), min(duration_s, segment.end_s)
    return replace(segment, start_s=start_s, end_s=end_s, unrecorded_s=unrecorded_s)


def _label_choices(segment: Segment) -> Iterator[str]:
    """Tilt 1, Tilt 2 and so on; or, for a label that the user typed, Cough, Cough 2."""
    if _GIVEN_NAME.fullmatch(segment.label):
        yield from (f"{segment.kind.capitalize()} {number}" for number in count(1))
    else:
        yield segment.label
        yield from (f"{segment.label} {number}" for number in count(2))


def parse_segment(text: str, duration_s: float) -> Segment:
    """`KIND:START:END`, where each time is seconds, `mm:ss` or `h:mm:ss`."""
    kind, _, times = text.strip().lower().partition(":")
    if kind not in POSTURES or ":" not in times:
        raise InputError(
            f"The segment {text!r} is not KIND:START:END with a kind among {', '.join(POSTURES)}."
        )
    return Segment(kind, *parse_span(times, duration_s, f"The segment {text!r}"))


def with_added(segments: Segments, new: Segment) -> Segments:
    """The new segment takes its time from any that it covers."""
    before = (
        replace(s, end_s=min(s.end_s, new.start_s)) for s in segments if s.start_s < new.start_s
    )
    after = (replace(s, start_s=max(s.start_s, new.end_s)) for s in segments if s.end_s > new.end_s)
    return (*before, new, *after)


def with_replaced(segments: Segments, old: Segment, new: Segment) -> Segments:
    """A neighbour that touched an edge still does, and is then no longer a mere suggestion."""
    at, moved = segments.index(old), segments
    if old.start_s < new.start_s < old.end_s:
        moved = with_edge_moved(moved, at, "start", new.start_s)
    if moved[at].start_s < new.end_s < old.end_s:
        moved = with_edge_moved(moved, at, "end", new.end_s)
    changed = with_added((*moved[:at], *moved[at + 1 :]), new)
    return tuple(s if s in segments else replace(s, suggested=False) for s in changed)


def with_tilt_marked(
    segments: Segments, start_s: float, end_s: float, duration_s: float
) -> Segments:
    """Mark a tilt. It takes the place of any that it overlaps, whose other time becomes supine.

    Unless another tilt or stand is already marked, all the rest of the time is supine.
    """
    confirmed = [segment for segment in segments if not segment.suggested]
    stays = [list(run) for is_supine, run in groupby(confirmed, _is_supine) if not is_supine]
    replaced = [stay for stay in stays if stay[0].start_s < end_s and stay[-1].end_s > start_s]
    others = [s for stay in stays if stay not in replaced for s in stay if s.kind in UPRIGHT]
    around: Segments = (Segment("supine", 0.0, duration_s),)
    if others:
        around = tuple(confirmed)
        for stay in replaced:
            around = _laid_down(around, stay[0].start_s, stay[-1].end_s)
    return with_added(around, Segment("tilt", start_s, end_s))


def _is_supine(segment: Segment) -> bool:
    return segment.kind == "supine"


def _laid_down(segments: Segments, start_s: float, end_s: float) -> Segments:
    """Make a stretch supine, as one segment with the supine ones that it touches."""
    for segment in filter(_is_supine, segments):
        if abs(segment.end_s - start_s) <= _TOUCHING_S:
            start_s = segment.start_s
        if abs(segment.start_s - end_s) <= _TOUCHING_S:
            end_s = segment.end_s
    return with_added(segments, Segment("supine", start_s, end_s))


def with_split(segments: Segments, time_s: float) -> Segments:
    for at, segment in enumerate(segments):
        if segment.start_s + SHORTEST_S <= time_s <= segment.end_s - SHORTEST_S:
            halves = replace(segment, end_s=time_s), replace(segment, start_s=time_s)
            return (*segments[:at], *halves, *segments[at + 1 :])
    return segments


def with_drug_phase(segments: Segments, drug_s: float) -> Segments:
    """For drawing: the upright segment in which a drug was given, cut into its two phases."""
    for at, own in enumerate(segments):
        if own.kind in UPRIGHT and not own.after_drug and own.start_s < drug_s < own.end_s:
            later = replace(own, start_s=drug_s, label="After the drug", after_drug=True)
            return (*segments[:at], replace(own, end_s=drug_s), later, *segments[at + 1 :])
    return segments


def with_edge_moved(
    segments: Segments, index: int, edge: Literal["start", "end"], time_s: float
) -> Segments:
    """A neighbour that touches the edge follows it, and a transition slides along whole."""
    if edge == "start":  # the same in a mirror
        return _mirrored(
            with_edge_moved(_mirrored(segments), len(segments) - 1 - index, "end", -time_s)
        )
    moved, own = list(segments), segments[index]
    time_s = max(time_s, own.start_s + SHORTEST_S)
    carried = [
        s
        for s in segments[index + 1 : index + 2]
        if s.kind == "transition" and s.start_s == own.end_s
    ]
    width = sum(s.duration_s for s in carried)
    at = index + 1 + len(carried)
    if at < len(segments) and segments[at].start_s >= own.end_s:
        following = segments[at]
        time_s = min(time_s, following.end_s - SHORTEST_S - width)
        if following.start_s == segments[at - 1].end_s or following.start_s < time_s + width:
            moved[at] = replace(following, start_s=time_s + width)
    moved[index:at] = [
        replace(own, end_s=time_s),
        *(replace(s, start_s=time_s, end_s=time_s + width) for s in carried),
    ]
    return tuple(moved)


def _mirrored(segments: Segments) -> Segments:
    return tuple(replace(s, start_s=-s.end_s, end_s=-s.start_s) for s in reversed(segments))


def _continues(earlier: Segment, later: Segment) -> bool:
    """Whether `later` only goes on with the posture of `earlier`, as after a drug."""
    return earlier.kind == later.kind and abs(later.start_s - earlier.end_s) <= _TOUCHING_S


def measured_from(segments: Segments, index: int, skip_s: float) -> float:
    """When measuring starts: after a posture has settled, but early enough to leave some time."""
    segment = segments[index]
    if not segment.is_posture:
        return segment.start_s
    first = index
    while first > 0 and _continues(segments[first - 1], segments[first]):
        first -= 1
    settled_s = segments[first].start_s + skip_s
    return max(segment.start_s, min(settled_s, segment.end_s - _LEAST_MEASURED_S))


def supine_before(segments: Segments, index: int) -> int | None:
    return next((at for at in range(index - 1, -1, -1) if segments[at].kind == "supine"), None)


def moment_of_tilt(segments: Iterable[Segment]) -> float | None:
    return next((segment.start_s for segment in segments if segment.kind in UPRIGHT), None)
