"""Finds the pulses of a recording, from its own file or from another."""

import numpy as np

from spenra.concepts.signals import Extraction
from spenra.errors import AmbiguousInputError, InputError
from spenra.pressure.detection import scan_pressure
from spenra.pressure.matching import beats_of, offset_between
from spenra.pressure.refuting import with_pauses_refuted
from spenra.support.progress import Progress
from spenra.values.pulses import Pulses
from spenra.values.recording import ROUGH_FS, Beats, ReadOptions, Recording
from spenra.values.tracks import TrackSource

_FEWEST_PULSES = 8
_USUAL_MEAN_MMHG = (25.0, 220.0)
_IN_STEP_S = 1.0  # a smaller offset between two clocks passes for the pulse's own delay


def extract_pressure(
    recording: Recording, options: ReadOptions, beats: Beats | None, progress: Progress
) -> Extraction:
    """Find the pulses and put them on the beats' clock. With no other beats, they are the beats."""
    pulses, warnings = _pulses_of(recording, options, progress)
    if pulses is None:
        return Extraction(warnings=(*warnings, *_about_pulse_timing(recording, beats)))
    beats = beats or beats_of(pulses)
    offset_s = recording.pressure_offset_s
    if recording.pressure_file and pulses.origin != "cuff":
        shift_s = offset_between(pulses, beats)
        if shift_s is not None and abs(shift_s) >= _IN_STEP_S:
            pulses, offset_s = pulses.shifted(shift_s), offset_s + shift_s
            warnings.append(
                f"The pressure was moved by {shift_s:+.1f} s, where its pulses match the beats."
            )
    source = TrackSource(
        name=recording.pressure_name,
        is_another_file=bool(recording.pressure_file),
        offset_s=offset_s,
    )
    return Extraction(
        track=pulses,
        source=source,
        beats=with_pauses_refuted(beats, pulses, has_own_clock=source.is_another_file),
        warnings=(*warnings, *_about_pulse_timing(recording, beats)),
    )


def _pulses_of(
    recording: Recording, options: ReadOptions, progress: Progress
) -> tuple[Pulses | None, list[str]]:
    """The pulses and any warning. A useless waveform is an error only where it is needed."""
    wave = recording.pressure_wave
    if wave is None or recording.pulses is not None:  # a device knows when it calibrates
        return recording.pulses, []
    pulses = scan_pressure(wave, progress)
    problem = ""
    if len(pulses.times_s) < _FEWEST_PULSES:
        problem = f"No pulses were found in {wave.name!r}. Is it a pressure waveform, in mmHg?"
    elif not _USUAL_MEAN_MMHG[0] < (usual := np.median(pulses.mean)) < _USUAL_MEAN_MMHG[1]:
        problem = (
            f"The values of {wave.name!r} are about {usual:.3g}, which is no pressure in mmHg."
        )
    if problem and (options.pressure or options.kind == "pressure"):
        raise InputError(problem)
    if problem and recording.kind == "pressure" and len(recording.channels) > 1:
        raise AmbiguousInputError(f"No channel is named as an ECG. {problem}", "channel")
    if problem and recording.kind == "pressure":
        raise InputError(problem)
    if problem:
        return None, [f"{problem} The study has no pressure."]
    return pulses.shifted(recording.pressure_offset_s), []


def _about_pulse_timing(recording: Recording, beats: Beats | None) -> list[str]:
    if beats is None or not beats.from_pulses:
        return []
    warning = (
        "The beats are timed by the pulse and not by an ECG, so the measures are of pulse "
        "variability."
    )
    wave = recording.pressure_wave
    if recording.kind == "pressure" and wave and wave.fs < ROUGH_FS:
        warning += (
            f" At {wave.fs:g} Hz that is too coarse to rely on; the rates and pressures stand."
        )
    return [warning]
