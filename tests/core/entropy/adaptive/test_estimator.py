import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import spenra
from spenra.entropy import sampling, selection
from spenra.entropy.adaptive.estimator import fit_adaptive
from spenra.entropy.adaptive.fit import OrderScores
from spenra.entropy.adaptive.model import Model
from spenra.errors import CancelledError
from spenra.simulate import systems
from spenra.support.progress import silent
from tests.core.entropy.adaptive import oracle
from tests.known_entropy import PROCESSES, faint

seeds = st.integers(0, 10_000)
GAUSSIAN = 0.5 * np.log(2 * np.pi * np.e)


def adaptive(x, max_order=3, **options):
    return spenra.estimate(x, max_order, method="adaptive", **options)


def tilt(seed, length=None):
    return PROCESSES["large fall"].draw(seed)[0][130:][:length]


def local_densities(x, order=3, block=50, floor=1e-6):
    return Model(x, order, block, floor, lambda _: None).densities(order)


@settings(max_examples=8)
@given(seeds, st.integers(1, 6), st.sampled_from([None, 0, 7, 50]), st.booleans())
def test_the_kernels_match_the_oracle(seed, order, block, wild):
    rng, x = np.random.default_rng(seed), tilt(seed, 350)
    x[rng.integers(0, 350, 3)] = np.nan
    if wild:
        x[rng.integers(0, 350, 2)] += (0.3, 0.9)
    fit = adaptive(x, 6, order=order, half_block=block or 0, leave_out=block, step=0.004)
    expected = oracle.evaluate(x, order, 6, block, 0.002)
    local = Model(x, 6, block, 0.002, lambda _: None).densities(order)
    np.testing.assert_allclose(local.moments()[0], expected.entropy, atol=1e-3)
    np.testing.assert_allclose(local.log_loss(x), expected.log_loss, atol=2e-3)
    np.testing.assert_allclose(fit.neighbours, expected.support, rtol=1e-6)


def test_the_public_results_match_the_oracle():
    x = tilt(0, 400)
    fit = adaptive(x, 4, step=0.004)
    by_order = [oracle.evaluate(x, order, 4, 50, 0.002) for order in (1, 2, 3, 4)]
    assert fit.cv == pytest.approx([each.log_loss[4:].mean() for each in by_order], abs=1e-4)
    assert fit.order == np.argmin(fit.cv) + 1
    np.testing.assert_allclose(fit.entropy_rate, by_order[fit.order - 1].entropy, atol=5e-4)
    np.testing.assert_allclose(fit.negentropy, by_order[fit.order - 1].negentropy, atol=1e-3)


@given(seeds, st.floats(1e-6, 1e6))
def test_scaling_by_c_adds_log_c(seed, c):
    x = tilt(seed, 400)
    plain, scaled = adaptive(x), adaptive(c * x)
    np.testing.assert_allclose(scaled.entropy_rate, plain.entropy_rate + np.log(c), atol=1e-4)
    np.testing.assert_allclose(scaled.negentropy, plain.negentropy, atol=1e-4)
    np.testing.assert_allclose(scaled.cv, plain.cv + np.log(c), atol=1e-4)


@given(seeds, st.floats(-1e4, 1e4))
def test_a_shift_changes_nothing(seed, shift):
    x = tilt(seed, 400)
    np.testing.assert_allclose(
        adaptive(x + shift).entropy_rate, adaptive(x).entropy_rate, atol=1e-4
    )


@given(seeds, st.integers(2, 7), st.booleans())
def test_the_thread_count_changes_nothing(seed, threads, mixed):
    x, fits = systems.markov(500, seed) if mixed else tilt(seed), []
    for count in (1, threads):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SPENRA_THREADS", str(count))
            fits.append(adaptive(x))
    np.testing.assert_array_equal(fits[0].entropy_rate, fits[1].entropy_rate)
    np.testing.assert_array_equal(fits[0].cv, fits[1].cv)


