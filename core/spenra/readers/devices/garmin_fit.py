"""Garmin FIT files, which hold RR intervals only where the watch was set to."""

from datetime import datetime
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.beat_lists import BeatList, from_intervals
from spenra.readers.devices.watch_recording import ONLY_RATE, rr_recording
from spenra.values.recording import Recording


def is_fit(head: bytes) -> bool:
    return head[8:12] == b".FIT"


def read_fit(path: Path) -> Recording:
    """Intervals carry no time, but the records between them do, and those show any dropout."""
    import fitdecode

    rr: list[float] = []
    stamps: list[float] = []
    start = now = zone = None
    warnings: tuple[str, ...] = ()
    try:
        with (
            path.open("rb") as file,
            fitdecode.FitReader(file, check_crc=fitdecode.CrcCheck.RAISE) as frames,
        ):
            for frame in (f for f in frames if f.frame_type == fitdecode.FIT_FRAME_DATA):
                stamp = frame.get_value("timestamp", fallback=None)
                if frame.name in ("record", "event") and isinstance(stamp, datetime):
                    start, now = start or stamp, stamp
                elif frame.name == "activity" and (
                    local := frame.get_value("local_timestamp", fallback=None)
                ):
                    zone = local - stamp if isinstance(local, datetime) and stamp else None
                elif frame.name == "hrv":
                    values = [v for v in np.atleast_1d(frame.get_value("time")) if v is not None]
                    rr += values
                    stamps += [(now - start).total_seconds() if start and now else 0.0] * len(
                        values
                    )
                    limits.check_beats(len(rr))
    except fitdecode.FitEOFError:
        warnings = ("The file is cut short. The beats before the cut were read.",)
    if not rr:
        raise InputError(
            "The FIT file is cut short before any beat." if warnings else ONLY_RATE.format("")
        )
    found = from_intervals(np.array(rr, float), np.array(stamps) + rr[0] if stamps[-1] else None)
    local_start = start + zone if start and zone is not None else None
    return rr_recording(
        "Garmin FIT", BeatList(found.beats, (*warnings, *found.warnings)), local_start, ()
    )
