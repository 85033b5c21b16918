"""Turns what goes wrong in reading a file into plain words."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spenra.errors import CancelledError, InputError
from spenra.readers import limits


@contextmanager
def plain_errors() -> Iterator[None]:
    """Libraries meet a damaged file with any exception or warning at all."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, CancelledError):
        raise
    except FileNotFoundError as error:
        raise InputError(f"There is no file {Path(error.filename or '').name}.") from error
    except PermissionError as error:
        raise InputError("You do not have permission to read the file.") from error
    except MemoryError as error:
        raise InputError("There is not enough memory to read the file.") from error
    except Exception as error:
        raise InputError(
            "The file is damaged or cut short: it begins as a format that Spenra reads, and does "
            "not go on as one."
        ) from error


def check_file(path: Path) -> None:
    size = path.stat().st_size
    if not path.is_file():
        raise InputError("This is a folder or a device, and not a file.")
    if not size:
        raise InputError("The file is empty.")
    limits.check_size(size)
