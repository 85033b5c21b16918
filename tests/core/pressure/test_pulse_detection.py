import numpy as np
import pytest
import wfdb

import spenra
from spenra.analysis.pipeline import sketch
from spenra.simulate.pressure import RISE_S, TRANSIT_S
from spenra.studies.request import Request, open_study
from spenra.support.progress import silent
from spenra.values.spans import overlapping
from tests import ecg_data
from tests.making import pressure_of, rr_ms

BEATS_S = np.cumsum(rr_ms(120) / 1000)


@pytest.mark.parametrize("fs", [50, 100, 200, 1000])
def test_systolic_and_diastolic_are_within_1_mmhg(fs):
    sway = np.random.default_rng(1).normal(0, 4, len(BEATS_S))
    systolic, diastolic = 125 + sway, 75 + sway / 2
    pulses = spenra.detect_pulses(pressure_of(BEATS_S, systolic, diastolic, fs), fs)
    assert pulses.times_s == pytest.approx(BEATS_S + TRANSIT_S + RISE_S, abs=0.025)
    assert pulses.systolic == pytest.approx(systolic, abs=1)
    assert pulses.diastolic == pytest.approx(diastolic, abs=1)
    assert ((pulses.diastolic < pulses.mean) & (pulses.mean < pulses.systolic))[:-1].all()


def test_no_pulse_is_lost_or_doubled_where_chunks_meet():
    beats_s = np.cumsum(rr_ms(3000) / 1000)
    assert len(spenra.detect_pulses(pressure_of(beats_s, fs=100), 100).times_s) == len(beats_s)


def test_the_small_pulses_of_a_faint_are_kept():
    systolic = np.interp(BEATS_S, [30, 60, 75, 95], [120, 36, 36, 110])
    diastolic = np.interp(BEATS_S, [30, 60, 75, 95], [75, 31, 31, 70])
    pulses = spenra.detect_pulses(pressure_of(BEATS_S, systolic, diastolic), 200)
    assert pulses.systolic == pytest.approx(systolic, abs=1)
    assert not pulses.excluded.any()


def test_a_held_cuff_gives_no_pressure():
    trace = pressure_of(BEATS_S)
    start, end = (round(200 * (BEATS_S[at] + TRANSIT_S)) for at in (50, 53))
    trace[start:end] = np.repeat([98.0, 88.0], end - start)[::2]
    pulses = spenra.detect_pulses(trace, 200)
    assert pulses.systolic[~pulses.excluded] == pytest.approx(120, abs=1)
    assert (~pulses.excluded).sum() >= len(BEATS_S) - 6


@pytest.mark.parametrize(("pressure", "fs"), [([[1, 2], [3, 4]], 100), (np.ones(900), 0)])
def test_bad_input_is_refused(pressure, fs):
    with pytest.raises(spenra.InputError):
        spenra.detect_pulses(pressure, fs)


def test_f1_against_another_programs_marks(shared):
    counts = 0
    for header in (shared / "data/pressure/cves").glob("*.hea"):
        trace = wfdb.rdrecord(str(header.with_suffix(""))).p_signal[:, 1]
        marks_s = np.loadtxt(header.with_name(f"{header.stem}_systoles.txt"))
        counts += ecg_data.tally(spenra.detect_pulses(trace, 500).times_s, marks_s)
    assert ecg_data.f1(counts) >= 99.3


def test_a_pulse_whose_foot_is_missing_gives_no_diastolic_pressure():
    trace, foot = pressure_of(BEATS_S), round(200 * (BEATS_S[50] + TRANSIT_S))
    trace[foot - 400 : foot + 12] = np.nan
    pulses = spenra.detect_pulses(trace, 200)
    assert pulses.diastolic[~pulses.excluded] == pytest.approx(75, abs=1)


def bumps(at_s, heights, width_s, time_s):
    return sum(
        height * np.exp(-(((time_s - at) / width_s) ** 2) / 2)
        for at, height in zip(at_s, np.broadcast_to(heights, len(at_s)), strict=True)
    )


@pytest.mark.parametrize("delay_s", [0.24, 0.28, 0.34])
def test_a_tall_dicrotic_wave_is_no_pulse(delay_s):
    time_s = np.arange(0, BEATS_S[-1] + 1, 0.01)
    trace = (
        75 + bumps(BEATS_S, 30, 0.05, time_s) + bumps(BEATS_S + delay_s, 19, 0.04, time_s)
    ) - bumps(BEATS_S + delay_s / 2, 6, 0.03, time_s)
    assert spenra.detect_pulses(trace, 100).times_s == pytest.approx(BEATS_S, abs=0.02)


