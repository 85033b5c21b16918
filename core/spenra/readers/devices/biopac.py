"""BIOPAC AcqKnowledge files, through bioread."""

from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.lazy_signals import LazySamples, spaced
from spenra.readers.names import distinct
from spenra.support.arrays import Floats
from spenra.values.recording import Event, Recording, Signal

_REVISIONS = range(30, 256)
_LEAST_BREAK_S = 1.0  # so that no interval joins two segments
_LONGEST_BREAK_S = 6 * 3600.0  # a longer one is another session, and is not drawn to scale


def is_biopac(head: bytes) -> bool:
    """The format has no signature, but begins with its revision and its header's length."""
    return any(
        int.from_bytes(head[2:6], order) in _REVISIONS
        and 100 < int.from_bytes(head[6:10], order) < 2**20
        for order in ("little", "big")
    )


def read_biopac(path: Path) -> Recording:
    import bioread

    with path.open("rb") as file:
        described = bioread.read_headers(file)
    if described is None or not described.channels:
        raise InputError("The AcqKnowledge file is damaged: its channels cannot be read.")
    size = sum(channel.point_count * channel.sample_size for channel in described.channels)
    limits.check_size(size, "The data that the header describes")
    if size > path.stat().st_size * (
        limits.MOST_INFLATION if described.graph_header.compressed else 1
    ):
        raise InputError("The AcqKnowledge file is shorter than its header says.")

    @cache
    def whole(at: int) -> Any:
        with path.open("rb") as file:
            return bioread.read_file(file, channel_indexes=[at]).channels[at].data

    def read(at: int, first: int, last: int) -> Any:
        return whole(at)[first:last]

    frame_fs = described.samples_per_second
    length_s = max(c.point_count / c.samples_per_second for c in described.channels)
    # Cutting a file leaves its earlier markers behind, at negative positions that wrap round.
    markers = [m for m in described.event_markers or [] if m.sample_index / frame_fs <= length_s]
    breaks_s, starts_s = _appended(markers, frame_fs, length_s)

    def lead(at: int, name: str) -> Signal:
        channel = described.channels[at]
        fs, packed = channel.samples_per_second, LazySamples(channel.point_count, partial(read, at))
        breaks, starts = (
            np.round(times_s * fs).astype(np.int64) for times_s in (breaks_s, starts_s)
        )
        return Signal(name, fs, spaced(packed, breaks, starts), channel.units)

    def placed_s(time_s: float) -> float:
        return time_s + float((starts_s - breaks_s)[np.searchsorted(breaks_s, time_s, "right") - 1])

    names = distinct([channel.name for channel in described.channels])
    leads = tuple(lead(at, name) for at, name in enumerate(names))
    start = markers[0].date_created_utc if markers and markers[0].sample_index == 0 else None
    return Recording(
        "BIOPAC AcqKnowledge",
        "ecg",
        max(own.duration_s for own in leads),
        leads=leads,
        events=tuple(Event(placed_s(m.sample_index / frame_fs), m.text or m.type) for m in markers),
        start_date=start.date() if start else None,
    )


def _appended(markers: list[Any], frame_fs: float, length_s: float) -> tuple[Floats, Floats]:
    """Where each appended segment begins in the file, and when it truly began."""
    made = {m.sample_index / frame_fs: m.date_created_utc for m in markers if m.type_code == "apnd"}
    breaks_s, starts_s = [0.0], [0.0]
    for break_s in sorted(time_s for time_s in made if 0 < time_s < length_s):
        earlier, later = made.get(breaks_s[-1]), made[break_s]
        recorded_s = break_s - breaks_s[-1]
        waited_s = (later - earlier).total_seconds() - recorded_s if earlier and later else 0.0
        known = _LEAST_BREAK_S < waited_s < _LONGEST_BREAK_S
        starts_s.append(starts_s[-1] + recorded_s + (waited_s if known else _LEAST_BREAK_S))
        breaks_s.append(break_s)
    return np.array(breaks_s), np.array(starts_s)
