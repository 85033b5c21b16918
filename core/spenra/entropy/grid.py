"""The grid on which the fixed estimator's predictive densities are summed."""

from dataclasses import dataclass

import numpy as np

from spenra.entropy.kernels import FINE, TAPS
from spenra.support.arrays import Floats, Ints, Singles

GRID_STEP = 0.4  # of the future's bandwidth; a sum of Gaussians is then sampled without loss

_CENTRE_TAP = TAPS // 2 - 1
_OFFSETS = np.arange(TAPS) - _CENTRE_TAP - np.arange(FINE)[:, None] / FINE

KERNELS: Singles = np.exp(-0.5 * (_OFFSETS * GRID_STEP) ** 2).astype(np.float32)
"""The kernel of bin `b` is row `b % FINE`, from grid point `b // FINE` on."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Stretches that no kernel reaches are cut out, so that an outlier cannot make it huge."""

    first_bins: Ints  # for each source
    bin_shares: Singles  # for each source, those of its `FINE` bins
    bin_places: Floats  # in bandwidths, as are the points
    points: Floats

    @classmethod
    def under(cls, futures: Floats) -> "Grid":
        """`futures` are in bandwidths."""
        in_bins = futures * FINE / GRID_STEP
        first_bins = np.floor(in_bins) - 1
        cells, cell_of = np.unique(first_bins // FINE, return_inverse=True)
        packed = np.concatenate(([0], np.cumsum(np.minimum(np.diff(cells), TAPS + 1))))
        cut_before = cells - packed

        bins = np.arange((packed[-1] + 2) * FINE)
        bin_cell = np.searchsorted(packed, bins // FINE, side="right") - 1
        points = np.arange(packed[-1] + 2 + TAPS)
        point_cell = np.searchsorted(packed, points, side="right") - 1
        return cls(
            (first_bins - FINE * cut_before[cell_of]).astype(np.int64),
            _cubic_shares(in_bins - first_bins - 1),
            (bins / FINE + cut_before[bin_cell]) * GRID_STEP,
            (points - _CENTRE_TAP + cut_before[point_cell]) * GRID_STEP,
        )


def _cubic_shares(u: Floats) -> Singles:
    """Lagrange's weights at -1, 0, 1 and 2. They put a kernel at `u`, true to 1e-5."""
    shares = (
        -u * (u - 1) * (u - 2) / 6,
        (u + 1) * (u - 1) * (u - 2) / 2,
        -(u + 1) * u * (u - 2) / 2,
        (u + 1) * u * (u - 1) / 6,
    )
    return np.column_stack(shares).astype(np.float32)
