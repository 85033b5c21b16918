"""Where a lab keeps its files, and how they travel with a job."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import platformdirs

from spenra.errors import LabFileError

_FILES = ("notes.json", "profile.json", "channels.json")
_CARRIED: ContextVar[dict[str, bytes] | None] = ContextVar("lab_files", default=None)


def lab_folder() -> Path:
    """A lab's computers can share one, named in `SPENRA_LAB`."""
    shared = os.environ.get("SPENRA_LAB")
    return Path(shared) if shared else platformdirs.user_config_path("spenra", appauthor=False)


def lab_file(name: str) -> bytes:
    """The content of one of the lab's files; empty where it has none."""
    if (carried := _CARRIED.get()) is not None:
        return carried.get(name, b"")
    try:
        return (lab_folder() / name).read_bytes() or b"\0"  # an empty file is a damaged one
    except (FileNotFoundError, NotADirectoryError):
        return b""


def lab_files() -> dict[str, bytes]:
    """All of them, to go with a job to a computer that may not have the lab's folder."""
    try:
        return {name: lab_file(name) for name in _FILES}
    except OSError as error:
        raise LabFileError(f"The lab's folder, {lab_folder()}, cannot be read.") from error


@contextmanager
def using_lab_files(files: dict[str, bytes] | None) -> Iterator[None]:
    """Read these in place of the lab's folder, in this thread."""
    token = _CARRIED.set(files)
    try:
        yield
    finally:
        _CARRIED.reset(token)
