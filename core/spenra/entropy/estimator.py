"""The estimator's entry points.

Departures from the paper:

- By default each entropy leaves out the block around its own value; `leave_out=None` does not.
- NaN marks an exclusion, and every row that touches one is dropped.
- No bandwidth goes below half the step between values.
- All orders are scored on the same targets.
- A short or much excluded series gets a smaller block and a lower largest order, with a warning.
- A long series has its bandwidths chosen on a sample of targets, unless `exact` is set.
"""

import numpy as np
from numpy.typing import ArrayLike

from spenra.entropy.checking import HIGHEST_ORDER, as_series, check_count
from spenra.entropy.fit import EntropyFit
from spenra.entropy.pairs import Pairs
from spenra.entropy.rows import embed, row_positions
from spenra.entropy.selection import Selection, fitting_block, select
from spenra.errors import InputError
from spenra.support.arrays import Floats, Ints
from spenra.support.progress import Progress, silent


def estimate(
    x: ArrayLike,
    max_order: int = 12,
    half_block: int = 50,
    leave_out: int | None = 50,
    *,
    order: int | None = None,
    step: float | None = None,
    exact: bool = False,
    progress: Progress = silent,
) -> EntropyFit:
    """Fit orders 1 to `max_order` and give the specific entropy rate of each value of `x`.

    `order` overrides the CV minimum. `step` is the grid that the values lie on, where it is known.
    Raises `InputError` for a series that is too short or constant.
    """
    series = as_series(x)
    check_count("max_order", max_order, 1, HIGHEST_ORDER)
    check_count("half_block", half_block, 0)
    check_count("leave_out", leave_out or 0, 0)
    if order is not None:
        check_count("order", order, 1, max_order)
    selection = select(series, max_order, half_block, step=step, exact=exact, progress=progress)
    return evaluate(series, selection, order, leave_out, progress)


def evaluate(
    x: Floats, selection: Selection, order: int | None, leave_out: int | None, progress: Progress
) -> EntropyFit:
    """The per-value results at one order of a selection: the best, or the nearest to `order`."""
    order = min(order or selection.best_order, len(selection.cv))
    if leave_out is not None:
        leave_out = fitting_block(leave_out, len(row_positions(x, len(selection.cv))))
    precision = 1 / np.array(selection.bandwidths[order - 1])
    entropy, variance, neighbours = _entropies(x, precision, leave_out, progress)
    negentropy = 0.5 * np.log(2 * np.pi * np.e * variance) - entropy
    return EntropyFit(selection, order, leave_out, entropy, negentropy, neighbours)


def cv_score(x: ArrayLike, bandwidths: ArrayLike, half_block: int = 50) -> float:
    """The mean of `-log f(x[t] | past)` over all rows, each with the block around it left out."""
    series, precision = _checked(x, bandwidths)
    check_count("half_block", half_block, 0)
    scores = Pairs(series, precision).scores(precision, half_block, lambda _: None)
    if np.isnan(scores).any():
        raise InputError(f"The series is too short to leave out {half_block} values on each side.")
    return float(scores.mean())


def specific_entropy_rate(
    x: ArrayLike, bandwidths: ArrayLike, leave_out: int | None = 50
) -> Floats:
    """The entropy of each value's predictive density in nats, and NaN where there is none."""
    series, precision = _checked(x, bandwidths)
    check_count("leave_out", leave_out or 0, 0)
    entropy = _entropies(series, precision, leave_out, silent)[0]
    if np.isnan(entropy).all():
        raise InputError(f"The series is too short to leave out {leave_out} values on each side.")
    return entropy


def predictive_density(
    x: ArrayLike, bandwidths: ArrayLike, index: int, leave_out: int | None = 50
) -> tuple[Floats, Floats]:
    """A grid, and on it the density of the value at `index` given its past."""
    series, precision = _checked(x, bandwidths)
    check_count("index", index, 0, len(series) - 1)
    rows = row_positions(series, len(precision) - 1)
    if index not in rows:
        raise InputError(f"The value at {index} has no usable past, or is itself excluded.")
    if leave_out is not None:
        rows = rows[np.abs(rows - index) > leave_out]
    if not len(rows):
        raise InputError(f"The series is too short to leave out {leave_out} values on each side.")
    futures, weights = _neighbours(series, precision, index, rows)
    width = 1 / precision[0]
    grid = np.linspace(futures.min() - 6 * width, futures.max() + 6 * width, 512)
    if np.ptp(grid) > 256 * width:  # far-apart modes: spend the points where the mass is
        cells = np.unique(np.round(futures / width * 3))
        grid = np.unique(np.add.outer(cells, np.arange(-18, 19))) * width / 3
    density = np.zeros(len(grid))
    for first in range(0, len(futures), 1024):
        part = slice(first, first + 1024)
        density += np.exp(-0.5 * ((grid[:, None] - futures[part]) / width) ** 2) @ weights[part]
    return grid, density / (width * np.sqrt(2 * np.pi))


def _neighbours(x: Floats, precision: Floats, index: int, rows: Ints) -> tuple[Floats, Floats]:
    """The futures that carry weight, merged where they differ by a sliver of the bandwidth."""
    lags = np.arange(1, len(precision))
    distances = (((embed(x, rows, lags) - x[index - lags]) * precision[1:]) ** 2).sum(axis=1)
    weights = np.exp(-0.5 * (distances - distances.min()))
    futures, weights = x[rows][weights > 1e-9], weights[weights > 1e-9]
    cell = np.unique(np.round(futures * precision[0] * 50), return_inverse=True)[1]
    mass = np.bincount(cell, weights)
    return np.bincount(cell, weights * futures) / mass, mass / mass.sum()


def _entropies(x: Floats, precision: Floats, leave_out: int | None, progress: Progress) -> Floats:
    pairs = Pairs(x, precision)
    results = np.full((3, len(x)), np.nan)
    results[:, pairs.positions] = pairs.entropies(
        precision, leave_out, lambda share: progress("Computing the entropy rate", share)
    )
    return results


def _checked(x: ArrayLike, bandwidths: ArrayLike) -> tuple[Floats, Floats]:
    series = as_series(x)
    widths = np.array(bandwidths, dtype=np.float64, ndmin=1)
    widths[1:][np.isnan(widths[1:])] = np.inf  # JSON's null
    if widths.ndim != 1 or len(widths) < 2 or not (widths > 0).all() or np.isinf(widths[0]):
        raise InputError(
            "bandwidths must be (k0, k1, …, kp) with p of 1 or more, all positive and k0 finite, "
            f"not {bandwidths!r}."
        )
    if not len(row_positions(series, len(widths) - 1)):
        raise InputError(f"The series has no run of {len(widths)} usable values.")
    return series, 1 / widths
