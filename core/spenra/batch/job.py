"""The work on one recording, as it runs in a worker."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spenra.analysis.pipeline import analyse
from spenra.batch.patients import patient_row
from spenra.errors import CancelledError, InputError
from spenra.export.csv_tables import Row, segment_rows
from spenra.export.folder import all_files, write_folder
from spenra.export.privacy import for_export
from spenra.export.typesetting import Paper
from spenra.readers import limits
from spenra.readers.devices.nova_files import files_of_set
from spenra.readers.devices.wfdb_record import files_of_record
from spenra.readers.events import events_beside, file_beside
from spenra.readers.pressure_files import is_a_file
from spenra.studies.fitting import Fitter
from spenra.studies.importing import Checksums, checksum
from spenra.studies.lab_channels import kept_choices
from spenra.studies.lab_folder import lab_files, using_lab_files
from spenra.studies.lab_notes import lab_meanings
from spenra.studies.lab_profile import lab_profile
from spenra.studies.request import Request, open_study
from spenra.support.own_files import RECORD
from spenra.support.progress import Progress, silent
from spenra.support.threads import THREADS_VARIABLE
from spenra.values.measures import ADAPTIVE, ESTIMATORS, Estimator
from spenra.version import __version__


@dataclass(frozen=True)
class Job:
    path: Path
    folder: Path
    request: Request
    paper: Paper
    lab: dict[str, bytes] | None = field(default_factory=lab_files)  # of whoever made the job


@dataclass(frozen=True)
class Outcome:
    rows: list[Row] = field(default_factory=list)
    supine_and_upright: list[float] = field(default_factory=list)  # the two mean entropy rates
    error: str = ""
    skipped: bool = False
    patient: Row = field(default_factory=dict)

    def status(self, job: Job) -> str:
        if self.error:
            return f"failed. {self.error}"
        return f"{'skipped, as it is unchanged' if self.skipped else 'done'} ({job.folder.name})"


def process(job: Job, progress: Progress = silent) -> Outcome:
    """A bad file gives an outcome with its reason, and never an exception."""
    with using_lab_files(job.lab):
        return _process(job, progress)


def _process(job: Job, progress: Progress) -> Outcome:
    try:
        checksums = _checksums(job, progress)
        fingerprint = _fingerprint(job, checksums)
        if earlier := _finished(job, fingerprint):
            return earlier
        study, fits = open_study(job.path, job.request, progress, checksums)
        result = analyse(study, Fitter(fits), progress)
        shown = for_export(result, progress=progress)
        contents = all_files(shown, job.paper, progress)
        key, pair = cohort_estimator(job.request).mean_key, shown.usual_pair
        means = [summary.values[key] for summary in pair] if len(pair) == 2 else []
        outcome = Outcome(
            segment_rows(shown), means, patient=patient_row(shown, cohort_estimator(job.request))
        )
        record = {
            "fingerprint": fingerprint,
            "files": list(contents),
            "rows": outcome.rows,
            "means": means,
            "patient": outcome.patient,
        }
        contents[RECORD] = json.dumps(record).encode()
        write_folder(job.folder, contents, study.source.paths)
    except CancelledError:
        raise
    except InputError as error:
        return Outcome(error=str(error))
    except OSError as error:
        return Outcome(error=f"The file cannot be read or written: {error.strerror}.")
    except Exception as error:  # a fault of ours in one file must not lose the rest of the cohort
        return Outcome(error=f"Spenra failed on this file ({type(error).__name__}).")
    return outcome


def cohort_estimator(request: Request) -> Estimator:
    """One for the whole cohort's figure, whichever leads in each saved study."""
    return ESTIMATORS[request.settings.get("estimator", ADAPTIVE.name)]


def share_cores(threads: int) -> None:
    """Set a worker process up."""
    os.environ[THREADS_VARIABLE] = str(threads)


def _checksums(job: Job, progress: Progress) -> Checksums:
    """Of the recording, and of each file that is read with it."""
    path, events = job.path, job.request.options.events
    companions = [
        Path(events) if events else events_beside(path),
        path.with_name(path.name.partition(".")[0] + ".json"),
    ]
    companions += files_of_record(path) if path.suffix == ".hea" else []
    pressure = job.request.options.pressure
    companions += [
        Path(pressure) if pressure and is_a_file(pressure) else file_beside(path, "pressure")
    ]
    companions += files_of_set(path)
    limits.check_size(path.stat().st_size)
    files = (file for file in (path, *companions) if file and file.is_file())
    return {file.absolute(): checksum(file, progress) for file in files}


def _fingerprint(job: Job, checksums: Checksums) -> str:
    """Of all that the outcome depends on. It names no file, since the folder may be anonymous."""
    inputs = (
        __version__,
        job.path.name,
        job.request,
        job.paper,
        list(checksums.values()),
        lab_meanings(),
        lab_profile(),
        kept_choices(),
    )
    return hashlib.sha256(ascii(inputs).encode()).hexdigest()


def _finished(job: Job, fingerprint: str) -> Outcome | None:
    try:
        record: dict[str, Any] = json.loads((job.folder / RECORD).read_bytes())
        if record["fingerprint"] == fingerprint and all(
            (job.folder / name).is_file() for name in record["files"]
        ):
            return Outcome(record["rows"], record["means"], skipped=True, patient=record["patient"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return None
