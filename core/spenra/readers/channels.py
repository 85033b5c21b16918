"""Chooses among a device's channels: the ECG, the pressure, and what else can witness a beat."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers import limits
from spenra.readers.lazy_signals import converted
from spenra.readers.names import Role, ecg_channels, find_channel, listed, role, signal_role
from spenra.readers.roles.listing import (
    BY_THE_USER,
    all_listed,
    assignment_for,
    by_name,
    by_the_user,
)
from spenra.readers.roles.pressure_waves import choose_wave
from spenra.values.channels import Assignment, Channel, ChannelRole
from spenra.values.recording import ReadOptions, Recording, Signal

_ROLES_GIVEN: dict[ChannelRole, Role] = {"ecg": "ecg", "pulse": "pulse", "pressure": "pressure"}


def narrowed(recording: Recording, options: ReadOptions, leads: Sequence[str] = ()) -> Recording:
    """Keep what was asked for, or else what the names, the units and the content say.

    `recording.leads` holds all of its sampled channels, and its list holds only the other ones.
    `leads` names the ECG, where a table's own appearance has shown it.
    """
    signals = recording.leads
    if options.kind == "series" and signals:
        return _as_series(recording, options)
    assignments = _assignments(recording, options)
    if options.pressure is not None and recording.inferred.pressure is None:
        recording = _without_pulses(recording)
    wave, entries = choose_wave(signals, assignments)
    found = replace(
        recording,
        waves=signals,
        pressure_wave=wave,
        inferred=replace(recording.inferred, pressure=options.pressure),
    )
    found = _as_its_kind(found, options, assignments, leads)
    chosen = by_name(entries) | by_name(_entries(found, assignments))
    units = {signal.name: signal.unit for signal in signals}
    return replace(
        found, channel_list=(*all_listed(units, chosen, assignments), *found.channel_list)
    )


def _assignments(recording: Recording, options: ReadOptions) -> list[Assignment]:
    """The user's roles, with those that `--channel`, `--pressure` and `--kind` amount to."""
    signals, assignments = recording.leads, list(options.assignments)
    names = [signal.name for signal in signals]

    def give(asked: str, own: ChannelRole) -> None:
        name = names[find_channel(names, asked)]
        given = assignment_for(name, assignments)
        assignments.append(Assignment(name, own, given.scale if given else None))

    if options.pressure is not None and recording.inferred.pressure is None:
        if not signals:
            raise InputError(
                f"There is no file {options.pressure}, and the recording has no channels."
            )
        give(options.pressure, "pressure")
    if signals and options.kind not in ("rr", "beats"):
        only = names[0] if options.kind and len(names) == 1 else None
        if (asked := options.channel or only) is not None:
            give(asked, "pressure" if options.kind == "pressure" else "ecg")
    return assignments


def _without_pulses(recording: Recording) -> Recording:
    """A waveform that was asked for takes the place of the device's own values."""
    entries = (
        replace(entry, role="unused", why="A waveform was chosen instead.")
        if entry.role in ("sbp", "dbp", "map", "cuff")
        else entry
        for entry in recording.channel_list
    )
    return replace(recording, pulses=None, channel_list=tuple(entries))


def _as_its_kind(
    recording: Recording, options: ReadOptions, assignments: list[Assignment], leads: Sequence[str]
) -> Recording:
    signals, wave = recording.leads, recording.pressure_wave
    others = [signal for signal in signals if wave is None or signal.name != wave.name]
    found = [signal for signal in others if signal.name in leads]
    no_ecg = not (found or _having(others, assignments, "ecg", "generic"))
    if recording.beats and (options.kind in ("rr", "beats") or (options.kind is None and no_ecg)):
        return _as_beat_list(recording, options)
    if not signals or options.kind in ("rr", "beats"):
        held = "sampled signals" if signals else "beats"
        raise InputError(f"The file holds {held}, and cannot be read as kind {options.kind!r}.")
    recording = replace(recording, channels=tuple(signal.name for signal in signals))
    if options.kind == "pressure" or (options.kind is None and wave and no_ecg):
        return _as_pressure(recording, options)
    return _as_ecg(
        recording, found or _leads(recording, others, options, assignments), options, assignments
    )


def _having(signals: Sequence[Signal], assignments: list[Assignment], *roles: Role) -> list[Signal]:
    def role_of(signal: Signal) -> Role:
        if assignment := assignment_for(signal.name, assignments):
            return _ROLES_GIVEN.get(assignment.role, "other")
        return signal_role(signal.name, signal.unit)

    return [signal for signal in signals if role_of(signal) in roles]


