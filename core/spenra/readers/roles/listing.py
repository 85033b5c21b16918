"""Lists every channel, so that none is taken or dropped in silence."""

from collections.abc import Iterable, Mapping, Sequence

from spenra.readers.names import PRESSURE_ROLES, is_another_pressure, role, says
from spenra.readers.units import mmhg_in, without_unit
from spenra.values.channels import SCALED_ROLES, Assignment, Channel, ChannelRole
from spenra.values.recording import Recording

Chosen = Mapping[str, Channel]
"""The channels that a reader has decided on, by name."""

BY_THE_USER = "It was given this role."

_BREATHING = (
    r"^(?!.*(rate|freq|\b(bpm|b?rpm|min|mm ?hg|cm ?h2o)\b)).*\b(resp(?!on)\w*|breath\w*|atmung"
    r"|ademhaling|rsp\w*|thorax|thor|abdomen|abdo|air ?flow|nasal|thermi?st(or)?)\b"
)
_NO_INDEX = r"^(?!.*\b(index|variation|m2|skin|pulmon\w*)\b).*"  # and nothing else of a like name
# A signal that reads one of these gives its own reason.
_OF_OTHER_SIGNALS: tuple[tuple[ChannelRole, str, str], ...] = (
    ("mouth_pressure", r"\b(p?airway|mouth|pth\w*|paw)\b", "a mouth or airway pressure"),
    ("breathing", _BREATHING, "breathing"),
    (
        "stroke_volume",
        rf"{_NO_INDEX}\b((mf|re)? ?sv|stroke vol\w*|schlagvolumen)\b",
        "stroke volume",
    ),
    (
        "resistance",
        rf"{_NO_INDEX}\b((mf|re)? ?tpr|svr|(peripheral|vascular) resistance|^resistance)\b",
        "peripheral resistance",
    ),
)
_NEVER_READ: frozenset[ChannelRole] = frozenset(
    ("rate", "breathing", "mouth_pressure", "stroke_volume", "resistance", "unused")
)


def assignment_for(name: str, assignments: Sequence[Assignment]) -> Assignment | None:
    """The user's last word on a channel, whose name may be given without its unit."""
    spellings = name.strip().casefold(), without_unit(name).strip().casefold()
    for spelling in spellings:
        for assignment in reversed(assignments):
            if assignment.name.casefold() == spelling:
                return assignment
    return None


def is_of_the_circulation(name: str, assignment: Assignment | None) -> bool:
    """Whether it is a device's stroke volume or resistance."""
    return _left_over(name, "", assignment).role in ("stroke_volume", "resistance")


def is_set_aside(assignment: Assignment | None) -> bool:
    """Whether the user gave it a role from which neither beats nor pressure are read."""
    return assignment is not None and assignment.role in _NEVER_READ


def by_the_user(assignment: Assignment) -> str:
    if assignment.scale is None or assignment.role not in SCALED_ROLES:
        return BY_THE_USER
    return f"It was given this role, and a scale of {assignment.scale:g}."


def all_listed(
    units: Mapping[str, str], chosen: Chosen, assignments: Sequence[Assignment]
) -> tuple[Channel, ...]:
    """An entry for each name in `units`, in the file's order."""
    return tuple(
        chosen.get(name) or _left_over(name, unit, assignment_for(name, assignments))
        for name, unit in units.items()
    )


def by_name(channels: Iterable[Channel]) -> dict[str, Channel]:
    return {channel.name: channel for channel in channels}


def _left_over(name: str, unit: str, assignment: Assignment | None) -> Channel:
    """The entry of a channel from which nothing is read."""
    if assignment and is_set_aside(assignment):
        return Channel(name=name, unit=unit, role=assignment.role, why=BY_THE_USER, is_settled=True)
    for own, pattern, what in _OF_OTHER_SIGNALS:
        if says(name, pattern):
            why = f"It is named as {what}, but nothing was measured from it."
            return Channel(name=name, unit=unit, role=own, why=why)
    if role(name) == "hr" or unit.casefold() == "bpm":
        why = "It is a heart rate. The rate is worked out from the beats instead."
        return Channel(name=name, unit=unit, role="rate", why=why)
    why, needs_warning = _why_unused(name, unit)
    return Channel(name=name, unit=unit, why=why, needs_warning=needs_warning)


def _why_unused(name: str, unit: str) -> tuple[str, bool]:
    """The reason, and whether the channel may matter."""
    if mmhg_in(unit) and is_another_pressure(name):
        return "Its unit is one of pressure, but its name is not that of an arterial one.", True
    if mmhg_in(unit) or role(name) in PRESSURE_ROLES:
        return "It seems to be a pressure, but was not read as the blood pressure.", True
    if role(name) == "label":
        return "It is named as a marker, but holds numbers and no notes.", True
    if unit.casefold() == "bool":
        return "It is a flag that Spenra does not use.", False
    reasons = {
        "count": "It only counts the rows.",
        "time": "The times are taken from elsewhere.",
        "ecg": "The beats are taken from elsewhere.",
        "rr": "The beats are taken from elsewhere.",
        "beats": "The beats are taken from elsewhere.",
        "motion": "It is named as movement.",
    }
    return reasons.get(
        role(name), "It is nothing that Spenra measures, by its name and unit."
    ), False


def with_unnamed_parts(recording: Recording) -> tuple[Channel, ...]:
    """Complete the list with the beats and the notes of a format that has no name for them."""
    entries, roles = recording.channel_list, {entry.role for entry in recording.channel_list}
    if recording.kind in ("rr", "beats") and not roles & {"rr", "beats", "time"}:
        own: ChannelRole = "rr" if recording.kind == "rr" else "beats"
        entries += (Channel(name="Beats", role=own, why="The format holds a list of beats."),)
    if recording.events and "events" not in roles:
        entries += (Channel(name="Notes", role="events", why="The format holds notes."),)
    return entries
