"""Multiscale specific entropy rate, an extension that the paper's discussion proposes."""

import numpy as np
from numpy.typing import ArrayLike

from spenra.entropy.checking import HIGHEST_ORDER, as_series, check_count, supported_order
from spenra.entropy.estimator import estimate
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

    Row `scale - 1` has one entry for each value of `x`: a mean's entropy stands at its last value,
    and the rest is NaN. A mean that holds an exclusion is excluded, and a scale with too few means
    is NaN throughout.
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
