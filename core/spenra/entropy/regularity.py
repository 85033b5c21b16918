"""Approximate and sample entropy, which count matching templates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spenra.entropy.checking import as_series, check_count, is_constant
from spenra.entropy.rows import embed, row_positions
from spenra.errors import InputError
from spenra.support.arrays import Floats, Ints
from spenra.support.compiling import compiled
from spenra.support.progress import Progress, silent
from spenra.support.threads import spread

_ROWS_BETWEEN_TICKS = 8192


@dataclass(frozen=True)
class Regularity:
    """Template-matching entropies in nats. NaN is one that the series does not define."""

    apen: float  # Pincus's approximate entropy
    sampen: float  # Richman and Moorman's sample entropy
    apen_loo: float  # normalised leave-one-out ApEn, on the scale of the specific entropy rate


def regularity(
    x: ArrayLike, m: int = 2, r: float = 0.2, *, progress: Progress = silent
) -> Regularity:
    """ApEn, SampEn and leave-one-out ApEn for templates of `m` values within `r` SD.

    No template spans a NaN. The leave-one-out form is the mean of `-log` of each template's
    conditional density under a box kernel. Templates with no match but themselves would make it
    infinite and are left out, which biases it low in a short series.

    Parameters
    ----------
    x
        The series, in any unit. NaN marks an exclusion.
    m
        The values in a template.
    r
        The tolerance of a match, in standard deviations of `x`.
    progress
        As for `estimate`.

    Returns
    -------
    Regularity
        `.apen`, `.sampen` and `.apen_loo`, in nats. NaN is one that the series does not define.

    Examples
    --------
    Two values of Gaussian noise lie within 0.2 SD with a chance of 0.112, whose `-log` is 2.19.

    >>> import numpy as np, spenra
    >>> round(spenra.regularity(np.random.default_rng(0).normal(size=5000)).sampen, 1)
    2.2
    """
    series = as_series(x)
    check_count("m", m, 1)
    if not r > 0:
        raise InputError(f"r must be positive, not {r!r}.")
    usable = series[np.isfinite(series)]
    longer = row_positions(series, m)
    if len(longer) < 2 or is_constant(usable):
        return Regularity(math.nan, math.nan, math.nan)
    tolerance = r * float(usable.std(ddof=1))
    # A template of m values with the next one after it, which is NaN at the end of a run.
    rows = embed(np.append(series, np.nan), row_positions(series, m - 1) + 1, np.arange(m, -1, -1))
    rows, copies = _distinct(rows)
    columns = np.ascontiguousarray(rows.T)
    reach = np.searchsorted(
        columns[0], columns[0] + np.array([[-1.000001], [1.000001]]) * tolerance
    )
    counts = np.zeros((3, len(rows)), np.int64)

    def work(first: int, last: int, stride: int) -> None:
        near = np.empty(len(rows), np.int64)
        _count(columns, copies, reach, tolerance, near, counts, first, last, stride)

    for first in range(0, len(rows), _ROWS_BETWEEN_TICKS):
        progress("Computing sample entropy", first / len(rows))
        spread(work, first, min(len(rows), first + _ROWS_BETWEEN_TICKS))

    short, short_with_next, long = np.repeat(counts, copies, axis=1)
    has_next = np.repeat(np.isfinite(columns[m]), copies)
    short_with_next, long = short_with_next[has_next], long[has_next]
    apen = np.log(short / len(short)).mean() - np.log(long / len(long)).mean()
    matched = long > 1
    if not matched.any():
        return Regularity(float(apen), math.nan, math.nan)
    sampen = math.log((short_with_next - 1).sum() / (long - 1).sum())
    loo = np.log(2 * tolerance * (short_with_next[matched] - 1) / (long[matched] - 1)).mean()
    return Regularity(float(apen), sampen, float(loo))


def _distinct(rows: Floats) -> tuple[Floats, Ints]:
    """In order of the first column, and how often each occurs. Coarse timing repeats most rows."""
    rows = rows[np.lexsort(rows.T[::-1])]
    firsts = np.flatnonzero(np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)])
    return rows[firsts], np.diff(firsts, append=len(rows))


@compiled
def _count(
    columns: Floats,
    copies: Ints,
    reach: Ints,
    tolerance: float,
    near: Ints,
    counts: Ints,
    first: int,
    last: int,
    stride: int,
) -> None:
    """Count each row's matches, itself included: short, short with a next value, and long."""
    m = len(columns) - 1
    for row in range(first, last, stride):
        low, high = reach[0, row], reach[1, row]
        for other in range(high - low):
            near[other] = copies[low + other]
        for column in range(m):
            values, own = columns[column, low:high], columns[column, row]
            for other in range(high - low):
                near[other] *= abs(values[other] - own) <= tolerance
        values, own = columns[m, low:high], columns[m, row]
        short = short_with_next = long = 0
        for other in range(high - low):
            short += near[other]
            short_with_next += near[other] * (abs(values[other]) < np.inf)
            long += near[other] * (abs(values[other] - own) <= tolerance)
        counts[0, row], counts[1, row], counts[2, row] = short, short_with_next, long
