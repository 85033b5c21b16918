"""What each channel, column, sheet and companion file was taken for, and why."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from spenra.errors import InputError

ChannelRole = Literal[
    "time",
    "ecg",
    "rr",
    "beats",
    "rate",
    "pressure",
    "sbp",
    "dbp",
    "map",
    "cuff",
    "pulse",
    "events",
    "breathing",
    "mouth_pressure",
    "stroke_volume",
    "resistance",
    "unused",
    "series",
    "beat_labels",
    "calibration",
    "source",
]

ASSIGNABLE_ROLES: dict[ChannelRole, str] = {
    "time": "Time",
    "ecg": "ECG",
    "rr": "RR intervals",
    "beats": "Beat times",
    "rate": "Heart rate",
    "pressure": "Pressure waveform",
    "sbp": "Systolic pressure",
    "dbp": "Diastolic pressure",
    "map": "Mean pressure",
    "cuff": "Cuff readings",
    "pulse": "Pulse wave",
    "events": "Events",
    "breathing": "Breathing",
    "mouth_pressure": "Mouth pressure",
    "stroke_volume": "Stroke volume",
    "resistance": "Peripheral resistance",
    "unused": "Not used",
}
"""The roles that a user can give, with their names."""

ROLE_NAMES: dict[ChannelRole, str] = ASSIGNABLE_ROLES | {
    "series": "Series",
    "beat_labels": "Beat labels",
    "calibration": "Calibration flag",
    "source": "Read",  # a sheet or a companion file, whose own channels have their roles
}
assert set(ROLE_NAMES) == set(get_args(ChannelRole))

SCALED_ROLES: frozenset[ChannelRole] = frozenset(
    ("time", "beats", "rr", "ecg", "pressure", "sbp", "dbp", "map", "cuff", "mouth_pressure")
)
"""Those that take a scale: to seconds for times, ms for intervals, mV, or mmHg."""


@dataclass(frozen=True, kw_only=True)
class Channel:
    """One entry in the list of what a recording holds."""

    name: str
    unit: str = ""
    role: ChannelRole = "unused"
    why: str  # a sentence; any of the file's own text in it is quoted as `repr` does
    needs_warning: bool = False  # it may matter and is unused, or its role is a guess
    is_settled: bool = False  # by the user, so that nothing about it needs a warning


@dataclass(frozen=True)
class Assignment:
    """The user's word on one channel."""

    name: str
    role: ChannelRole
    scale: float | None = None  # a factor to the role's unit

    def __str__(self) -> str:
        scale = "" if self.scale is None else f":{self.scale:.12g}"
        return f"{self.name}={self.role}{scale}"


def parse_assignment(text: str) -> Assignment:
    """Read `NAME=ROLE` or `NAME=ROLE:SCALE`."""
    name, _, rest = text.rpartition("=")
    word, has_scale, digits = (part.strip() for part in rest.partition(":"))
    role = next((own for own in ASSIGNABLE_ROLES if own == word.casefold()), None)
    if not name.strip():
        raise InputError(f"A role is given as NAME=ROLE or NAME=ROLE:SCALE, and not as {text!r}.")
    if role is None:
        raise InputError(f"{word!r} is no role. The roles are {', '.join(ASSIGNABLE_ROLES)}.")
    if not has_scale:
        return Assignment(name.strip(), role)
    if role not in SCALED_ROLES:
        raise InputError(f"The role {role} takes no scale.")
    try:
        scale = float(digits.replace(",", "."))
    except ValueError:
        scale = math.nan
    if not math.isfinite(scale) or not scale:
        raise InputError(f"The scale of {name.strip()!r} must be a number other than 0.")
    return Assignment(name.strip(), role, scale)
