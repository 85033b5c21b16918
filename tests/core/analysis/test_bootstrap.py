import numpy as np
import pytest

import spenra
from spenra.analysis.bootstrap import difference_interval
from tests.making import autoregression


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_interval_covers_zero_for_correlated_values(memory):
    rng = np.random.default_rng(0)
    ends = np.array(
        [
            difference_interval(autoregression(rng, 300, memory), autoregression(rng, 220, memory))
            for _ in range(500)
        ]
    )
    assert 0.90 <= np.mean((ends[:, 0] < 0) & (ends[:, 1] > 0)) <= 0.99


def test_the_interval_covers_zero_for_the_entropy_of_a_stationary_series():
    rng, covered = np.random.default_rng(1), []
    for _ in range(200):
        entropy = spenra.estimate(autoregression(rng, 700, 0.8), 2).entropy_rate
        low, high = difference_interval(entropy[30:350], entropy[380:])
        covered.append(low < 0 < high)
    assert 0.90 <= np.mean(covered) <= 0.99


def test_too_few_values_give_no_interval():
    assert difference_interval(np.arange(100.0), np.arange(20.0)) is None
