"""The breathing rate, its warnings, and the transfer entropy that is conditioned on it."""

from dataclasses import replace

import numpy as np
import pytest

import spenra
from spenra.analysis.pipeline import sketch
from spenra.simulate.ecg import draw_beats
from spenra.simulate.pressure import draw_pulses
from spenra.studies.request import Request, open_study
from spenra.studies.saving import save_study
from spenra.support.progress import silent
from tests import breaths
from tests.breaths import ECG_FS, beats_under, breath_of, ecg_under
from tests.columns import document_of, opened, roles_in, warned, write_columns
from tests.making import rr_ms, write_lines
from tests.no_reflex import wander

SECONDS = 300
TILT = ("supine:0:150", "tilt:150:300")


def recorded(per_min, seed=0, rr_s=0.85):
    """Columns with a breathing channel, all at the rate of the ECG."""
    breath = breath_of(SECONDS, per_min, seed, unsteadiness=0.4)
    beats_s, systolic = beats_under(breath, np.random.default_rng(seed), rr_s=rr_s)
    times_s = np.arange(SECONDS * ECG_FS) / ECG_FS
    return {
        "time_s": times_s,
        "ecg": ecg_under(breath, beats_s).round(4),
        "abp": draw_pulses(beats_s[:-1], systolic, systolic - 45, SECONDS, ECG_FS).round(1),
        "resp": np.interp(times_s, *breath).round(4),
    }


def written(folder, columns, *left_out):
    return write_columns(folder / "a.csv", {k: v for k, v in columns.items() if k not in left_out})


@pytest.mark.parametrize("database, given, near", [("marsh", 80, 95), ("bidmc", 50, 88)])
def test_real_breathing_is_measured_from_the_ecg_and_from_its_channel(
    shared, database, given, near
):
    _, given_pct, near_pct = breaths.against_the_marks(database, "ecg")
    assert given_pct >= given and near_pct >= near
    _, given_pct, near_pct = breaths.against_the_marks(database, "channel")
    assert given_pct >= 95 and near_pct >= 95


@pytest.mark.parametrize("per_min", [6, 12, 18, 26])
def test_the_ecg_gives_a_known_rate_at_either_polarity(per_min):
    found = spenra.breathing_rate(-1000 * recorded(per_min)["ecg"], ECG_FS)
    assert found.times_s.tolist() == list(range(30, SECONDS - 29, 10))
    assert np.isfinite(found.per_minute).mean() > 0.9
    assert np.nanmax(np.abs(found.per_minute - per_min)) < 2


def test_an_ecg_that_no_breath_moves_gives_no_rate_from_the_waves_of_the_pressure():
    rng = np.random.default_rng(0)
    beats_s = np.cumsum(0.85 + wander(rng, 1500, 0.04))
    ecg = draw_beats(beats_s, beats_s[-1], ECG_FS)
    found = spenra.breathing_rate(ecg + rng.normal(0, 0.015, len(ecg)), ECG_FS)
    assert np.isfinite(found.per_minute).mean() < 0.03


def test_a_minute_with_a_hole_in_its_ecg_has_no_rate():
    ecg = recorded(15)["ecg"]
    ecg[140 * ECG_FS : 160 * ECG_FS] = np.nan
    found = spenra.breathing_rate(ecg, ECG_FS)
    is_known, apart_s = np.isfinite(found.per_minute), np.abs(found.times_s - 150)
    assert not is_known[apart_s <= 20].any() and is_known[apart_s > 50].all()


