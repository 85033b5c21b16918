import math

import numpy as np
import pytest

from spenra.tilt.segments import Segment, arranged
from tests.making import cleaned, upright_of


def findings(rate_at, *, age=None, upright_s=600, kind="tilt", noise=0.01, pause_s=None, **more):
    """Supine at 70 bpm for 300 s, and then `rate_at(seconds upright)`."""
    rng, rr, now = np.random.default_rng(0), [], 0.0
    while now < 300 + upright_s:
        rr.append(60 / (70 if now < 300 else rate_at(now - 300)) * rng.normal(1, noise))
        if pause_s and now > 500:
            rr[-1], pause_s = pause_s, None
        now += rr[-1]
    segments = arranged([Segment("supine", 0, 300), Segment(kind, 300, 300 + upright_s)], now)
    return upright_of(cleaned(rr, **more), segments, age)[0]


def pots(period):
    return period.finding("orthostatic_tachycardia")


def rise(bpm):
    return lambda t: 70 + bpm * min(1, t / 20)


@pytest.mark.parametrize(
    ("bpm", "age", "met"),
    [
        (31, None, True),
        (29, None, False),
        (31, 20, True),
        (39, 19, False),
        (41, 12, True),
        (50, 8, None),
    ],
)
def test_the_criterion_just_above_and_just_below(bpm, age, met):
    found = findings(rise(bpm), age=age)
    assert found.values["sustained_rise_bpm"] == pytest.approx(bpm, abs=0.7)
    assert pots(found).is_met is met


@pytest.mark.parametrize("seconds", [10, 30, 45])
def test_a_brief_spike_does_not_meet_it(seconds):
    found = findings(
        lambda t: np.interp(
            t, [0, 20, 100, 104, 96 + seconds, 100 + seconds], [70, 90, 90, 140, 140, 90]
        )
    )
    assert found.values["peak_hr_bpm"] > 130
    assert pots(found).verdict == "not met"


@pytest.mark.parametrize(("surge_bpm", "mean_bpm", "told"), [(130, 40, True), (100, 25, False)])
def test_a_surge_that_lifts_a_minutes_mean_over_the_limit_is_told(surge_bpm, mean_bpm, told):
    found = findings(lambda t: surge_bpm if 100 < t < 130 else 90, noise=0)
    assert found.values["mean_rise_bpm"] == pytest.approx(mean_bpm, abs=1)
    assert ("highest mean of a minute" in pots(found).reason) is told


def test_a_rise_after_ten_minutes_does_not_count():
    found = findings(lambda t: np.interp(t, [0, 600, 620], [70, 85, 120]), upright_s=900)
    assert pots(found).is_met is False


def test_rates_by_minute_and_a_short_time_upright():
    found = findings(lambda t: 70 + t / 10, upright_s=200)
    assert found.values["supine_hr_bpm"] == pytest.approx(70, abs=0.2)
    assert [found.values[f"hr_at_{minute}_min_bpm"] for minute in (1, 3, 5, 10)] == pytest.approx(
        (74.5, 86.5, math.nan, math.nan), abs=0.5, nan_ok=True
    )
    assert pots(found).verdict == "not met in 3 min 20 s upright"


def test_a_slowing_gives_the_lowest_rate_and_the_time_under_40():
    found = findings(lambda t: np.interp(t, [0, 20, 300, 310, 340, 350], [70, 90, 90, 35, 35, 70]))
    assert found.values["lowest_hr_bpm"] == pytest.approx(35, abs=0.6)
    assert found.values["under_40_bpm_s"] == pytest.approx(32, abs=3)


def test_only_a_confirmed_pause_counts_as_one():
    seen, unseen = findings(rise(10), pause_s=8, from_ecg=True), findings(rise(10), pause_s=8)
    assert (seen.values["longest_pause_s"], seen.values["under_40_bpm_s"]) == (8, 8)
    assert (unseen.values["longest_unverified_s"], unseen.values["under_40_bpm_s"]) == (8, 0)
    assert math.isnan(unseen.values["longest_pause_s"])
    assert unseen.values["under_40_bpm_at_most_s"] == 8


def test_the_30_15_ratio_is_for_standing_alone():
    def response(t):
        return np.interp(t, [0, 8, 10, 20, 23, 35], [70, 100, 100, 65, 65, 80])

    assert findings(response, kind="stand", noise=0).values["ratio_30_15"] == pytest.approx(
        100 / 65
    )
    assert math.isnan(findings(response, noise=0).values["ratio_30_15"])


def test_a_tilt_that_goes_on_after_a_drug_is_one_period():
    segments = [Segment("supine", 0, 300), Segment("tilt", 300, 500), Segment("tilt", 500, 900)]
    (found,) = upright_of(cleaned(np.ones(900)), arranged(segments, 900))
    assert (found.label, found.values["upright_s"]) == ("Tilt 1", 600)


@pytest.mark.parametrize(("after_s", "counted"), [(20, True), (40, False)])
def test_a_pause_just_after_lying_down_belongs_to_the_tilt(after_s, counted):
    rr = np.r_[np.ones(600 + after_s), 6, np.ones(100)]
    segments = [Segment("supine", 0, 300), Segment("tilt", 300, 600), Segment("supine", 600, 720)]
    (found,) = upright_of(cleaned(rr, from_ecg=True), arranged(segments, 720))
    assert (found.values["longest_pause_s"] == 6) == counted


def steady_findings(supine_rr, upright_rr, kind="tilt", **more):
    up, end = sum(supine_rr), sum(supine_rr) + sum(upright_rr)
    segments = arranged([Segment("supine", 0, up), Segment(kind, up, end)], end)
    return upright_of(cleaned(np.r_[supine_rr, upright_rr], **more), segments)[0]


def test_the_baseline_is_the_last_five_minutes_supine():
    found = steady_findings([0.75] * 400 + [1.0] * 300, [0.75] * 200)
    assert found.values["supine_hr_bpm"] == pytest.approx(60)


def test_a_rise_of_exactly_the_limit_meets_it():
    assert pots(steady_findings([1.0] * 300, [60 / 90] * 900)).is_met is True


def test_ectopic_beats_count_towards_the_rate():
    found = steady_findings([1.0] * 300, ([1.0] * 9 + [0.5] + [1.0] * 5 + [1.2]) * 38)
    assert found.values["peak_hr_bpm"] == pytest.approx(60 * 5 / 4.5)


@pytest.mark.parametrize(("from_ecg", "slow_s"), [(True, 2), (False, 0)])
def test_a_doubled_interval_is_real_only_where_the_ecg_shows_no_beat(from_ecg, slow_s):
    found = steady_findings([1.0] * 300, [1.0] * 99 + [2.0] + [1.0] * 99, from_ecg=from_ecg)
    assert found.values["under_40_bpm_s"] == slow_s


def test_the_30_15_ratio_looks_only_at_its_own_beats():
    standing = np.interp(np.arange(99), [0, 14, 29, 44, 60], [1.0, 0.6, 0.9, 0.5, 1.1])
    found = steady_findings([1.0] * 300, standing, "stand")
    assert found.values["ratio_30_15"] == pytest.approx(0.9 / 0.6)
