"""The criteria and readings on courses whose answers are known."""

import math
from dataclasses import replace

import pytest

from spenra import catalogue
from spenra.analysis.pipeline import sketch
from spenra.display.summary import summary_cards
from spenra.export.json_document import result_dict
from spenra.studies.classing import with_edits
from spenra.values.spans import Span, overlapping
from tests.tilts import Tilt, course, findings_of, period_of, statuses, with_signals_excluded


@pytest.mark.parametrize(
    ("supine", "fall", "status"),
    [
        (105, 17, "met"),
        (105, 13, "not_met"),
        (98, 11, "met"),
        (98, 9, "not_met"),
        (92, 15, "not_met"),
    ],
)
def test_a_fall_to_under_90_counts_from_clearly_above_it(supine, fall, status):
    study = Tilt(supine_mmhg=(supine, 60), fall=course(10, 20, fall), sway_mmhg=0.3).study()
    assert statuses(study, "classical_oh") == (status,)


@pytest.mark.parametrize(
    ("fall", "holds_s", "kind", "verdict"),
    [
        (22, 35, "stand", "met"),
        (18, 35, "stand", "not met"),
        (30, 10, "stand", "not met"),
        (30, 900, "stand", "not met"),
        (30, 35, "tilt", "not assessed"),
    ],
)
def test_delayed_recovery_is_down_at_30_s_and_back_by_3_minutes(fall, holds_s, kind, verdict):
    study = Tilt(kind=kind, fall=course(0, 8, fall, holds_s, 6), sway_mmhg=0.3).study()
    assert findings_of(study)["delayed_recovery"].verdict == verdict


def test_a_fall_that_never_recovers_stands_out_though_it_is_short_of_the_hypertensive_limit():
    found = findings_of(Tilt(kind="stand", supine_mmhg=(170, 90), fall=course(0, 8, 25)).study())
    assert (found["classical_oh"].status, found["delayed_recovery"].suspected) == ("not_met", True)


def test_each_minute_is_read_at_its_own_time():
    ramp = (0, 600), (0, 30)
    values = period_of(Tilt(fall=ramp, rise=ramp, diastolic_share=0.5, sway_mmhg=0).study()).values
    for minute in (1, 3, 5, 10):
        change = (60 * minute - 15) / 20
        assert values[f"sbp_at_{minute}_min_mmhg"] == pytest.approx(120 - change, abs=0.1)
        assert values[f"dbp_at_{minute}_min_mmhg"] == pytest.approx(65 - change / 2, abs=0.1)
        assert values[f"hr_at_{minute}_min_bpm"] == pytest.approx(70 + change, abs=0.5)


def test_the_ratio_is_the_rise_in_rate_over_the_fall_in_pressure_at_3_minutes():
    tilt = Tilt(fall=((10, 30, 200, 220), (0, 40, 40, 22)), rise=course(10, 20, 10))
    assert period_of(tilt.study()).values["rate_for_pressure_bpm_mmhg"] == pytest.approx(
        0.25, abs=0.02
    )
    without_a_fall = Tilt(fall=course(10, 20, 10), rise=course(10, 20, 10))
    assert math.isnan(period_of(without_a_fall.study()).values["rate_for_pressure_bpm_mmhg"])


def test_a_drop_has_the_lowest_rate_and_pressure_of_its_own_time():
    tilt = Tilt(
        fall=course(500, 40, 60, 30),
        diastolic_share=0.5,
        rise=((10, 30, 530, 545, 570, 585), (0, 25, 25, -20, -20, 0)),
        notes=((100, "Atropine"), (400, "GTN")),
        sway_mmhg=0,
    )
    values = period_of(tilt.study()).values
    assert (values["drop_lowest_sbp_mmhg"], values["drop_lowest_dbp_mmhg"]) == pytest.approx(
        (60, 35)
    )
    assert values["drop_lowest_hr_bpm"] == values["lowest_hr_bpm"] == pytest.approx(50, abs=1)
    assert values["peak_hr_bpm"] == pytest.approx(96, abs=1)
    assert values["drop_since_tilt_s"] == pytest.approx(508, abs=1)
    assert values["drop_since_drug_s"] == pytest.approx(108, abs=1)
    assert values["drop_rate_lead_s"] < -5


def test_a_new_fall_after_a_classical_one_has_passed_is_delayed():
    twice = (20, 30, 130, 140, 400, 410), (0, 28, 28, 0, 0, 28)
    found = findings_of(Tilt(fall=twice).study())
    assert [found[key].at_s for key in ("classical_oh", "delayed_oh")] == pytest.approx(
        [327, 707], abs=2
    )


