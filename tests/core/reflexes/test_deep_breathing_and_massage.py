"""Deep breathing and carotid massage, on drawn courses."""

from dataclasses import replace

import numpy as np
import pytest

from spenra.studies.classing import with_edits
from spenra.values.recording import Signal
from tests.reflexes import (
    AT_S,
    deep_breaths,
    entries_of,
    massage,
    recording_of,
    study_with,
    with_early_beat,
)

DEEP, MASSAGE = "deep-breathing:60:120", "carotid-massage:60:70"


def belt(period_s):
    times_s = np.arange(1500) / 10
    is_deep = (times_s >= AT_S) & (times_s < AT_S + 60)
    deep = 2 * np.sin(2 * np.pi * (times_s - AT_S) / period_s)
    return Signal("breathing", 10, np.where(is_deep, deep, np.sin(2 * np.pi * times_s / 4)))


@pytest.mark.parametrize("range_bpm", [3, 8, 15, 22, 30])
@pytest.mark.parametrize("rest_bpm", [55, 70, 90])
def test_the_range_is_recovered_with_or_without_an_ectopic_beat(range_bpm, rest_bpm):
    for seed, early_s in enumerate((None, 72.5, 85, 97.5)):
        beats_s = deep_breaths(range_bpm, rest_bpm, seed)
        beats_s = with_early_beat(beats_s, early_s) if early_s else beats_s
        study = study_with(recording_of(beats_s, as_list=bool(seed % 2)), DEEP)
        (entry,) = entries_of(study)
        assert entry["hr_range_bpm"] == pytest.approx(range_bpm, abs=1, rel=0.05)
        slowest, fastest = rest_bpm - range_bpm / 2, rest_bpm + range_bpm / 2
        assert entry["ei_ratio"] == pytest.approx(fastest / slowest, rel=0.02)
        assert (entry["cycles_used"] == 6) == (early_s is None)
        assert early_s or not study.intervals.excluded.any()


@pytest.mark.parametrize(
    ("range_bpm", "age", "statuses"),
    [
        (14, 22, ("met", "not_met")),
        (16, None, ("not_met", "not_assessed")),
        (10, 24, ("met", "met")),  # an E:I of 1.15
        (10, 30, ("met", "not_met")),
        (10, 80, ("met", "not_assessed")),
    ],
)
def test_the_range_goes_by_ewing_and_the_ratio_by_age(range_bpm, age, statuses):
    (entry,) = entries_of(study_with(recording_of(deep_breaths(range_bpm), age_years=age), DEEP))
    assert (entry["low_deep_breathing_range"], entry["low_ei_ratio"]) == statuses


@pytest.mark.parametrize(("period_s", "status"), [(12, "met"), (10, "met"), (5, "not_assessed")])
def test_a_breathing_channel_cuts_the_cycles_and_shows_a_wrong_pace(period_s, status):
    recording = recording_of(deep_breaths(12, period_s=period_s), waves=[belt(period_s)])
    (entry,) = entries_of(study_with(recording, DEEP))
    assert entry["breaths_per_min"] == pytest.approx(60 / period_s, abs=0.3)
    assert entry["hr_range_bpm"] == pytest.approx(12, abs=1)
    assert entry["low_deep_breathing_range"] == status


@pytest.mark.parametrize("lost_s", [(55, 125), (55, 95), (70, 84)])
def test_lost_breaths_never_clear_a_low_range(lost_s):
    """Only the later breaths are deep enough."""
    shallow_s, deep_s = deep_breaths(6), deep_breaths(20)
    later_s = deep_s[deep_s > 90] - deep_s[deep_s < 90][-1] + shallow_s[shallow_s < 90][-1]
    study = study_with(recording_of(np.r_[shallow_s[shallow_s < 90], later_s]), DEEP)
    assert entries_of(study)[0]["low_deep_breathing_range"] == "met"
    (entry,) = entries_of(with_edits(study, study.edits.mark(*lost_s)))
    assert entry["low_deep_breathing_range"] != "not_met" and "left out" in entry["warnings"][0]


