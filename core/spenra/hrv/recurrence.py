"""Recurrence quantification: how often, and for how long, a run of intervals comes again."""

import math

import numpy as np

from spenra.entropy.rows import run_lengths
from spenra.support.arrays import Bools, Floats, Ints
from spenra.support.compiling import compiled
from spenra.support.threads import spread
from spenra.values.measures import Values

DIMENSION = 10  # intervals in a run. Two runs are alike within √10 SD, as in Kubios.
MOST_INTERVALS = 10_000  # every pair is compared, so a day would take a hundred times as long

_SHORTEST_LINE = 2
_FEWEST_RUNS = 100
_KEYS = (
    "recurrence_pct",
    "recurrence_longest_line",
    "recurrence_mean_line",
    "determinism_pct",
    "recurrence_line_entropy",
)


def recurrence_measures(rr_s: Floats) -> Values:
    """No run spans an exclusion, and none is compared with itself."""
    ends_a_run = run_lengths(rr_s) >= DIMENSION
    runs = int(ends_a_run.sum())
    if runs < _FEWEST_RUNS:
        return Values.of(**dict.fromkeys(_KEYS))
    values = Values.of(**dict.fromkeys(_KEYS, math.nan))
    if len(rr_s) > MOST_INTERVALS or not (variance := float(np.nanvar(rr_s, ddof=1))):
        return values
    filled, parts = np.nan_to_num(rr_s), []

    def count(first_lag: int, last_lag: int, stride: int) -> None:
        own = np.zeros(len(rr_s) + 1, np.int64)
        _count_lines(filled, ends_a_run, DIMENSION * variance, first_lag, stride, own)
        parts.append(own)

    spread(count, 1, len(rr_s))
    by_length = np.sum(parts, axis=0)
    points = by_length * np.arange(len(by_length))
    values |= Values.of(recurrence_pct=100 * points.sum() / math.comb(runs, 2))
    lines = by_length[_SHORTEST_LINE:]
    if not lines.any():
        return values
    shares = lines[lines > 0] / lines.sum()
    return values | Values.of(
        recurrence_longest_line=np.flatnonzero(by_length)[-1],
        recurrence_mean_line=points[_SHORTEST_LINE:].sum() / lines.sum(),
        determinism_pct=100 * points[_SHORTEST_LINE:].sum() / points.sum(),
        recurrence_line_entropy=-np.sum(shares * np.log(shares)),
    )


@compiled
def _count_lines(
    x: Floats, ends_a_run: Bools, limit: float, first_lag: int, stride: int, by_length: Ints
) -> None:
    """Add the lines of every `stride`-th diagonal. `limit` is a squared distance."""
    for lag in range(first_lag, len(x) - DIMENSION + 1, stride):
        later, later_ends = x[lag:], ends_a_run[lag:]
        distance, length = 0.0, 0
        for at in range(DIMENSION - 1):
            distance += (x[at] - later[at]) ** 2
        for oldest in range(len(later) - DIMENSION + 1):
            newest = oldest + DIMENSION - 1
            distance += (x[newest] - later[newest]) ** 2
            if (distance <= limit) & ends_a_run[newest] & later_ends[newest]:
                length += 1
            elif length:
                by_length[length] += 1
                length = 0
            distance -= (x[oldest] - later[oldest]) ** 2
        if length:
            by_length[length] += 1
