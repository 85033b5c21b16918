import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from spenra.support.running_ranks import median_filter


@pytest.mark.parametrize(
    ("mode", "padding"), [("reflect", "symmetric"), ("mirror", "reflect"), ("nearest", "edge")]
)
def test_a_running_median_is_right_however_short_the_series(mode, padding):
    random = np.random.default_rng(0)
    for size in (3, 21, 61):
        for length in range(1, size + 3):
            values = random.normal(size=length)
            windows = sliding_window_view(np.pad(values, size // 2, padding), size)
            assert median_filter(values, size, mode=mode) == pytest.approx(np.median(windows, 1))