def test_white_noise_is_not_predicted_better_than_its_true_density_does():
    excess = []
    for seed in range(20):
        x = np.random.default_rng(seed).normal(size=1000)
        excess.append(adaptive(x, 6).cv.min() + stats.norm.logpdf(x[6:]).mean())
    assert 0 < np.mean(excess) < 0.03
    assert min(excess) > 0


def test_a_values_density_does_not_lean_towards_the_value():
    x, moved = np.random.default_rng(0).normal(size=600), []
    before = local_densities(x)
    for index in range(100, 500, 40):
        after = local_densities(np.where(np.arange(600) == index, 4.0, x))
        moved.append(
            after.log_loss(np.full(600, 4.0))[index] - before.log_loss(np.full(600, 4.0))[index]
        )
    assert np.mean(moved) == pytest.approx(0, abs=0.05)


def test_rounded_noise_is_not_predicted_from_its_grid():
    x = np.random.default_rng(0).normal(0, 1, 3000).round()
    shares = np.unique(x, return_counts=True)[1] / len(x)
    assert adaptive(x).cv.min() > stats.entropy(shares) - 0.01


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("large fall", 0.05),
        ("rate alone", 0.05),
        ("fall at the same rate", 0.05),
        ("heavy tails", 0.08),
    ],
)
def test_the_change_on_tilting_has_its_true_size(name, tolerance):
    process, changes = PROCESSES[name], []
    for seed in range(15):
        x, supine, upright = process.draw(seed)
        rate = adaptive(x, 5).entropy_rate
        changes.append(rate[upright].mean() - rate[supine].mean())
    assert np.mean(changes) == pytest.approx(process.true_change, abs=tolerance)


@pytest.mark.parametrize("seed", range(5))
def test_a_faint_at_the_end_leaves_the_earlier_entropy_alone(seed):
    x, supine, upright = PROCESSES["large fall"].draw(seed)
    x = x[: upright.stop]
    moved = (
        adaptive(np.r_[x, faint(x, seed)], 6).entropy_rate[: len(x)] - adaptive(x, 6).entropy_rate
    )
    assert (moved[supine].mean(), moved[upright].mean()) == pytest.approx((0, 0), abs=0.05)


@pytest.mark.parametrize("name", ["markov", "lorenz", "rossler", "concatenated"])
def test_on_the_papers_series_it_is_no_worse_than_the_fixed_estimator(shared, name):
    x = np.loadtxt(shared / f"paper/{name}.txt")
    assert adaptive(x, 12).cv.min() < spenra.estimate(x).cv.min() + 0.01


@pytest.mark.parametrize("mixed", [False, True], ids=["local", "mixed"])
def test_the_predictive_density_has_the_reported_entropy_negentropy_and_loss(mixed):
    x = systems.lorenz(600, 0) if mixed else tilt(0)
    fit = adaptive(x)
    assert (fit.fixed_share > 0.5) if mixed else (fit.fixed_share == 0)
    for index in range(10, 600, 45):
        grid, density = fit.predictive_density(index)
        apart = grid - x[index - 1]
        mass, entropy, mean, square = (
            np.trapezoid(density * each, grid) for each in (1, -np.log(density), apart, apart**2)
        )
        assert (mass, entropy) == pytest.approx((1, fit.entropy_rate[index]), abs=3e-3)
        negentropy = GAUSSIAN + 0.5 * np.log(square - mean**2) - entropy
        assert negentropy == pytest.approx(fit.negentropy[index], abs=0.01)
        own = np.interp(x[index], grid, density)
        assert -np.log(own) == pytest.approx(fit.log_loss[index], abs=0.02)


def test_a_mixture_of_a_narrow_and_a_wide_density_has_its_entropy():
    x = np.r_[tilt(0, 600), faint(tilt(0, 600))]
    selection = spenra.estimate(x, 1)._selection
    fit = fit_adaptive(x, selection, 1, 50, silent, OrderScores((0.0,), (0.5,)))
    assert selection.bandwidths[0][0] > 2 * np.median(fit._densities.widths[300:600])
    for index in (100, 400, 500, 620):
        grid, density = fit.predictive_density(index)
        entropy = -np.trapezoid(density * np.log(density), grid)
        assert entropy == pytest.approx(fit.entropy_rate[index], abs=0.01)


