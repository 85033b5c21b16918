"""What a change in the entropy rate is made of, and what bounds it."""

import math
from dataclasses import replace

import numpy as np
import pytest

import spenra
from spenra.analysis.timing_grid import added_by_rounding
from spenra.display.model_charts import cv_chart
from spenra.entropy.cv_errors import carried_by_few
from spenra.export.json_document import result_dict
from spenra.simulate import systems
from spenra.values.measures import PART_KEYS, format_interval
from tests.known_entropy import PROCESSES, SUPINE, Posture, Process, analysed, faint


def mean_changes(process, keys, runs=4):
    changes = [analysed(*process.draw(seed)).comparisons[0] for seed in range(runs)]
    return [np.mean([change.change(key) for change in changes]) for key in keys]


def sd_per_innovation(posture):
    power = np.abs(np.fft.fft(posture.polynomial, 4096)) ** -2
    return math.sqrt(power.mean())


@pytest.mark.parametrize("rate", [6, 15])
def test_paced_breathing_that_shrinks_is_no_fall(rate):
    (change,) = mean_changes(PROCESSES[f"paced breathing at {rate}"], ["adaptive_mean"])
    assert change == pytest.approx(0, abs=0.12)


def test_halving_every_swing_is_all_size():
    halved = Process(SUPINE, replace(SUPINE, innovation_sd_ms=10, level_ms=730))
    assert mean_changes(halved, PART_KEYS) == pytest.approx([-math.log(2), 0], abs=0.1)


def test_other_poles_at_the_same_variance_are_all_regularity():
    regular = Posture(730, 1, ((0.965, 0.25),))
    sd_ms = 20 * sd_per_innovation(SUPINE) / sd_per_innovation(regular)
    process = Process(SUPINE, replace(regular, innovation_sd_ms=sd_ms))
    assert process.true_change < -0.4
    assert mean_changes(process, PART_KEYS) == pytest.approx([0, process.true_change], abs=0.1)


def test_the_parts_add_up_and_each_has_an_interval():
    (change,) = result_dict(analysed(*PROCESSES["large fall"].draw(0)))["comparisons"]
    parts = {part: change[f"adaptive_{part}_delta"] for part in ("size", "regularity")}
    assert sum(parts.values()) == pytest.approx(change["adaptive_delta"])
    for part, delta in parts.items():
        low, high = change[f"adaptive_{part}_ci"]
        assert low < delta < high


def test_a_heart_is_never_mixed_even_where_the_fixed_density_scores_better():
    x = systems.lorenz(700, 0)
    rr_s = 0.8 + 0.02 * (x - x.mean()) / x.std()
    assert spenra.estimate(rr_s, method="adaptive").fixed_share > 0
    assert analysed(rr_s, slice(0, 300), slice(350, 700)).models.adaptive.fixed_share == 0


@pytest.mark.parametrize(("sd_steps", "low", "high"), [(10, 0, 0.01), (0.8, 0.05, 0.25)])
def test_rounding_adds_only_to_a_quiet_heart(sd_steps, low, high):
    times = np.random.default_rng(0).normal(700.3, sd_steps, 2000).cumsum()
    assert low <= added_by_rounding(np.diff(times.round()), 1.0) < high


def test_a_heart_below_the_timing_grid_leaves_the_interval_open():
    process = Process(SUPINE, Posture(730.4, 0.1, ((0.5, 0.1),)), timing_hz=1000)
    result = analysed(*process.draw(0))
    low, high = result.comparisons[0].intervals["adaptive_mean"]
    assert low == -math.inf and high < 0
    assert format_interval((low, high)).endswith("or less")
    assert any("bounds its entropy rate" in text for text in result.warnings)


def test_ordinary_losses_are_not_carried_by_a_few():
    losses = np.random.default_rng(0).chisquare(1, 1000) / 2
    weights = np.full(1000, 1e-3)
    assert carried_by_few(losses, weights)[1] < 0.05
    losses[:2] = 500
    assert carried_by_few(losses, weights) == (2, pytest.approx(1, abs=0.05))


def test_a_faint_does_not_flatten_the_cv_chart():
    rr_s, supine, upright = PROCESSES["large fall"].draw(0)
    rr_s = np.r_[rr_s[: upright.stop], faint(rr_s[: upright.stop])]
    chart = cv_chart(analysed(rr_s, supine, upright))
    curves = [curve for curve in chart.series if curve.style in ("bold", "dashed")]
    assert [curve.y.min() for curve in curves] == [0, 0]
    assert chart.y_range[1] < 0.5
    assert any(curve.style == "band" for curve in chart.series)
