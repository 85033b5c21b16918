"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spenra.errors import InputError

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Codes = NDArray[np.uint8]


def as_samples(values: ArrayLike, what: str) -> NDArray[Any]:
    """One row of numbers, with NaN where they are masked."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    samples = np.asarray(values)
    if samples.ndim != 1 or samples.dtype.kind not in "fiu":
        raise InputError(f"{what} must be one row of numbers, not {samples.dtype} {samples.shape}.")
    return samples
