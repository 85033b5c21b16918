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
    """Only the names and the roles. The reasons are its tips."""
    whole = channel_table(source)
    return Table(("Channel", "Role"), tuple(row[:3:2] for row in whole.rows), whole.tips)
