"""How sure a curve of CV scores is, from the losses of the single targets."""

import numpy as np

from spenra.support.arrays import Floats

_BLOCK = 25  # targets in a row, whose losses may depend on each other
_FEW_SHARE, _FEWEST = 0.01, 3  # of the targets
_WILD_LOSS = 8.0  # nats above the median, which is 4 SD of a Gaussian


def errors_beside_the_best(losses: Floats, weights: Floats) -> tuple[float, ...]:
    """The standard error of each order's score less the best one's. `losses` has a row an order."""
    weights = weights / weights.sum()
    differences = losses - losses[(losses * weights).sum(axis=1).argmin()]
    centred = differences - (differences * weights).sum(axis=1, keepdims=True)
    blocks = np.add.reduceat(centred * weights, np.arange(0, len(weights), _BLOCK), axis=1)
    count = blocks.shape[1]
    return tuple(np.sqrt((blocks**2).sum(axis=1) * count / max(1, count - 1)).tolist())


def carried_by_few(losses: Floats, weights: Floats) -> tuple[int, float]:
    """How many targets have wild losses, if they are few, and the nats that they add to a score."""
    excess = losses - np.median(losses) - _WILD_LOSS
    worst = np.argsort(-excess)[: max(_FEWEST, int(_FEW_SHARE * len(losses)))]
    worst = worst[excess[worst] > 0]
    return len(worst), float(((excess + _WILD_LOSS) * weights)[worst].sum() / weights.sum())
