"""The `.spenra` file: a zip archive of one JSON document and NumPy arrays. See docs/study-file.md.

The document's keys are the field names of the dataclasses stored. Renaming one changes the format.
"""

import io
import json
import math
import zipfile
from dataclasses import fields, is_dataclass
from datetime import date, time
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from spenra.entropy.fit import EntropyFit
from spenra.errors import InputError
from spenra.readers import limits
from spenra.studies.fitting import Fits, Fitted
from spenra.studies.study import Study
from spenra.support.writing import write_files
from spenra.values.recording import Beats
from spenra.version import __version__

FORMAT = 1
SUFFIX = ".spenra"

_DOCUMENT = "study.json"
_NOT_SAVED = ("lead", "notices")
_MOST_BYTES = 2**29


def is_study(path: Path) -> bool:
    """By content, or by its ending where the content is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            if _DOCUMENT in archive.namelist():
                return True
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        pass
    return path.suffix.lower() == SUFFIX and path.is_file()


def save_study(path: Path, study: Study, fits: Fits) -> None:
    if path.is_file() and not is_study(path):
        raise InputError(f"{path.name} exists and is no study, so it was left as it is.")
    arrays: dict[str, np.ndarray] = {}
    document = {
        "format": FORMAT,
        "version": __version__,
        "study": _plain(study, arrays),
        "fits": {key: _plain(fit, arrays) for key, fit in fits.items()},
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, indent=1, allow_nan=False))
        for name, array in arrays.items():
            with archive.open(name, "w") as member:
                np.save(member, array, allow_pickle=False)
    write_files({path: content.getvalue()}, study.source.paths)


def load_study(path: Path) -> tuple[Study, Fits]:
    """The study has no ECG yet; `reopening.with_ecg` looks for that."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it unpacks to more than a study can hold")
            document = json.loads(archive.read(_DOCUMENT))
            if document["format"] > FORMAT:
                raise InputError(
                    f"The study was saved by a newer Spenra, in format {document['format']}. "
                    f"This one reads up to format {FORMAT}; update it to open the study."
                )
            study = _typed(Study, document["study"], archive)
            fits = {key: _typed(Fitted, fit, archive) for key, fit in document["fits"].items()}
            _check(study, fits)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError("You do not have permission to read the study.") from error
    except Exception as error:  # zipfile, zlib, json and NumPy each fail in their own way
        raise InputError(
            f"The study file is damaged ({error}). Open the recording "
            "again, or a copy of the study."
        ) from error
    return study, fits


def _plain(value: Any, arrays: dict[str, np.ndarray]) -> Any:
    if isinstance(value, np.ndarray):
        name = f"arrays/{len(arrays)}.npy"
        arrays[name] = value
        return name
    if is_dataclass(value):
        kept = (field.name for field in fields(value) if field.name not in _NOT_SAVED)
        return {name.lstrip("_"): _plain(getattr(value, name), arrays) for name in kept}
    if isinstance(value, tuple):
        return [_plain(item, arrays) for item in value]
    if isinstance(value, date | time):
        return value.isoformat()
    value = value.item() if isinstance(value, np.generic) else value
    return "inf" if value == math.inf else value


def _typed(wanted: Any, value: Any, archive: zipfile.ZipFile) -> Any:
    """Rebuild a value as the type `wanted`, and refuse one that does not fit it."""
    origin, args = get_origin(wanted), get_args(wanted)
    if origin in (Union, UnionType):
        if value is None and NoneType in args:
            return None
        return _typed(
            next(a for a in args if is_dataclass(a) == isinstance(value, dict)), value, archive
        )
    if isinstance(wanted, type) and is_dataclass(wanted):
        hints = {
            name: hint for name, hint in get_type_hints(wanted).items() if name.lstrip("_") in value
        }
        return wanted(
            **{name: _typed(hint, value[name.lstrip("_")], archive) for name, hint in hints.items()}
        )
    if origin is tuple and isinstance(value, list):
        types = args[:1] * len(value) if args[-1] is ... else args
        return tuple(_typed(*pair, archive) for pair in zip(types, value, strict=True))
    if wanted in (date, time):
        return wanted.fromisoformat(value)
    if wanted is float and (value == "inf" or type(value) in (int, float)):
        return float(value) if value == "inf" else value
    if (origin is Literal and value in args) or type(value) is wanted:
        return value
    if origin not in (None, tuple, Literal):
        array = np.load(io.BytesIO(archive.read(value)), allow_pickle=False)
        if array.dtype in (np.float64, np.uint8):
            return array
    raise ValueError(f"{str(value)[:40]!r} is out of place")


def _check(study: Study, fits: Fits) -> None:
    data = study.data
    values = data.times_s if isinstance(data, Beats) else data
    if values.ndim != 1 or not 1 < len(values) <= limits.MOST_BEATS + 1:
        raise ValueError("it holds no beats")
    if isinstance(data, Beats) and not (
        (np.diff(values) > 0).all() and data.labels.shape == values.shape
    ):
        raise ValueError("its beats are out of order")
    for fit in fits.values():
        if isinstance(fit, EntropyFit) and len(fit.bandwidths) != fit.order + 1:
            raise ValueError("its model is incomplete")
