"""Recognises a file by its content and reads it."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from spenra.errors import AmbiguousInputError, CancelledError, InputError
from spenra.readers import flags, limits
from spenra.readers.channels import narrowed
from spenra.readers.devices import wfdb_record
from spenra.readers.devices.biopac import is_biopac, read_biopac
from spenra.readers.devices.edf import is_edf, read_edf
from spenra.readers.devices.finapres_nova import is_nova, read_nova
from spenra.readers.devices.garmin_fit import is_fit, read_fit
from spenra.readers.devices.ishne import is_ishne, read_ishne
from spenra.readers.devices.matlab import is_matlab, read_matlab
from spenra.readers.devices.polar_hrm import is_hrm, read_hrm
from spenra.readers.devices.watch_logs import is_json, is_xml, read_json, read_xml
from spenra.readers.devices.wav import is_wav, read_wav
from spenra.readers.events import events_beside, file_beside, read_events
from spenra.readers.lazy_signals import WatchedSamples, scaled
from spenra.readers.other_files import refuse_events, refuse_other_files
from spenra.readers.pressure_files import cuff_table, is_a_file, stated_offset_s
from spenra.readers.tables.arrays import Arrays
from spenra.readers.tables.reading import first_rows, read_arrays, read_table
from spenra.readers.tables.spreadsheet import is_workbook
from spenra.readers.text import is_text
from spenra.support.arrays import Floats
from spenra.support.own_files import what_we_wrote
from spenra.support.progress import Progress, silent
from spenra.support.text import printable
from spenra.values.recording import ReadOptions, Recording, Signal

_BY_SIGNATURE: tuple[tuple[Callable[[bytes], bool], Callable[[Path], Recording | Arrays]], ...] = (
    (is_edf, read_edf),
    (is_ishne, read_ishne),
    (is_fit, read_fit),
    (is_hrm, read_hrm),
    (is_wav, read_wav),
    (is_matlab, read_matlab),
    (is_xml, read_xml),
    (is_json, read_json),
)
_PREVIEWED = 20_000
_MMHG_IN_A_KPA = 7.50062

logging.getLogger("bioread").disabled = True  # it logs a traceback for a damaged file


def read_recording(path: Path, options: ReadOptions, progress: Progress = silent) -> Recording:
    """Raises `InputError`, which gives the cause. The caller names the file."""
    path = path.absolute()
    recording = _read(path, options, progress)
    recording = _with_events(
        recording, Path(options.events) if options.events else events_beside(path)
    )
    details = recording.details
    if recording.start_date:
        details = replace(details, test_date=recording.start_date.isoformat())
    return replace(
        recording, details=details, files=tuple(dict.fromkeys((str(path), *recording.files)))
    )


def read_signals(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    """Without looking for its events."""
    return _read(path, options, progress)


def _read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    if options.pressure and is_a_file(options.pressure):
        recording = _read_one(path, replace(options, pressure=None), progress)
        return _with_pressure_from(Path(options.pressure).absolute(), recording, progress)
    recording = _read_one(path, options, progress)
    lacks_pressure = not (recording.pressure_wave or recording.pulses or recording.kind == "series")
    if lacks_pressure and (beside := file_beside(path, "pressure")):
        return _with_pressure_from(beside, recording, progress)
    return recording


def _with_pressure_from(path: Path, recording: Recording, progress: Progress) -> Recording:
    if recording.kind in ("series", "pressure"):
        raise InputError(
            "--pressure does not apply: the file is itself the series or the pressure."
        )
    try:
        with _plain_errors():
            typed = cuff_table(path, recording)
        other = typed or _read_one(path, ReadOptions(), progress)
        if not (other.pulses or other.pressure_wave):
            raise InputError("No column or channel in it is named as a pressure.")
    except InputError as error:
        cause = error.question if isinstance(error, AmbiguousInputError) else error
        raise InputError(f"The pressure in {path.name} cannot be read. {cause}") from error
    offset_s = stated_offset_s(recording, other)
    limits.check_duration(abs(offset_s))
    return replace(
        recording,
        pressure_wave=other.pressure_wave,
        pulses=other.pulses and other.pulses.shifted(offset_s),
        pressure_file=str(path),
        pressure_offset_s=offset_s,
        inferred=replace(recording.inferred, pressure=str(path)),
        files=(*recording.files, str(path), *other.files),
        warnings=(*recording.warnings, *(typed.warnings if typed else ())),
    )


def _read_one(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    flags.check_values(options)
    progress("Reading the file", 0.0)
    with _plain_errors():
        found = _read_by_format(path, options)
        if isinstance(found, Recording):
            recording = _watched(narrowed(found, options), path)
        elif found:
            recording = read_arrays(found, options, progress)
        else:
            recording = _read_text(path, options, progress)
        limits.check_duration(0 if recording.kind == "series" else recording.duration_s)
        for lead in recording.leads:
            limits.check_rate(lead.fs)
    flags.check_obeyed(options, recording)
    if (wave := recording.pressure_wave) and wave.unit.casefold() == "kpa":
        recording = replace(recording, pressure_wave=scaled(wave, _MMHG_IN_A_KPA, "mmHg"))
    return recording


def _read_text(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    if options.kind is None:
        refuse_events(path)
    recording = read_table(path, options, progress)
    if what_we_wrote(_head(path), path):
        ours = (
            "This is Spenra's own export of the intervals. Their exclusions are judged anew, and "
            "the segments and details are not in it; the study holds those."
        )
        return replace(recording, warnings=(ours, *recording.warnings))
    return recording


def preview(path: Path) -> dict[str, Floats]:
    """The first values of every column or channel, for the user to choose from."""
    with _plain_errors():
        found = _read_by_format(path.absolute(), ReadOptions(fs=1.0))
        if not isinstance(found, Recording):
            columns = found.columns if found else first_rows(path)
            return {name: values[:_PREVIEWED] for name, values in columns.items()}
        shown = {lead.name: np.array(lead.samples[:_PREVIEWED], float) for lead in found.leads}
        if not shown and found.beats:
            return dict.fromkeys(found.channels, np.diff(found.beats.times_s)[:_PREVIEWED])
        return shown


@contextmanager
def _plain_errors() -> Iterator[None]:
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


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def _check_file(path: Path) -> None:
    size = path.stat().st_size
    if not path.is_file():
        raise InputError("This is a folder or a device, and not a file.")
    if not size:
        raise InputError("The file is empty.")
    limits.check_size(size)


def _read_by_format(path: Path, options: ReadOptions) -> Recording | Arrays | None:
    """With all of its channels; None for a text table or a workbook."""
    _check_file(path)
    head = _head(path)
    refuse_other_files(path, head)
    if is_nova(path, head):
        return read_nova(path)
    if wfdb_record.is_header(path, head):
        return wfdb_record.read_wfdb(path, path, options)
    if not is_edf(head) and (header := wfdb_record.header_naming(path)):
        return wfdb_record.read_wfdb(path, header, options)
    for recognises, read in _BY_SIGNATURE:
        if recognises(head):
            return read(path)
    if is_workbook(path) or is_text(path):
        return None
    header = path.with_suffix(".hea")
    if header.is_file() and path.suffix.lower() != ".acq":
        return wfdb_record.read_wfdb(path, header, options)
    if is_biopac(head):
        return read_biopac(path)
    if wfdb_record.is_annotation(path):
        return wfdb_record.read_wfdb(path, None, options)
    raise InputError("The file is not text, and is in no format that Spenra reads.")


def _watched(recording: Recording, path: Path) -> Recording:
    """A device's signals are read from disk as they are needed, long after it was opened."""
    files = [path, *map(Path, recording.files)]

    def watched(signals: tuple[Signal, ...]) -> tuple[Signal, ...]:
        return tuple(replace(one, samples=WatchedSamples(one.samples, files)) for one in signals)

    return replace(
        recording,
        leads=watched(recording.leads),
        other_leads=watched(recording.other_leads),
        waves=watched(recording.waves),
        pulse_waves=watched(recording.pulse_waves),
        pressure_wave=recording.pressure_wave and watched((recording.pressure_wave,))[0],
    )


def _with_events(recording: Recording, table: Path | None) -> Recording:
    events, notes = list(recording.events), list(recording.warnings)
    if table:
        try:
            with _plain_errors():
                _check_file(table)
                added, remarks = read_events(table, recording)
        except InputError as error:
            raise InputError(f"The events in {table.name} cannot be read. {error}") from error
        events, notes = events + added, notes + remarks
        recording = replace(
            recording,
            files=(*recording.files, str(table.absolute())),
            inferred=replace(recording.inferred, events=str(table.absolute())),
        )
    events = [replace(event, label=printable(event.label)) for event in events]
    events = [event for event in dict.fromkeys(events) if np.isfinite(event.time_s)]
    if late := sum(event.time_s > recording.duration_s + 5 for event in events):
        notes.append(f"{late} of {len(events)} events lie after the end of the recording.")
    events.sort(key=lambda event: event.time_s)
    return replace(recording, events=tuple(events), warnings=tuple(notes))
