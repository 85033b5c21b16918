"""The long path: a fixed, weighted sample of targets on which to choose bandwidths and order.

Every row still serves as a neighbour, so the score on the sample is an unbiased estimate of the
full one. A few surprising values decide the bandwidths, and an even sample misses most of them. So
a cheap pilot pass rates each target's pull on the bandwidths, and targets are drawn in proportion.
"""

from dataclasses import dataclass

import numpy as np

from spenra.entropy.pairs import ROUGH_CUTS, Pairs, Tick
from spenra.support.arrays import Floats, Ints

LONG_FROM = 10_000  # rows

_TARGETS = 8_000
_PILOT_SOURCES = 4_000
_PILOT_SHAPE = (0.7, 0.5, 0.3, 0.2, 0.08)  # precision by lag, as a share of 1 / width
_LEAST_PULL = 0.1  # of the median, so that no weight is huge


@dataclass(frozen=True)
class Sample:
    positions: Ints  # increasing
    weights: Floats  # summing to 1


def draw_sample(z: Floats, rows: Ints, order: int, width: float, tick: Tick) -> Sample:
    """Draw from `rows`, with no randomness. `width` is a rule-of-thumb bandwidth."""
    precision = np.take(_PILOT_SHAPE, np.arange(order + 1), mode="clip") / width
    pilot = Pairs(z, precision, rows, rows[:: len(rows) // _PILOT_SOURCES], ROUGH_CUTS)
    slopes = pilot.scores_and_slopes(precision, tick)[1] * precision[:, None] ** 2
    pull = np.sqrt((slopes**2).sum(axis=0))
    chance = _chances(pull + _LEAST_PULL * np.median(pull))
    drawn = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    weights = 1 / chance[drawn]
    return Sample(rows[drawn], weights / weights.sum())


def _chances(pull: Floats) -> Floats:
    """Chances in proportion to `pull` that sum to the sample size, with none above 1."""
    certain = np.zeros(len(pull), bool)
    while True:
        chance = np.where(certain, 1.0, pull * (_TARGETS - certain.sum()) / pull[~certain].sum())
        if chance.max() <= 1:
            return chance
        certain |= chance > 1
