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
    "manoeuvres.csv": rb"(\xef\xbb\xbf)?kind[,;]label[,;]start_s[,;]end_s[,;]",
    "minutes.csv": rb"(\xef\xbb\xbf)?phase[,;]minute[,;]start_s[,;]end_s[,;]",
    "trends.csv": rb"(\xef\xbb\xbf)?time_s[,;]start_s[,;]end_s[,;]rmssd_ms[,;]",
    "beats.csv": rb"(\xef\xbb\xbf)?\w+[,;]\w+[,;]excluded[,;]segment[,;]entropy_rate[,;]",
    RECORD: rb'\{"fingerprint": ',
}
_OF_A_COHORT = {
    "cohort.csv": rb"(\xef\xbb\xbf)?recording[,;]label[,;]kind[,;]",
    "patients.csv": rb"(\xef\xbb\xbf)?recording[,;]name[,;]patient_id[,;]",
    "failed.csv": rb"(\xef\xbb\xbf)?recording[,;]file[,;]reason",
}
_PICTURES = {
    "report.pdf": rb"(?s)%PDF.*?(Tilt test report|Spenra report)",
    "overview.png": rb"(?s)\x89PNG.{,2000}Matplotlib",
    **dict.fromkeys(
        ("overview.svg", "cv.svg", "distributions.svg", "spectra.svg", "poincare.svg"), _FIGURE
    ),
}
TABLE_NAMES = tuple(_TABLES)


def our_files(folder: Path) -> list[Path]:
    beginnings = (_TABLES | _PICTURES).items()
    return [folder / name for name, pattern in beginnings if _matches(folder / name, pattern)]


def what_we_wrote(head: bytes, path: Path) -> str:
    """The name under which we write such a file, whatever it is called now; or nothing."""
    for name, pattern in (_TABLES | _OF_A_COHORT).items():
        if re.match(pattern, head):
            return name
    is_picture = head.startswith((b"%PDF", b"\x89PNG", b"<?xml"))
    ours = (name for name, pattern in _PICTURES.items() if is_picture and _matches(path, pattern))
    return next((name for name in ours if name != "overview.png" or name == path.name), "")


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
