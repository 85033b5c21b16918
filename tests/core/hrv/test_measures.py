import math

import numpy as np
import pytest
from scipy.signal import welch

from spenra.hrv.dfa import dfa_measures
from spenra.hrv.frequency import frequency_measures
from spenra.hrv.resampling import detrended, resampled
from spenra.hrv.time_domain import rate_measures, spread_measures


def following(interval_at, seconds):
    times = [0.0]
    while times[-1] < seconds:
        times.append(times[-1] + interval_at(times[-1]))
    return np.array(times[1:]), np.diff(times)


def test_time_domain_by_hand():
    rr = np.array([800, 850, 910, 800, 800, 1000]) / 1000
    values = rate_measures(rr) | spread_measures(rr)
    expected = {
        "mean_rr_ms": 860,
        "mean_hr_bpm": 60_000 / 860,
        "min_hr_bpm": 300_000 / 4360,
        "max_hr_bpm": 300_000 / 4160,
        "sdnn_ms": math.sqrt(33_000 / 5),
        "rmssd_ms": math.sqrt(58_200 / 5),
        "pnn50_pct": 60,
        "sd1_ms": math.sqrt(50_200 / 4 / 2),
        "sd2_ms": math.sqrt(26_120 / 4 / 2),  # the sums are 1650, 1760, 1710, 1600 and 1800
    }
    assert {key: values[key] for key in expected} == pytest.approx(expected)
    assert values.text("triangular_index") == "too short"


def test_no_difference_spans_a_gap():
    assert spread_measures(np.array([0.8, 0.81, np.nan, 1.0, 1.01]))["rmssd_ms"] == pytest.approx(
        10
    )


def test_an_even_spread_over_ten_bins_has_a_triangular_index_of_ten():
    assert spread_measures(np.tile(np.arange(100, 110) / 128, 20))["triangular_index"] == 10


@pytest.mark.parametrize("method", ["welch", "lomb"])
@pytest.mark.parametrize("seconds", [150, 420, 1500])
def test_sines_have_their_power_and_peaks(method, seconds):
    times, rr = following(
        lambda t: 0.9 + 0.05 * np.sin(0.2 * np.pi * t) + 0.02 * np.sin(0.4 * np.pi * t), seconds
    )
    values, _ = frequency_measures(times, rr, method)
    assert values["lf_ms2"] == pytest.approx(1250, rel=0.04)
    assert values["hf_ms2"] == pytest.approx(200, rel=0.15)
    assert (values["lf_peak_hz"], values["hf_peak_hz"]) == pytest.approx((0.1, 0.2), abs=0.003)
    assert (values["lf_nu"], values["hf_nu"]) == pytest.approx((86.2, 13.8), abs=2)
    assert values["lf_hf"] == pytest.approx(1250 / 200, rel=0.2)
    assert ("vlf_ms2" in values.too_short) == (seconds < 240)


