"""Writes a set of files whole or not at all, and never over a source recording."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from spenra.errors import InputError


def write_files(
    contents: Mapping[Path, bytes], sources: Iterable[str | Path] = (), remove: Iterable[Path] = ()
) -> None:
    """Write `contents` and take away `remove`, or else leave every file as it was.

    All is first written beside its place. Then the old files are moved aside, and only then the
    new ones moved in, so that not even a crash leaves old and new together.
    """
    protected = [Path(source) for source in sources if source and Path(source).exists()]
    for path in contents:
        if _is_among(path, protected):
            raise InputError(
                f"{path.name} is a source of this study, and was left as "
                "it is. Choose another name."
            )
    unwanted = [path for path in remove if not _is_among(path, protected)]
    places = [path.resolve() for path in contents]
    drafts: dict[Path, Path] = {}
    moves: list[tuple[Path, Path]] = []
    set_aside: list[Path] = []
    try:
        for path, content in zip(places, contents.values(), strict=True):
            drafts[path] = _scratch_beside(path)
            _write_draft(drafts[path], path, content)
        # A lone file is replaced in one step, so that it is never missing.
        for path in [*places, *unwanted] if len(places) > 1 or unwanted else []:
            if path.exists():
                _check_replaceable(path)
                moves.append((path, path.replace(_scratch_beside(path))))
                set_aside.append(moves[-1][1])
        for path, draft in drafts.items():
            moves.append((draft, draft.replace(path)))
    except BaseException as error:
        set_aside.clear()
        for origin, moved in reversed(moves):
            with suppress(OSError):
                moved.replace(origin)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. If another program has it "
            "open, close it there. The earlier files are unharmed."
        ) from error
    finally:
        for scratch in (*drafts.values(), *set_aside):
            with suppress(OSError):
                scratch.unlink()


def _is_among(path: Path, others: list[Path]) -> bool:
    with suppress(OSError):
        return any(path.samefile(other) for other in others)
    return False


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".spenra-{secrets.token_hex(6)}.tmp")


def _check_replaceable(path: Path) -> None:
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise OSError("it is read-only, or not an ordinary file")


def _write_draft(draft: Path, path: Path, content: bytes) -> None:
    _check_replaceable(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(path, draft)
