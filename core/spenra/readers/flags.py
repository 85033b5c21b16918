"""Holds that each import flag is obeyed or refused, and never passed over."""

from spenra.errors import InputError
from spenra.readers import limits
from spenra.values.recording import DETECTORS, KINDS, UNITS, ReadOptions, Recording

_HOLDS = {
    "ecg": "an ECG",
    "rr": "RR intervals",
    "beats": "beat times",
    "series": "a plain series",
    "pressure": "a pressure waveform",
}


def check_values(options: ReadOptions) -> None:
    for name, allowed in (("kind", KINDS), ("unit", UNITS), ("detector", DETECTORS)):
        value = getattr(options, name)
        if value is not None and value not in allowed:
            raise InputError(f"The {name} must be one of {', '.join(allowed)}, not {value!r}.")
    if options.fs is not None:
        limits.check_rate(options.fs)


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
        "--events": options.events is not None and recording.kind == "series",
    }
    for flag in (flag for flag, ignored in passed_over.items() if ignored):
        raise InputError(
            f"{flag} does not apply: the file is read as {_HOLDS[recording.kind]} "
            f"({recording.format}), which leaves no such choice. Leave the flag out."
        )


def _unit_was_heard(options: ReadOptions, recording: Recording) -> bool:
    """Where a table's own time column disproves the unit, a warning says so."""
    return recording.inferred.unit == options.unit or recording.unit_overruled