def test_the_spectrum_is_scipys():
    rr = np.random.default_rng(0).normal(0.8, 0.03, 700)
    even = 1000 * resampled(rr.cumsum(), rr)[1]
    expected = welch(even, 4, "hann", len(even) // 4 * 2, nfft=4000)[1]
    assert frequency_measures(rr.cumsum(), rr, "welch")[1].density == pytest.approx(expected[:501])


def test_a_long_hole_is_not_bridged():
    times, rr = following(lambda t: 0.9 + 0.05 * np.sin(0.2 * np.pi * t), 600)
    rr[(times > 200) & (times < 400)] = np.nan
    assert frequency_measures(times, rr, "welch")[0]["lf_ms2"] == pytest.approx(1250, rel=0.04)


def test_a_band_that_only_a_small_part_supports_is_too_short():
    times, rr = following(lambda t: 0.9 + 0.05 * np.sin(0.2 * np.pi * t), 1000)
    rr[(times > 300) & (times % 150 < 20)] = np.nan
    values, _ = frequency_measures(times, rr, "welch")
    assert (values.text("vlf_ms2"), values["lf_ms2"] > 1000) == ("too short", True)


def test_detrending_removes_a_drift_and_keeps_the_breathing():
    times, rr = following(
        lambda t: 0.9 + 0.1 * np.sin(0.01 * t) + 0.02 * np.sin(0.5 * np.pi * t), 900
    )
    levelled = detrended(times, rr)
    assert levelled.std() == pytest.approx(0.02 / math.sqrt(2), rel=0.03)
    assert levelled.mean() == pytest.approx(rr.mean(), abs=1e-3)


def test_dfa_of_white_noise_and_of_a_random_walk():
    noise = np.random.default_rng(0).normal(0, 0.01, 20_000)
    assert dfa_measures(1 + noise)["dfa_alpha2"] == pytest.approx(0.5, abs=0.04)
    assert dfa_measures(1 + noise.cumsum())["dfa_alpha1"] == pytest.approx(1.5, abs=0.04)


@pytest.mark.parametrize("sizes", [range(4, 13), range(13, 65)], ids=["dfa_alpha1", "dfa_alpha2"])
def test_dfa_of_white_noise_follows_its_formula_over_the_stated_boxes(sizes, request):
    """A box of n white values keeps a variance of (n² - 4) / 15n once its line is removed."""
    n = np.array(sizes)
    expected = np.polyfit(np.log(n), 0.5 * np.log((n**2 - 4) / (15 * n)), 1)[0]
    noise = np.random.default_rng(0).normal(1, 0.01, 300_000)
    assert dfa_measures(noise)[request.node.callspec.id] == pytest.approx(expected, abs=0.006)


def test_the_triangular_index_has_bins_of_a_128th_of_a_second():
    rr = np.random.default_rng(0).uniform(99.5 / 128, 109.5 / 128, 50_000)
    assert spread_measures(rr)["triangular_index"] == pytest.approx(10, rel=0.04)


@pytest.mark.parametrize(
    ("hertz", "band"),
    [(0.03, "vlf"), (0.05, "lf"), (0.14, "lf"), (0.16, "hf"), (0.39, "hf"), (0.41, None)],
)
def test_a_sine_beside_an_edge_falls_in_its_own_band(hertz, band):
    times, rr = following(lambda t: 0.5 + 0.01 * np.sin(2 * np.pi * hertz * t), 900)
    values, _ = frequency_measures(times, rr, "welch")
    for name in ("vlf", "lf", "hf"):
        assert values[f"{name}_ms2"] == pytest.approx(50 if name == band else 0, abs=2)


@pytest.mark.parametrize(("seconds", "lacking"), [(55, {"lf", "hf"}), (110, {"lf"}), (125, set())])
def test_each_band_needs_its_own_length(seconds, lacking):
    times, rr = following(lambda t: 0.9 + 0.05 * np.sin(t), seconds)
    too_short = frequency_measures(times, rr, "welch")[0].too_short
    assert {band for band in ("lf", "hf") if f"{band}_ms2" in too_short} == lacking


def test_stretches_count_by_their_lengths():
    times, rr = following(lambda t: 0.9 + 0.05 * np.sin(0.2 * np.pi * t) * (t < 610), 820)
    rr[(times > 600) & (times < 620)] = np.nan
    assert frequency_measures(times, rr, "welch")[0]["lf_ms2"] == pytest.approx(937, rel=0.04)


def test_detrending_halves_a_wave_at_its_cut_off():
    """The trend's gain is 1 / (1 + λ²ω⁴), with ω in radians a sample at 4 Hz."""
    times, rr = following(lambda t: 0.9 + 0.02 * np.sin(4 * t / math.sqrt(500)), 3000)
    assert detrended(times, rr).std() == pytest.approx(rr.std() / 2, rel=0.03)


def test_a_bridge_over_a_hole_does_not_swing_past_its_ends():
    times = np.array([0.0, 1, 2, 3, 11, 12, 13, 14])
    grid, even = resampled(times, np.array([1.0, 1, 0.9, 1, 1, 0.9, 1, 1]))
    assert even[(grid > 3) & (grid < 11)] == pytest.approx(1)
