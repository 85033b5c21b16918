"""Garmin FIT files, which hold RR intervals only where the watch was set to."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.beat_lists import BeatList, from_intervals
from spenra.readers.devices.watch_recording import ONLY_RATE, rr_recording
from spenra.support.arrays import Floats
from spenra.support.timecode import DAY_S
from spenra.values.recording import Recording

_EPOCH = datetime(1989, 12, 31)
_FIRST_DATE_S = 0x10000000  # a smaller stamp counts from when the device was switched on
_OTHER_SCALE_S = 30 * DAY_S  # a stamp so far from the first is of the other kind
_FURTHEST_ZONE_S = 15 * 3600
_LEAST_SPAN = 0.8  # of the intervals' sum


def is_fit(head: bytes) -> bool:
    return head[8:12] == b".FIT"


def read_fit(path: Path) -> Recording:
    """Intervals carry no time. The next record's time is when they had arrived, at the latest."""
    import fitdecode

    rr_s: list[float] = []
    arrivals_s: list[float] = []
    first_s = local_offset_s = None
    warnings: tuple[str, ...] = ()
    try:
        with (
            path.open("rb") as file,
            fitdecode.FitReader(file, check_crc=fitdecode.CrcCheck.RAISE) as frames,
        ):
            for frame in (f for f in frames if f.frame_type == fitdecode.FIT_FRAME_DATA):
                stamp_s = _raw(frame, "timestamp")
                if frame.name in ("record", "event") and stamp_s is not None:
                    first_s = stamp_s if first_s is None else first_s
                    if abs(stamp_s - first_s) < _OTHER_SCALE_S:
                        arrivals_s += [stamp_s - first_s] * (len(rr_s) - len(arrivals_s))
                elif frame.name == "activity" and stamp_s and _raw(frame, "local_timestamp"):
                    local_offset_s = (_raw(frame, "local_timestamp") or 0) - stamp_s
                elif frame.name == "hrv":
                    values = np.atleast_1d(frame.get_value("time", fallback=None))
                    rr_s += [value for value in values if value is not None]
                    limits.check_beats(len(rr_s))
    except fitdecode.FitEOFError:
        warnings = ("The file is cut short. The beats before the cut were read.",)
    except fitdecode.FitCRCError:
        warnings = ("The file's checksum is wrong, so its intervals may be damaged.",)
    if not rr_s:
        raise InputError(
            "The FIT file is cut short before any beat." if warnings else ONLY_RATE.format("")
        )
    stamps_s = np.r_[arrivals_s, np.full(len(rr_s) - len(arrivals_s), np.nan)]
    found = _placed(np.array(rr_s, float), stamps_s)
    start = None
    in_a_zone = local_offset_s is not None and abs(local_offset_s) <= _FURTHEST_ZONE_S
    if first_s and first_s >= _FIRST_DATE_S and in_a_zone:
        start = _EPOCH + timedelta(seconds=first_s + (local_offset_s or 0) + round(found.shift_s))
    whole = BeatList(found.beats, (*warnings, *found.warnings))
    return rr_recording("Garmin FIT", whole, start, (), "s")


def _raw(frame: Any, field: str) -> int | None:
    value = frame.get_value(field, fallback=None, raw_value=True)
    return value if isinstance(value, int) else None


def _placed(rr_s: Floats, stamps_s: Floats) -> BeatList:
    """Some watches write all the intervals apart from the records, which then say nothing."""
    stamped = np.isfinite(stamps_s)
    interleaved = stamped.any() and np.ptp(stamps_s[stamped]) > _LEAST_SPAN * rr_s[stamped].sum()
    return from_intervals(rr_s, stamps_s if interleaved else None, from_zero=True)
