"""Tells which files in a folder an earlier export of ours left there.

A file must have both our name and our content, since a user's own file may share the name.
"""

import re
from pathlib import Path

RECORD = ".finished.json"  # a batch's note of what it made in a folder

_MOST_BYTES = 2**25  # that are read of a file; no report or figure of ours is larger
_FIGURE = rb"(?s)<\?xml.{,2000}Matplotlib.*?#5f6b7a"  # the colour of our axes
_MEASURES = rb"(\xef\xbb\xbf)?label[,;]kind[,;]start_s[,;]end_s[,;]suggested[,;]"

_TABLES = {
    "result.json": rb'\{\s*"format": \d+,\s*"version": "[^"]*",\s*"source":',
    "segments.csv": _MEASURES,
    "summary.csv": _MEASURES,
    "samples.csv": _MEASURES,
    "findings.csv": rb"(\xef\xbb\xbf)?label[,;]upright_s[,;]supine_hr_bpm[,;]",
    "beats.csv": rb"(\xef\xbb\xbf)?\w+[,;]\w+[,;]excluded[,;]segment[,;]entropy_rate[,;]",
    RECORD: rb'\{"fingerprint": ',
}
_PICTURES = {
    "report.pdf": rb"(?s)%PDF.*?Tilt test report",
    "overview.png": rb"(?s)\x89PNG.{,2000}Matplotlib",
    **dict.fromkeys(
        ("overview.svg", "cv.svg", "distributions.svg", "spectra.svg", "poincare.svg"), _FIGURE
    ),
}
TABLE_NAMES = tuple(_TABLES)


def our_files(folder: Path) -> list[Path]:
    beginnings = (_TABLES | _PICTURES).items()
    return [folder / name for name, pattern in beginnings if _matches(folder / name, pattern)]


def holds_our_pictures(folder: Path) -> bool:
    return any(path.name in _PICTURES for path in our_files(folder))


def _matches(path: Path, pattern: bytes) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return bool(re.match(pattern, file.read(_MOST_BYTES)))
    except OSError:  # held by another program; the export will then fail, and change nothing
        return True
