"""An adaptive fit and its per-value results."""

from dataclasses import dataclass

import numpy as np

from spenra.entropy.adaptive.model import Densities
from spenra.entropy.checking import check_count
from spenra.entropy.fit import Fit
from spenra.entropy.fixed import predictive_density
from spenra.errors import InputError
from spenra.support.arrays import Floats

_DRAWN_WIDTHS = np.sinh(np.linspace(-4.5, 4.5, 451))  # dense at the centre, and out to 45
_COARSE_SHARE = 0.1  # of the values; with so many widths at their floor, the mean feels it


@dataclass(frozen=True)
class OrderScores:
    """The costly part of an adaptive fit, for orders 1, 2, …"""

    cv: tuple[float, ...]
    fixed_shares: tuple[float, ...]  # of the fixed estimator's density in the mixture; mostly 0
    cv_errors: tuple[float, ...] = ()  # of each score less the best; an older study has none


@dataclass(frozen=True, eq=False)
class AdaptiveFit(Fit):
    """What `estimate(x, method="adaptive")` returns."""

    _scores: OrderScores
    _densities: Densities
    _x: Floats

    @property
    def cv(self) -> Floats:
        return np.array(self._scores.cv)

    @property
    def _cv_errors(self) -> tuple[float, ...]:
        return self._scores.cv_errors

    @property
    def fixed_share(self) -> float:
        """The weight of the fixed estimator's density in each predictive density."""
        return self._scores.fixed_shares[self.order - 1]

    @property
    def warnings(self) -> tuple[str, ...]:
        floor, widths = self._selection.floor, self._densities.widths
        if np.mean(widths[np.isfinite(widths)] < floor) < _COARSE_SHARE:
            return self._selection.warnings
        return (
            *self._selection.warnings,
            f"The timing is coarse: the values often vary by less than their step of "
            f"{2 * floor:.2g}, which then sets the adaptive entropy rate.",
        )

    def predictive_density(self, index: int) -> tuple[Floats, Floats]:
        """A grid in the unit of the series, and on it the density of the value at `index`."""
        check_count("index", index, 0, len(self._x) - 1)
        if np.isnan(self.entropy_rate[index]):
            raise InputError(f"The value at {index} has no usable past, or is itself excluded.")
        local, share = self._densities, self.fixed_share
        grid = local.centres[index] + local.widths[index] * _DRAWN_WIDTHS
        if not share:
            return grid, local.at(np.full(len(grid), index), grid)
        bandwidths = self._selection.bandwidths[self.order - 1]
        fixed_grid, fixed = predictive_density(self._x, bandwidths, index, self.leave_out)
        grid = np.union1d(grid, fixed_grid)
        fixed = np.interp(grid, fixed_grid, fixed, left=0, right=0)
        return grid, share * fixed + (1 - share) * local.at(np.full(len(grid), index), grid)
