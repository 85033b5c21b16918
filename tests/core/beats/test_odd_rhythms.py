"""Early beats, waves that are no beats, and rhythms that need a warning."""

import numpy as np
import pytest

import spenra
from spenra.analysis.review import review_items
from spenra.simulate.ecg import SINUS, VENTRICULAR, Wave, draw_beats, draw_noise
from spenra.studies.classing import with_edits
from spenra.values.intervals import Edits
from spenra.values.series import Flag
from tests import ecg_data
from tests.making import cleaned, ecg_of, rr_ms, study_of, warnings_of, write_lines

FS = 250
P_WAVE, QRST = SINUS[:1], SINUS[1:]
TILT = ["supine:0:100", "tilt:100:330"]


def drawn(*parts, fs=FS):
    """Each part is beat times and the waves of those beats."""
    length_s = max(times_s[-1] for times_s, _ in parts) + 0.9
    trace = sum(draw_beats(times_s, length_s, fs, waves) for times_s, waves in parts)
    return trace + draw_noise(len(trace), fs, np.random.default_rng(0), 0.01)


def analysed(tmp_path, rr, **options):
    return spenra.analyze(write_lines(tmp_path / "rr.txt", rr), max_order=1, **options)


def rmssd_ms(rr_s):
    return 1000 * np.sqrt(np.nanmean(np.diff(rr_s) ** 2))


def test_mildly_early_beats_with_another_p_wave_are_excluded():
    sinus_s, at = rr_ms(400) / 1000, np.arange(20, 380, 25)
    rr_s = sinus_s.copy()
    rr_s[at] *= 0.86
    beats_s = np.cumsum(rr_s)
    inverted = [Wave(-0.14, 0.02, -0.1)]
    ecg = drawn((beats_s, QRST), (np.delete(beats_s, at), P_WAVE), (beats_s[at], inverted))
    intervals = study_of(ecg).intervals
    assert intervals.ectopic_s == pytest.approx(beats_s[at], abs=0.01)
    assert rmssd_ms(intervals.usable) == pytest.approx(rmssd_ms(sinus_s), rel=0.05)


@pytest.mark.parametrize("source", ["ecg", "list"])
def test_a_run_of_early_beats_is_excluded_and_a_rise_in_rate_is_not(source):
    run, rise = rr_ms(300) / 1000, rr_ms(300) / 1000
    run[100:115] *= 0.62
    rise[100:] *= np.interp(np.arange(200), (0, 8), (1, 0.55))
    for rr_s, expected in ((run, list(range(100, 116))), (rise, [])):
        beats_s = 0.5 + np.r_[0, np.cumsum(rr_s)]
        intervals = study_of(ecg_of(beats_s, FS)).intervals if source == "ecg" else cleaned(rr_s)
        assert np.flatnonzero(intervals.flags).tolist() == expected


def test_deep_sinus_arrhythmia_in_an_ecg_is_kept_with_no_warning():
    rr_s = 0.95 + 0.2 * np.sin(np.arange(300) * 1.2) + np.random.default_rng(0).normal(0, 0.02, 300)
    study = study_of(ecg_of(np.cumsum(rr_s), FS))
    assert not study.intervals.flags.any()
    assert "RMSSD" not in warnings_of(study)


def test_a_few_beats_that_carry_rmssd_are_named_and_strictness_takes_them_out(tmp_path):
    rr = 850 + (rr_ms(400) - 850) // 5
    rr[[100, 200]] -= 55
    rr[[101, 201]] += 55
    result = analysed(tmp_path, rr)
    assert "much of RMSSD comes from a few intervals" in " ".join(result.warnings)
    (item,) = review_items(result.study.beats, result.intervals)
    assert set(item.places_s) <= set(result.intervals.times_s[[100, 200]])
    strict = analysed(tmp_path, rr, strictness="strict")
    assert (strict.to_dict()["beats"]["ectopic_beats"], strict.warnings) == (2, ())


def test_a_broad_late_t_wave_is_no_beat():
    beats_s = np.cumsum(rr_ms(80, mean=1700) / 1000)
    waves = Wave(0, 0.03, -0.6), Wave(0.4, 0.075, -0.45), Wave(0.47, 0.03, -0.4)
    ecg = drawn((beats_s, waves))
    ecg += np.random.default_rng(1).normal(0, 0.04, len(ecg))
    assert ecg_data.tally(spenra.detect_beats(ecg, FS), beats_s).tolist() == [80, 0, 0]


def test_wide_beats_between_two_sinus_beats_are_found_and_counted():
    beats_s = np.cumsum(rr_ms(200) / 1000)
    between_s = beats_s[10:190:15] + 0.36
    wide = Wave(0, 0.036, -1.2), Wave(0.22, 0.05, 1.4)
    intervals = study_of(drawn((beats_s, SINUS), (between_s, wide))).intervals
    assert intervals.ectopic_s == pytest.approx(between_s, abs=0.05)


def test_bigeminy_on_the_t_wave_is_counted_and_warned_of():
    beats_s = 0.5 + 1.08 * np.arange(40)
    early = Wave(0, 0.03, -0.9), Wave(0.2, 0.07, 0.3)
    study = study_of(drawn((beats_s, SINUS[:4]), (beats_s + 0.4, early)))
    assert len(study.intervals.beats_s) == 80
    assert "alternate" in warnings_of(study)


