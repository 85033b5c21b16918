"""Turns a series into rows of a future and its past."""

import numpy as np

from spenra.support.arrays import Floats, Ints


def run_lengths(x: Floats) -> Ints:
    """How many usable values in a row end at each position."""
    index = np.arange(len(x))
    return index - np.maximum.accumulate(np.where(np.isfinite(x), -1, index))


def row_positions(x: Floats, order: int) -> Ints:
    """The targets that have a whole past: none touches an exclusion or joins across one."""
    return np.flatnonzero(run_lengths(x) > order)


def embed(x: Floats, positions: Ints, lags: Ints) -> Floats:
    """One row a position and one column a lag, where lag 0 is the target itself."""
    return x[positions[:, None] - lags]
