"""Turns a workbook into tab-separated text, so that it goes through the one table reader."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, TextIO

from spenra.errors import InputError
from spenra.readers.names import listed, role, says
from spenra.readers.text import open_text
from spenra.values.channels import Channel

_MOST_BYTES = 256 * 2**20  # a workbook is held in memory whole
_MOST_CELLS = 8_000_000
_ROWS_OF_HEADINGS = 20
_SHORTEST_INTERVAL_MS = 200
_EXCEL_EPOCH = datetime(1899, 12, 31)


@contextmanager
def open_table(path: Path, sheet: str | None = None) -> Iterator[tuple[TextIO, list[Channel]]]:
    """The text of a table, whether the file is text or xlsx, and an entry for each sheet."""
    text, sheets = _workbook_text(path, sheet) if is_workbook(path) else (open_text(path), [])
    with text:
        yield text, sheets


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def sheet_names(path: Path) -> list[str]:
    """Empty for a file that is no workbook."""
    from python_calamine import CalamineWorkbook

    if not is_workbook(path):
        return []
    _check_workbook(path)
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        return list(book.sheet_names)


def _workbook_text(path: Path, asked: str | None) -> tuple[TextIO, list[Channel]]:
    """Of the sheet asked for, or else the longest visible one among those that show beats."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    _check_workbook(path)
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        shown = (s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible)
        filled = [name for name in shown if sheets[name].height]
        if asked is not None:
            chosen, why = _sheet_named(list(sheets), asked), "It was chosen."
        elif filled:
            promising = [name for name in filled if _shows_beats(sheets[name])]
            chosen = max(promising or filled, key=lambda name: sheets[name].height)
            why = f"It is the longest sheet{' that names beats' if promising else ''}."
        else:
            raise InputError("The workbook's visible sheets are empty.")
        rows = _with_segments_named(sheets[chosen].to_python())
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_cell, row) for row in rows)
    text.seek(0)
    entries = [
        Channel(name=name, unit="sheet", role="source", why=why)
        if name == chosen
        else Channel(
            name=name,
            unit="sheet",
            why=f"One sheet is read, and that is {chosen!r}.",
            needs_warning=name in filled and asked is None,
        )
        for name in sheets
    ]
    return text, entries if len(sheets) > 1 else []


def _sheet_named(names: list[str], asked: str) -> str:
    for name in names:
        if name.casefold() == asked.casefold():
            return name
    raise InputError(f"No sheet is named {asked!r}. The sheets are: {listed(names)}.")


def _shows_beats(sheet: Any) -> bool:
    """By its name or its headings. A time series is resampled, whatever it is of."""
    top = sheet.to_python(nrows=_ROWS_OF_HEADINGS)
    names = [sheet.name, *(cell for row in top for cell in row if isinstance(cell, str))]
    is_long = sheet.height > _ROWS_OF_HEADINGS
    is_resampled = says(sheet.name, "time series|resampl|interpol|spectr|stat")
    return (
        is_long and not is_resampled and any(role(name) in ("rr", "ecg", "beats") for name in names)
    )


def _with_segments_named(rows: list[list[Any]]) -> list[list[Any]]:
    """MindWare heads each column of intervals with the bare number of its segment."""
    if len(rows) < 2 or rows[0] != list(range(1, len(rows[0]) + 1)):
        return rows
    if not all(isinstance(cell, float | int) and cell >= _SHORTEST_INTERVAL_MS for cell in rows[1]):
        return rows
    return [[f"Segment {number:.0f}" for number in rows[0]], *rows[1:]]


def _cell(value: Any) -> str:
    if isinstance(value, datetime) and value.year <= _EXCEL_EPOCH.year + 1:  # 24:00 or more
        value -= _EXCEL_EPOCH
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return " ".join(str(value).split())


def _check_workbook(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError("The file is a zip archive and no xlsx workbook. Unpack it first.")
        if sum(item.file_size for item in archive.infolist()) > _MOST_BYTES:
            raise InputError(
                f"The workbook unpacks to more than the limit of {_MOST_BYTES // 2**20} MiB. "
                "Save the sheet as CSV."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and _extent(archive.read(name)) > _MOST_CELLS:
                raise InputError(
                    f"A sheet spans more than the limit of {_MOST_CELLS:,} cells. Save it as CSV."
                )


def _extent(sheet: bytes) -> int:
    """Rows times columns, which is what the library allocates even for two far-apart cells."""
    filled = re.findall(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*><[vif]', sheet)  # and not merely styled
    columns = {letters for letters, _ in filled}
    widths = (sum((letter - 64) * 26**at for at, letter in enumerate(c[::-1])) for c in columns)
    return int(filled[-1][1]) * max(widths) if filled else 0
