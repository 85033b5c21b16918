"""Polar HRM files, which hold RR intervals only where the watch was set to."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.beat_lists import from_intervals
from spenra.readers.devices.watch_recording import ONLY_RATE, rr_recording
from spenra.readers.tables import cells
from spenra.readers.text import open_text
from spenra.values.recording import Event, Recording

_RR_MODE = "238"
_LONGEST_HRM = 2**24


def is_hrm(head: bytes) -> bool:
    return (
        head.replace(b"\0", b"")
        .lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
        .lower()
        .startswith(b"[params]")
    )


def read_hrm(path: Path) -> Recording:
    with open_text(path) as file:
        text = file.read(_LONGEST_HRM)
    parts = re.split(r"(?m)^\s*?\[([\w-]+)\]", text)
    sections = {
        name.lower(): body.strip() for name, body in zip(parts[1::2], parts[2::2], strict=True)
    }
    settings = dict(re.findall(r"(?m)^(\w+) *= *(\S*)", sections.get("params", "").lower()))
    if "interval" not in settings or not sections.get("hrdata"):
        raise InputError("The Polar file is cut short or damaged: it has no data section.")
    if settings["interval"] != _RR_MODE:
        raise InputError(
            ONLY_RATE.format(f" (recording mode {settings['interval']}, not {_RR_MODE})")
        )
    limits.check_beats(sections["hrdata"].count("\n"))
    rows = (line.split() for line in sections["hrdata"].split("\n"))
    found = from_intervals(np.array([cells.number(row[0], ".") for row in rows if row]) / 1000)
    laps = re.findall(r"(?m)^\d+:\d\d:\d\d\.?\d*", sections.get("inttimes", ""))
    start = None
    with suppress(KeyError, ValueError):
        start = datetime.strptime(
            f"{settings['date']} {settings['starttime'].split('.')[0]}", "%Y%m%d %H:%M:%S"
        )
    events = (Event(cells.clock(lap), f"Lap {at + 1}") for at, lap in enumerate(laps))
    return rr_recording(
        "Polar HRM",
        found,
        start,
        tuple(e for e in events if e.time_s < found.beats.times_s[-1]),
        "ms",
    )
