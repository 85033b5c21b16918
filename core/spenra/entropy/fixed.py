"""The paper's estimator, with fixed bandwidths.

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

from spenra.entropy.checking import as_series, check_count
from spenra.entropy.fit import EntropyFit, negentropy
from spenra.entropy.pairs import Pairs
from spenra.entropy.rows import embed, row_positions
from spenra.entropy.selection import Selection, block_to_leave_out
from spenra.errors import InputError
from spenra.support.arrays import Floats, Ints
from spenra.support.progress import Progress, silent


def evaluate(
    x: Floats, selection: Selection, order: int | None, leave_out: int | None, progress: Progress
) -> EntropyFit:
    """The per-value results at one order of a selection: the best, or the nearest to `order`."""
    order = min(order or selection.best_order, len(selection.cv))
    leave_out = block_to_leave_out(x, selection, leave_out)
    precision = 1 / np.array(selection.bandwidths[order - 1])
    entropy, variance, neighbours, log_loss = _entropies(x, precision, leave_out, progress)
    if leave_out != selection.half_block:
        log_loss = held_out_log_loss(x, selection, order, progress)
    return EntropyFit(
        selection, order, leave_out, entropy, negentropy(entropy, variance), neighbours, log_loss
    )


def held_out_log_loss(x: Floats, selection: Selection, order: int, progress: Progress) -> Floats:
    precision = 1 / np.array(selection.bandwidths[order - 1])
    return _entropies(x, precision, selection.half_block, progress)[-1]


def cv_score(x: ArrayLike, bandwidths: ArrayLike, half_block: int = 50) -> float:
    """How badly given bandwidths predict values that the model has not seen.

    Parameters
    ----------
    x
        The series, in any unit. NaN marks an exclusion.
    bandwidths
        `(k0, k1, …, kp)` in the unit of `x`: for the predicted value, and for each lag. `inf`
        switches a lag off.
    half_block
        The values left out on each side of each target.

    Returns
    -------
    float
        The mean of `-log f(x[t] | past)` over all rows, in nats. Lower is better.

    Examples
    --------
    >>> import numpy as np, spenra
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> spenra.cv_score(noise, (0.3, np.inf)) < spenra.cv_score(noise, (0.3, 0.01))
    True
    """
    series, precision = _checked(x, bandwidths)
    check_count("half_block", half_block, 0)
    scores = Pairs(series, precision).scores(precision, half_block, lambda _: None)
    if np.isnan(scores).any():
        raise InputError(f"The series is too short to leave out {half_block} values on each side.")
    return float(scores.mean())


def specific_entropy_rate(
    x: ArrayLike, bandwidths: ArrayLike, leave_out: int | None = 50
) -> Floats:
    """The entropy of each value's predictive density, at given bandwidths.

    Parameters
    ----------
    x
        The series, in any unit. NaN marks an exclusion.
    bandwidths
        `(k0, k1, …, kp)` in the unit of `x`: for the predicted value, and for each lag. `inf`
        switches a lag off.
    leave_out
        The values on each side that may not serve as neighbours. None is in-sample.

    Returns
    -------
    ndarray
        One entry for each of `x`, in nats. It is NaN where the value or its past is missing.

    Examples
    --------
    >>> import numpy as np, spenra
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> spenra.specific_entropy_rate(noise, (0.2, np.inf))[:3].round(1).tolist()
    [nan, 1.4, 1.4]
    """
    series, precision = _checked(x, bandwidths)
    check_count("leave_out", leave_out or 0, 0)
    entropy = _entropies(series, precision, leave_out, silent)[0]
    if np.isnan(entropy).all():
        raise InputError(f"The series is too short to leave out {leave_out} values on each side.")
    return entropy


def predictive_density(
    x: ArrayLike, bandwidths: ArrayLike, index: int, leave_out: int | None = 50
) -> tuple[Floats, Floats]:
    """The density of one value given its past, at given bandwidths.

    Parameters
    ----------
    x
        The series, in any unit. NaN marks an exclusion.
    bandwidths
        `(k0, k1, …, kp)` in the unit of `x`: for the predicted value, and for each lag. `inf`
        switches a lag off.
    index
        The position of the value in `x`.
    leave_out
        The values on each side that may not serve as neighbours. None is in-sample.

    Returns
    -------
    grid, density : ndarray
        Values in the unit of `x`, and the density at each, per that unit.

    Examples
    --------
    >>> import numpy as np, spenra
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> grid, density = spenra.predictive_density(noise, (0.3, 1.0), index=100)
    >>> round(float(np.trapezoid(density, grid)), 3)
    1.0
    """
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
    results = np.full((4, len(x)), np.nan)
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
