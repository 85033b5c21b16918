"""What a device's text export says about itself, outside its table."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

from spenra.errors import InputError
from spenra.readers.tables import cells
from spenra.readers.tables.layout import Layout, split
from spenra.readers.text import open_text
from spenra.readers.units import is_unit
from spenra.support.timecode import DAY_S
from spenra.values.recording import Details

LABCHART_TEXT = "LabChart text"
BIOPAC_TEXT = "BIOPAC text"

_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _-]*(?:rate|freq\w*)|\bfs\b|abtastrate)[^\d\n]{0,12}(\d+(?:[.,]\d+)?) ?(k?)",
    re.IGNORECASE,
)
_BIOPAC_STEP = re.compile(r"(?m)^([\d.,]+) msec/sample\s*\n(\d+) channels?")
_BIDS_DEPTH = 4  # the dataset, the subject, the session and the kind of data
_EXCEL_EPOCH = datetime(1899, 12, 30)


@dataclass(frozen=True)
class Hints:
    format: str
    names: tuple[str, ...]
    fs: float | None = None
    origin_s: float | None = None  # the time of the first sample, on the scale of the events
    start_date: date | None = None
    start_time: time | None = None
    sidecar: Path | None = None
    details: Details = field(default_factory=Details)
    units: tuple[str, ...] = ()  # of the columns, where the format states them apart
    starts_at_its_first_row: bool = False  # its times are of the day, in whatever form


def find_hints(path: Path, layout: Layout, plain_format: str) -> Hints:
    above = "\n".join(layout.preamble)
    if "OpenSignals" in above:
        return _opensignals(layout)
    if re.search(r"(?m)^Interval=", above):
        return _labchart(layout)
    if above.startswith("BeatScope"):
        details = _beatscope_patient(layout)
        return Hints(
            "BeatScope export", layout.header, details=details, starts_at_its_first_row=True
        )
    if _BIOPAC_STEP.search(above):
        return _biopac(layout)
    if "Beat Sys [mmHg]" in layout.header:
        return Hints("CNAP export", layout.header)
    for sidecar in () if any(layout.header) else _sidecars(path):
        if hints := _bids(sidecar):
            return hints
    if [name.casefold() for name in layout.header] == ["duration", "offline"]:
        return Hints("Polar Flow export", layout.header)
    if layout.header[0].casefold() == "phone timestamp":
        return Hints("Polar Sensor Logger export", layout.header)
    if layout.header[1:] == ("IBI",) and cells.is_number(layout.header[0]):
        start = datetime.fromtimestamp(cells.number(layout.header[0], "."), UTC)
        return Hints(
            "Empatica export", ("time (s)", "IBI (s)"), None, None, start.date(), start.time()
        )
    return Hints(plain_format, layout.header, _stated_rate(layout.preamble))


def _beatscope_patient(layout: Layout) -> Details:
    names, values = (split(line, layout.separator) for line in (*layout.preamble, "", "")[1:3])
    fields = dict(zip(names, values, strict=False))  # the later "Identification" is the patient's
    age = fields.get("Age (yrs)", "")
    return Details(
        patient_id=fields.get("Identification", ""),
        age_years=float(age) if age.isdigit() else None,
        sex=fields.get("Gender", ""),
    )


def _biopac(layout: Layout) -> Hints:
    """Each channel has a line for its name and one for its unit, which may be blank."""
    above = "\n".join(layout.preamble)
    found = _BIOPAC_STEP.search(above)
    assert found is not None
    count, units = int(found[2]), []
    names: list[str] = []
    lines = [line.strip() for line in above[found.end() :].split("\n")[1:]]
    lines = [line for line in lines if not re.search(r"\bCH\d+\b.*\bCH\d|^(\w+\W)?CH\d+\W*$", line)]
    while lines and len(names) < count:
        names.append(lines.pop(0))
        has_unit = lines and (is_unit(lines[0]) or len(lines) > 2 * (count - len(names)))
        units.append(lines.pop(0) if has_unit else "")
    before = max(0, len(layout.types.rstrip("t")) - count)
    return Hints(
        BIOPAC_TEXT,
        (*[f"time ({layout.header[0] or 's'})"] * before, *names),
        1000 / cells.number(found[1], layout.decimal),
        units=(*[""] * before, *units),
    )


def _sidecars(path: Path) -> Iterator[Path]:
    """The file's own JSON, or one further up a BIDS dataset whose name is a part of its own."""
    stem = path.name.partition(".")[0]
    if (own := path.with_name(f"{stem}.json")).is_file():
        yield own
    for folder in path.parents[:_BIDS_DEPTH] if stem.endswith("_physio") else ():
        for other in sorted(folder.glob("*physio.json"), key=lambda other: -len(other.name)):
            if set(other.stem.split("_")) <= set(stem.split("_")):
                yield other


