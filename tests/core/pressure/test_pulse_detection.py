import numpy as np
import pytest
import wfdb

import spenra
from spenra.simulate.pressure import RISE_S, TRANSIT_S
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
