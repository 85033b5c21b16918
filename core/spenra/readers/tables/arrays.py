"""Named columns that a file holds as arrays, and not as text."""

from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from spenra.readers.names import PRESSURE_ROLES, find_channel, role
from spenra.readers.roles.listing import assignment_for
from spenra.readers.tables.delimited import Block
from spenra.readers.tables.layout import Layout
from spenra.support.arrays import Floats
from spenra.values.channels import Channel
from spenra.values.recording import ReadOptions

_LARGEST_VALUE = 1e30  # beyond it, a number is damage


@dataclass(frozen=True, eq=False)
class Arrays:
    format: str
    columns: dict[str, Floats]  # which may differ in length
    fs: float | None = None
    units: dict[str, str] = field(default_factory=dict)  # by name, where they are stated


class ArrayTable:
    """The arrays of one length, handed over as `delimited.TextTable` hands over text."""

    first_line = ""

    def __init__(self, arrays: Arrays, options: ReadOptions) -> None:
        names = list(arrays.columns)

        def promise(name: str) -> tuple[bool, bool, bool, int]:
            given = assignment_for(name, options.assignments)
            return (
                given is not None and given.role in ("ecg", "rr", "beats"),
                role(name) == "ecg" and not given,
                role(name) in ("rr", "beats") and not given,
                len(arrays.columns[name]),
            )

        leading = max(names, key=promise)
        if options.channel:
            leading = names[find_channel(names, options.channel)]
        length = len(arrays.columns[leading])
        self._columns = {name: x for name, x in arrays.columns.items() if len(x) == length}
        self.layout = Layout(",", ".", 0, tuple(self._columns), "n" * len(self._columns), ())
        self.of_other_lengths = [
            Channel(
                name=name,
                why=f"It has {len(values):,} values and {leading!r} has {length:,}, and nothing "
                "states their times.",
                needs_warning=role(name) in PRESSURE_ROLES,
            )
            for name, values in arrays.columns.items()
            if name not in self._columns
        ]

    def blocks(self) -> Generator[Block, None, None]:
        columns = (np.where(np.abs(x) < _LARGEST_VALUE, x, np.nan) for x in self._columns.values())
        yield Block(dict(enumerate(columns)))
