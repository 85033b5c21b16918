"""Turns a series into rows of a future and its past, and groups rows that are alike."""

import numpy as np

from spenra.support.arrays import Floats, Ints

_JUDGES = 32  # points of a run that say which of its columns is widest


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


def tree_order(points: Floats, leaf: int) -> Ints:
    """An order in which every aligned run of `leaf`, 2·`leaf`, 4·`leaf`… points is compact.

    This is a k-d tree, built a level at a time by sorting each run along its widest column.
    """
    count = len(points)
    order = index = np.arange(count)
    size = leaf << max(0, (count - 1) // leaf).bit_length()
    points = points / (4 * np.abs(points).max() or 1.0)
    while size > leaf:
        every = max(1, size // _JUDGES)
        judges, starts = points[order[::every]], index[::size] // every
        totals = np.add.reduceat(judges, starts)
        sizes = np.diff(starts, append=len(judges))[:, None]
        widest = (np.add.reduceat(judges * judges, starts) - totals * totals / sizes).argmax(1)
        run = index // size
        order = order[np.argsort(run + points.take(order * points.shape[1] + widest[run]))]
        size //= 2
    return order
