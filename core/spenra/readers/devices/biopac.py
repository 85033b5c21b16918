"""BIOPAC AcqKnowledge files, through bioread."""

from functools import cache, partial
from pathlib import Path
from typing import Any

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.lazy_signals import LazySamples
from spenra.readers.names import distinct
from spenra.values.recording import Event, Recording, Signal

_REVISIONS = range(30, 256)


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

    names = distinct([channel.name for channel in described.channels])
    leads = tuple(
        Signal(
            names[at], c.samples_per_second, LazySamples(c.point_count, partial(read, at)), c.units
        )
        for at, c in enumerate(described.channels)
    )
    duration = max(lead.duration_s for lead in leads)
    markers = described.event_markers or []
    events = (
        Event(m.sample_index / described.samples_per_second, m.text or m.type) for m in markers
    )
    # Cutting a file leaves its earlier markers behind, at negative positions that wrap round.
    kept = tuple(event for event in events if event.time_s <= duration)
    start = markers[0].date_created_utc if markers and markers[0].sample_index == 0 else None
    return Recording(
        "BIOPAC AcqKnowledge",
        "ecg",
        duration,
        leads=leads,
        events=kept,
        start_date=start.date() if start else None,
    )
