import numpy as np
import pytest

from spenra.analysis.bootstrap import PerBeat, change_interval
from tests.known_entropy import PROCESSES, analysed
from tests.making import autoregression


def calibrated(losses):
    return PerBeat(np.full(len(losses), losses.mean()), losses)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_interval_covers_zero_for_correlated_losses(memory):
    rng = np.random.default_rng(0)
    ends = np.array(
        [
            change_interval(*(calibrated(autoregression(rng, n, memory)) for n in (300, 220)))
            for _ in range(500)
        ]
    )
    assert 0.90 <= np.mean((ends[:, 0] < 0) & (ends[:, 1] > 0)) <= 0.99


def test_the_interval_holds_both_changes_where_entropy_and_loss_disagree():
    noise = np.random.default_rng(0).normal(0, 0.1, 500)
    low, high = change_interval(PerBeat(0 * noise, noise), PerBeat(0 * noise - 0.4, noise - 0.9))
    assert low < -0.9 < -0.4 < high < 0


def test_too_few_values_give_no_interval():
    assert change_interval(calibrated(np.arange(100.0)), calibrated(np.arange(20.0))) is None


def intervals(name, key, runs):
    results = (analysed(*PROCESSES[name].draw(seed)) for seed in range(runs))
    return np.array([result.comparisons[0].intervals[key] for result in results]).T


def test_the_adaptive_interval_covers_the_true_change_and_is_no_wider_than_it_need_be():
    low, high = intervals("large fall", "adaptive_mean", 40)
    truth = np.log(8 / 20)
    assert np.mean((low < truth) & (truth < high)) >= 0.9
    best_possible = 2 * 1.96 * np.sqrt(0.5 / 298 + 0.5 / 359)  # knowing each posture's model
    assert np.mean(high - low) == pytest.approx(1.1 * best_possible, rel=0.1)


def test_a_change_of_rate_alone_is_no_change_for_the_fixed_estimator():
    low, high = intervals("no fall", "entropy_mean", 20)
    assert np.mean((low < 0) & (high > 0)) >= 0.9
