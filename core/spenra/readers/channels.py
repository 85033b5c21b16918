"""Chooses among a device's channels: the ECG, the pressure, and what else can witness a beat."""

from dataclasses import replace

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers import limits
from spenra.readers.names import Role, ecg_channels, find_channel, listed, signal_role
from spenra.values.recording import ReadOptions, Recording, Signal


def narrowed(recording: Recording, options: ReadOptions) -> Recording:
    """Keep what was asked for, or else what the names and units say."""
    signals, names = recording.leads, tuple(signal.name for signal in recording.leads)
    if options.kind == "series" and signals:
        return _as_series(recording, options)
    wave = next(iter(_having(signals, "pressure")), None)
    if options.pressure is not None and signals:
        wave = signals[find_channel(names, options.pressure)]
        recording = replace(recording, pulses=None)
    elif options.pressure is not None:
        raise InputError(f"There is no file {options.pressure}, and the recording has no channels.")
    others = [signal for signal in signals if signal is not wave]
    no_ecg = not _having(others, "ecg", "generic") and not (signals and options.channel)
    recording = replace(
        recording,
        waves=signals,
        pressure_wave=wave,
        inferred=replace(recording.inferred, pressure=options.pressure),
    )

    if recording.beats and (options.kind in ("rr", "beats") or (options.kind is None and no_ecg)):
        return _as_beat_list(recording, options)
    if not signals or options.kind in ("rr", "beats"):
        held = "sampled signals" if signals else "beats"
        raise InputError(f"The file holds {held}, and cannot be read as kind {options.kind!r}.")
    recording = replace(recording, channels=names)
    chosen = None if options.channel is None else signals[find_channel(names, options.channel)]
    if options.kind == "pressure" or (options.kind is None and wave and no_ecg):
        return _as_pressure(recording, chosen or wave, options)
    return _as_ecg(recording, chosen, options)


def _having(signals: tuple[Signal, ...] | list[Signal], *roles: Role) -> tuple[Signal, ...]:
    return tuple(signal for signal in signals if signal_role(signal.name, signal.unit) in roles)


def _check_rate(signal: Signal, options: ReadOptions) -> None:
    if options.fs and abs(options.fs / signal.fs - 1) > 1e-6:
        raise InputError(
            f"The file states its sampling rate as {signal.fs:g} Hz, not {options.fs:g} Hz."
        )


def _as_ecg(recording: Recording, chosen: Signal | None, options: ReadOptions) -> Recording:
    signals, wave = recording.leads, recording.pressure_wave
    if chosen or (options.kind and len(signals) == 1):
        leads: tuple[Signal, ...] = (chosen or signals[0],)
    else:
        offered = [signal for signal in signals if signal is not wave] or list(signals)
        places = ecg_channels([one.name for one in offered], [one.unit for one in offered])
        leads = tuple(offered[at] for at in places)
    _check_rate(leads[0], options)
    rest = [signal for signal in signals if signal not in leads]
    wave = wave if wave in rest else None
    return replace(
        recording,
        kind="ecg",
        leads=leads,
        other_leads=_having(rest, "ecg"),
        pulse_waves=tuple(
            dict.fromkeys((*filter(None, [wave]), *_having(rest, "pulse", "pressure")))
        ),
        pressure_wave=wave,
        inferred=ReadOptions("ecg", pressure=options.pressure),
    )


def _as_pressure(recording: Recording, wave: Signal | None, options: ReadOptions) -> Recording:
    if wave is None and len(recording.leads) > 1:
        raise AmbiguousInputError(
            f"No channel is named as a pressure. The channels are: {listed(recording.channels)}.",
            "channel",
        )
    wave = wave or recording.leads[0]
    _check_rate(wave, options)
    inferred = ReadOptions("pressure", wave.name, fs=wave.fs, pressure=options.pressure)
    return replace(
        recording,
        kind="pressure",
        leads=(),
        beats=None,
        pulses=None,
        pressure_wave=wave,
        inferred=inferred,
    )


def _as_series(recording: Recording, options: ReadOptions) -> Recording:
    names = tuple(signal.name for signal in recording.leads)
    if len(names) > 1 and options.channel is None:
        raise AmbiguousInputError("Which channel is the series?", "channel")
    signal = recording.leads[find_channel(names, options.channel or names[0])]
    limits.check_beats(len(signal.samples), "values")
    series = np.array(signal.samples[:], float)
    return Recording(
        recording.format,
        "series",
        len(series),
        series=series,
        inferred=ReadOptions("series", signal.name),
        channels=names,
        files=recording.files,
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