@pytest.mark.parametrize("bpm", [160, 190])
def test_a_racing_pulse_is_not_halved(bpm):
    beats_s = np.arange(1, 60, 60 / bpm)
    systolic = 105 + 6 * np.sin(2 * np.pi * beats_s / 3)
    assert len(spenra.detect_pulses(pressure_of(beats_s, systolic), 200).times_s) == len(beats_s)


def asystole(fs):
    """20 s with no beat, in which the pressure runs off; and the beats."""
    beats_s = np.r_[BEATS_S[:60], BEATS_S[60:] + 20]
    time_s = np.arange(0, beats_s[-1] + 1, 1 / fs)
    level = np.interp(time_s, beats_s[59] + np.array([0, 4, 20, 30]), [70, 40, 25, 70])
    return time_s, level + bumps(beats_s, 35, 0.07, time_s), beats_s


@pytest.mark.parametrize("seed", range(4))
def test_ripples_do_not_cut_an_asystole_short(seed):
    time_s, trace, beats_s = asystole(100)
    rng = np.random.default_rng(seed)
    trace += bumps(beats_s[59] + rng.uniform(2, 19, 8), rng.uniform(2, 4, 8), 0.08, time_s)
    assert spenra.detect_pulses(trace, 100).times_s == pytest.approx(beats_s, abs=0.02)


def test_an_asystole_in_whole_mmhg_is_no_calibration():
    _, trace, _ = asystole(20)
    noise = np.random.default_rng(0).normal(0, 0.3, len(trace))
    assert not spenra.detect_pulses(np.round(trace + noise), 20).spans


@pytest.mark.parametrize("uneven", [0.02, 0.3])
def test_pulses_that_fade_to_3_mmhg_are_kept_in_any_rhythm(uneven):
    beats_s = np.cumsum(np.random.default_rng(0).uniform(1 - uneven, 1 + uneven, 120))
    heights = np.interp(beats_s, [30, 60, 75, 105], [40, 3, 3, 40])
    pulses = spenra.detect_pulses(pressure_of(beats_s, 35 + heights, 35), 200)
    assert len(pulses.times_s) == len(beats_s)


def test_a_plateau_that_flickers_by_one_step_is_a_calibration():
    trace = np.round(pressure_of(BEATS_S, 100, 75, fs=20))
    start, end = (round(20 * (BEATS_S[at] + TRANSIT_S)) for at in (50, 53))
    held = np.arange(end - start)
    trace[start:end] = np.where(held < len(held) / 2, 90, 82) + held // 2 % 2
    (span,) = spenra.detect_pulses(trace, 20).spans
    assert (span.start_s, span.end_s) == pytest.approx((start / 20, end / 20), abs=0.25)


def test_the_rest_of_a_pulse_after_a_calibration_times_no_interval(tmp_path):
    beats_s = np.arange(1, 100, 0.9)
    trace = pressure_of(beats_s)
    start, end = (round(200 * (beats_s[at] + TRANSIT_S + by)) for at, by in ((50, 0), (53, 0.3)))
    trace[start:end] = np.repeat([90.0, 78.0], end - start)[::2]
    path = tmp_path / "finger.csv"
    columns = np.c_[np.arange(len(trace)) / 200, trace]
    np.savetxt(path, columns, "%.3f", ",", header="time_s,pressure_mmhg", comments="")
    intervals = sketch(open_study(path, Request(), silent)[0]).intervals
    assert intervals.values[intervals.happened] == pytest.approx(0.9, abs=0.01)


def test_each_beat_of_a_valsalva_manoeuvre_has_one_pulse(shared):
    study = open_study(shared / "data/pressure/labchart_1.mat", Request(), silent)[0]
    pulses_in_each, _ = np.histogram(study.tracks["pressure"].times_s, study.beats.times_s)
    assert (pulses_in_each == 1).all()


def test_infinite_samples_are_missing_ones():
    trace = pressure_of(BEATS_S)
    trace[4000:4400] = np.inf
    assert [span.cause for span in spenra.detect_pulses(trace, 200).spans] == ["missing"]


def test_the_plateaus_of_a_real_cuff_give_no_pulse(shared):
    """The times are of the middle of each flat stretch in a plot of the file, model-labelled."""
    pulses = open_study(shared / "data/pressure/physiocal.csv", Request(), silent)[0].tracks[
        "pressure"
    ]
    middles_s = [(span.start_s + span.end_s) / 2 for span in pulses.spans]
    assert middles_s == pytest.approx([16, 51.5, 88, 105.5], abs=0.5)
    assert not overlapping(pulses.times_s, pulses.times_s, pulses.spans)[~pulses.excluded].any()
