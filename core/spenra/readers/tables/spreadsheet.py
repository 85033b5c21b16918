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
from spenra.readers.text import open_text

_MOST_BYTES = 256 * 2**20  # a workbook is held in memory whole
_MOST_CELLS = 8_000_000
_EXCEL_EPOCH = datetime(1899, 12, 31)


@contextmanager
def open_table(path: Path) -> Iterator[tuple[TextIO, list[str]]]:
    """The text of a table, whether the file is text or xlsx, and what was chosen on the way."""
    text, remarks = _workbook_text(path) if is_workbook(path) else (open_text(path), [])
    with text:
        yield text, remarks


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def _workbook_text(path: Path) -> tuple[TextIO, list[str]]:
    """Of the longest sheet that is not hidden."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    _check_workbook(path)
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        shown = (s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible)
        sheets = [sheet for sheet in map(book.get_sheet_by_name, shown) if sheet.height]
        if not sheets:
            raise InputError("The workbook's visible sheets are empty.")
        longest = max(sheets, key=lambda sheet: sheet.height)
        rows = longest.to_python()
    remark = f"Of {len(sheets)} sheets the longest was read, which is {longest.name!r}."
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_cell, row) for row in rows)
    text.seek(0)
    return text, [remark] if len(sheets) > 1 else []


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
