"""The measures that are compared with Kubios."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import freqz, lfilter

import spenra
from spenra.hrv.autoregression import power_between
from spenra.hrv.frequency import frequency_measures
from spenra.hrv.indices import deceleration_capacity, stress_index
from spenra.hrv.recurrence import recurrence_measures
from spenra.values.spans import runs
from tests.making import rr_ms, write_lines

KUBIOS = {
    "mean_rr_ms": 883.24, "sdnn_ms": 84.691, "rmssd_ms": 45.545, "pnn50_pct": 26.230,
    "sd1_ms": 32.273, "sd2_ms": 115.38, "lf_ms2": 2393.9, "hf_ms2": 566.30,
    "recurrence_pct": 37.231, "recurrence_longest_line": 235, "recurrence_mean_line": 11.501,
    "determinism_pct": 99.055, "recurrence_line_entropy": 3.2120,
}  # fmt: skip


def test_kubioss_13_values_are_met_within_one_percent_but_for_a_step_of_exactly_50_ms(
    shared, tmp_path
):
    """Kubios counts the step from 925 to 875 ms, which does not exceed 50 ms."""
    ours = spenra.analyze(path := shared / "data/kubios/rr.txt").to_dict()["hrv"]
    expected = KUBIOS | {"pnn50_pct": KUBIOS["pnn50_pct"] - 100 / 244}
    assert {key: ours[key] for key in KUBIOS} == pytest.approx(expected, rel=0.01)

    rr = np.loadtxt(path)
    (tie,) = np.flatnonzero(np.diff(rr) == -50)
    rr[tie] += 0.001
    ours = spenra.analyze(write_lines(tmp_path / "rr.txt", rr)).to_dict()["hrv"]
    assert {key: ours[key] for key in KUBIOS} == pytest.approx(KUBIOS, rel=0.01)


def resonance(cycles, radius):
    return [1, -2 * radius * np.cos(2 * np.pi * cycles), radius**2]


def band_errors(seed, seconds):
    """Of LF and HF, as shares. The process has a peak in each, and the beats sample it."""
    rng, hertz = np.random.default_rng(seed), np.linspace(0, 2, 8001)
    parts = (resonance(0.1 / 4, 0.98), 1.0), (resonance(0.27 / 4, 0.985), 2.0)
    smoothing = np.convolve([1, -0.6], [1, -0.6])
    wave, density = 0, 0
    for poles, size in parts:
        poles = np.convolve(poles, smoothing)
        wave += lfilter([0.12 * size], poles, rng.normal(size=4 * seconds + 2000))[2000:]
        density += np.abs(freqz([0.12 * size], poles, hertz, fs=4)[1]) ** 2 / 2
    times_s = [0.0]
    while times_s[-1] < seconds - 2:
        near_s = times_s[-1] + 0.75
        times_s.append(near_s + np.interp(near_s, np.arange(len(wave)) / 4, wave) / 1000)
    values = frequency_measures(np.array(times_s[1:]), np.diff(times_s), "ar")[0]
    bands = {"lf_ms2": (0.04, 0.15), "hf_ms2": (0.15, 0.4)}
    truths = {
        k: density[(hertz >= a) & (hertz < b)].sum() * hertz[1] for k, (a, b) in bands.items()
    }
    return [values[key] / truth - 1 for key, truth in truths.items()]


def test_the_autoregressive_spectrum_recovers_a_known_processs_band_powers():
    assert np.abs(band_errors(0, 20_000)).max() < 0.1
    assert np.abs(np.mean([band_errors(seed, 300) for seed in range(100)], axis=0)).max() < 0.1


def test_it_gives_a_pure_tone_its_whole_power_wherever_that_falls_on_the_grid():
    times_s = 0.8 * np.arange(1, 376)
    for hertz in (0.2503, 0.25, 0.1117):
        values = frequency_measures(times_s, 0.8 + 0.03 * np.sin(2 * np.pi * hertz * times_s), "ar")
        assert values[0]["hf_ms2" if hertz > 0.15 else "lf_ms2"] == pytest.approx(450, rel=0.03)


def test_its_powers_add_up_to_the_variance_even_of_a_constant():
    for series in (rr_ms(500).astype(float), np.ones(500)):
        assert power_between(series, np.linspace(0, 0.5, 7)).sum() == pytest.approx(series.var())


def test_the_flag_chooses_it(tmp_path):
    path = write_lines(tmp_path / "rr.txt", rr_ms(400))
    welch, ar = (spenra.analyze(path, spectrum=way).to_dict()["hrv"] for way in ("welch", "ar"))
    assert ar["hf_ms2"] != welch["hf_ms2"] == pytest.approx(ar["hf_ms2"], rel=0.2)


def test_deceleration_capacity_of_a_series_worked_by_hand():
    """The anchors give (820 + 850 - 800 - 810) / 4 = 15 and (850 + 810 - 820 - 800) / 4 = 10."""
    rr_s = np.tile([810, 800, 820, 850], 20) / 1000
    assert deceleration_capacity(np.r_[rr_s, 0.81])["deceleration_capacity_ms"] == pytest.approx(
        12.5
    )
    rr_s[4::4] = np.nan
    assert deceleration_capacity(rr_s).too_short == {"deceleration_capacity_ms"}


def test_the_stress_index_of_a_series_worked_by_hand():
    """60% lie in one bin, the median is 0.82 s, and the range is 0.2 s."""
    rr_s = np.repeat([0.72, 0.82, 0.92], [20, 60, 20])
    assert stress_index(rr_s)["stress_index"] == pytest.approx((60 / (2 * 0.82 * 0.2)) ** 0.5)


def test_the_stress_index_loses_a_slow_trend(tmp_path):
    steady = rr_ms(600)
    indices = [
        spenra.analyze(write_lines(tmp_path / "rr.txt", rr)).to_dict()["hrv"]["stress_index"]
        for rr in (steady, steady + np.linspace(-150, 150, 600).round())
    ]
    assert indices[1] == pytest.approx(indices[0], rel=0.05)


def test_recurrence_with_exclusions_equals_the_whole_matrix():
    rr_s = rr_ms(400) / 1000
    rr_s[[50, 51, 200]] = np.nan
    rows = sliding_window_view(rr_s, 10)
    alike = np.linalg.norm(rows[:, None] - rows, axis=2) <= 10**0.5 * np.nanstd(rr_s, ddof=1)
    lines = np.concatenate([np.diff(runs(alike.diagonal(k)))[:, 0] for k in range(1, len(rows))])
    known, values = np.isfinite(rows).all(axis=1).sum(), recurrence_measures(rr_s)
    assert values["recurrence_pct"] == pytest.approx(200 * lines.sum() / known / (known - 1))
    assert values["recurrence_longest_line"] == lines.max()
    assert values["recurrence_mean_line"] == pytest.approx(lines[lines > 1].mean())
