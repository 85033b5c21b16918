"""Running medians and percentiles that are right on a series shorter than their window.

SciPy's own are wrong there in every release from 1.15 to 1.17, and some corrupt memory.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Mode = Literal["reflect", "mirror", "nearest"]

_IN_NUMPY: dict[Mode, Any] = {"reflect": "symmetric", "mirror": "reflect", "nearest": "edge"}


def median_filter(values: NDArray[Any], size: int, *, mode: Mode = "reflect") -> NDArray[Any]:
    """As `scipy.ndimage.median_filter`, for one series."""
    return percentile_filter(values, 50, size, mode=mode)


def percentile_filter(
    values: NDArray[Any], percentile: float, size: int, *, mode: Mode = "reflect"
) -> NDArray[Any]:
    """As `scipy.ndimage.percentile_filter`, for one series."""
    if not 0 < len(values) < size:
        return ndimage.percentile_filter(values, percentile, size, mode=mode)
    padded = np.pad(values, size, _IN_NUMPY[mode])
    return ndimage.percentile_filter(padded, percentile, size)[size:-size]
