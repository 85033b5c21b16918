"""Writes a file whole or not at all, and never over a source recording."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from spenra.errors import InputError


def write_files(contents: Mapping[Path, bytes], sources: Iterable[str | Path] = ()) -> None:
    """Each file is written beside its place and then renamed, so that a failure harms nothing."""
    protected = [Path(source) for source in sources if source and Path(source).exists()]
    for path in contents:
        with suppress(OSError):
            if any(path.samefile(source) for source in protected):
                raise InputError(
                    f"{path.name} is a source of this study, and was left as "
                    "it is. Choose another name."
                )
    for path, content in contents.items():
        try:
            _replace(path.resolve(), content)
        except OSError as error:
            raise InputError(
                f"{path} cannot be written: {error.strerror or error}. Any "
                "earlier file of that name is unharmed."
            ) from error


def _replace(path: Path, content: bytes) -> None:
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise OSError("it is read-only, or not an ordinary file")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".spenra-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
