"""Finds the pulses of a recording, from its own file or from another."""

import math
from dataclasses import replace

import numpy as np

from spenra.concepts.signals import Extraction
from spenra.errors import AmbiguousInputError, InputError
from spenra.pressure.aligning import is_own_delay, offset_between, rates_agree
from spenra.pressure.damping import with_damping_excluded
from spenra.pressure.detection import LOWEST_FS, scan_pressure
from spenra.pressure.pulse_beats import beats_of, with_finger_losses
from spenra.pressure.refuting import with_pauses_refuted
from spenra.pressure.witnesses import (
    checked_by_the_device,
    device_rate,
    lost_by_the_device,
    lost_by_the_ecg,
)
from spenra.readers.roles.pressure_waves import scale_advice
from spenra.support.progress import Progress
from spenra.values.pulses import Pulses
from spenra.values.recording import Beats, ReadOptions, Recording, Signal
from spenra.values.tracks import TrackSource

_FEWEST_PULSES = 8
_USUAL_MEAN_MMHG = (25.0, 220.0)
_WORTH_TELLING_S = 1.0
# The medians of `tests.benchmarks.pressure`. They are the same from 50 Hz up, and larger at 20 Hz.
_COARSE_FS, _BIAS, _BIAS_WHEN_COARSE = 50.0, (1.3, 1.3, 0.12), (1.4, 1.6, 0.25)


def extract_pressure(
    recording: Recording, options: ReadOptions, beats: Beats | None, progress: Progress
) -> Extraction:
    """Find the pulses and put them on the beats' clock. With no other beats, they are the beats."""
    pulses, wave = recording.pulses, recording.pressure_wave  # a device knows when it calibrates
    if pulses is None and wave:
        pulses = scan_pressure(wave, progress) if wave.fs >= LOWEST_FS else None
        if problem := _problem_with(wave, pulses):
            _refuse_if_needed(problem, recording, options)
            warnings = tuple(_about_pulse_timing(recording, beats))
            return Extraction(warnings=warnings, unusable={wave.name: problem})
        pulses = pulses and pulses.shifted(recording.pressure_offset_s)
    if pulses is None:
        return Extraction(warnings=tuple(_about_pulse_timing(recording, beats)))
    pulses, shift_s, remarks = replace(pulses, aligned=recording.pressure_aligned), 0.0, []
    reasons: dict[str, str] = {}
    if beats is None:
        pulses, beats, reasons = _as_beats(pulses, recording)
    elif recording.pressure_file and pulses.origin != "cuff" and options.pressure_offset is None:
        pulses, shift_s = _aligned(pulses, beats)
    if pulses.has_waveform and not beats.from_pulses and pulses.aligned != "unknown":
        pulses = lost_by_the_ecg(pulses, beats)
    if pulses.origin != "cuff":
        pulses = with_damping_excluded(pulses)
    if abs(shift_s) >= _WORTH_TELLING_S:
        remarks = [f"The pressure was moved by {shift_s:+.1f} s, where its pulses match the beats."]
    source = TrackSource(
        name=recording.pressure_name,
        is_another_file=bool(recording.pressure_file),
        offset_s=recording.pressure_offset_s + shift_s,
    )
    return Extraction(
        track=pulses,
        source=source,
        beats=with_pauses_refuted(beats, pulses, has_own_clock=source.is_another_file),
        warnings=(*remarks, *_about_pulse_timing(recording, beats)),
        reasons=reasons,
    )


def _as_beats(pulses: Pulses, recording: Recording) -> tuple[Pulses, Beats, dict[str, str]]:
    """The pulses, the beats that they stand for, and what any other channel was used for."""
    pulses = with_finger_losses(pulses)
    if (rate := device_rate(recording, pulses)) is None:
        return pulses, beats_of(pulses), {}
    pulses = lost_by_the_device(pulses, rate)
    why = "It is the device's own heart rate, and is a second witness to the pulses."
    return pulses, checked_by_the_device(beats_of(pulses), rate), {rate.name: why}


def _aligned(pulses: Pulses, beats: Beats) -> tuple[Pulses, float]:
    """The pulses and how far they were moved. Stated starts stand unless the rates deny them."""
    shift_s = offset_between(pulses, beats.times_s)
    if shift_s is None:
        stands = pulses.aligned == "stated" and rates_agree(pulses.times_s, beats.times_s)
        return replace(pulses, aligned="stated" if stands else "unknown"), 0.0
    if is_own_delay(shift_s):
        shift_s = 0.0
    return replace(pulses.shifted(shift_s), aligned="matched"), shift_s


def _problem_with(wave: Signal, pulses: Pulses | None) -> str:
    """Why the waveform is no blood pressure; or nothing."""
    if pulses is None:
        return (
            f"A sampling rate of {wave.fs:g} Hz cannot show a pulse. At least {LOWEST_FS:g} Hz is "
            "needed."
        )
    usual = float(np.median(pulses.mean)) if len(pulses.times_s) >= _FEWEST_PULSES else math.nan
    if _USUAL_MEAN_MMHG[0] < usual < _USUAL_MEAN_MMHG[1]:
        return ""
    if advice := scale_advice(wave.name, wave.unit):
        return advice
    if math.isnan(usual):
        return f"No pulses were found in {wave.name!r}. Is it a pressure waveform, in mmHg?"
    return f"The values of {wave.name!r} are about {usual:.3g}, which is no pressure in mmHg."


def _refuse_if_needed(problem: str, recording: Recording, options: ReadOptions) -> None:
    """A useless waveform is an error only where it was asked for, or is to give the beats."""
    is_given = any(given.role == "pressure" for given in options.assignments)
    if options.pressure or options.kind == "pressure" or is_given:
        raise InputError(problem)
    wave = recording.pressure_wave
    if recording.kind == "pressure" and wave and scale_advice(wave.name, wave.unit):
        raise AmbiguousInputError(
            f"{wave.name!r} is the only signal with beats. {problem}", "roles"
        )
    if recording.kind == "pressure" and len(recording.channels) > 1:
        raise AmbiguousInputError(f"No channel is named as an ECG. {problem}", "channel")
    if recording.kind == "pressure":
        raise InputError(problem)


def _about_pulse_timing(recording: Recording, beats: Beats | None) -> list[str]:
    if beats is None or not beats.from_pulses:
        return []
    wave = recording.pressure_wave
    is_coarse = recording.kind == "pressure" and wave is not None and wave.fs < _COARSE_FS
    rmssd, hf, nats = _BIAS_WHEN_COARSE if is_coarse else _BIAS
    warning = (
        "The beats are timed by the pulse and not by an ECG, so the measures are of pulse "
        f"variability. Against an ECG, that typically gives {rmssd} times the RMSSD, {hf} times "
        f"the HF power and an entropy rate {nats} nats higher, and at times much more."
    )
    if is_coarse and wave:
        warning += (
            f" At {wave.fs:g} Hz that is too coarse to rely on; the rates and pressures stand."
        )
    return [warning]
