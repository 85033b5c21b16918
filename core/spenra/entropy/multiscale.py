"""Multiscale specific entropy rate, an extension that the paper's discussion proposes."""

import numpy as np
from numpy.typing import ArrayLike

from spenra.entropy.checking import HIGHEST_ORDER, as_series, check_count, supported_order
from spenra.entropy.estimation import estimate
from spenra.errors import InputError
from spenra.support.arrays import Floats
from spenra.support.progress import Progress, part, silent


def multiscale_entropy_rate(
    x: ArrayLike,
    max_scale: int = 5,
    max_order: int = 12,
    half_block: int = 50,
    leave_out: int | None = 50,
    *,
    exact: bool = False,
    progress: Progress = silent,
) -> Floats:
    """The specific entropy rate of the means of 1, 2, … `max_scale` values, each with its own fit.

    Parameters
    ----------
    x
        The series, in any unit. NaN marks an exclusion, and excludes each mean that holds it.
    max_scale
        The most values in a mean.
    max_order, half_block, leave_out, exact, progress
        As for `estimate`, counted in means.

    Returns
    -------
    ndarray
        In nats. Row `scale - 1` has one entry for each of `x`: a mean's entropy stands at its last
        value, and the rest is NaN. A scale with too few means is NaN throughout.

    Examples
    --------
    The mean of four independent values has half their spread, and so 0.69 nats less.

    >>> import numpy as np, spenra
    >>> noise = np.random.default_rng(0).normal(size=4000)
    >>> rates = spenra.multiscale_entropy_rate(noise, max_scale=4, max_order=1)
    >>> round(float(np.nanmean(rates[3]) - np.nanmean(rates[0])), 1)
    -0.7
    """
    series = as_series(x)
    check_count("max_scale", max_scale, 1)
    check_count("max_order", max_order, 1, HIGHEST_ORDER)
    rates = np.full((max_scale, len(series)), np.nan)
    for scale in range(1, max_scale + 1):
        means = series[: len(series) // scale * scale].reshape(-1, scale).mean(axis=1)
        try:
            supported_order(means, max_order)
        except InputError:
            continue
        report = part(progress, f"Fitting scale {scale} of {max_scale}", scale - 1, max_scale)
        fit = estimate(means, max_order, half_block, leave_out, exact=exact, progress=report)
        rates[scale - 1, scale - 1 :: scale] = fit.entropy_rate
    return rates
