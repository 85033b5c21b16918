"""Starts a study from a recording: reads it, finds its beats and fills in its segments."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from spenra import catalogue
from spenra.beats.cleaning import clean
from spenra.beats.detection.plausibility import doubt_about, is_idle_input
from spenra.beats.leads import find_beats
from spenra.entropy.checking import is_constant, supported_order
from spenra.errors import InputError
from spenra.orthostatic.suggesting import suggested_postures
from spenra.readers import limits
from spenra.readers.lazy_signals import delayed
from spenra.readers.names import signal_role
from spenra.readers.opening import read_recording
from spenra.simulate.demos import demo_recording
from spenra.studies.classing import todays_provenance, with_swings_allowed
from spenra.studies.lab_channels import with_kept_choices
from spenra.studies.lab_notes import lab_meanings, with_meanings
from spenra.studies.study import Source, SourceFile, Study
from spenra.studies.unused_channels import channel_warnings, checked_channels
from spenra.support.progress import Progress
from spenra.tilt.postures import segments_from_events
from spenra.values.intervals import Edits, Intervals
from spenra.values.recording import ROUGH_FS, Beats, ReadOptions, Recording, Signal
from spenra.values.series import PLAIN, RR, Flag

Checksums = dict[Path, str]

_FEWEST_INTERVALS = 8
_SHORTEST_ECG_S = 8.0


def import_recording(
    path: Path, options: ReadOptions, progress: Progress, known: Checksums | None = None
) -> Study:
    """`known` spares a caller who has just taken the checksums a second pass over the files."""
    options = with_kept_choices(path, options)
    recording = read_recording(path, options, progress)
    known = known or {}
    files = tuple(
        SourceFile(file, known.get(Path(file)) or checksum(Path(file), progress))
        for file in recording.files
    )
    return new_study(recording, options, files, progress)


def import_demo(options: ReadOptions, progress: Progress, demo: str = "tilt") -> Study:
    return new_study(demo_recording(demo), options, (), progress)


def checksum(path: Path, progress: Progress) -> str:
    digest, size = hashlib.sha256(), path.stat().st_size
    with path.open("rb") as file:
        while block := file.read(2**25):
            digest.update(block)
            progress("Reading the file", file.tell() / max(size, 1))
    return digest.hexdigest()


def new_study(
    recording: Recording, options: ReadOptions, files: tuple[SourceFile, ...], progress: Progress
) -> Study:
    source = Source(
        recording.format,
        recording.kind,
        float(recording.duration_s),
        files,
        recording.inferred,
        recording.channels,
        recording.start_date,
        recording.start_time,
        any("simulated" in name.casefold() for name in recording.channels),
        recording.warnings,
        channel_list=recording.channel_list,
    )
    if recording.series is not None:
        supported_order(recording.series, 1)
        plain = Intervals.of_plain(recording.series)
        return Study(source, {PLAIN.name: plain}, todays_provenance(), details=recording.details)
    beats, lead, remarks = recording.beats, None, []
    beside: tuple[Signal, ...] = ()
    if recording.leads:
        (lead, *others), beats = _detected(recording, options, progress)
        recording = replace(recording, leads=(lead, *others))  # the one in use comes first
        beside = tuple(others[:1]) + recording.plain_pulse_waves[:1]
        remarks += _ecg_warnings(lead, beats)
        used = replace(
            source.options, channel=lead.name, fs=float(lead.fs), detector=options.detector
        )
        source = replace(source, options=used, lead_was_picked=len(recording.leads) > 1)
    tracks, sources = {}, {}
    unusable: dict[str, str] = {}
    reasons: dict[str, str] = {}
    for key, kind in catalogue.signals().items():
        found = kind.extract(recording, options, beats, progress)
        beats = found.beats or beats
        remarks += found.warnings
        unusable, reasons = unusable | found.unusable, reasons | found.reasons
        if found.track:
            tracks[key], sources[key] = found.track, found.source
    assert beats is not None
    limits.check_beats(len(beats.times_s))
    intervals = clean(beats, Edits())
    _check_usable(intervals, recording, lead)
    entries = checked_channels(recording, beats, unusable, reasons)
    remarks += channel_warnings(entries)
    source = replace(
        source, warnings=(*source.warnings, *remarks), tracks=sources, channel_list=entries
    )
    study = Study(
        source=source,
        series={RR.name: intervals},
        made_by=todays_provenance(),
        beats=beats,
        events=with_meanings(recording.events, lab_meanings() if recording.events else {}),
        details=recording.details,
        tracks=tracks,
        lead=lead,
        waves=waves_of(recording, source),
        beside_lead=beside,
    )
    segments = segments_from_events(study.events, source.duration_s, study.start_s)
    limits.check_spans(segments=len(segments))
    study = with_swings_allowed(study)
    return replace(study, segments=segments or suggested_postures(study.evidence, study.start_s))


def waves_of(recording: Recording, source: Source) -> dict[str, Signal]:
    """The waveform of each of a study's tracks that has one, on the study's own clock."""
    waves = {}
    for key, track_source in source.tracks.items():
        if wave := catalogue.signals()[key].waveform(recording, track_source):
            waves[key] = delayed(wave, track_source.offset_s)
    return waves


def _detected(
    recording: Recording, options: ReadOptions, progress: Progress
) -> tuple[list[Signal], Beats]:
    if recording.duration_s < _SHORTEST_ECG_S:
        raise InputError(
            f"The ECG is too short: it lasts {recording.duration_s:.1f} s, and "
            f"{_SHORTEST_ECG_S:g} s are needed."
        )
    return find_beats(
        recording.leads,
        witnesses=recording.other_leads,
        pulse_waves=recording.pulse_waves,
        labelled=recording.beats,
        detector=options.detector,
        progress=progress,
    )


def _ecg_warnings(lead: Signal, beats: Beats) -> list[str]:
    warnings = []
    if doubt := doubt_about(lead, beats) or _doubt_by_name(lead):
        warnings.append(f"{lead.name!r} was read as an ECG, but {doubt}.")
    if lead.fs < ROUGH_FS:
        warnings.append(f"At {lead.fs:g} Hz beat times are rough, which raises the entropy rate.")
    return warnings


def _doubt_by_name(lead: Signal) -> str:
    what = {"pulse": "a pulse wave", "pressure": "a pressure", "motion": "movement"}.get(
        signal_role(lead.name, lead.unit)
    )
    return f"its name or unit says that it is {what}" if what else ""


def _check_usable(intervals: Intervals, recording: Recording, lead: Signal | None) -> None:
    read, usable = int(intervals.read.sum()), int(np.isfinite(intervals.usable).sum())
    if lead:
        readable = np.sum((intervals.flags < Flag.PAUSE) & (intervals.values < 2.5))
        if readable < _FEWEST_INTERVALS or is_idle_input(lead, intervals.beats_s):
            raise InputError(
                f"There is no usable ECG in {lead.name!r}: it shows only noise, hum, movement or a "
                f"flat line, or too few beats (read at {lead.fs:g} Hz). If it is no ECG, say what "
                "it is with --kind."
            )
    elif read < _FEWEST_INTERVALS:
        raise InputError(
            f"The recording is too short: it has {read} intervals, and "
            f"{_FEWEST_INTERVALS} are needed."
        )
    elif not usable:
        raise InputError(f"None of the {read:,} intervals is usable: all are pauses or artefacts.")
    elif recording.kind == "rr" and is_constant(intervals.values[intervals.read]):
        raise InputError(
            f"The series is constant: every interval is {1000 * np.nanmax(intervals.usable):g} ms, "
            "so there is no variability to measure."
        )
