"""The `.spenra` file: a zip archive of a JSON document and NumPy arrays. See docs/study-file.md."""

import io
import json
import math
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from spenra.concepts.norms import own_limits
from spenra.entropy.fit import Fit
from spenra.errors import InputError
from spenra.studies.assessing import assessments_of, kept_findings
from spenra.studies.document import Conversion, SavedFindings, StudyDocument
from spenra.studies.fitting import Fits
from spenra.studies.migration import from_format_1, from_format_2
from spenra.studies.study import Study
from spenra.support.arrays import Floats
from spenra.support.writing import write_files
from spenra.values.intervals import Intervals
from spenra.values.series import RR, Flag
from spenra.version import __version__

FORMAT = 5
SUFFIX = ".spenra"

_DOCUMENT = "study.json"
_MOST_BYTES = 2**29
_SOURCE_BYTES = 2**16  # of the document, whose list of source files comes first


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
    conversion = Conversion({})
    document = {"format": FORMAT, "version": __version__}
    kept = kept_findings(study)
    findings = SavedFindings(kept.release if kept else __version__, assessments_of(study))
    settled = replace(study, events=study.events_with_kinds)
    document |= conversion.plain(StudyDocument(settled, dict(fits), findings))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, indent=1, allow_nan=False))
        for name, array in conversion.arrays.items():
            with archive.open(name, "w") as member:
                np.save(member, array, allow_pickle=False)
    write_files({path: content.getvalue()}, study.source.paths)


def study_beside(recording: Path, sha256: str) -> Path | None:
    """The newest study in a recording's folder that was made from that very content."""
    found = []
    for path in recording.absolute().parent.glob(f"*{SUFFIX}"):
        # A damaged one is not offered, and zipfile and zlib each fail in their own way.
        with suppress(Exception), zipfile.ZipFile(path) as archive, archive.open(_DOCUMENT) as text:
            if sha256.encode() in text.read(_SOURCE_BYTES):
                found.append((path.stat().st_mtime, path))
    return max(found)[1] if found else None


def load_study(path: Path) -> tuple[Study, Fits]:
    """Read a study and its fits. `request.open_study` also finds its ECG and keeps its findings."""
    document = read_study(path)
    return document.study, document.fits


def read_study(path: Path) -> StudyDocument:
    """Read all that a study file of any format holds."""
    try:
        with zipfile.ZipFile(path) as archive:
            document = _read(archive)
        _check(document)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError("You do not have permission to read the study.") from error
    except Exception as error:  # zipfile, zlib, json and NumPy each fail in their own way
        raise InputError(
            f"The study file is damaged ({error}). Open the recording "
            "again, or a copy of the study."
        ) from error
    return document


def _read(archive: zipfile.ZipFile) -> StudyDocument:
    if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
        raise ValueError("it unpacks to more than a study can hold")
    plain = json.loads(archive.read(_DOCUMENT))
    if plain["format"] > FORMAT:
        raise InputError(
            f"The study was saved by a newer Spenra, in format {plain['format']}. "
            f"This one reads up to format {FORMAT}; update it to open the study."
        )
    names = (name for name in archive.namelist() if name.endswith(".npy"))
    conversion = Conversion(
        {name: np.load(io.BytesIO(archive.read(name)), allow_pickle=False) for name in names}
    )
    if plain["format"] == 1:
        return from_format_1(plain, conversion)
    if plain["format"] == 2:
        return from_format_2(plain, conversion)
    # Formats 3 and 4 only lack fields, which then have their defaults.
    parts = {key: plain[key] for key in ("study", "fits", "findings")}
    return conversion.typed(parts, StudyDocument)


def _check(document: StudyDocument) -> None:
    """What the types alone cannot say."""
    study = document.study
    if not isinstance(next(iter(study.series.values()), None), Intervals):
        raise ValueError("it holds no beats")
    for name, series in study.series.items():
        _check_times(series.beats_s)
        fitting = series.values.shape == series.flags.shape == series.times_s.shape
        if name != series.quantity.name or not fitting or series.flags.max() > max(Flag):
            raise ValueError(f"its series {name[:40]!r} does not fit its beats")
    if (study.beats is None) == (study.quantity is RR):
        raise ValueError("its beats do not fit its series")
    if study.beats:
        _check_times(study.beats.times_s)
        if study.beats.labels.shape != study.beats.times_s.shape:
            raise ValueError("its beats' labels are incomplete")
    own_limits(study.lab_limits)
    if not all(-math.inf < own.start_s < own.end_s < math.inf for own in study.markings):
        raise ValueError("a manoeuvre ends before it starts")
    for track in study.tracks.values():
        track.check()
    for fit in document.fits.values():
        if isinstance(fit, Fit) and not fit.is_whole:
            raise ValueError("its model is incomplete")


def _check_times(times_s: Floats) -> None:
    if times_s.ndim != 1 or len(times_s) < 2:
        raise ValueError("it holds no beats")
    if not (np.diff(times_s) > 0).all():
        raise ValueError("its beats are out of order")
