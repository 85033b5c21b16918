import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import spenra
from spenra.entropy import sampling, selection
from spenra.entropy.checking import resolution
from spenra.entropy.pairs import Pairs
from spenra.entropy.window import windowed_mean
from spenra.errors import CancelledError
from tests.core.entropy import oracle

seeds = st.integers(0, 10_000)


def autoregression(seed, length=400, noise=0.02):
    shocks = np.random.default_rng(seed).normal(0, noise, length)
    return 0.9 + lfilter([1], [1, -0.9, 0.3], shocks)


@given(seeds, st.integers(1, 6), st.sampled_from([0, 7, 50]), st.booleans())
def test_kernels_match_the_oracle(seed, order, block, wild):
    rng = np.random.default_rng(seed)
    x = autoregression(seed, 300)
    x[rng.integers(0, 300, 4)] = np.nan
    if wild:
        x[rng.integers(0, 300, 2)] += (0.4, 1.1)
    widths = rng.uniform(0.005, 0.05, order + 1)
    widths[2:][rng.random(order - 1) < 0.3] = np.inf
    expected = oracle.cv_score(x, widths, block)
    assert spenra.cv_score(x, widths, block) == pytest.approx(expected, rel=1e-5, abs=1e-5)
    entropy = spenra.specific_entropy_rate(x, widths, block or None)
    expected = oracle.per_value(x, widths, block or None)[0]
    np.testing.assert_allclose(entropy, expected, atol=1e-3 if wild else 5e-5)


def test_negentropy_and_neighbours_match_the_oracle():
    x = autoregression(1)
    fit = spenra.estimate(x, 3)
    _, negentropy, neighbours = oracle.per_value(x, fit.bandwidths, 50)
    np.testing.assert_allclose(fit.negentropy, negentropy, atol=1e-4)
    np.testing.assert_allclose(fit.neighbours, neighbours, rtol=1e-4)


@pytest.mark.parametrize("leave_out", [50, 5, None])
def test_the_log_loss_matches_the_oracle_and_is_always_held_out(leave_out):
    x = autoregression(1)
    fit = spenra.estimate(x, 3, leave_out=leave_out)
    rows, scores = oracle.scores(x, fit.bandwidths, 50)
    np.testing.assert_allclose(fit.log_loss[rows], scores, atol=1e-3)


@given(seeds, st.floats(1e-6, 1e6))
def test_scaling_by_c_adds_log_c(seed, c):
    x = autoregression(seed)
    plain, scaled = spenra.estimate(x, 3), spenra.estimate(c * x, 3)
    np.testing.assert_allclose(scaled.entropy_rate, plain.entropy_rate + np.log(c), atol=1e-4)
    np.testing.assert_allclose(scaled.negentropy, plain.negentropy, atol=1e-4)


@given(seeds, st.floats(-1e4, 1e4))
def test_a_shift_changes_nothing(seed, shift):
    x = autoregression(seed)
    plain, shifted = spenra.estimate(x, 3), spenra.estimate(x + shift, 3)
    np.testing.assert_allclose(shifted.entropy_rate, plain.entropy_rate, atol=1e-4)


@given(seeds, st.integers(1, 4))
def test_the_gradient_matches_finite_differences(seed, order):
    x = autoregression(seed, 200, noise=1.0)
    squared = np.random.default_rng(seed).uniform(0.3, 9, order + 1)
    slopes = Pairs(x, squared**0.5).scores_and_slopes(squared**0.5, lambda _: None)[1].mean(axis=1)
    for slope, step in zip(slopes, 1e-5 * np.eye(order + 1), strict=True):
        up, down = (oracle.cv_score(x, (squared + s) ** -0.5, 0) for s in (step, -step))
        assert slope == pytest.approx((up - down) / 2e-5, abs=1e-4)


@given(seeds, st.integers(2, 7))
def test_the_thread_count_changes_nothing(seed, threads):
    x, fits = autoregression(seed, 1300), []
    for count in (1, threads):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SPENRA_THREADS", str(count))
            fits.append(spenra.estimate(x, 3))
    np.testing.assert_array_equal(fits[0].entropy_rate, fits[1].entropy_rate)
    np.testing.assert_array_equal(fits[0].cv, fits[1].cv)


def test_a_gaussian_process_gets_its_known_rate():
    fit = spenra.estimate(autoregression(0, 4000), 4)
    assert fit.mean == pytest.approx(0.5 * np.log(2 * np.pi * np.e * 0.02**2), abs=0.13)


def test_no_row_touches_an_exclusion():
    x = autoregression(2)
    x[200] = np.nan
    fit = spenra.estimate(x, 3, order=3)
    assert np.flatnonzero(np.isnan(fit.entropy_rate)).tolist() == [0, 1, 2, 200, 201, 202, 203]


def test_a_masked_value_is_an_exclusion():
    x = autoregression(2)
    masked = np.ma.array(np.r_[x, 99], mask=np.arange(len(x) + 1) == len(x))
    assert spenra.estimate(masked, 2).mean == pytest.approx(spenra.estimate(x, 2).mean)


