"""A fitted model and its per-value results."""

from dataclasses import dataclass

import numpy as np

from spenra.entropy.selection import Selection
from spenra.support.arrays import Floats

FEW_NEIGHBOURS = 5.0  # an entropy that rests on fewer is weakly supported

_FLAT = 0.01  # nats


@dataclass(frozen=True, eq=False)
class EntropyFit:
    """What `estimate` returns. The arrays by value have NaN where there is no result."""

    _selection: Selection
    order: int
    leave_out: int | None  # as used; None is in-sample
    entropy_rate: Floats  # nats
    negentropy: Floats  # nats; an extension: ½ log(2πe·variance) - entropy_rate
    neighbours: Floats  # the effective number of rows behind each predictive density

    @property
    def bandwidths(self) -> Floats:
        """`(k0, k1, …, kp)` in the unit of the series; inf is a lag switched off."""
        return np.array(self._selection.bandwidths[self.order - 1])

    @property
    def bandwidths_by_order(self) -> tuple[tuple[float, ...], ...]:
        return self._selection.bandwidths

    @property
    def cv(self) -> Floats:
        """The l-block CV score at orders 1, 2, …, all on the same targets."""
        return np.array(self._selection.cv)

    @property
    def half_block(self) -> int:
        return self._selection.half_block

    @property
    def mean(self) -> float:
        return float(np.nanmean(self.entropy_rate))

    @property
    def approximation(self) -> str | None:
        """What the long path approximated, or None on the exact path."""
        count = self._selection.sampled_targets
        if not count:
            return None
        return f"bandwidths and order chosen on a weighted sample of {count:,} targets"

    @property
    def warnings(self) -> tuple[str, ...]:
        floor = self._selection.floor
        if self.bandwidths.min() > floor * 1.001:
            return self._selection.warnings
        return (
            *self._selection.warnings,
            f"The timing is coarse: a bandwidth stopped at its floor of {floor:.2g}, half the "
            "step between values. The entropy rate partly reflects that step.",
        )

    @property
    def remarks(self) -> tuple[str, ...]:
        """What the CV curve says about the choice of order."""
        cv, best = self.cv, self._selection.best_order
        remarks = []
        enough = int(np.argmax(cv <= cv.min() + _FLAT)) + 1
        if enough < best:
            remarks.append(
                f"The CV curve is flat: order {enough} scores within {_FLAT} nats of its minimum "
                f"at order {best}."
            )
        if best == len(cv) > 1:
            remarks.append(f"The CV minimum is at the largest order tried, {best}.")
        return tuple(remarks)