def test_a_fall_that_lying_down_cuts_short_is_no_negative():
    found = findings_of(Tilt(fall=course(560, 10, 30, 30)).study())["delayed_oh"]
    assert (found.status, found.suspected) == ("not_assessed", True)


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ({60: "118/78", 180: "116/78", 400: "115/76"}, ("not_met", "not_met", "not_assessed")),
        ({60: "118/78"}, ("not_assessed", "not_assessed", "not_assessed")),
        ({60: "95/70", 180: "118/78", 400: "118/78"}, ("not_met", "not_met", "not_assessed")),
        ({180: "118/68", 400: "118/68"}, ("met", "not_met", "not_assessed")),
        ({180: "118/78", 300: "98/76", 480: "96/74"}, ("not_met", "met", "not_assessed")),
        ({180: "118/78", 590: "96/74"}, ("not_met", "not_assessed", "not_assessed")),
        ({180: "118/78", 590: "62/40"}, ("not_met", "not_assessed", "met")),
    ],
)
def test_cuff_readings(readings, expected):
    notes = tuple((at_s, f"BP {text}") for at_s, text in {-60: "120/80", **readings}.items())
    study = Tilt(has_pressure=False, notes=notes).study()
    assert statuses(study, "classical_oh", "delayed_oh", "pressure_drop") == expected


def test_the_longest_of_several_asystoles_is_the_one_shown():
    study = Tilt().study()
    edits = study.edits
    for start_s, length_s in ((400, 4), (500, 8), (600, 5)):
        for beat_s in study.beats.times_s:
            if start_s < beat_s < start_s + length_s:
                edits = edits.delete(beat_s)
    result = sketch(with_edits(study, edits))
    found = result.upright[0].finding("asystole")
    assert (found.value, found.at_s) == (pytest.approx(8.8, abs=0.8), pytest.approx(500, abs=1))
    assert found.reason.startswith("The longest of 3 lasted")
    assert summary_cards(result)[2].value.startswith(f"{found.value:.1f} s at 8:")


def test_a_negative_from_pulses_says_how_long_calibrations_hid_them():
    study = Tilt(from_ecg=False).study()
    beats, held = study.beats, (Span(400, 404, "calibration"), Span(470, 474, "calibration"))
    seen = ~overlapping(beats.times_s, beats.times_s, held)
    beats = replace(beats, times_s=beats.times_s[seen], labels=beats.labels[seen], spans=held)
    found = findings_of(with_edits(replace(study, beats=beats), study.edits))["asystole"]
    assert (found.status, found.caveat) == ("not_met", "Calibrations hid the pulse for 8 s in all.")
    assert found.covered_pct == pytest.approx(100 - 800 / 630)


def test_a_long_calibration_leaves_an_asystole_open():
    study = Tilt(from_ecg=False).study()
    beats, held = study.beats, (Span(400, 418, "calibration"),)
    seen = ~overlapping(beats.times_s, beats.times_s, held)
    beats = replace(beats, times_s=beats.times_s[seen], labels=beats.labels[seen], spans=held)
    found = findings_of(with_edits(replace(study, beats=beats, tracks={}), study.edits))["asystole"]
    assert found.status == "not_assessed" and "another signal" not in found.explanation


def test_of_two_drops_the_deeper_is_reported():
    twice = (100, 130, 140, 160, 520, 550, 600), (0, 48, 48, 0, 0, 66, 66)
    slowings = (115, 130, 150, 160, 535, 550), (0, -25, -25, 0, 0, -25)
    found = findings_of(Tilt(fall=twice, rise=slowings).study())["pressure_drop"]
    assert (found.value, found.at_s) == (pytest.approx(54, abs=2), pytest.approx(826, abs=3))


def test_the_first_of_two_drugs_ends_the_passive_phase():
    study = Tilt(rise=course(210, 20, 40), notes=((200, "GTN"), (500, "Atropine"))).study()
    assert statuses(study, "orthostatic_tachycardia") == ("not_met",)


def test_a_verdict_in_the_json_has_its_evidence():
    study = with_signals_excluded(Tilt(fall=course(20, 0.5, 30), sway_mmhg=0).study(), 480, 504)
    verdicts = result_dict(sketch(study))["verdicts"]
    assert [verdict["key"] for verdict in verdicts] == list(catalogue.criteria())[: len(verdicts)]
    assert verdicts[-1]["key"] == "asystole"  # those of the reflex tests would follow
    assert verdicts[1] == {
        "key": "classical_oh",
        "period": "Tilt 1",
        "status": "met",
        "reason": "The systolic pressure fell by 30 mmHg, against a limit of 20. The fall began at "
        "5:22, after 22 s upright, and held for a minute or more.",
        "value": 30,
        "limit": 20,
        "unit": "mmHg",
        "at_s": 322,
        "covered_pct": pytest.approx(90, abs=0.8),
        "provisional": False,
    }