def test_no_row_touches_an_exclusion():
    x = tilt(2, 400)
    x[200] = np.nan
    fit = adaptive(x, 4, order=3)
    for values in (fit.entropy_rate, fit.negentropy, fit.neighbours, fit.log_loss):
        assert np.flatnonzero(np.isnan(values)).tolist() == [0, 1, 2, 200, 201, 202, 203]
    with pytest.raises(spenra.InputError, match="no usable past"):
        fit.predictive_density(201)


def test_a_new_state_has_little_support():
    x = tilt(0, 600)
    support = adaptive(np.r_[x, faint(x)]).neighbours
    assert np.median(support[605:615]) < 5 < 50 < np.median(support[50:600])


def test_in_sample_the_entropy_is_lower_and_the_score_and_loss_stay_held_out():
    held_out, in_sample = adaptive(tilt(0)), adaptive(tilt(0), leave_out=None)
    assert in_sample.mean < held_out.mean
    np.testing.assert_array_equal(in_sample.cv, held_out.cv)
    np.testing.assert_array_equal(in_sample.log_loss, held_out.log_loss)


def test_the_long_path_scores_both_estimators_on_one_sample(monkeypatch):
    monkeypatch.setattr(selection, "LONG_FROM", 4000)
    monkeypatch.setattr(sampling, "_TARGETS", 2500)
    x = np.concatenate([tilt(seed) for seed in range(5)])
    fit = adaptive(x, 2, order=2)
    targets = selection.scored_targets(x, fit._selection, lambda _: None)
    for each in (fit, spenra.estimate(x, 2, order=2)):
        assert each.log_loss[targets.positions] @ targets.weights == pytest.approx(
            each.cv[1], abs=1e-3
        )
    assert "2,500 targets" in fit.approximation


def awkward_series():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=600)
    yield "shortest", noise[:100]
    yield "alternating", np.tile([0.6, 1.0], 200)
    yield "ramp", np.arange(400.0)
    yield "sine", np.sin(0.3 * np.arange(500))
    yield "constant at first", np.r_[np.zeros(200), noise]
    yield "constant at last", np.r_[noise, np.zeros(200)]
    yield "one step", np.repeat([0.0, 1.0], 200)
    yield "huge outlier", np.r_[noise, 1e7, noise[::-1]]
    yield "scale leaps", np.r_[1e-3 * noise, 1e2 * noise[::-1]]
    yield "two values", (noise > 0).astype(float)
    yield "long gap", np.r_[np.full(50, np.nan), noise[:70], np.full(6000, np.nan), noise[70:150]]
    yield "many gaps", np.where(np.arange(600) % 4, noise, np.nan)


@pytest.mark.parametrize(
    ("name", "x"), awkward_series(), ids=lambda v: v if isinstance(v, str) else ""
)
@pytest.mark.parametrize("block", [0, 50, 1000])
def test_an_awkward_series_has_a_finite_result_wherever_it_has_a_past(name, x, block):
    fit = adaptive(x, 8, half_block=block, leave_out=block)
    has_past = oracle.has_past(x, fit.order)
    assert np.isfinite(fit.cv).all()
    for values in (fit.entropy_rate, fit.negentropy, fit.log_loss):
        assert np.isfinite(values).tolist() == has_past.tolist()


def test_coarse_timing_is_warned_of():
    x = np.round(np.random.default_rng(0).normal(0.8, 0.002, 500) * 128) / 128
    assert "timing is coarse" in adaptive(x).warnings[0]
    assert adaptive(tilt(0)).warnings == ()


def test_an_unknown_method_is_refused_and_progress_cancels():
    def cancel(message, fraction):
        if "adaptive" in message and fraction > 0.3:
            raise CancelledError

    with pytest.raises(spenra.InputError, match="adaptive or fixed"):
        spenra.estimate(tilt(0), method="best")
    with pytest.raises(CancelledError):
        adaptive(tilt(0), progress=cancel)
