"""Checks a series, and works out what it can support."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from spenra.entropy.rows import run_lengths
from spenra.errors import InputError
from spenra.support.arrays import Floats

Method = Literal["adaptive", "fixed"]
METHODS: tuple[Method, ...] = get_args(Method)

FEWEST_VALUES = 100
HIGHEST_ORDER = 30

_FEWEST_ROWS = 80
_ROWS_PER_LAG = 20
_SHARE_KEPT = 2 / 3
_NUMERICAL_FLOOR = 1e-4  # of the standard deviation; float32 resolves nothing narrower


def as_series(x: ArrayLike) -> Floats:
    try:
        values = np.ma.filled(np.ma.array(x, dtype=np.float64, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The series must hold numbers only ({error}).") from error
    if values.ndim != 1:
        raise InputError(f"The series must have one dimension, not the shape {values.shape}.")
    if np.isinf(values).any():
        raise InputError("The series holds an infinite value. Mark an exclusion with NaN.")
    return values


def check_count(name: str, value: int, lowest: int, highest: float = np.inf) -> None:
    if not isinstance(value, int | np.integer) or not lowest <= value <= highest:
        allowed = f"from {lowest} to {highest}" if highest < np.inf else f"of {lowest} or more"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}.")


def is_constant(values: Floats) -> bool:
    """True also where values differ by rounding error alone."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def supported_order(x: Floats, wanted: int) -> tuple[int, str | None]:
    """The largest order up to `wanted` that the series supports, and why where that is lower."""
    usable = x[np.isfinite(x)]
    if len(usable) < FEWEST_VALUES:
        raise InputError(
            f"The series is too short for an entropy rate: it has {len(usable)} usable values, "
            f"and {FEWEST_VALUES} are needed."
        )
    if is_constant(usable):
        raise InputError("The series is constant, so it has no entropy rate.")
    runs = run_lengths(x)
    rows = np.array([np.count_nonzero(runs > order) for order in range(1, wanted + 1)])
    if rows[0] < _FEWEST_ROWS:
        raise InputError(
            f"Too much is excluded for an entropy rate: only {rows[0]} usable values follow "
            f"another usable one, and {_FEWEST_ROWS} are needed."
        )
    by_length = max(1, len(usable) // _ROWS_PER_LAG)
    by_exclusions = max(1, int(np.sum(rows >= max(_FEWEST_ROWS, _SHARE_KEPT * len(usable)))))
    order = min(wanted, by_length, by_exclusions)
    if order == wanted:
        return order, None
    cause = "the series is short" if order == by_length else "exclusions are frequent"
    return order, f"The largest order was lowered from {wanted} to {order} because {cause}."


def resolution(x: Floats) -> float:
    """The step of the grid that the values lie on, or 0 where they lie on none.

    It is the upper quartile of the gaps between neighbouring distinct values, weighted by how often
    those occur. A grid that was rounded afterwards splits each value in two or three, and the
    quartile passes over the small gaps between those.
    """
    values = np.sort(x[np.isfinite(x)])
    gaps = np.diff(values)
    edges = np.flatnonzero(gaps > 1e-7 * values.std())
    if not 0 < len(edges) < 0.9 * len(gaps):
        return 0.0
    counts = np.diff(np.concatenate(([-1], edges, [len(gaps)])))
    weights = np.minimum(counts[1:], counts[:-1])
    return float(np.quantile(gaps[edges], 0.75, weights=weights, method="inverted_cdf"))


def bandwidth_floor(x: Floats, step: float | None) -> float:
    """Half the timing step. A narrower kernel would model the rounding and not the process."""
    return max(0.5 * (step or 0.0), 0.5 * resolution(x), _NUMERICAL_FLOOR * float(np.nanstd(x)))
