"""What a fit by either estimator holds, and what the fixed one adds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from spenra.entropy.selection import Selection
from spenra.support.arrays import Floats

FEW_NEIGHBOURS = 5.0  # an entropy that rests on fewer is weakly supported

CARRIED_NATS = 0.1  # of a score; far more than orders differ by near its minimum

_FLAT = 0.01  # nats


def negentropy(entropy: Floats, variance: Floats) -> Floats:
    """How far an entropy lies below that of a Gaussian of the same variance."""
    return 0.5 * np.log(2 * np.pi * np.e * variance) - entropy


@dataclass(frozen=True, eq=False)
class Fit(ABC):
    """The arrays have one entry a value, which is NaN where there is no result."""

    _selection: Selection  # the fixed estimator's, whose targets and block both share
    order: int
    leave_out: int | None  # as used; None is in-sample
    entropy_rate: Floats  # nats
    negentropy: Floats  # nats; an extension
    neighbours: Floats  # how many rows stand behind each predictive density
    log_loss: Floats  # nats; -log f(x[t] | past), always with `half_block` left out

    @property
    @abstractmethod
    def cv(self) -> Floats:
        """The l-block CV score at orders 1, 2, …, all on the same targets."""

    @property
    @abstractmethod
    def _cv_errors(self) -> tuple[float, ...]:
        """The standard error of each score less the best; none in a fit from an older study."""

    @property
    @abstractmethod
    def warnings(self) -> tuple[str, ...]: ...

    @property
    def is_whole(self) -> bool:
        """Whether the parts fit each other, as those of a damaged file may not."""
        arrays = self.entropy_rate, self.negentropy, self.neighbours, self.log_loss
        widths = self._selection.bandwidths
        return (
            len({array.shape for array in arrays}) == 1
            and 1 <= self.order <= len(self.cv) == len(widths)
            and len(widths[self.order - 1]) == self.order + 1
        )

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
    def remarks(self) -> tuple[str, ...]:
        """What the CV curve says about the choice of order."""
        cv = self.cv
        best, enough = int(np.argmin(cv)) + 1, int(np.argmax(cv <= cv.min() + _FLAT)) + 1
        remarks = []
        if enough < best:
            remarks.append(
                f"The CV curve is flat: order {enough} scores within {_FLAT} nats of its minimum "
                f"at order {best}."
            )
        if best == len(cv) > 1:
            remarks.append(f"The CV minimum is at the largest order tried, {best}.")
        if len(cv) == 1:
            remarks.append(
                "The CV curve has one point, since no higher order was asked for or could be "
                "fitted between the exclusions."
            )
        return tuple(remarks)


@dataclass(frozen=True, eq=False)
class EntropyFit(Fit):
    """A fit by the paper's estimator, with fixed bandwidths."""

    @property
    def bandwidths(self) -> Floats:
        """`(k0, k1, …, kp)` in the unit of the series; inf is a lag switched off."""
        return np.array(self._selection.bandwidths[self.order - 1])

    @property
    def bandwidths_by_order(self) -> tuple[tuple[float, ...], ...]:
        return self._selection.bandwidths

    @property
    def cv(self) -> Floats:
        return np.array(self._selection.cv)

    @property
    def _cv_errors(self) -> tuple[float, ...]:
        return self._selection.cv_errors

    @property
    def remarks(self) -> tuple[str, ...]:
        count, nats = self._selection.wild_targets, self._selection.wild_nats
        if nats < CARRIED_NATS:
            return super().remarks
        values = "One value carries" if count == 1 else f"A few values, {count} in all, carry"
        carried = f"{values} {nats:.1f} nats of the fixed CV score, and so may decide its order."
        return (*super().remarks, carried)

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