def test_a_paced_atrium_is_no_beat_and_the_spikes_are_warned_of():
    beats_s = np.cumsum(rr_ms(60, mean=1000) / 1000)
    waves = Wave(-0.26, 0.012, -0.3), Wave(-0.06, 0.001, -1.0), *VENTRICULAR
    study = study_of(drawn((beats_s, waves), fs=1000), fs=1000)
    assert study.intervals.beats_s == pytest.approx(beats_s, abs=0.03)
    assert "looks paced" in warnings_of(study)


def test_spikes_that_capture_nothing_do_not_hide_a_pause():
    beats_s = np.cumsum(rr_ms(100) / 1000)
    ecg = drawn(
        (np.delete(beats_s, range(50, 58)), SINUS), (beats_s[50:58], [Wave(0, 0.001, 4)]), fs=1000
    )
    (pause,) = study_of(ecg, fs=1000).intervals.pauses
    assert pause.duration_s == pytest.approx(beats_s[58] - beats_s[49], abs=0.01)


def test_a_fixed_rate_looks_paced(tmp_path):
    rr = np.r_[rr_ms(150), 1000 + np.random.default_rng(0).integers(-1, 2, 200)]
    assert "stays fixed at 60 bpm" in " ".join(analysed(tmp_path, rr).warnings)


def test_a_rate_that_halves_in_an_ecg_is_warned_of():
    beats_s = np.cumsum(rr_ms(150) / 1000)
    study = study_of(drawn((np.delete(beats_s, range(71, 100, 2)), QRST), (beats_s, P_WAVE)))
    assert "The rate halves abruptly at 1:01" in warnings_of(study)


@pytest.mark.parametrize("count", [3, 5, 8])
def test_doubled_intervals_in_a_list_are_excluded_until_the_user_rules(tmp_path, count):
    rr = rr_ms(400)
    rr[200 : 200 + count] += rr[300 : 300 + count]
    result = analysed(tmp_path, rr, segments=TILT)
    assert np.flatnonzero(result.intervals.flags).tolist() == list(range(200, 200 + count))
    assert "A run of long intervals at 2:50" in result.warnings[0]
    item = review_items(result.study.beats, result.intervals)[0]
    real = with_edits(result.study, item.accepted(Edits()))
    assert not real.intervals.flags.any()
    assert "Rule on it" not in warnings_of(real)


def test_a_lone_long_interval_is_warned_of_where_a_finding_depends_on_it(tmp_path):
    for at, warned in ((50, False), (200, True)):
        rr = rr_ms(400)
        rr[at] = 2500
        result = analysed(tmp_path, rr, segments=TILT)
        assert ("(2.5 s) was excluded" in " ".join(result.warnings)) == warned
    item = review_items(result.study.beats, result.intervals)[0]
    real = with_edits(result.study, item.accepted(Edits()))
    assert (result.upright[0].values["under_40_bpm_s"], real.intervals.happened[200]) == (0, True)


def test_the_usual_rate_between_escape_rhythms_is_not_taken_for_extra_beats():
    faint = [1.2, 1.4, 1.5, 1.52, 1.5, 1.51, 0.81, 0.8, 0.8, 1.6, 1.62, 1.6, 1.59, 0.8, 0.82, 1.5]
    flags = cleaned([*[0.6] * 80, 0.8, 1.0, *faint, 1.4, 1.2, 1.0, *[0.8] * 60]).flags
    assert Flag.EXTRA not in flags
    assert not flags[88:97].any()


def test_accepting_the_beat_after_an_ectopic_one_does_not_admit_the_pause_before_it():
    rr_s = [*[0.8] * 30, 0.5, 1.1, *[0.8] * 30]
    ectopic_s, sinus_s = cleaned(rr_s).beats_s[31:33]
    assert np.flatnonzero(cleaned(rr_s, Edits().accept([sinus_s])).flags).tolist() == [30, 31]
    assert not cleaned(rr_s, Edits().accept([ectopic_s])).flags.any()
    assert np.flatnonzero(cleaned([0.8] * 30, Edits().call_ectopic([8.0])).flags).tolist() == [
        9,
        10,
    ]


@pytest.mark.parametrize("name", ["t_wave_counted", "interpolated_pvc"])
def test_real_records_give_their_labelled_beats(shared, name):
    intervals = spenra.analyze(shared / f"cases/beats/{name}.hea", max_order=1).intervals
    times, symbols = np.loadtxt(shared / f"cases/beats/{name}.labels.tsv", str, skiprows=1).T
    assert ecg_data.tally(intervals.beats_s, times.astype(float))[1:].tolist() == [0, 0]
    ventricular_s = times[symbols == "V"].astype(float)
    assert (ecg_data.distance_to_nearest(ventricular_s, intervals.ectopic_s) < 0.15).all()


@pytest.mark.parametrize(
    ("name", "intervals", "warning"),
    [
        ("early_bigeminy.hea", 17, "alternate"),
        ("pacing_spikes.hea", 9, "looks paced"),
        ("pac_mild.hea", 395, "alternate"),
        ("atrial_run.hea", 303, "are excluded"),
        ("missed_run_4.txt", 296, "at 1:20"),
        ("missed_run_in_tilt.txt", 692, "at 7:05"),
    ],
)
def test_real_odd_rhythms_have_their_beats_and_their_warning(shared, name, intervals, warning):
    result = spenra.analyze(shared / "cases/beats" / name, max_order=1)
    assert len(result.intervals.values) == intervals
    assert warning in " ".join(result.warnings)


def test_a_smooth_list_of_intervals_is_no_ecg(shared):
    result = spenra.analyze(shared / "cases/beats/rr_taken_for_ecg.txt", max_order=1)
    assert (result.study.source.kind, len(result.intervals.values)) == ("rr", 277)
