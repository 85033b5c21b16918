"""Awkward input that other tools have got wrong, and its right result."""

import csv
import math
from dataclasses import replace

import edfio
import numpy as np
import pypdf
import pytest
import wfdb

import spenra
from spenra.analysis.pipeline import analyse
from spenra.export.folder import all_files, write_folder
from tests.making import ecg_of, rr_ms, short_ecg, write_ecg, write_lines

RR = rr_ms()


def analysed(path, **options):
    return spenra.analyze(path, max_order=2, **options).to_dict()


def test_seconds_and_milliseconds_agree_despite_a_12_s_value(tmp_path):
    rr = np.insert(RR, 100, 12_000)
    in_ms, in_s = (analysed(write_lines(tmp_path / "a.txt", values)) for values in (rr, rr / 1000))
    assert in_ms["hrv"] == in_s["hrv"]
    assert in_ms["entropy"] == in_s["entropy"]
    assert in_s["pauses"][0]["duration_s"] == 12


@pytest.mark.parametrize("header", [[], ["sample"], ["R peak"]])
@pytest.mark.parametrize("fs", [250, 360, 1000])
def test_sample_numbers_are_never_read_as_ms(tmp_path, header, fs):
    path = write_lines(tmp_path / "a.txt", header, np.cumsum(RR) * fs // 1000)
    with pytest.raises(spenra.InputError, match="--fs"):
        analysed(path)
    assert analysed(path, fs=fs)["hrv"]["mean_rr_ms"] == pytest.approx(RR[1:].mean(), abs=0.1)


@pytest.mark.parametrize("header", [[], ["HR"], ["value"]])
def test_heart_rate_is_not_read_as_intervals(tmp_path, header):
    with pytest.raises(spenra.InputError, match="heart rate in beats a minute"):
        analysed(write_lines(tmp_path / "a.csv", header, 60_000 // RR))
    with pytest.raises(spenra.InputError, match="heart rate in beats a minute"):
        analysed(
            write_lines(
                tmp_path / "a.csv",
                [f"time,{name}" for name in header],
                (f"{at},{60_000 // rr}" for at, rr in enumerate(RR)),
            )
        )


def test_no_difference_is_taken_across_a_gap(tmp_path):
    result = analysed(write_lines(tmp_path / "a.txt", [800, 810, "NaN", 1000, 1010, "NaN"] * 5))
    assert result["hrv"]["rmssd_ms"] == pytest.approx(10)
    assert result["beats"]["intervals"] == 20


@pytest.mark.parametrize("stamp", ["end", "start"])
def test_the_times_win_and_the_hole_is_a_gap(tmp_path, stamp):
    times = (np.cumsum(RR) - RR * (stamp == "start")) / 1000
    rows = np.delete([f"{t},{rr}" for t, rr in zip(times, RR, strict=True)], [100, 200, 201])
    result = spenra.analyze(write_lines(tmp_path / "a.csv", "time,rr", rows), max_order=1)
    assert result.intervals.beats_s[-1] == pytest.approx(RR.sum() / 1000)
    assert (result.intervals.read.sum(), (~result.intervals.read).sum()) == (397, 2)
    assert np.isnan(result.fit.entropy_rate[[100, 101]]).all()


@pytest.mark.parametrize("lead_in", [[10_000, 10_000], [95_000]])
def test_long_values_before_ordinary_ones_are_excluded_and_reported(tmp_path, lead_in):
    result = analysed(write_lines(tmp_path / "a.txt", lead_in, RR))
    assert result["beats"]["excluded"] == len(result["pauses"]) == len(lead_in)
    assert result["hrv"]["mean_rr_ms"] == pytest.approx(RR.mean())


def test_a_wfdb_symbol_between_two_beats_leaves_one_interval(tmp_path):
    beats = np.cumsum(RR)
    samples, symbols = np.insert(beats, 50, beats[49] + 300), np.insert(["N"] * len(RR), 50, "+")
    wfdb.wrann("a", "atr", samples, list(symbols), fs=1000, write_dir=str(tmp_path))
    result = analysed(tmp_path / "a.atr")
    assert (result["beats"]["intervals"], result["beats"]["excluded"]) == (len(RR) - 1, 0)


@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (-1, 0), (1000, 0), (400, 1024), (200, 512)])
def test_an_ecg_gives_the_same_beats_in_any_unit_and_is_never_read_as_rr(tmp_path, gain, offset):
    ecg, beats = short_ecg()
    path = write_lines(tmp_path / "a.txt", (gain * ecg + offset).round(0 if gain > 1 else 4))
    with pytest.raises(spenra.InputError, match=r"seems to be an ECG.*--fs"):
        analysed(path)
    assert spenra.analyze(path, fs=250).intervals.beats_s == pytest.approx(beats, abs=0.003)


@pytest.mark.parametrize("level", [0.0, 4.0])
def test_beats_are_found_beside_a_nan_and_a_dead_minute_and_none_inside(tmp_path, level):
    beats = np.cumsum(RR[:200]) / 1000
    ecg = ecg_of(beats, 250)
    start, end = beats[60] + 0.5, beats[130] + 0.5
    ecg[3000], ecg[round(start * 250) : round(end * 250)] = np.nan, level
    found = spenra.analyze(write_ecg(tmp_path / "a.csv", ecg, 250), max_order=1).intervals.beats_s
    assert found == pytest.approx(beats[(beats < start) | (beats > end)], abs=0.004)


@pytest.mark.parametrize("seed", range(3))
def test_pure_noise_gets_a_plain_message(tmp_path, seed):
    noise = np.random.default_rng(seed).normal(size=75_000)
    with pytest.raises(spenra.InputError, match="no usable ECG"):
        analysed(write_ecg(tmp_path / "a.csv", noise.cumsum() if seed == 2 else noise, 250))


def test_five_seconds_get_a_plain_message(tmp_path):
    with pytest.raises(spenra.InputError, match="too short"):
        analysed(write_ecg(tmp_path / "a.csv", short_ecg()[0][:1250], 250))


def test_a_40_s_segment_says_which_measures_need_more(tmp_path):
    (segment,) = analysed(write_lines(tmp_path / "a.txt", RR), segments=["tilt:100:140"])[
        "segments"
    ]
    missing = {key for key, value in segment["hrv"].items() if value is None}
    missing.remove("breathing_per_min")  # which no length of intervals gives
    assert {"lf_ms2", "hf_ms2", "sampen", "dfa_alpha2"} <= missing <= set(segment["too_short"])
    assert segment["hrv"]["rmssd_ms"] > 0
    assert segment["entropy_mean"] < 0


def test_an_extra_beat_moves_no_later_one(tmp_path):
    result = spenra.analyze(write_lines(tmp_path / "a.txt", [800] * 20, [300, 500], [800] * 20))
    assert result.to_dict()["beats"]["excluded_by_cause"] == {"extra": 2}
    assert result.intervals.beats_s[-1] == pytest.approx(41 * 0.8)


def test_a_50_ms_sine_at_a_tenth_of_a_hertz_has_its_lf_power(tmp_path):
    rr = []
    while sum(rr) < 300_000:
        rr.append(900 + 50 * math.sin(2 * math.pi * 0.1 * sum(rr) / 1000))
    assert analysed(write_lines(tmp_path / "a.txt", rr))["hrv"]["lf_ms2"] == pytest.approx(
        1250, rel=0.03
    )


def test_an_unused_edf_channel_does_not_stop_the_others(tmp_path):
    ecg = short_ecg()[0][:7500]
    edfio.Edf([edfio.EdfSignal(ecg, 250, label=name) for name in ("ECG unused", "ECG")]).write(
        path := tmp_path / "a.edf"
    )
    content = bytearray(path.read_bytes())
    assert content[512:520] == b"32767   "  # the first channel's digital maximum
    content[512:520] = b"-32768  "
    path.write_bytes(content)
    assert analysed(path)["source"]["channel"] == "ECG"


@pytest.mark.parametrize("name", ["=1+1", '#read("x")', "<b>", "$\\frac$ *a* _b_"])
def test_a_name_that_looks_like_code_stays_text(tmp_path, name):
    study = spenra.analyze(
        write_lines(tmp_path / "a.txt", RR), segments=["other:0:300"], max_order=1
    ).study
    study = replace(
        study,
        segments=(replace(study.segments[0], label=name),),
        details=replace(study.details, name=name),
    )
    write_folder(tmp_path / "out", all_files(analyse(study)), study.source.paths)
    assert f"Patient {name}" in pypdf.PdfReader(tmp_path / "out/report.pdf").pages[0].extract_text()
    with (tmp_path / "out/segments.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["label"] == ("'" + name if name[0] == "=" else name)
