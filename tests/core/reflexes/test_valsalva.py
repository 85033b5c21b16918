"""The Valsalva manoeuvre, against its authors' values and against drawn courses."""

from dataclasses import replace

import numpy as np
import pytest

import spenra
from spenra.analysis.pipeline import sketch
from spenra.studies.classing import with_edits
from spenra.values.recording import Event, Signal
from tests import reflexes
from tests.reflexes import AT_S, entries_of, real_valsalva, recording_of, study_with

SHIFTS_S = [(0, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)]
STRAIN = "valsalva:60:75"
USUAL_MMHG = (
    (0, 1, 3, 7, 9, 14, 15, 16, 17, 21, 24, 40),
    (0, 20, 20, -30, -30, -8, -8, -35, -35, 25, 25, 0),
)


def drawn(ratio=1.5, mmhg=USUAL_MMHG, at_s=(AT_S,)):
    """The beats and the systolic course. `ratio` may be one for each attempt."""
    course_s, ratios = np.array([0, 4, 13, 17.5, 21, 26, 40]), np.broadcast_to(ratio, len(at_s))
    swings = [60 * np.array([0, 0, r - 1, r - 1, 0, 0, 0]) for r in ratios]
    times_s = np.concatenate([start_s + course_s for start_s in at_s])
    beats_s = reflexes.beats_by(
        lambda t: 60 + np.interp(t, times_s, np.concatenate(swings)), at_s[-1] + 90
    )
    pressure_s = np.concatenate([start_s + np.array(mmhg[0]) for start_s in at_s])
    return beats_s, (pressure_s, 120 + np.tile(mmhg[1], len(at_s)))


def mouth(mmhg=40, unit="mmHg", strain_s=15):
    return Signal(
        "mouth_pressure",
        10,
        mmhg * (np.abs(np.arange(1500) / 10 - AT_S - strain_s / 2) < strain_s / 2),
        unit,
    )


@pytest.mark.parametrize("by_s", SHIFTS_S)
def test_labchart_1_agrees_with_its_authors_wherever_it_is_marked(shared, by_s):
    study = real_valsalva("labchart_1", by_s)
    (entry,) = entries_of(study)
    assert entry["ratio"] == pytest.approx(3.30, rel=0.02)
    pressures = [
        entry["baseline_sbp_mmhg"],
        *(each["sbp_mmhg"] for each in entry["phases"].values()),
    ]
    assert pressures == pytest.approx([106.2, 119.8, 68.4, 99.8, 74.2, 140.6], abs=2)
    assert entry["recovery_time_s"] == pytest.approx(1.0, abs=0.3)
    assert entry["vagal_phase_2_ms_mmhg"] == pytest.approx(4.46, rel=0.1)
    assert entry["warnings"] == []
    assert len(study.intervals.ectopic_s) == 0  # the slowing at 46 s is no ectopy


def test_a_mouth_pressure_finds_the_strain_and_agrees_with_its_authors(shared):
    path, roles, _ = reflexes.REAL["mouth"]
    (entry,) = spenra.analyze(shared / "data" / path, roles=roles).to_dict()["manoeuvres"]
    assert entry["ratio"] == pytest.approx(2.10, rel=0.02)
    assert (entry["baseline_sbp_mmhg"], entry["mouth_mmhg"]) == pytest.approx((149, 39), abs=1)
    assert entry["effort_s"] == pytest.approx(13.9, abs=1) and not entry["provisional"]
    for by_s in SHIFTS_S:
        (moved,) = entries_of(real_valsalva("mouth", by_s))
        assert (moved["ratio"], moved["phases"]) == (entry["ratio"], entry["phases"])
        assert moved["baseline_sbp_mmhg"] == pytest.approx(149, abs=2)


@pytest.mark.parametrize("by_s", SHIFTS_S)
def test_labchart_4_never_regains_its_baseline(shared, by_s):
    (entry,) = entries_of(real_valsalva("labchart_4", by_s))
    assert entry["recovery_time_s"] is entry["phases"]["II_late"]["sbp_mmhg"] is None
    assert entry["recovery_longer_than_s"] > 20
    assert "The baseline was not regained" in " ".join(entry["warnings"])
    assert entry["ratio"] == pytest.approx(1.14, rel=0.02)


def test_a_note_that_came_13_s_early_leads_to_the_strain(shared):
    (entry,) = entries_of(study_with(reflexes.real("labchart_2")))
    assert (entry["start_s"], entry["end_s"]) == pytest.approx((54.5, 72), abs=1.5)
    assert entry["provisional"]
    assert entry["ratio"] == entries_of(real_valsalva("labchart_2"))[0]["ratio"]


@pytest.mark.parametrize("with_pressure", [True, False])
def test_noise_in_the_ecg_gives_no_ratio_or_nearly_the_right_one(shared, with_pressure):
    errors = reflexes.noisy_ratio_errors(8, with_pressure)
    assert 0.5 < np.isfinite(errors).mean() < 1
    assert np.nanmin(errors) > -0.08 and np.nanmax(errors) < 0.02


@pytest.mark.parametrize("fault", ["false beat", "missed beat", "early beat"])
@pytest.mark.parametrize("with_pressure", [True, False])
def test_one_bad_beat_does_not_change_the_ratio(fault, with_pressure):
    beats_s, systolic = drawn()
    fast, slow = np.searchsorted(beats_s, (AT_S + 15, AT_S + 24))
    seen_s = {
        "false beat": np.insert(beats_s, fast, beats_s[fast] - 0.33),
        "missed beat": np.delete(beats_s, slow),
        "early beat": reflexes.with_early_beat(beats_s, AT_S + 23),
    }[fault]
    recording = recording_of(
        seen_s if fault == "early beat" else beats_s, systolic if with_pressure else None
    )
    (entry,) = entries_of(study_with(replace(recording, leads=recording_of(seen_s).leads), STRAIN))
    assert entry["ratio_at_least"] == pytest.approx(1.5, abs=0.015)
    assert entry["ratio"] in (None, entry["ratio_at_least"])
    assert entry["low_valsalva_ratio"] == "not_met"


