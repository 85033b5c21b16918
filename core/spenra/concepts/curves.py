"""Prepares values for drawing."""

import numpy as np

from spenra.concepts.chart import Range
from spenra.support.arrays import Floats


def padded(values: Floats, below: float = 0.06, above: float = 0.06) -> Range | None:
    """The range of the known values, widened by these shares of it."""
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    extent = float(np.ptp(known)) or abs(float(known[0])) * 0.2 or 1.0
    return float(known.min()) - below * extent, float(known.max()) + above * extent


def joined(times_s: Floats, rows: Floats, longest_s: float | Floats) -> Floats:
    """The times and the rows, less their NaN, but with one NaN in each longer hole."""
    known = np.isfinite(rows[0])
    table = np.vstack((times_s, rows))[:, known]
    limits_s = np.broadcast_to(longest_s, known.shape)[known]
    after = 1 + np.flatnonzero(np.diff(table[0]) > limits_s[1:])
    holes = np.full((len(table), len(after)), np.nan)
    holes[0] = (table[0, after - 1] + table[0, after]) / 2
    return np.insert(table, after, holes, axis=1)
