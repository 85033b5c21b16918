import numpy as np
import pytest

import spenra
from spenra.beats.cleaning import clean
from spenra.beats.detection.ecg import scan
from spenra.simulate.ecg import SINUS, draw_beats
from spenra.values.intervals import Edits
from spenra.values.recording import Signal
from spenra.values.series import Flag
from tests import ecg_data
from tests.making import cleaned, ecg_of, rr_ms

BEATS = np.cumsum(rr_ms(150) / 1000)


def intervals_of(ecg, fs=250):
    return clean(scan(Signal("", fs, ecg)), Edits())


def with_pause(length_s):
    return BEATS + (np.arange(len(BEATS)) > 70) * (length_s - (BEATS[71] - BEATS[70]))


@pytest.mark.parametrize("length_s", [3.05, 8, 30, 70])
@pytest.mark.parametrize("noise_mv", [0.005, 0.05])
def test_a_pause_keeps_its_length_and_holds_no_beat(length_s, noise_mv):
    intervals = intervals_of(ecg_of(with_pause(length_s), 250, noise_mv))
    (pause,) = intervals.pauses
    assert (pause.status, len(intervals.beats_s)) == ("pause", len(BEATS))
    assert pause.duration_s == pytest.approx(length_s, abs=0.01)
    assert np.flatnonzero(intervals.flags).tolist() == [70]


@pytest.mark.parametrize("name", ["101", "112", "115", "122", "220", "230"])
@pytest.mark.parametrize("kind", ["white", "ma"])
def test_pauses_spliced_into_real_ecg(shared, name, kind):
    (ecg, _), beats, *_ = ecg_data.mitdb(name)
    noise = (
        np.random.default_rng(0).normal(size=11_000)
        if kind == "white"
        else ecg_data.real_noise(kind)[1, 50_000:61_000]
    )
    for length_s in (3.05, 10, 30):
        spliced, true = ecg_data.splice_pause(
            ecg[:100_000], beats, 360, 200, length_s, 0.05 * noise / noise.std()
        )
        (pause,) = intervals_of(spliced, 360).pauses
        assert pause.status == "pause"
        assert (pause.start_s, pause.duration_s) == pytest.approx((true[200], length_s), abs=0.03)


def test_no_mitdb_record_has_a_pause_where_the_cardiologists_saw_beats(shared):
    for name in ecg_data.mitdb_names():
        (ecg, _), beats, _, flutter = ecg_data.mitdb(name)
        marks = np.r_[beats, flutter]
        for pause in intervals_of(ecg, 360).pauses:
            hidden = ((marks > pause.start_s + 0.15) & (marks < pause.end_s - 0.15)).any()
            assert (name, pause.status, hidden) != (name, "pause", True)


def test_p_waves_that_are_not_conducted_are_no_beats():
    kept = np.delete(BEATS, range(70, 80))
    ecg = ecg_of(kept, 250)
    ecg += draw_beats(BEATS[70:80], len(ecg) / 250, 250, SINUS[:1])
    intervals = intervals_of(ecg)
    assert [pause.status for pause in intervals.pauses] == ["pause"]
    assert len(intervals.beats_s) == len(kept)


@pytest.mark.parametrize("length_s", [4, 60])
@pytest.mark.parametrize(
    ("fill", "cause"), [(np.nan, "missing"), (5.0, "saturated"), (-5.0, "saturated"), (0.0, "flat")]
)
def test_a_dead_span_is_signal_loss(length_s, fill, cause):
    beats = with_pause(length_s)
    ecg = ecg_of(beats, 250)
    ecg[round((beats[70] + 0.5) * 250) : round((beats[71] - 0.3) * 250)] = fill
    intervals = intervals_of(ecg)
    assert intervals.beats_s == pytest.approx(beats, abs=0.005)
    assert [pause.status for pause in intervals.pauses] == ["signal_loss"]
    assert [span.cause for span in intervals.spans] == [cause]


def test_heavy_noise_is_excluded_and_is_no_pause():
    ecg = ecg_of(BEATS, 250)
    ecg[10_000:15_000] += np.random.default_rng(0).normal(0, 2, 5000)
    intervals = intervals_of(ecg)
    assert "pause" not in [pause.status for pause in intervals.pauses]
    assert np.isnan(intervals.usable[intervals.between(41, 60)]).all()
    assert np.isfinite(intervals.usable).sum() > 115


def test_mains_hum_from_a_loose_lead_is_signal_loss():
    beats = with_pause(10)
    ecg = ecg_of(beats, 500)
    loose = np.arange(round((beats[70] + 0.5) * 500), round((beats[71] - 0.3) * 500))
    ecg[loose] += 0.8 * np.sin(loose * np.pi / 5) * np.hanning(len(loose)) ** 0.3
    assert [pause.status for pause in intervals_of(ecg, 500).pauses] == ["signal_loss"]


def test_a_calibration_signal_holds_no_beats():
    ecg = ecg_of(BEATS + 30, 250)
    ecg[:7000] = np.arange(7000) // 62 % 2 - 0.5
    assert intervals_of(ecg).beats_s == pytest.approx(BEATS + 30, abs=0.005)


def test_one_missing_sample_costs_nothing():
    ecg = ecg_of(BEATS, 250)
    ecg[round(BEATS[50] * 250) + 30] = np.nan
    intervals = intervals_of(ecg)
    assert intervals.beats_s == pytest.approx(BEATS, abs=0.005)
    assert not intervals.flags.any()


def test_without_an_ecg_a_pause_is_unverified_until_it_is_ruled_on():
    rr = np.diff(with_pause(6))
    (pause,) = cleaned(rr).pauses
    ruled = cleaned(rr, Edits().rule(pause, "signal_loss").rule(pause, "pause"))
    assert (pause.status, ruled.pauses[0].status, ruled.flags[70]) == (
        "unverified",
        "pause",
        Flag.PAUSE,
    )


def test_the_long_intervals_of_12726_are_unverified(shared):
    pauses = spenra.analyze(shared / "data/tilt/12726.hea", max_order=1).to_dict()["pauses"]
    assert [(round(p["duration_s"], 1), p["status"]) for p in pauses] == [
        (8.3, "unverified"),
        (3.1, "unverified"),
        (3.3, "unverified"),
    ]
