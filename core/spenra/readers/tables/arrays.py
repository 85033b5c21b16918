"""Named columns that a file holds as arrays, and not as text."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from spenra.readers.names import find_channel, role
from spenra.readers.tables.delimited import Block
from spenra.readers.tables.layout import Layout
from spenra.support.arrays import Floats

_LARGEST_VALUE = 1e30  # beyond it, a number is damage


@dataclass(frozen=True, eq=False)
class Arrays:
    format: str
    columns: dict[str, Floats]  # which may differ in length
    fs: float | None = None


class ArrayTable:
    """The arrays of one length, handed over as `delimited.TextTable` hands over text."""

    first_line = ""

    def __init__(self, arrays: Arrays, channel: str | None) -> None:
        names = list(arrays.columns)

        def promise(name: str) -> tuple[bool, bool, int]:
            return role(name) == "ecg", role(name) in ("rr", "beats"), len(arrays.columns[name])

        leading = names[find_channel(names, channel)] if channel else max(names, key=promise)
        length = len(arrays.columns[leading])
        self._columns = {name: x for name, x in arrays.columns.items() if len(x) == length}
        self.layout = Layout(",", ".", 0, tuple(self._columns), "n" * len(self._columns), ())

    def blocks(self) -> Generator[Block, None, None]:
        columns = (np.where(np.abs(x) < _LARGEST_VALUE, x, np.nan) for x in self._columns.values())
        yield Block(dict(enumerate(columns)))
