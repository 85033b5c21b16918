import numpy as np
import pytest

import spenra
from spenra.beats.detection import ecg as detection
from spenra.beats.detection.ecg import best_first, scan
from spenra.beats.detection.snapping import snapped
from spenra.simulate.ecg import Wave, draw_beats
from spenra.simulate.tilt import simulate_tilt
from spenra.values.recording import Label, Signal
from tests import ecg_data
from tests.making import ecg_of, rr_ms, short_ecg

BEATS = np.cumsum(rr_ms(200) / 1000 + 0.00037)


@pytest.mark.parametrize(
    ("fs", "limit_ms"), [(100, 2), (128, 1), (250, 0.5), (360, 0.5), (1000, 0.5), (2000, 0.5)]
)
def test_intervals_are_timed_between_samples(fs, limit_ms):
    found = spenra.detect_beats(ecg_of(BEATS, fs), fs)
    assert found == pytest.approx(BEATS, abs=0.004)
    assert 1000 * np.std(np.diff(found - BEATS)) < limit_ms


@pytest.mark.parametrize("method", ["default", "af1"])
@pytest.mark.parametrize(
    ("gain", "offset"), [(-1, 0), (1000, 0), (200, 1024), (1e-3, 0), (-5e4, 8e6)]
)
def test_polarity_and_scale_change_nothing(method, gain, offset):
    ecg, beats = short_ecg()
    plain = spenra.detect_beats(ecg, 250, method=method)
    assert plain == pytest.approx(beats, abs=0.005)
    assert spenra.detect_beats(gain * ecg + offset, 250, method=method) == pytest.approx(
        plain, abs=1e-5
    )


def test_integer_samples_do_not_overflow():
    ecg, beats = short_ecg(1000)
    assert spenra.detect_beats((ecg * 20_000).astype(np.int16), 1000) == pytest.approx(
        beats, abs=0.004
    )


@pytest.mark.parametrize("bpm", [30, 45, 120, 200])
def test_every_heart_rate_is_followed(bpm):
    beats = 1 + np.arange(80) * 60 / bpm
    assert spenra.detect_beats(ecg_of(beats, 250), 250) == pytest.approx(beats, abs=0.006)


@pytest.mark.parametrize("fs", [128, 1000])
@pytest.mark.parametrize(
    "t_wave", [Wave(0.28, 0.04, 0.9), Wave(0.26, 0.03, 0.6), Wave(0.3, 0.025, 0.4)]
)
def test_a_tall_t_wave_is_no_beat(t_wave, fs):
    waves = Wave(0, 0.009, 0.6), Wave(0.025, 0.009, -0.2), t_wave
    found = spenra.detect_beats(draw_beats(BEATS, BEATS[-1] + 1, fs, waves), fs)
    assert found == pytest.approx(BEATS, abs=0.03)


def test_timing_does_not_hop_between_r_and_s_of_like_size():
    ecg = draw_beats(BEATS, 171, 250, [Wave(0, 0.01, 1)], 1 + 0.15 * np.sin(BEATS))
    ecg += draw_beats(BEATS, 171, 250, [Wave(0.03, 0.01, -1)])
    assert np.abs(np.diff(spenra.detect_beats(ecg, 250) - BEATS)).max() < 0.002


def test_chunks_join_without_a_seam(monkeypatch):
    ecg = ecg_of(BEATS, 250)
    whole = spenra.detect_beats(ecg, 250)
    monkeypatch.setattr(detection, "_CHUNK_S", 17.0)
    assert spenra.detect_beats(ecg, 250) == pytest.approx(whole, abs=3e-4)


def test_a_long_record_is_read_a_chunk_at_a_time():
    ecg, asked = np.tile(ecg_of(BEATS, 128), 30), []

    class Watched:
        def __len__(self):
            return len(ecg)

        def __getitem__(self, index):
            asked.append(len(ecg[index]))
            return ecg[index]

    assert len(scan(Signal("", 128, Watched())).times_s) == 30 * len(BEATS)
    assert max(asked) < len(ecg) / 3


def test_the_demos_two_ventricular_beats_have_an_odd_shape():
    test = simulate_tilt()
    found = scan(test.as_recording().leads[0])
    assert found.times_s == pytest.approx(test.beats_s, abs=0.02)
    assert np.sum(found.labels == Label.ODD_SHAPE) == 2


def test_the_cleanest_lead_is_chosen():
    rng, ecg = np.random.default_rng(0), ecg_of(BEATS, 250)
    half_lost = np.where(np.arange(len(ecg)) < len(ecg) / 2, ecg, 0)
    traces = rng.normal(size=len(ecg)), ecg + rng.normal(0, 0.15, len(ecg)), 0.01 * ecg, half_lost
    assert (
        best_first([Signal(str(at), 250, trace) for at, trace in enumerate(traces)])[0].name == "2"
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_placed_beat_snaps_to_where_the_detector_would_put_it(sign):
    ecg, _ = short_ecg()
    beats = spenra.detect_beats(ecg, 250)
    placed = snapped(Signal("", 250, sign * ecg), np.delete(beats, 20), beats[20] + 0.05, 0.08)
    assert placed == pytest.approx(beats[20], abs=0.001)


@pytest.mark.parametrize(
    "ecg",
    [
        [],
        np.zeros(100),
        np.zeros(5000),
        np.full(5000, np.nan),
        np.random.default_rng(0).normal(size=15_000),
    ],
)
def test_no_signal_gives_no_beats(ecg):
    assert len(spenra.detect_beats(ecg, 250)) == 0


@pytest.mark.parametrize(
    ("ecg", "fs"), [(np.zeros((9, 2)), 250), (np.zeros(900), 10), (["a"], 250)]
)
def test_bad_arguments_are_refused(ecg, fs):
    with pytest.raises(spenra.InputError):
        spenra.detect_beats(ecg, fs)


def test_the_accuracy_floor_on_mitdb(shared):
    records = map(ecg_data.mitdb, ecg_data.mitdb_names())
    counts = sum(
        ecg_data.tally(spenra.detect_beats(ecg[0], 360), beats) for ecg, beats, *_ in records
    )
    assert ecg_data.f1(counts) >= 99.3
