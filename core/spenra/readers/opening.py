"""Recognises a file by its content and reads it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers import flags, limits
from spenra.readers.channels import narrowed
from spenra.readers.cuff_tables import cuff_table
from spenra.readers.devices import wfdb_record
from spenra.readers.devices.biopac import is_biopac, read_biopac
from spenra.readers.devices.edf import is_edf, read_edf
from spenra.readers.devices.finapres_nova import read_nova
from spenra.readers.devices.garmin_fit import is_fit, read_fit
from spenra.readers.devices.ishne import is_ishne, read_ishne
from spenra.readers.devices.matlab import is_matlab, read_matlab
from spenra.readers.devices.nova_files import is_nova
from spenra.readers.devices.polar_hrm import is_hrm, read_hrm
from spenra.readers.devices.watch_logs import is_json, is_xml, read_json, read_xml
from spenra.readers.devices.wav import is_wav, read_wav
from spenra.readers.events import events_beside, file_beside, with_events
from spenra.readers.faults import check_file, plain_errors
from spenra.readers.lazy_signals import WatchedSamples
from spenra.readers.other_files import refuse_events, refuse_other_files
from spenra.readers.pressure_files import is_a_file, with_cuff_table, with_other_clock
from spenra.readers.roles.listing import with_unnamed_parts
from spenra.readers.tables.arrays import Arrays
from spenra.readers.tables.reading import first_rows, read_arrays, read_table
from spenra.readers.tables.spreadsheet import is_workbook
from spenra.readers.text import is_text
from spenra.support.arrays import Floats
from spenra.support.own_files import what_we_wrote
from spenra.support.progress import Progress, silent
from spenra.values.channels import Channel
from spenra.values.recording import ReadOptions, Recording, Signal

_BY_SIGNATURE: tuple[tuple[Callable[[bytes], bool], Callable[[Path], Recording | Arrays]], ...] = (
    (is_edf, read_edf),
    (is_ishne, read_ishne),
    (is_fit, read_fit),
    (is_hrm, read_hrm),
    (is_wav, read_wav),
    (is_xml, read_xml),
    (is_json, read_json),
)
_PREVIEWED = 20_000

logging.getLogger("bioread").disabled = True  # it logs a traceback for a damaged file


def read_recording(path: Path, options: ReadOptions, progress: Progress = silent) -> Recording:
    """Raises `InputError`, which gives the cause. The caller names the file."""
    path = path.absolute()
    recording = read_signals(path, options, progress)
    flags.check_roles(options, recording)
    recording = with_events(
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
    other = Path(options.pressure) if options.pressure and is_a_file(options.pressure) else None
    recording = _read_one(path, replace(options, pressure=None) if other else options, progress)
    if other is None and recording.kind != "series" and not _has_pressure(recording):
        other = file_beside(path, "pressure")
    if other:
        recording = _with_pressure_from(other.absolute(), recording, options, progress)
    elif options.pressure_offset is not None:
        raise InputError(
            "--pressure-offset does not apply: no pressure is read from a file of its own."
        )
    elif recording.kind != "series" and (beside := file_beside(path, "pressure")):
        why = "The recording has a pressure of its own, which was read instead."
        unused = Channel(name=beside.name, unit="file", why=why, needs_warning=True)
        recording = replace(recording, channel_list=(*recording.channel_list, unused))
    used = replace(recording.inferred, roles=options.roles, pressure_offset=options.pressure_offset)
    return replace(recording, inferred=used)


def _has_pressure(recording: Recording) -> bool:
    return bool(recording.pressure_wave or recording.pulses)


def _with_pressure_from(
    path: Path, recording: Recording, options: ReadOptions, progress: Progress
) -> Recording:
    if recording.kind in ("series", "pressure"):
        raise InputError(
            "--pressure does not apply: the file is itself the series or the pressure."
        )
    try:
        with plain_errors():
            check_file(path)
            other = cuff_table(path, recording, options.assignments)
        if other:
            return with_cuff_table(recording, other, path, options.pressure_offset)
        other = _read_one(path, ReadOptions(roles=options.roles), progress, needs_beats=False)
        if not _has_pressure(other):
            raise InputError("No column or channel in it is named as a pressure.")
    except InputError as error:
        cannot = f"The pressure in {path.name} cannot be read."
        if isinstance(error, AmbiguousInputError) and error.option == "roles":
            raise AmbiguousInputError(f"{cannot} {error.question}", "roles") from error
        cause = error.question if isinstance(error, AmbiguousInputError) else error
        raise InputError(f"{cannot} {cause}") from error
    return with_other_clock(recording, other, path, options.pressure_offset)


def _read_one(
    path: Path, options: ReadOptions, progress: Progress, *, needs_beats: bool = True
) -> Recording:
    flags.check_values(options)
    progress("Reading the file", 0.0)
    with plain_errors():
        found = _read_by_format(path, options)
        if isinstance(found, Recording):
            recording = _watched(narrowed(found, options), path)
        elif found:
            recording = read_arrays(found, options, progress)
        else:
            recording = _read_text(path, options, progress, needs_beats)
        limits.check_duration(0 if recording.kind == "series" else recording.duration_s)
        for lead in recording.leads:
            limits.check_rate(lead.fs)
    flags.check_obeyed(options, recording)
    return replace(recording, channel_list=with_unnamed_parts(recording))


def _read_text(
    path: Path, options: ReadOptions, progress: Progress, needs_beats: bool
) -> Recording:
    if options.kind is None and not options.roles:
        refuse_events(path)
    recording = read_table(path, options, progress, needs_beats=needs_beats)
    if what_we_wrote(_head(path), path):
        ours = (
            "This is Spenra's own export of the intervals. Their exclusions are judged anew, and "
            "the segments and details are not in it; the study holds those."
        )
        entries = (replace(entry, needs_warning=False) for entry in recording.channel_list)
        return replace(recording, warnings=(ours, *recording.warnings), channel_list=tuple(entries))
    return recording


@dataclass(frozen=True, eq=False)
class Glimpse:
    """The first values of one column or channel, as they are stored."""

    unit: str
    values: Floats  # none for a column of text


def preview(path: Path, sheet: str | None = None) -> dict[str, Glimpse]:
    """A glimpse of every column or channel, for the user to choose from."""
    with plain_errors():
        found = _read_by_format(path.absolute(), ReadOptions(fs=1.0))
        if found is None:
            columns = first_rows(path, sheet).items()
            return {name: Glimpse(unit, values[:_PREVIEWED]) for name, (unit, values) in columns}
        if isinstance(found, Arrays):
            arrays = found.columns.items()
            return {name: Glimpse(found.units.get(name, ""), x[:_PREVIEWED]) for name, x in arrays}
        shown = {
            lead.name: Glimpse(lead.unit, np.array(lead.samples[:_PREVIEWED], float))
            for lead in found.leads
        }
        if not shown and found.beats:
            shown = dict.fromkeys(found.channels, Glimpse("s", np.diff(found.beats.times_s)))
        others = (entry for entry in found.channel_list if entry.unit != "file")
        return {entry.name: Glimpse(entry.unit, np.empty(0)) for entry in others} | shown


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def _read_by_format(path: Path, options: ReadOptions) -> Recording | Arrays | None:
    """With all of its channels; None for a text table or a workbook."""
    check_file(path)
    head = _head(path)
    refuse_other_files(path, head)
    if is_nova(path, head):
        return read_nova(path, options)
    if wfdb_record.is_header(path, head):
        return wfdb_record.read_wfdb(path, path, options)
    if not is_edf(head) and (header := wfdb_record.header_naming(path)):
        return wfdb_record.read_wfdb(path, header, options)
    for recognises, read in _BY_SIGNATURE:
        if recognises(head):
            return read(path)
    if is_matlab(head):
        return read_matlab(path, options)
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