def test_orders_are_scored_on_the_same_targets():
    x = autoregression(3)
    x[::40] = np.nan
    fit = spenra.estimate(x, 4)
    common = oracle.scores(x, fit.bandwidths_by_order[3], 50)[0]
    rows, scores = oracle.scores(x, fit.bandwidths_by_order[0], 50)
    assert fit.cv[0] == pytest.approx(scores[np.isin(rows, common)].mean(), abs=1e-5)


def test_coarse_timing_does_not_collapse_the_bandwidth():
    x = autoregression(4, 1000, noise=0.01)
    coarse = spenra.estimate(np.round(x / 0.02) * 0.02, 3)
    assert coarse.bandwidths.min() >= 0.01 - 1e-9
    assert coarse.mean > spenra.estimate(x, 3).mean
    assert "timing is coarse" in coarse.warnings[0]


def test_the_step_is_found_through_later_rounding():
    times = np.round(np.cumsum(autoregression(5, 1000)) * 128) / 128
    assert resolution(np.round(np.diff(times), 3)) == pytest.approx(0.0078, abs=0.001)
    assert resolution(np.diff(np.round(times, 3))) == pytest.approx(0.0078, abs=0.001)
    assert resolution(autoregression(5)) == 0


def test_frequent_exclusions_lower_the_largest_order():
    x = autoregression(6, 1000)
    x[::12] = np.nan
    fit = spenra.estimate(x)
    assert len(fit.cv) == 3
    assert "exclusions are frequent" in fit.warnings[0]


def test_a_short_series_gets_a_smaller_block_and_order():
    fit = spenra.estimate(autoregression(7, 110))
    assert (len(fit.cv), fit.half_block, fit.leave_out) == (5, 26, 26)
    assert len(fit.warnings) == 2
    assert np.isfinite(fit.entropy_rate[5:]).all()


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([], "too short"),
        (autoregression(0, 99), "too short"),
        (np.diff(np.arange(500) * 0.8), "constant"),
        (np.where(np.arange(500) % 2, np.nan, autoregression(0, 500)), "Too much is excluded"),
        (np.ones((200, 2)), "one dimension"),
        ([1.0, np.inf], "infinite"),
        (["a"], "numbers only"),
    ],
)
def test_a_series_without_an_answer_is_refused(x, cause):
    with pytest.raises(spenra.InputError, match=cause):
        spenra.estimate(x)


@pytest.mark.parametrize("widths", [[0.1], [0.1, 0], [np.inf, 1], [-1, 1]])
def test_bad_bandwidths_are_refused(widths):
    with pytest.raises(spenra.InputError, match="bandwidths"):
        spenra.cv_score(autoregression(0), widths)


def test_a_block_that_leaves_nothing_is_refused():
    with pytest.raises(spenra.InputError, match="too short"):
        spenra.cv_score(autoregression(0, 60), [0.1, 0.1], 50)


@pytest.mark.parametrize("outlier", [0.0, 500.0])
def test_the_predictive_density_has_the_reported_entropy(outlier):
    x = autoregression(8)
    x[30] += outlier
    widths = [0.01, 0.02]
    grid, density = spenra.predictive_density(x, widths, 250)
    assert np.trapezoid(density, grid) == pytest.approx(1, abs=1e-3)
    entropy = -np.trapezoid(density * np.log(density + 1e-300), grid)
    assert entropy == pytest.approx(spenra.specific_entropy_rate(x, widths)[250], abs=2e-3)


def test_the_long_path_is_named_close_and_optional(monkeypatch):
    monkeypatch.setattr(selection, "LONG_FROM", 4000)
    monkeypatch.setattr(sampling, "_TARGETS", 2500)
    x = autoregression(9, 5000)
    sampled, exact = spenra.estimate(x, 2), spenra.estimate(x, 2, exact=True)
    assert "2,500 targets" in sampled.approximation
    assert exact.approximation is None
    assert sampled.mean == pytest.approx(exact.mean, abs=0.01)


def test_the_progress_callback_cancels():
    def cancel(message, fraction):
        if "order 2" in message:
            raise CancelledError

    with pytest.raises(CancelledError):
        spenra.estimate(autoregression(0), progress=cancel)


def test_the_window_is_one_of_time_and_not_of_beats():
    times, values = np.array([0.0, 1, 2, 3, 50]), np.array([1.0, 2, np.nan, 6, 9])
    np.testing.assert_allclose(windowed_mean(times, values, 4), [1.5, 3, np.nan, 4, 9])


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_a_series_of_wildly_unlike_scales_still_gets_a_fit(seed):
    rng = np.random.default_rng(seed)
    x = np.r_[1e-3 * rng.normal(size=130), 1e4 + rng.normal(size=130).cumsum().cumsum()]
    assert np.isfinite(spenra.estimate(x).cv).all()
