"""`spenra.estimate`: the specific entropy rate by either estimator."""

from numpy.typing import ArrayLike

from spenra.entropy.adaptive.estimator import fit_adaptive
from spenra.entropy.adaptive.fit import AdaptiveFit
from spenra.entropy.checking import HIGHEST_ORDER, METHODS, Method, as_series, check_count
from spenra.entropy.fit import EntropyFit
from spenra.entropy.fixed import evaluate
from spenra.entropy.selection import select
from spenra.errors import InputError
from spenra.support.progress import Progress, silent


def estimate(
    x: ArrayLike,
    max_order: int = 12,
    half_block: int = 50,
    leave_out: int | None = 50,
    *,
    method: Method = "fixed",
    order: int | None = None,
    step: float | None = None,
    exact: bool = False,
    progress: Progress = silent,
) -> EntropyFit | AdaptiveFit:
    """Fit orders 1 to `max_order`, and give the specific entropy rate of each value of `x`.

    Parameters
    ----------
    x
        At least 100 values in any unit. NaN marks an exclusion.
    max_order
        The most past values that a prediction may use, from 1 to 30.
    half_block
        The values left out on each side of a target while the order is chosen.
    leave_out
        The same for each value's entropy. None is in-sample, as in the paper.
    method
        `"fixed"` is the paper's estimator. `"adaptive"` follows a series whose level or scale
        changes, as in a tilt test, where fixed bandwidths understate the change.
    order
        Use this order, and not the one with the lowest CV score.
    step
        The grid that the values lie on, in their unit, where it is known.
    exact
        Take no short cut on a series of 10,000 values or more.
    progress
        Called often with a message and the share done. An exception from it stops the work.

    Returns
    -------
    EntropyFit or AdaptiveFit
        `.entropy_rate` has one entry for each of `x`, in nats, and `.mean` is their mean. `.cv` is
        the score at orders 1, 2, … and `.order` the one in use. Scaling `x` by `c` adds `log c`.

    Raises
    ------
    InputError
        For a series that is too short or constant.

    Examples
    --------
    White noise of unit variance has an entropy rate of 1.42 nats.

    >>> import numpy as np, spenra
    >>> fit = spenra.estimate(np.random.default_rng(0).normal(size=2000), max_order=2)
    >>> round(fit.mean, 1)
    1.4

    Halving the noise lowers the rate by 0.69 nats.

    >>> x = np.random.default_rng(0).normal(size=6000) * np.repeat([1, 0.5], 3000)
    >>> rate = spenra.estimate(x, max_order=2, method="adaptive").entropy_rate
    >>> round(float(rate[3100:].mean() - rate[100:3000].mean()), 1)
    -0.7
    """
    series = as_series(x)
    check_count("max_order", max_order, 1, HIGHEST_ORDER)
    check_count("half_block", half_block, 0)
    check_count("leave_out", leave_out or 0, 0)
    if method not in METHODS:
        raise InputError(f"method must be adaptive or fixed, not {method!r}.")
    if order is not None:
        check_count("order", order, 1, max_order)
    selection = select(series, max_order, half_block, step=step, exact=exact, progress=progress)
    if method == "adaptive":
        return fit_adaptive(series, selection, order, leave_out, progress)
    return evaluate(series, selection, order, leave_out, progress)
