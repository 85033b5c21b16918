"""EDF, EDF+ and BDF.

edfio reads the signals' headers. The annotation lists are read here, since edfio takes an
interrupted file for a continuous one and refuses labels that are not UTF-8. So are the samples,
since edfio maps the file into memory, which ends the process if the file is then overwritten.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.events import lasting
from spenra.readers.lazy_signals import LazySamples, spaced
from spenra.readers.names import PRESSURE_ROLES, distinct, role
from spenra.readers.patient import details_of
from spenra.readers.text import decode
from spenra.support.arrays import Floats, Ints
from spenra.values.channels import Channel
from spenra.values.recording import Details, Event, Recording, Signal

_LIST = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*)?)?\x14([^\0]*)\0")


def is_edf(head: bytes) -> bool:
    marked = head[:8] in (b"0       ", b"\xffBIOSEMI")
    return marked and b"\n" not in head[:256]


def read_edf(path: Path) -> Recording:
    import edfio

    with path.open("rb") as file:
        fixed = file.read(256)
        count = int(fixed[252:256])
        fields = file.read(256 * max(count, 0))
    if count < 1 or len(fields) < 256 * count:
        raise InputError("The EDF header is cut short or damaged.")
    wide = fixed[0] == 0xFF
    sizes = [int(fields[216 * count + 8 * at :][:8]) * (2 + wide) for at in range(count)]
    records = (path.stat().st_size - 256 * (count + 1)) // max(1, sum(sizes))
    record_s = float(fixed[244:252])
    if records < 1 or min(sizes) < 0 or not record_s > 0:
        raise InputError("The EDF file holds no signal data.")
    limits.check_duration(records * record_s)
    warnings = []
    if records < int(fixed[236:244]):
        warnings.append(limits.shortfall_warning(records * record_s))

    noted = [at for at in range(count) if fields[16 * at :][4:15] == b"Annotations"]
    onsets, events = _annotations(path, sizes, noted, records)
    if len(onsets) < records:
        if fixed[193:197] == b"DF+D":
            raise InputError("The recording is interrupted, and some parts have lost their times.")
        onsets = onsets[:1].sum() + np.arange(records) * record_s
    breaks = np.flatnonzero(np.diff(onsets, prepend=-np.inf) > record_s + 0.002)
    limits.check_duration(onsets[-1] - onsets[0])

    ranges = slice(104 * count, 136 * count)  # some devices write them with a decimal comma
    fields = fields[: ranges.start] + fields[ranges].replace(b",", b".") + fields[ranges.stop :]
    edf = (edfio.read_bdf if wide else edfio.read_edf)(fixed + fields, header_encoding="latin-1")
    sampled = [at for at in range(count) if at not in noted]
    used: list[tuple[int, Any]] = [
        (at, signal) for at, signal in zip(sampled, edf.signals, strict=True) if _is_used(signal)
    ]
    unused = [signal.label for signal in edf.signals if not _is_used(signal)]
    has_ecg = any(role(signal.label) == "ecg" for _, signal in used)
    if not has_ecg and (damaged := [name for name in unused if role(name) == "ecg"]):
        raise InputError(f"The channel {damaged[0]!r} has a damaged or empty range in the header.")
    names = distinct([signal.label for _, signal in used])
    offsets = onsets[breaks] - onsets[0]
    leads = tuple(
        _lead(name, signal, _Place(path, sizes, at, wide), records, breaks, offsets)
        for name, (at, signal) in zip(names, used, strict=True)
    )
    start = _start(fixed, float(onsets[0]))
    start_date = start.date() if start and b"Startdate X" not in fixed else None
    return Recording(
        "BDF" if wide else "EDF+" if noted else "EDF",
        "ecg",
        float(onsets[-1] - onsets[0] + record_s),
        leads=leads,
        events=tuple(Event(event.time_s - float(onsets[0]), event.label) for event in events),
        start_date=start_date,
        start_time=start.time() if start else None,
        details=_details(decode(fixed[8:88]), start_date),
        channel_list=tuple(
            Channel(
                name=name or "Unnamed",
                why="Its range in the header is damaged or empty.",
                needs_warning=role(name) in PRESSURE_ROLES,
            )
            for name in unused
        ),
        warnings=tuple(warnings),
    )


def _is_used(signal: Any) -> bool:
    try:
        ranges = signal.digital_max - signal.digital_min, signal.physical_max - signal.physical_min
    except ValueError:
        return False
    return all(ranges) and signal.samples_per_data_record > 0


@dataclass(frozen=True)
class _Place:
    """Where one signal's samples lie."""

    path: Path
    sizes: list[int]  # the bytes that each signal takes in a data record
    signal: int
    wide: bool  # 24 bits a sample, and not 16

    def digital(self, first: int, last: int) -> Ints:
        """Samples `first` to `last`, read a record at a time, so that the others cost nothing."""
        width, size, stride = 3 if self.wide else 2, self.sizes[self.signal], sum(self.sizes)
        start = 256 * (len(self.sizes) + 1) + sum(self.sizes[: self.signal])
        records = range(first * width // size, math.ceil(last * width / size))
        raw = bytearray()
        with self.path.open("rb") as file:
            for record in records:
                file.seek(start + record * stride)
                raw += file.read(size)
        skipped = first * width - records[0] * size
        cells = np.frombuffer(raw, np.uint8, (last - first) * width, skipped).reshape(-1, width)
        values = cells[:, -1].view(np.int8).astype(np.int64)  # little-endian, so it has the sign
        for byte in range(width - 2, -1, -1):
            values = 256 * values + cells[:, byte]
        return values


def _lead(
    name: str, signal: Any, place: _Place, records: int, breaks: Ints, offsets_s: Floats
) -> Signal:
    fs, size = signal.sampling_frequency, signal.samples_per_data_record
    gain = (signal.physical_max - signal.physical_min) / (signal.digital_max - signal.digital_min)
    offset = signal.physical_max / gain - signal.digital_max
    packed = LazySamples(records * size, lambda a, b: (place.digital(a, b) + offset) * gain)
    samples = spaced(packed, breaks * size, np.round(offsets_s * fs).astype(np.int64))
    return Signal(name, fs, samples, signal.physical_dimension.replace("uV", "µV"))


def _annotations(
    path: Path, sizes: list[int], noted: list[int], records: int
) -> tuple[Floats, list[Event]]:
    """When each data record starts, and the notes."""
    onsets, events = [], []
    with path.open("rb") as file:
        for at in noted:
            first, stride = 256 * (len(sizes) + 1) + sum(sizes[:at]), sum(sizes)
            for record in range(records):
                file.seek(first + record * stride)
                lists = _LIST.findall(file.read(sizes[at]) + b"\0")
                if lists and at == noted[0]:
                    onsets.append(float(lists[0][0]))
                for onset, length, texts in lists:
                    end = float(onset) + float(length or 0)
                    for text in filter(None, texts.split(b"\x14")):
                        events += lasting(float(onset), decode(text), end)
    if (np.diff(onsets) <= 0).any():
        onsets = []
    return np.array(onsets), events


def _start(fixed: bytes, fraction_s: float) -> datetime | None:
    with suppress(ValueError, OverflowError):
        day, month, year, *clock = (
            int(fixed[at : at + 2]) for at in (168, 171, 174, 176, 179, 182)
        )
        start = datetime(year + (1900 if year >= 85 else 2000), month, day)
        return start + timedelta(hours=clock[0], minutes=clock[1], seconds=clock[2] + fraction_s)
    return None


def _details(patient: str, tested: date | None) -> Details:
    fields = ["" if field == "X" else field.replace("_", " ") for field in patient.split()]
    if len(fields) < 4 or fields[1] not in ("", "F", "M"):  # plain EDF leaves the field free
        return details_of("", "" if patient == "X" else patient, "", None, tested)
    born = None
    with suppress(ValueError):
        day, month, year = fields[2].split("-")
        months = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
        born = date(int(year), months.index(month.upper()) // 4 + 1, int(day))
    return details_of(fields[3], fields[0], fields[1], born, tested)
