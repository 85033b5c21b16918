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
from spenra.readers.devices import wfdb_record
from spenra.readers.devices.biopac import is_biopac, read_biopac
from spenra.readers.devices.edf import is_edf, read_edf
from spenra.readers.devices.garmin_fit import is_fit, read_fit
from spenra.readers.devices.ishne import is_ishne, read_ishne
from spenra.readers.devices.matlab import is_matlab, read_matlab
from spenra.readers.devices.polar_hrm import is_hrm, read_hrm
from spenra.readers.devices.watch_logs import is_json, is_xml, read_json, read_xml
from spenra.readers.devices.wav import is_wav, read_wav
from spenra.readers.events import events_beside, read_events
from spenra.readers.lazy_signals import WatchedSamples
from spenra.readers.names import ecg_channels, find_channel, signal_role
from spenra.readers.other_files import refuse_events, refuse_other_files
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
    flags.check_values(options)
    progress("Reading the file", 0.0)
    with _plain_errors():
        found = _read_by_format(path, options)
        if isinstance(found, Recording):
            recording = _watched(_narrowed(found, options), path)
        elif found:
            recording = read_arrays(found, options, progress)
        else:
            recording = _read_text(path, options, progress)
        limits.check_duration(0 if recording.kind == "series" else recording.duration_s)
        for lead in recording.leads:
            limits.check_rate(lead.fs)
    flags.check_obeyed(options, recording)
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


def _narrowed(recording: Recording, options: ReadOptions) -> Recording:
    """Keep what was asked for, or else the channels that could be the ECG."""
    names = tuple(lead.name for lead in recording.leads)
    units = [lead.unit for lead in recording.leads]
    roles = {signal_role(name, unit) for name, unit in zip(names, units, strict=True)}
    no_ecg = not roles & {"ecg", "generic"} and (not names or not options.channel)
    if recording.beats and (options.kind in ("rr", "beats") or (options.kind is None and no_ecg)):
        return _as_beat_list(recording, options)
    recording = replace(recording, channels=names)
    if not names or options.kind not in (None, "ecg", "series"):
        held = "sampled signals" if names else "beats"
        raise InputError(f"The file holds {held}, and cannot be read as kind {options.kind!r}.")
    if options.channel is not None:
        chosen = [find_channel(names, options.channel)]
    else:
        chosen = ecg_channels(names, units) if options.kind is None or len(names) > 1 else [0]
    leads = tuple(recording.leads[at] for at in chosen)
    if options.kind == "series":
        if len(names) > 1 and options.channel is None:
            raise AmbiguousInputError("Which channel is the series?", "channel")
        limits.check_beats(len(leads[0].samples), "values")
        series = np.array(leads[0].samples[:], float)
        inferred = ReadOptions("series", leads[0].name)
        return Recording(
            recording.format,
            "series",
            len(series),
            series=series,
            inferred=inferred,
            channels=names,
            files=recording.files,
        )
    if options.fs and abs(options.fs / leads[0].fs - 1) > 1e-6:
        raise InputError(
            f"The file states its sampling rate as {leads[0].fs:g} Hz, not {options.fs:g} Hz."
        )
    rest = [signal for signal in recording.leads if signal not in leads]
    return replace(
        recording,
        leads=leads,
        other_leads=tuple(
            signal for signal in rest if signal_role(signal.name, signal.unit) == "ecg"
        ),
        pulse_waves=tuple(
            signal for signal in rest if signal_role(signal.name, signal.unit) == "pulse"
        ),
        inferred=ReadOptions("ecg"),
    )


def _as_beat_list(recording: Recording, options: ReadOptions) -> Recording:
    """A rate that is given for it is that of the clock which timed the beats."""
    assert recording.beats is not None
    kind = options.kind or ("beats" if recording.leads else recording.kind)
    inferred = replace(recording.inferred, kind=kind)
    if options.channel is not None and recording.channels:
        find_channel(recording.channels, options.channel)
    if options.fs and not inferred.fs:
        inferred = replace(inferred, fs=options.fs)
        recording = replace(recording, beats=replace(recording.beats, step_s=1 / options.fs))
    return replace(recording, kind=kind, leads=(), inferred=inferred)


def _watched(recording: Recording, path: Path) -> Recording:
    """A device's signals are read from disk as they are needed, long after it was opened."""
    files = [path, *map(Path, recording.files)]

    def watched(signals: tuple[Signal, ...]) -> tuple[Signal, ...]:
        return tuple(replace(one, samples=WatchedSamples(one.samples, files)) for one in signals)

    return replace(
        recording,
        leads=watched(recording.leads),
        other_leads=watched(recording.other_leads),
        pulse_waves=watched(recording.pulse_waves),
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
        notes.append(
            f"{late} of {len(events)} events lie after the end of the recording. Check their times."
        )
    events.sort(key=lambda event: event.time_s)
    return replace(recording, events=tuple(events), warnings=tuple(notes))