def _stated_rate(lines: tuple[str, ...]) -> float | None:
    """The ECG's, or the only one stated. Of several, none is guessed at."""
    rates: dict[float, bool] = {}
    for line in lines:
        for digits, kilo in _STATED_RATE.findall(line):
            rate = float(digits.replace(",", "."))
            grouped = rate < 50 and re.fullmatch(r"\d+[.,]\d{3}", digits)
            rate *= 1000 if kilo or grouped else 1
            rates[rate] = rates.get(rate, False) or bool(re.search("(?i)e[ck]g", line))
    likely = [rate for rate, of_ecg in rates.items() if of_ecg] or list(rates)
    return likely[0] if len(likely) == 1 else None


def _opensignals(layout: Layout) -> Hints:
    described = next((line for line in layout.preamble if "{" in line), "")
    devices = list(json.loads(described.lstrip("# ")).values())
    names = []
    for device in devices:
        labels = device.get("label") or [f"A{at + 1}" for at in range(len(device["sensor"]))]
        sensors = dict(zip(labels, device["sensor"], strict=False))
        # A brief header names no columns. They are a counter, the digital ones, and the sensors.
        digital = [f"D{at}" for at in range(1, len(layout.types.rstrip("t")) - len(labels))]
        for column in device.get("column") or ["nSeq", *digital, *labels]:
            sensor = sensors.get(column, "digital")
            names.append(
                column if sensor in ("RAW", "") or column == "nSeq" else f"{sensor} {column}"
            )
    hints = Hints("OpenSignals", tuple(names), float(devices[0]["sampling rate"]))
    with suppress(KeyError, ValueError):
        start = datetime.strptime(
            f"{devices[0]['date']} {devices[0]['time']}", "%Y-%m-%d %H:%M:%S.%f"
        )
        return replace(hints, start_date=start.date(), start_time=start.time())
    return hints


def _bids(sidecar: Path) -> Hints | None:
    with open_text(sidecar) as file:
        try:
            described = json.load(file)
        except ValueError as error:
            raise InputError(f"{sidecar.name} beside it is not valid JSON ({error}).") from error
    if not isinstance(described, dict) or "SamplingFrequency" not in described:
        return None
    names = [str(name) for name in described.get("Columns", ())]
    names = ["cardiac ECG" if name == "cardiac" else name for name in names]
    fs, origin = float(described["SamplingFrequency"]), float(described.get("StartTime", 0))
    return Hints("BIDS physio", tuple(names), fs, origin, sidecar=sidecar)


def _labchart(layout: Layout) -> Hints:
    rows = (_labchart_fields(line, layout) for line in layout.preamble)
    fields = {row[0]: row[1:] for row in rows}
    titles = [title for title in fields.get("ChannelTitle=", []) if title]
    width = len(layout.types.rstrip("t"))
    before = width - len(titles) if titles else min(1, width - 1)
    step, _, unit = fields["Interval="][0].partition(" ")
    step_s = cells.number(step, layout.decimal) * {"ms": 1e-3, "min": 60}.get(unit, 1)
    hints = Hints(LABCHART_TEXT, (*["time (s)"] * before, *titles), round(1 / step_s, 6))
    units = [unit.strip("*") for unit in fields.get("UnitName=", [])]
    hints = replace(hints, units=(*[""] * before, *units))
    days = [
        labchart_days(line, layout) for line in layout.preamble if line.startswith("ExcelDateTime=")
    ]
    if not days:
        return hints
    start = _EXCEL_EPOCH + timedelta(days[0])
    return replace(hints, start_date=start.date(), start_time=start.time())


def _labchart_fields(line: str, layout: Layout) -> list[str]:
    """One channel with no time column leaves no separator in the table itself."""
    return split(line, "\t" if "=\t" in line else layout.separator)


def labchart_days(line: str, layout: Layout) -> float:
    return cells.number(_labchart_fields(line, layout)[1], layout.decimal)


def labchart_blocks(remarks: list[tuple[int, str]], layout: Layout) -> dict[int, float]:
    """The first row of each later block, and its seconds after the first block's (0 if unknown)."""
    first = {line.partition("=")[0]: line.strip() for line in layout.preamble}
    blocks = {}
    for row, line in remarks:
        key = line.partition("=")[0]
        if key in ("Interval", "ChannelTitle") and line.strip() != first.get(key):
            raise InputError("The LabChart blocks differ in rate or channels. Export them apart.")
        if key == "Interval":
            blocks[row] = 0.0
        elif key == "ExcelDateTime" and key in first:
            blocks[row] = (labchart_days(line, layout) - labchart_days(first[key], layout)) * DAY_S
    return blocks
