"""Plain values from what a MATLAB file holds."""

from typing import Any

import numpy as np

_LARGEST_VALUE = 1e30


def texts_in(value: Any) -> list[str]:
    return [str(text).strip() for text in np.atleast_1d(value).tolist()]


def singles(values: Any) -> Any:
    """A damaged file can hold numbers that no signal has."""
    return np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan).astype(np.float32)
