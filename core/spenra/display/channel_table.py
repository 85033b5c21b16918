"""The list of a recording's channels, as a table."""

from spenra.display.tables import Table
from spenra.studies.study import Source
from spenra.values.channels import ROLE_NAMES


def channel_table(source: Source) -> Table:
    """Each channel, column, sheet and companion file, with its role and the reason."""
    entries = source.channel_list
    return Table(
        ("Channel", "Unit", "Role", "Why"),
        tuple((each.name, each.unit, ROLE_NAMES[each.role], each.why) for each in entries),
        tuple(each.why for each in entries),
    )


def short_channel_table(source: Source) -> Table:
    """The names and the roles, cut short. The reasons are its tips."""
    whole = channel_table(source)
    rows = tuple((name, role.removesuffix(" pressure")) for name, _, role, _ in whole.rows)
    return Table(("Channel", "Role"), rows, whole.tips)
