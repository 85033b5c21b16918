"""Finger pressure in a faint: what is the heart's, and what is the cuff's or the hand's."""

from functools import cache

import numpy as np
import pytest
from scipy.ndimage import median_filter

from spenra.analysis.pipeline import sketch
from spenra.beats.heart import heart_of
from spenra.export.json_document import result_dict
from tests import no_reflex
from tests.columns import by_beat, document_of, opened, verdict_in, warned, write_columns
from tests.making import ecg_of, rr_ms, study_of, warnings_of, write_lines

FS = 50
TILT = ("supine:0:60", "tilt:60:200")
TIMES_S = np.arange(200 * FS) / FS
STEADY_S = np.cumsum(rr_ms(260, 3) / 1000)
STEADY_S = STEADY_S[STEADY_S < 199]


def pressure_from(beats_s):
    """A two-part artery: each beat adds a quick wave, and blood that drains away towards 15."""
    since_s = TIMES_S[:, None] - beats_s
    after_s = since_s.clip(0)
    waves = 28 * np.exp(-(((since_s - 0.12) / 0.07) ** 2))
    blood = 24 * (1 - np.exp(-((after_s / 0.1) ** 2))) * np.exp(-after_s / 2.5)
    return 15 + (waves + blood).sum(axis=1) + 70 * np.exp(-TIMES_S / 2.5)


def rate_of(beats_s):
    """As a device holds it, with each beat a little before its pulse."""
    places = np.searchsorted(beats_s, TIMES_S + 0.2).clip(1, len(beats_s) - 1)
    return 60 / np.diff(beats_s)[places - 1]


def bump(at_s, height, width_s):
    return height * np.exp(-(((TIMES_S - at_s) / width_s) ** 2))


def without(start_s, end_s):
    return STEADY_S[(start_s > STEADY_S) | (end_s < STEADY_S)]


def analysed(folder, pressure, rate=None):
    columns = {"time_s": TIMES_S, "pressure_mmhg": pressure.round(1)}
    columns |= {} if rate is None else {"heart_rate_bpm": rate.round(2)}
    return sketch(opened(write_columns(folder / "a.csv", columns), TILT))


def pauses_of(result):
    return [(pause.status, round(pause.duration_s)) for pause in result.intervals.pauses]


def longest_gap_s(beats_s):
    return round(np.diff(beats_s).max())


@pytest.mark.parametrize(("height", "width_s"), [(110, 0.1), (30, 0.1), (30, 0.4)])
def test_a_jolt_does_not_halve_an_asystole(tmp_path, height, width_s):
    beats_s = without(120, 144)
    result = analysed(tmp_path, pressure_from(beats_s) + bump(132, height, width_s))
    assert pauses_of(result) == [("unverified", longest_gap_s(beats_s))]
    assert result.upright[0].values["lowest_sbp_mmhg"] == pytest.approx(15, abs=1)


def test_a_lone_beat_does_part_two_pauses(tmp_path):
    beats_s = np.sort(np.r_[without(120, 144), 132])
    assert [status for status, _ in pauses_of(analysed(tmp_path, pressure_from(beats_s)))] == [
        "unverified",
        "unverified",
    ]


