"""What needs a look in the beats, worst first, and what accepting or excluding each thing means."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spenra.beats.cleaning import among, edited_beats
from spenra.hrv.time_domain import carrying_steps
from spenra.support.arrays import Bools, Floats
from spenra.support.timecode import format_time
from spenra.values.intervals import STATUS_NAMES, Edits, Intervals, Pause, Slowing
from spenra.values.recording import MIXED_SHAPES, Beats
from spenra.values.series import Flag
from spenra.values.spans import overlapping

_STRETCH_BEATS = 300  # about five minutes, in which a few steps may carry RMSSD
_BY_FLAG = {
    Flag.MISSED: "like a missed beat",
    Flag.EXTRA: "like an extra beat",
    Flag.LONG: "too long",
    Flag.SHORT: "too short",
    Flag.UNREADABLE: "in unreadable signal",
}


@dataclass(frozen=True, eq=False)
class Item:
    """One decision for the user."""

    key: str  # stays the same through edits
    title: str
    state: str  # how it is treated now
    done: bool
    places_s: Floats  # where to look: beats, or the end of a stretch
    stretch: Pause | Slowing | None = None
    are_beats: bool = False  # that may be ectopic, as against intervals that are excluded
    is_kept: bool = False  # all or most of it counts as the heart's own, as things stand

    @property
    def decisions(self) -> tuple[str, str]:
        """The words for confirming how it is treated now, and for treating it the other way."""
        if isinstance(self.stretch, Pause):
            if self.is_kept:
                return "Confirm asystole", "Call it signal loss"
            return "Confirm signal loss", "Call it asystole"
        return (
            ("Keep them in", "Exclude them") if self.is_kept else ("Keep them out", "Put them back")
        )

    def accepted(self, edits: Edits) -> Edits:
        """As the heart's own: a true pause or slowing, or sinus beats."""
        if self.stretch:
            return edits.rule(self.stretch, "pause")
        return edits.accept(self.places_s.tolist())

    def excluded(self, edits: Edits) -> Edits:
        if self.stretch:
            return edits.rule(self.stretch, "signal_loss")
        if self.are_beats:
            return edits.call_ectopic(self.places_s.tolist())
        return edits.check(self.places_s.tolist())


@lru_cache(maxsize=1)  # a drag asks again at each step
def review_items(beats: Beats | None, intervals: Intervals) -> tuple[Item, ...]:
    if beats is None:
        return ()
    pauses = sorted(intervals.pauses, key=lambda pause: -pause.duration_s)
    lost = [pause for pause in pauses if pause.status == "signal_loss" and not pause.ruled]
    return (
        *(_pause_item(pause) for pause in pauses if pause not in lost),
        *map(_slowing_item, sorted(intervals.slowings, key=lambda slowing: -slowing.duration_s)),
        *map(_pause_item, lost),
        *_beat_items(edited_beats(beats, intervals.edits), intervals),
        *_interval_items(intervals),
    )


def _pause_item(pause: Pause) -> Item:
    title = f"No beat for {pause.length_text} s at {format_time(pause.start_s)}"
    state = STATUS_NAMES[pause.status].lower()
    return Item(
        f"pause {pause.start_s}",
        title,
        state,
        pause.ruled,
        np.array([pause.end_s]),
        pause,
        is_kept=pause.status != "signal_loss",
    )


def _slowing_item(slowing: Slowing) -> Item:
    what = f"{slowing.count} long intervals"
    if slowing.count == 1:
        what = f"{slowing.duration_s:.1f} s interval"
    return Item(
        f"slowing {slowing.start_s}",
        f"{what} at {format_time(slowing.start_s)}",
        "kept" if slowing.real else "excluded",
        slowing.ruled,
        np.array([slowing.end_s]),
        slowing,
        is_kept=slowing.real,
    )


def _beat_items(beats: Beats, intervals: Intervals) -> Iterator[Item]:
    times_s, edits = beats.times_s, intervals.edits
    groups = np.zeros(len(times_s), int) if beats.groups is None else beats.groups
    ectopic = np.isin(times_s, () if intervals.ectopic_s is None else intervals.ectopic_s)
    accepted = among(times_s, edits.accepted_s)
    decided = accepted | among(times_s, edits.ectopic_s)

    def item(key: str, members: Bools, what: str) -> Iterator[Item]:
        if count := int(members.sum()):
            out = int(ectopic[members].sum())
            state = "excluded" if out == count else f"{out:,} excluded" if out else "kept"
            title = f"{count:,} {what.format(s='s' if count > 1 else '')}"
            yield Item(
                key,
                title,
                state,
                bool(decided[members].all()),
                times_s[members],
                are_beats=True,
                is_kept=2 * out < count,
            )

    yield from item("steps", _beats_behind_steps(intervals) & ~decided, "beat{s} raising RMSSD")
    for number in np.unique(groups[(groups > 0) & (groups < MIXED_SHAPES)]).tolist():
        letter = chr(ord("A") + number - 1)
        yield from item(f"shape {number}", groups == number, f"beat{{s}} of shape {letter}")
    yield from item("mixed", groups == MIXED_SHAPES, "other odd beat{s}")
    yield from item("early", (groups == 0) & (ectopic | accepted), "beat{s} out of rhythm")


def _beats_behind_steps(intervals: Intervals) -> Bools:
    """A step is blamed on the beat that ends the shorter of its two intervals."""
    rr_s, blamed = intervals.usable, np.zeros(len(intervals.beats_s), bool)
    for own in np.array_split(np.arange(len(rr_s)), max(1, len(rr_s) // _STRETCH_BEATS)):
        steps = own[carrying_steps(rr_s[own])]
        blamed[1 + steps + (rr_s[steps + 1] < rr_s[steps])] = True
    return blamed


def _interval_items(intervals: Intervals) -> Iterator[Item]:
    listed = np.zeros(len(intervals.values), bool)
    for slowing in intervals.slowings:
        first = int(np.searchsorted(intervals.beats_s, slowing.start_s))
        listed[first : first + slowing.count] = True
    held = [span for span in intervals.spans if span.cause == "calibration"]
    listed |= overlapping(intervals.beats_s[:-1], intervals.times_s, held)
    for flag, what in _BY_FLAG.items():
        ends_s = intervals.times_s[(intervals.flags == flag) & ~listed]
        if len(ends_s):
            title = f"{len(ends_s):,} interval{'s' if len(ends_s) > 1 else ''} {what}"
            done = bool(among(ends_s, intervals.edits.checked_s).all())
            yield Item(flag.label, title, "excluded", done, ends_s)