@pytest.mark.parametrize(
    ("ratio", "status", "word"),
    [(1.08, "met", "abnormal"), (1.19, "met", "borderline"), (1.22, "not_met", "Ewing")],
)
def test_the_ratio_is_judged_by_ewings_limits(ratio, status, word):
    (found,) = sketch(study_with(recording_of(*drawn(ratio)), STRAIN)).reflex_tests[0][1].findings
    assert (found.status, found.value) == (status, pytest.approx(ratio, abs=0.011))
    assert word in found.reason


def test_the_pressure_indices_of_a_drawn_course():
    """It climbs by 15 mmHg a second from 35 under its baseline, at 17 s."""
    (entry,) = entries_of(study_with(recording_of(*drawn()), STRAIN))
    phases = [each["sbp_mmhg"] for each in entry["phases"].values()]
    assert phases == pytest.approx([140, 90, 112, 85, 145], abs=1)
    back_s = entry["phases"]["III"]["at_s"] + entry["recovery_time_s"]
    assert back_s == pytest.approx(AT_S + 17 + 35 / 15, abs=0.2)
    assert entry["adrenergic_mmhg_s"] * entry["recovery_time_s"] == pytest.approx(
        30 + 0.75 * 27, abs=1
    )


def test_of_several_attempts_the_best_is_judged():
    recording = recording_of(*drawn((1.1, 1.4, 1.15), at_s=(60, 160, 260)))
    entries = entries_of(study_with(recording, STRAIN, "valsalva:160:175", "valsalva:260:275"))
    assert [e["low_valsalva_ratio"] for e in entries] == ["not_assessed", "not_met", "not_assessed"]
    assert [e["ratio"] for e in entries] == pytest.approx([1.1, 1.4, 1.15], abs=0.01)


def test_a_flat_top_leaves_the_ratio_unjudged():
    flat = ((0, 1, 15, 16, 40), (0, 20, 20, 0, 0))
    (entry,) = entries_of(study_with(recording_of(*drawn(1.05, flat)), STRAIN))
    assert entry["low_valsalva_ratio"] == "not_assessed" and "flat top" in entry["warnings"][0]


@pytest.mark.parametrize(
    ("wave", "status"),
    [
        (mouth(), "met"),
        (mouth(54, "cmH2O"), "met"),
        (mouth(36, "cmH2O"), "not_assessed"),
        (mouth(strain_s=8), "not_assessed"),
    ],
)
def test_a_weak_effort_cannot_give_a_low_ratio(wave, status):
    (entry,) = entries_of(study_with(recording_of(*drawn(1.1), waves=[wave])))
    assert entry["low_valsalva_ratio"] == status
    assert ("too weak" in " ".join(entry["warnings"])) == (status != "met")


def test_a_mouth_pressure_in_volts_needs_its_scale():
    recording = recording_of(*drawn(), waves=[mouth(0.4, "V")])
    study = study_with(recording)
    assert not entries_of(study) and "Give its scale" in study.source.warnings[0]
    (entry,) = entries_of(study_with(recording, roles=("mouth_pressure=mouth_pressure:100",)))
    assert entry["mouth_mmhg"] == pytest.approx(40)


@pytest.mark.parametrize("lost_s", [(55, 110), (70, 80), (78, 92), (85, 110)])
def test_lost_beats_never_make_a_low_ratio_of_a_normal_one_nor_the_reverse(lost_s):
    for ratio, never in ((1.1, "not_met"), (1.5, "met")):
        study = study_with(recording_of(drawn(ratio)[0]), STRAIN)
        (entry,) = entries_of(with_edits(study, study.edits.mark(*lost_s)))
        assert entry["ratio"] is None and entry["low_valsalva_ratio"] != never


@pytest.mark.parametrize("ends_s", [63, 76, 85, 97])
def test_a_recording_that_ends_too_soon_gives_no_low_ratio(ends_s):
    beats_s, systolic = drawn(1.1)
    (entry,) = entries_of(study_with(recording_of(beats_s[beats_s < ends_s], systolic), STRAIN))
    assert entry["low_valsalva_ratio"] == "not_assessed" and entry["warnings"]


def test_a_turning_point_in_a_hole_of_the_pressure_is_not_given():
    study = study_with(recording_of(*drawn()), STRAIN)
    holed = replace(
        study, tracks={"pressure": study.tracks["pressure"].mark(65, 71).mark(77.5, 83)}
    )
    (entry,) = entries_of(holed)
    assert entry["phases"]["II_early"]["sbp_mmhg"] is entry["recovery_time_s"] is None
    assert entry["ratio"] == pytest.approx(1.5, abs=0.01)


def test_notes_that_deny_it_or_only_look_ahead_start_none():
    recording = recording_of(*drawn())
    for label in ("No Valsalva", "Valsalva not done", "Before Valsalva", "End of Valsalva"):
        assert not entries_of(study_with(replace(recording, events=(Event(55, label),))))
    notes = Event(50, "Valsalva 1"), Event(61, "Valsalva, blowing"), Event(76, "Valsalva end")
    (entry,) = entries_of(study_with(replace(recording, events=notes)))
    assert (entry["start_s"], entry["end_s"]) == pytest.approx((60, 75), abs=1.5)
