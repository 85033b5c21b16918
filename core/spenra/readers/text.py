"""Opens a text file in any encoding, gzipped or not."""

import codecs
import gzip
import io
import re
from pathlib import Path
from typing import IO, TextIO

from spenra.errors import InputError
from spenra.readers import limits

_GZIP = b"\x1f\x8b"
_SNIFFED = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        zipped = file.read(2) == _GZIP
    return gzip.open(path) if zipped else path.open("rb")  # type: ignore[return-value]


def encoding_of(head: bytes) -> str | None:
    """None where the bytes are not text."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, zeros, others in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if zeros.count(0) > 0.7 * len(zeros) and not others.count(0):
            return None if _has_controls(others) else encoding
    if _has_controls(head):
        return None
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    strays = text.count("\ufffd")
    return (
        "utf-8"
        if 2 * strays <= len(text) - len(text.encode("ascii", "ignore"))
        else _legacy_encoding(head)
    )


def _has_controls(head: bytes) -> bool:
    return len(re.findall(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]", head[:8192])) > len(head[:8192]) / 100


def _legacy_encoding(head: bytes) -> str:
    """A stray accent or degree sign is Western; whole words of high bytes are another script."""
    words = re.findall(rb"[^\r\n]*[\x80-\xff]{4}[^\r\n]*", head[:8192])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(
        b"\n".join(words), cp_isolation=["cp1251", "cp1253", "cp932", "cp949", "gb18030"]
    ).best()
    return best.encoding if best else "cp1252"


def decode(raw: bytes) -> str:
    """A short field of a binary format, which should be UTF-8 and often is not."""
    raw = raw.split(b"\0")[0]
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace").strip()


def is_text(path: Path) -> bool:
    with open_bytes(path) as file:
        return encoding_of(file.read(_SNIFFED)) is not None


def open_text(path: Path) -> TextIO:
    """Every kind of line end is read as a newline."""
    with open_bytes(path) as file:
        encoding = encoding_of(file.read(_SNIFFED))
        could_be_huge = path.stat().st_size * limits.MOST_INFLATION > limits.MOST_BYTES
        while could_be_huge and isinstance(file, gzip.GzipFile) and file.read(2**22):
            limits.check_size(file.tell(), "Once decompressed, the file")
    if encoding is None:
        raise InputError("The file is not text, and is in no format that Spenra reads.")
    return io.TextIOWrapper(open_bytes(path), encoding, errors="replace")
