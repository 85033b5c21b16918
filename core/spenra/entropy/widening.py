"""How far a few surprising values have widened the fixed estimator's `k0`, for all the others."""

from dataclasses import dataclass

import numpy as np

from spenra.entropy.fit import EntropyFit
from spenra.entropy.selection import future_bandwidth_without
from spenra.support.arrays import Floats
from spenra.support.progress import Progress

_SURPRISE = 6.0  # nats of loss beyond the entropy; a Gaussian gives that to 3 values in 10,000
_FEW_SHARE = 0.05  # of the values, at most
_LEAST_PULL = 0.04  # nats a value; less surprise than this in all cannot widen k0 by much


@dataclass(frozen=True)
class Widening:
    factor: float = 1.0  # k0 over what it would be without them
    count: int = 0
    worst: int = 0  # the position of the most surprising


def find_widening(x: Floats, fit: EntropyFit, progress: Progress) -> Widening:
    """Searches for the bandwidths again, with the surprising values no longer to be predicted."""
    surprise = fit.log_loss - fit.entropy_rate
    rows = np.flatnonzero(np.isfinite(surprise))
    surprise = surprise[rows]
    worst = np.argsort(-surprise)[: int(_FEW_SHARE * len(rows))]
    worst = worst[surprise[worst] > _SURPRISE]
    if surprise[worst].sum() < _LEAST_PULL * len(rows):
        return Widening()
    narrower = future_bandwidth_without(
        x, fit._selection, fit.order, rows[worst], lambda _: progress("Checking the fit", 1.0)
    )
    return Widening(float(fit.bandwidths[0]) / narrower, len(worst), int(rows[worst[0]]))
