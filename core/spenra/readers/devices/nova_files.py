"""The files of one Finapres NOVA export. Each name is a prefix, a space and a signal."""

import re
from contextlib import suppress
from pathlib import Path

_OF_SEVERAL_WORDS = re.compile(
    r"(?i) (ECG (?:I{1,3}|aV[RLF]|[CV]\d?)|HR \w+(?: \([^)]*\))?|Resp (?:Wave|Rate)|Basic Nova"
    r"|RR Int|(?:SYS|DIA|MAP) Arm|Arm (?:Cuff|SYS|DIA|MAP))$"
)
_HEADING = re.compile(r'(?m)^"?Time[^;,\t\n]*[;,\t]"?([^(;,\t"\n]+)')
_MARKERS = ("Markers", "RegionMarkers")


def is_nova(path: Path, head: bytes) -> bool:
    """A file of markers has no signature of its own."""
    if _has_signature(head):
        return True
    is_of_markers = path.stem.rpartition(" ")[2] in _MARKERS
    return is_of_markers and any(_has_signature(_head(other)) for other in set_of(path).values())


def files_of_set(path: Path) -> list[Path]:
    with suppress(OSError):
        if is_nova(path, _head(path)):
            return list(set_of(path).values())
    return []


def set_of(path: Path) -> dict[str, Path]:
    """By signal: the files with exactly this one's prefix, so never those of another visit."""
    prefix, own_signal = _parts(path)
    files: dict[str, Path] = {}
    for other in sorted(path.parent.iterdir()) if prefix else ():
        if other.suffix == path.suffix and other.stem.startswith(f"{prefix} ") and other.is_file():
            other_prefix, signal = _parts(other)
            is_ours = signal in _MARKERS or _has_signature(_head(other))
            files |= {signal: other} if other_prefix == prefix and is_ours else {}
    return files or {own_signal: path}


def _parts(path: Path) -> tuple[str, str]:
    """The prefix and the signal. A signal of several words is known, or stands in the heading."""
    if found := _OF_SEVERAL_WORDS.search(path.stem):
        return path.stem[: found.start()], found[1]
    heading = _HEADING.search(_head(path).replace(b"\0", b"").decode("latin-1"))
    if heading and path.stem.endswith(f" {(signal := heading[1].strip())}"):
        return path.stem[: -len(signal) - 1], signal
    prefix, _, signal = path.stem.rpartition(" ")
    return prefix, signal


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def _has_signature(head: bytes) -> bool:
    return b"NOVAScope" in head[:64].replace(b"\0", b"")