def _entries(recording: Recording, assignments: list[Assignment]) -> Iterator[Channel]:
    """Those of the ECG and the plain pulse waves."""
    for signal in (*recording.leads, *recording.other_leads, *recording.plain_pulse_waves):
        own: ChannelRole = "pulse" if signal in recording.pulse_waves else "ecg"
        if assignment := assignment_for(signal.name, assignments):
            why = by_the_user(assignment)
        elif role(signal.name) == "pulse":
            why = "It is named as a pulse wave, and can confirm or refute a pause."
        elif own == "pulse":
            continue  # a second pressure, which has its entry
        elif signal in recording.other_leads:
            why = "It is another lead, and can confirm or refute a pause."
        elif role(signal.name) == "ecg":
            why = "It is named as an ECG."
        else:
            why = "No channel is named as an ECG, so this one was tried."
        yield Channel(name=signal.name, unit=signal.unit, role=own, why=why)


def _check_rate(signal: Signal, options: ReadOptions) -> None:
    if options.fs and abs(options.fs / signal.fs - 1) > 1e-6:
        raise InputError(
            f"The file states its sampling rate as {signal.fs:g} Hz, not {options.fs:g} Hz."
        )


def _leads(
    recording: Recording, others: list[Signal], options: ReadOptions, assignments: list[Assignment]
) -> list[Signal]:
    """The candidates for the ECG. `others` are all channels but the pressure."""
    if options.channel is not None:
        return [recording.leads[find_channel(recording.channels, options.channel)]]
    free = [signal for signal in others if not assignment_for(signal.name, assignments)]
    if given := [signal for signal in _having(others, assignments, "ecg") if signal not in free]:
        return given
    if not free:
        raise AmbiguousInputError("No channel is left to be the ECG. Choose one.", "channel")
    return [free[at] for at in ecg_channels([s.name for s in free], [s.unit for s in free])]


def _as_ecg(
    recording: Recording, leads: list[Signal], options: ReadOptions, assignments: list[Assignment]
) -> Recording:
    _check_rate(leads[0], options)
    wave = recording.pressure_wave
    rest = [s for s in recording.leads if s not in leads and (wave is None or s.name != wave.name)]
    pressures = [s for s in _having(rest, assignments, "pressure") if role(s.name) == "pressure"]
    witnesses = (wave, *_having(rest, assignments, "pulse"), *pressures)
    return replace(
        recording,
        kind="ecg",
        leads=tuple(_in_millivolts(lead, assignments) for lead in leads),
        other_leads=tuple(_having(rest, assignments, "ecg")),
        pulse_waves=tuple(filter(None, witnesses)),
        inferred=ReadOptions("ecg", pressure=options.pressure),
    )


def _in_millivolts(lead: Signal, assignments: list[Assignment]) -> Signal:
    assignment = assignment_for(lead.name, assignments)
    if assignment is None or (scale := assignment.scale) is None:
        return lead
    return replace(converted(lead, lambda values: scale * values), unit="mV")


def _as_pressure(recording: Recording, options: ReadOptions) -> Recording:
    if (wave := recording.pressure_wave) is None:
        raise AmbiguousInputError(
            f"No channel is named as a pressure. The channels are: {listed(recording.channels)}.",
            "channel",
        )
    _check_rate(wave, options)
    inferred = ReadOptions("pressure", wave.name, fs=wave.fs, pressure=options.pressure)
    return replace(
        _without_pulses(recording), kind="pressure", leads=(), beats=None, inferred=inferred
    )


def _as_series(recording: Recording, options: ReadOptions) -> Recording:
    names = tuple(signal.name for signal in recording.leads)
    if len(names) > 1 and options.channel is None:
        raise AmbiguousInputError("Which channel is the series?", "channel")
    signal = recording.leads[find_channel(names, options.channel or names[0])]
    limits.check_beats(len(signal.samples), "values")
    series = np.array(signal.samples[:], float)
    chosen = by_name([Channel(name=signal.name, unit=signal.unit, role="series", why=BY_THE_USER)])
    return Recording(
        recording.format,
        "series",
        len(series),
        series=series,
        inferred=ReadOptions("series", signal.name),
        channels=names,
        channel_list=all_listed({one.name: one.unit for one in recording.leads}, chosen, ()),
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
