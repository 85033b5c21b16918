"""Holds that each import flag is obeyed or refused, and never passed over."""

import math

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.names import listed
from spenra.readers.roles.listing import assignment_for
from spenra.values.channels import parse_assignment
from spenra.values.recording import DETECTORS, KINDS, UNITS, ReadOptions, Recording

_HOLDS = {
    "ecg": "an ECG",
    "rr": "RR intervals",
    "beats": "beat times",
    "series": "a plain series",
    "pressure": "a pressure waveform",
}
_OBEYED_AS = {  # with a row for each beat, a pressure is one of three, and may be a cuff's
    "pressure": ["pressure", "sbp", "dbp", "map", "cuff"],
    "sbp": ["sbp", "cuff"],
    "dbp": ["dbp", "cuff"],
    "map": ["map", "cuff"],
    "time": ["time", "beats"],
}


def check_values(options: ReadOptions) -> None:
    for name, allowed in (("kind", KINDS), ("unit", UNITS), ("detector", DETECTORS)):
        value = getattr(options, name)
        if value is not None and value not in allowed:
            raise InputError(f"The {name} must be one of {', '.join(allowed)}, not {value!r}.")
    if options.fs is not None:
        limits.check_rate(options.fs)
    if options.pressure_offset is not None and not math.isfinite(options.pressure_offset):
        raise InputError("The offset of the pressure must be a number of seconds.")
    for text in options.roles:
        parse_assignment(text)


def check_obeyed(options: ReadOptions, recording: Recording) -> None:
    """A reader records in `inferred` each choice that it had."""
    used = recording.inferred
    passed_over = {
        "--channel": options.channel is not None and not recording.channels,
        "--unit": options.unit is not None and not _unit_was_heard(options, recording),
        "--fs": options.fs is not None and not recording.leads and used.fs != options.fs,
        "--detector": options.detector != "default" and recording.kind != "ecg",
        "--pressure": options.pressure is not None
        and not (recording.pressure_wave or recording.pulses),
        "--sheet": options.sheet != used.sheet,
        "--events": options.events is not None and recording.kind == "series",
    }
    for flag in (flag for flag, ignored in passed_over.items() if ignored):
        raise InputError(
            f"{flag} does not apply: the file is read as {_HOLDS[recording.kind]} "
            f"({recording.format}), which leaves no such choice. Leave the flag out."
        )


def check_roles(options: ReadOptions, recording: Recording) -> None:
    """Each role must name a channel of the recording or of its file of pressure, and be obeyed."""
    entries = recording.channel_list
    for given in options.assignments:
        named = [entry for entry in entries if assignment_for(entry.name, [given])]
        if not named:
            names = listed([entry.name for entry in entries if entry.unit not in ("file", "sheet")])
            raise InputError(f"No channel is named {given.name!r}. The channels are: {names}.")
        in_force = [e for e in named if assignment_for(e.name, options.assignments) == given]
        if in_force and not any(
            e.role in _OBEYED_AS.get(given.role, [given.role]) for e in in_force
        ):
            raise InputError(
                f"{named[0].name!r} cannot have the role {given.role}, since the file is read as "
                f"{_HOLDS[recording.kind]} ({recording.format}). {named[0].why}"
            )


def _unit_was_heard(options: ReadOptions, recording: Recording) -> bool:
    """Where a table's own time column disproves the unit, a warning says so."""
    return recording.inferred.unit == options.unit or recording.unit_overruled
