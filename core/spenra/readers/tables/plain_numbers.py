"""A fast path for text that is nothing but whole rows of plain decimal numbers.

That is nearly all of a long ECG table. It reads them in a third of the time that the tolerant path
through pandas takes, and declines anything else.
"""

import numpy as np

from spenra.support.arrays import Codes, Floats
from spenra.support.compiling import compiled

_MOST_DIGITS = 15  # so many make an exact float, and one division then rounds correctly
_POWERS = np.array([float(10**power) for power in range(_MOST_DIGITS + 1)])
_NEWLINE, _MINUS, _ZERO = b"\n-0"


def plain_columns(text: str, separator: str, decimal: str, width: int) -> Floats | None:
    """One row of the result for each column of the text."""
    letters = np.frombuffer(text.encode(errors="replace"), np.uint8)
    columns = np.empty((width, np.count_nonzero(letters == _NEWLINE)))
    plain = text.endswith("\n") and _scan(letters, ord(separator), ord(decimal), _POWERS, columns)
    return columns if plain else None


@compiled
def _scan(letters: Codes, separator: int, decimal: int, powers: Floats, columns: Floats) -> bool:
    at = 0  # the text ends in a newline, which stops every loop below
    for row in range(columns.shape[1]):
        for column in range(len(columns)):
            negative = letters[at] == _MINUS
            at += negative
            whole = digits = 0
            point = -1
            while True:
                if _ZERO <= letters[at] <= _ZERO + 9:
                    whole, digits = 10 * whole + (int(letters[at]) - _ZERO), digits + 1
                elif letters[at] == decimal and point < 0:
                    point = digits
                else:
                    break
                at += 1
            end = _NEWLINE if column == len(columns) - 1 else separator
            if letters[at] != end or not 0 < digits <= _MOST_DIGITS:
                return False
            at += 1
            value = whole / powers[digits - point if point >= 0 else 0]
            columns[column, row] = -value if negative else value
    return True
