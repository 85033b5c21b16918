"""Parts the entropy rate into the size of the swings and their regularity.

The size is the entropy that independent Gaussian values with the local SD would have. What is left
is zero for such values, and lower the more each beat can be told from those before it.
"""

import math
from collections.abc import Sequence

import numpy as np

from spenra.analysis.bootstrap import PerBeat, change_interval
from spenra.entropy.window import windowed_mean
from spenra.support.arrays import Floats
from spenra.values.measures import PART_KEYS

LOCAL_BEATS = 61  # about a minute, which holds several breaths and slow waves

_GAUSSIAN = 0.5 * math.log(2 * math.pi * math.e)


def size_of_swings(x: Floats, pieces: Sequence[slice], least_sd: float) -> PerBeat:
    """The size at each value, and the log loss whose mean it is; NaN outside the pieces.

    No mean reaches beyond its piece, or a change of posture would pass for a swing. `least_sd`
    keeps a constant stretch finite.
    """
    size, loss = np.full((2, len(x)), np.nan)
    for piece in pieces:
        squares = (x[piece] - _local_mean(x[piece])) ** 2
        variances = _local_mean(squares)
        variances = np.maximum(variances, least_sd**2)
        size[piece] = _GAUSSIAN + 0.5 * np.log(variances)
        loss[piece] = size[piece] + (squares / variances - 1) / 2
    return PerBeat(size, loss)


def parts_of(whole: PerBeat, size: PerBeat) -> tuple[PerBeat, PerBeat]:
    """The size and the regularity of the values that have an entropy. They add up to it."""
    regularity = PerBeat(
        whole.entropy - size.entropy, whole.log_loss - size.log_loss, whole.rounding_nats
    )
    size = PerBeat(whole.entropy - regularity.entropy, whole.log_loss - regularity.log_loss)
    return size, regularity


def part_intervals(
    a: tuple[PerBeat, PerBeat], b: tuple[PerBeat, PerBeat]
) -> dict[str, tuple[float, float] | None]:
    """The 95% interval of the change in each part, by the key of its measure."""
    return dict(zip(PART_KEYS, map(change_interval, a, b), strict=True))


def _local_mean(values: Floats) -> Floats:
    return windowed_mean(np.arange(len(values), dtype=float), values, LOCAL_BEATS - 1)
