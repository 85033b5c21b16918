"""The ISHNE Holter format: a 522-byte header, then interleaved 16-bit samples."""

import struct
from collections.abc import Callable
from datetime import date, time
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.lazy_signals import LazySamples
from spenra.readers.names import distinct
from spenra.readers.patient import details_of
from spenra.readers.text import decode
from spenra.support.arrays import Floats
from spenra.values.recording import Recording, Signal

_HEADER = 522
_LEAD_FAULT = -32768
_LEAD_NAMES = dict(enumerate("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI".split(), 2))  # noqa: SIM905

Made = TypeVar("Made")


def is_ishne(head: bytes) -> bool:
    return head.startswith(b"ISHNE1.0")


def read_ishne(path: Path) -> Recording:
    with path.open("rb") as file:
        header = file.read(_HEADER)
    if len(header) < _HEADER:
        raise InputError("The ISHNE header is cut short.")

    def shorts(offset: int, count: int) -> tuple[int, ...]:
        return struct.unpack_from(f"<{count}h", header, offset)

    claimed, _, offset = struct.unpack_from("<3i", header, 14)
    (count,), (fs,) = shorts(156, 1), shorts(272, 1)
    if not 1 <= count <= 12 or fs <= 0 or offset < _HEADER:
        raise InputError(
            f"The ISHNE header is damaged: {count} leads at {fs} Hz, from byte {offset}."
        )
    length = (path.stat().st_size - offset) // (2 * count)
    if length < 1:
        raise InputError("The ISHNE file holds no samples.")
    warnings = []
    if claimed > length and claimed != length * count:  # some writers count over all leads
        warnings.append(limits.shortfall_warning(length / fs))

    def read(lead: int, nanovolts: int, first: int, last: int) -> Floats:
        raw = np.fromfile(path, "<i2", (last - first) * count, offset=offset + 2 * count * first)
        raw = raw.reshape(last - first, count)[:, lead]
        return np.where(
            raw == _LEAD_FAULT, np.nan, raw * (nanovolts * 1e-6 if nanovolts > 0 else 1)
        )

    codes, resolutions = shorts(158, count), shorts(206, count)
    names = distinct([f"ECG {_LEAD_NAMES.get(code, at + 1)}" for at, code in enumerate(codes)])
    leads = tuple(
        Signal(
            names[at], fs, LazySamples(length, partial(read, at, size)), "mV" if size > 0 else ""
        )
        for at, size in enumerate(resolutions)
    )
    born, tested = (_valid(date, shorts(at, 3)[::-1]) for at in (132, 138))
    name = f"{decode(header[28:68])} {decode(header[68:108])}".strip()
    sex = {1: "M", 2: "F"}.get(shorts(128, 1)[0], "")
    return Recording(
        "ISHNE",
        "ecg",
        length / fs,
        leads=leads,
        start_date=tested,
        start_time=_valid(time, shorts(150, 3)),
        details=details_of(name, decode(header[108:128]), sex, born, tested),
        warnings=tuple(warnings),
    )


def _valid(make: Callable[..., Made], parts: tuple[int, ...]) -> Made | None:
    try:
        return make(*parts)
    except ValueError:
        return None