@pytest.mark.parametrize(("off_at_s", "statuses"), [(121, []), (130, ["unverified"])])
def test_the_cuffs_restart_ends_a_pause(tmp_path, off_at_s, statuses):
    beats_s = without(120, off_at_s + 24)
    pressure, since_s = pressure_from(beats_s), TIMES_S - off_at_s
    stairs = np.where(since_s < 5, 0.4, 25 + 12 * ((since_s - 5) // 2))
    pressure = np.where((since_s > 0) & (since_s < 24), stairs, pressure)
    result = analysed(tmp_path, pressure)
    assert [pause.status for pause in result.intervals.pauses] == [*statuses, "signal_loss"]
    for pause in result.intervals.pauses[:-1]:
        assert pause.open and pause.end_s == pytest.approx(off_at_s, abs=0.3)
    assert result.upright[0].values["lowest_sbp_mmhg"] > 14


def test_a_smooth_run_off_shows_that_the_heart_truly_slowed(tmp_path):
    first = np.searchsorted(STEADY_S, 120)
    beats_s = np.delete(STEADY_S, first + np.array([1, 3, 5, 7, 9]))
    slowed = analysed(tmp_path, pressure_from(beats_s))
    assert slowed.upright[0].values["lowest_hr_bpm"] == pytest.approx(35, abs=2)
    by_the_device = analysed(tmp_path, pressure_from(beats_s), rate_of(STEADY_S))
    assert by_the_device.upright[0].values["lowest_hr_bpm"] > 60


def test_the_devices_rate_refutes_a_pause_only_while_it_keeps_its_rhythm(tmp_path):
    beats_s = without(120, 135)
    pressure, gap_s = pressure_from(beats_s), longest_gap_s(beats_s)
    lost = analysed(tmp_path, pressure, rate_of(STEADY_S))
    assert pauses_of(lost) == [("signal_loss", gap_s)]
    assert lost.upright[0].values["lowest_sbp_mmhg"] > 80
    frozen = np.where((TIMES_S > 119) & (TIMES_S < 136), 70.0, rate_of(STEADY_S))
    false_triggers = rate_of(np.sort(np.r_[beats_s, 123.5, 124.1, 127.9, 128.5, 129.9, 133]))
    for rate in (frozen, false_triggers):
        assert pauses_of(analysed(tmp_path, pressure, rate)) == [("unverified", gap_s)]
    seconded = analysed(tmp_path, pressure, rate_of(beats_s)).upright[0].values
    assert seconded["under_40_bpm_s"] == pytest.approx(gap_s, abs=1)


def test_a_pulse_that_fades_and_returns_at_one_rate_is_a_lost_finger(tmp_path):
    share = np.interp(TIMES_S, (120, 121, 133, 134, 136, 137), (1, 0, 0, 0.3, 0.3, 1))
    result = analysed(tmp_path, 30 + share * (pressure_from(STEADY_S) - 30))
    assert [status for status, _ in pauses_of(result)] == ["signal_loss"]
    assert result_dict(result)["collapse"] is None


def test_a_tremor_sets_no_peak_rate(tmp_path):
    between_s = (STEADY_S[:-1] + STEADY_S[1:])[140:146] / 2
    tremor = sum(bump(at_s + 0.12, 40, 0.07) for at_s in between_s)
    result = analysed(tmp_path, pressure_from(STEADY_S) + tremor)
    assert len(result.study.beats.times_s) > len(STEADY_S) + 3
    assert result.upright[0].values["peak_hr_bpm"] < 80


def steady_rows(**changes):
    rows = by_beat()
    sway = np.random.default_rng(0).normal(0, 1.5, 700)
    return {"time": rows["time"], "rr": rows["rr"], "sbp": 120 + sway, "dbp": 75 + sway} | changes


UPRIGHT = ("supine:0:300", "tilt:300:590")


def test_a_damped_trace_is_no_fall(tmp_path):
    rows = steady_rows()
    share = np.interp(rows["time"], (340, 360), (1, 0.15))
    rows |= {key: 90 + share * (rows[key] - 90) for key in ("sbp", "dbp")}
    document = document_of(write_columns(tmp_path / "a.csv", rows), UPRIGHT)
    assert verdict_in(document) == "not_assessed" and "damped" in warned(document)


@pytest.mark.parametrize(("at_s", "status"), [(230, "not_met"), (350, "not_assessed")])
def test_a_step_at_a_recalibration_is_no_fall(tmp_path, at_s, status):
    rows = steady_rows()
    rows |= {key: rows[key] + 30 * (rows["time"] < at_s) for key in ("sbp", "dbp")}
    path = write_columns(tmp_path / "a.csv", rows)
    assert verdict_in(document_of(path, UPRIGHT)) == "met"
    write_lines(tmp_path / "a_events.csv", "time,label", f"{at_s},BraCal")
    document = document_of(path, UPRIGHT)
    assert verdict_in(document) == status and "No fall is judged across" in warned(document)


def test_a_level_that_is_not_credible_is_warned_of(tmp_path):
    rows = steady_rows()
    assert "credible" not in warned(document_of(write_columns(tmp_path / "a.csv", rows)))
    rows |= {key: rows[key] - 69 for key in ("sbp", "dbp")}
    assert "51/6 mmHg, which is not credible" in warned(
        document_of(write_columns(tmp_path / "a.csv", rows))
    )


def test_a_gain_is_shown_only_where_it_beats_chance():
    assert no_reflex.runs_with_a_gain(60, gain=0)[0] <= 6
    assert no_reflex.runs_with_a_gain(20, gain=5) == (20, 20)


@pytest.mark.parametrize("is_paced", [True, False])
def test_a_blunted_spike_before_a_wide_complex_is_warned_of(is_paced):
    times_s, beats_s = np.arange(60 * 360) / 360, STEADY_S[STEADY_S < 59]
    since_s = times_s[:, None] - beats_s
    parts = ((0.6 * is_paced, 0.0, 0.006), (-2.0, 0.1, 0.045), (0.8, 0.33, 0.08))
    ecg = sum(mv * np.exp(-(((since_s - at_s) / width_s) ** 2)) for mv, at_s, width_s in parts)
    ecg = ecg.sum(axis=1) + np.random.default_rng(0).normal(0, 0.01, len(times_s))
    assert ("looks paced" in warnings_of(study_of(ecg, fs=360))) == is_paced
    assert "looks paced" not in warnings_of(study_of(ecg_of(beats_s, 360), fs=360))


@cache
def real(path, with_rate=True):
    roles = () if with_rate else ("heart_rate_bpm=unused",)
    study = opened(path, roles=roles)
    return sketch(
        opened(path, ("supine:0:120", f"tilt:120:{study.source.duration_s}"), roles=roles)
    )


@pytest.mark.parametrize("with_rate", [True, False])
def test_six_real_traces_that_misled_us(shared, with_rate):
    def result(name):
        return real(shared / f"data/artefacts/{name}.csv.gz", with_rate)

    assert pauses_of(result("cardioinhibitory_16")) == [("unverified", 28)]
    assert pauses_of(result("cardioinhibitory_6")) == [("unverified", 4), ("signal_loss", 27)]
    assert result("cardioinhibitory_6").upright[0].values["lowest_sbp_mmhg"] > 10
    slowed = result("cardioinhibitory_27").upright[0].values
    assert slowed["lowest_hr_bpm"] == pytest.approx(33, abs=3)
    assert pauses_of(result("vasodepressor_24")) == [("signal_loss", 19)]
    assert 1500 < result("vasodepressor_24").upright[0].values["drop_lowest_at_s"] < 1620
    device_bpm = median_filter(rate_in(shared), 101).max()
    assert heart_of(result("control_16").intervals).peak_bpm(0, np.inf) < device_bpm + 15
    assert "not credible" in " ".join(result("control_63").warnings)


def rate_in(shared):
    return np.loadtxt(shared / "data/artefacts/control_16.csv.gz", delimiter=",", skiprows=1)[:, 2]


@pytest.mark.parametrize(("name", "is_paced"), [("102", True), ("104", True), ("124", False)])
def test_real_paced_rhythms_are_warned_of(shared, name, is_paced):
    study = opened(shared / f"data/mitdb/{name}.hea")
    assert ("looks paced" in warnings_of(study)) == is_paced


@pytest.mark.parametrize(("lasts_s", "pauses"), [(8, [("unverified", True)]), (1, [])])
def test_a_recording_that_ends_as_the_pressure_drains_away_has_an_open_pause(
    tmp_path, lasts_s, pauses
):
    result = analysed(tmp_path, pressure_from(without(200 - lasts_s, 200)))
    assert [(pause.status, pause.open) for pause in result.intervals.pauses] == pauses
    slowest = heart_of(result.intervals).slowest(180, 200)
    assert (slowest["under_40_bpm_at_most_s"] >= 7) == bool(pauses)