@pytest.mark.parametrize("as_list", [False, True])
@pytest.mark.parametrize("pause_s", [(82, 86), (82, 104)])
def test_an_asystole_is_not_the_swing_of_a_breath(pause_s, as_list):
    beats_s = deep_breaths(9)
    beats_s = beats_s[(beats_s < pause_s[0]) | (beats_s > pause_s[1])]
    (entry,) = entries_of(study_with(recording_of(beats_s, as_list=as_list), DEEP))
    assert entry["hr_range_bpm"] == pytest.approx(9, abs=1)
    assert entry["low_deep_breathing_range"] != "not_met" and "left out" in entry["warnings"][0]


def test_a_recording_that_ends_in_the_third_breath_gives_no_range():
    beats_s = deep_breaths(20)
    (entry,) = entries_of(study_with(recording_of(beats_s[beats_s < 85]), DEEP))
    assert (entry["hr_range_bpm"], entry["low_deep_breathing_range"]) == (None, "not_assessed")


@pytest.mark.parametrize("pause_s", [1.0, 2.95, 3.05, 7.0])
@pytest.mark.parametrize("fall_mmhg", [49, 51])
def test_a_massage_just_either_side_of_each_limit(pause_s, fall_mmhg):
    (entry,) = entries_of(study_with(recording_of(*massage(pause_s, fall_mmhg)), MASSAGE))
    assert entry["longest_pause_s"] == pytest.approx(pause_s, abs=0.005)
    assert entry["sbp_fall_mmhg"] == pytest.approx(fall_mmhg, abs=0.6)
    assert entry["carotid_pause"] == ("met" if pause_s > 3 else "not_met")
    assert entry["carotid_fall"] == ("met" if fall_mmhg > 50 else "not_met")
    assert entry["warnings"] == []


@pytest.mark.parametrize(("pause_s", "status"), [(2.9, "not_met"), (4.0, "not_assessed")])
def test_with_only_a_list_a_pause_is_unverified_and_a_fall_is_not_assessed(pause_s, status):
    (entry,) = entries_of(study_with(recording_of(massage(pause_s, 0)[0], as_list=True), MASSAGE))
    assert entry["longest_pause_s"] == pytest.approx(pause_s)
    assert (entry["carotid_pause"], entry["carotid_fall"]) == (status, "not_assessed")


@pytest.mark.parametrize("lost_s", [(40, 60), (47, 56), (61, 68), (66, 76), (55, 110)])
def test_lost_signal_never_clears_a_massage(lost_s):
    study = study_with(recording_of(*massage(3.5, 52)), MASSAGE)
    no_pulses = replace(study, tracks={"pressure": study.tracks["pressure"].mark(*lost_s)})
    for damaged in (no_pulses, with_edits(study, study.edits.mark(*lost_s))):
        (entry,) = entries_of(damaged)
        assert "not_met" not in (entry["carotid_pause"], entry["carotid_fall"])


def test_the_weak_pulse_of_an_ectopic_beat_is_no_fall():
    beats_s = with_early_beat(massage(0.86, 0)[0], 66, by=0.35)
    early_s = beats_s[np.diff(beats_s, prepend=-9).argmin()]
    course = early_s + np.array([-0.1, 0.1, 0.3, 0.5]), (130, 75, 75, 130)
    (entry,) = entries_of(study_with(recording_of(beats_s, course), MASSAGE))
    assert entry["sbp_fall_mmhg"] < 2


def test_notes_give_the_side_the_end_and_the_symptoms():
    notes = (60, "Karotismassage rechts"), (66, "Schwindel"), (68, "Karotismassage Ende")
    recording = recording_of(*massage(3.5, 20), notes=notes)
    (entry,) = entries_of(study_with(recording))
    assert (entry["label"], entry["side"], entry["end_s"]) == (
        "Carotid massage 1 (right)",
        "right",
        68,
    )
    assert (entry["symptoms_noted"], entry["provisional"]) == (1, False)
    (given,) = entries_of(study_with(recording, "carotid-massage:61:70"))
    assert (given["side"], given["start_s"]) == ("right", 61)