@pytest.mark.parametrize("seconds", [0, 59, 61, 200])
@pytest.mark.parametrize("kind", ["flat", "missing", "noise"])
def test_what_is_no_ecg_gives_no_rate(seconds, kind):
    noise = np.random.default_rng(0).normal(size=seconds * ECG_FS)
    samples = {"flat": 0 * noise, "missing": np.nan * noise, "noise": noise}[kind]
    found = spenra.breathing_rate(samples, ECG_FS)
    assert len(found.times_s) == max(0, (seconds - 50) // 10)
    assert np.isnan(found.per_minute).all()


@pytest.mark.parametrize(("left_out", "origin"), [((), "channel"), (("resp",), "ecg")])
def test_each_segment_has_its_rate_and_a_change_is_warned_of(tmp_path, left_out, origin):
    columns = recorded(((0, 148, 152, 300), (6, 6, 16, 16)))
    document = document_of(written(tmp_path, columns, "abp", *left_out), TILT)
    assert document["breathing"]["origin"] == origin
    rates = [segment["hrv"]["breathing_per_min"] for segment in document["segments"]]
    assert rates == pytest.approx([6, 16], abs=1)
    assert "Supine 1: for much of the time the breathing rate is about" in warned(document)
    assert "Tilt 1: for much" not in warned(document)
    assert "the breathing rates differ (6 and 16 a minute)" in warned(document)
    assert "The breathing rates differ" in document["comparisons"][0]["warnings"][0]


def test_steady_breathing_within_the_band_gives_no_warning(tmp_path):
    assert "breathing" not in warned(document_of(written(tmp_path, recorded(15)), TILT))


def test_fast_breathing_is_warned_of(tmp_path):
    assert "in neither band" in warned(document_of(written(tmp_path, recorded(30), "abp")))


@pytest.mark.parametrize("kind", ["flat", "noise", "drift", "heart"])
def test_a_channel_that_shows_no_breaths_gives_way_to_the_ecg_and_says_so(tmp_path, kind):
    columns = recorded(15, rr_s=1.4 if kind == "heart" else 0.85)
    noise = np.random.default_rng(1).normal(size=len(columns["resp"]))
    dead = {"flat": 0 * noise, "noise": noise, "drift": noise.cumsum(), "heart": columns["abp"]}
    document = document_of(written(tmp_path, columns | {"resp": dead[kind]}, "abp"))
    assert (document["breathing"]["origin"], roles_in(document)["resp"]) == ("ecg", "unused")
    assert document["hrv"]["breathing_per_min"] == pytest.approx(15, abs=1)
    assert "shows no regular breaths" in warned(document)


def test_the_clearer_of_two_channels_is_taken_and_a_monitors_rate_is_not(tmp_path):
    columns = recorded(15)
    half = np.where(columns["time_s"] < 150, columns["resp"], np.nan)
    more = {"thorax": half, "belt": columns["resp"], "resp rate": 15 + columns["resp"]}
    study = opened(written(tmp_path, columns | more, "resp", "abp"), roles=("belt=breathing",))
    assert study.source.tracks["breathing"].name == study.waves["breathing"].name == "belt"
    assert [each.role for each in study.source.channel_list][2:] == 2 * ["breathing"] + ["unused"]


def test_a_list_of_intervals_has_no_breathing(tmp_path):
    document = document_of(write_lines(tmp_path / "rr.txt", rr_ms(400)))
    assert document["breathing"] is document["hrv"]["breathing_per_min"] is None


def test_a_study_keeps_its_breathing_without_the_recording(tmp_path):
    result = spenra.analyze(source := written(tmp_path, recorded(15)))
    before = result.to_dict()
    assert before["pressure"]["transfer_to_rr_p"] <= 0.05
    assert before["breathing"]["transfer_to_rr_p_given_breathing"] > 0.05
    save_study(tmp_path / "a.spenra", result.study, result.fits)
    source.unlink()
    assert spenra.analyze(tmp_path / "a.spenra").to_dict()["breathing"] == before["breathing"]
    study = open_study(tmp_path / "a.spenra", Request(), silent)[0]
    study.tracks["breathing"] = study.tracks["breathing"].mark(0, 250)
    assert np.isnan(sketch(replace(study)).whole.values["breathing_per_min"])


def test_nothing_is_conditioned_on_the_ecgs_own_trace_of_the_breathing(tmp_path):
    breathing = spenra.analyze(written(tmp_path, recorded(15), "resp")).to_dict()["breathing"]
    assert breathing["transfer_to_rr_p_given_breathing"] is None


def test_breathing_fakes_a_reflex_unless_it_is_given():
    to_rr, _, to_rr_given, to_sbp_given = breaths.significant_pct(200, gain=0)
    assert to_rr > 50 and max(to_rr_given, to_sbp_given) <= 10


def test_a_true_reflex_is_found_given_the_breathing():
    assert breaths.significant_pct(20, gain=5)[2] >= 95
