"""Gives a new study its pulses, from its own file or from another."""

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.pressure.detection import scan_pressure
from spenra.pressure.matching import offset_between
from spenra.support.progress import Progress
from spenra.values.pulses import Pulses
from spenra.values.recording import ROUGH_FS, Beats, ReadOptions, Recording

_FEWEST_PULSES = 8
_USUAL_MEAN_MMHG = (25.0, 220.0)
_IN_STEP_S = 1.0  # a smaller offset between two clocks passes for the pulse's own delay


def pulses_of(
    recording: Recording, options: ReadOptions, progress: Progress
) -> tuple[Pulses | None, list[str]]:
    """And any warning. A waveform that is of no use is an error only where it is needed."""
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


def in_step(pulses: Pulses, beats: Beats) -> tuple[Pulses, list[str]]:
    """Two devices have two clocks, but see the same pattern of intervals."""
    offset_s = None if pulses.origin == "cuff" else offset_between(pulses, beats)
    if offset_s is None or abs(offset_s) < _IN_STEP_S:
        return pulses, []
    moved = f"The pressure was moved by {offset_s:+.1f} s, where its pulses match the beats."
    return pulses.shifted(offset_s), [moved]


def about_pulse_timing(recording: Recording, beats: Beats) -> list[str]:
    if not beats.from_pulses:
        return []
    remarks = [
        "The beats are timed by the pulse and not by an ECG, so the measures are of pulse "
        "variability."
    ]
    wave = recording.pressure_wave
    if recording.kind == "pressure" and wave and wave.fs < ROUGH_FS:
        remarks[0] += (
            f" At {wave.fs:g} Hz that is too coarse to rely on; the rates and pressures stand."
        )
    return remarks
