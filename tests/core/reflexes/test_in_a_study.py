"""Reflex tests beside a tilt: what they take from it, their limits, and where they are shown."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

import spenra
from spenra.analysis.pipeline import analyse, sketch
from spenra.analysis.trends import trend_of
from spenra.analysis.visits import Visits
from spenra.batch.patients import patient_row, patients_table
from spenra.concepts.norms import OwnLimit
from spenra.display.facts import quality_facts
from spenra.display.key_findings import key_findings
from spenra.display.labels import spaced_captions
from spenra.display.reflex_views import reflex_charts
from spenra.display.visit_views import visit_findings_table
from spenra.errors import InputError, LabFileError
from spenra.export.csv_tables import all_tables
from spenra.export.json_document import result_dict
from spenra.export.privacy import anonymised
from spenra.export.report import report_pdf
from spenra.simulate import reflexes as simulated
from spenra.simulate.files import simulated_files
from spenra.studies.importing import import_demo
from spenra.studies.lab_profile import Profile, lab_profile, save_profile
from spenra.studies.markings import markings_of, with_marking
from spenra.studies.saving import save_study
from spenra.support.progress import silent
from spenra.support.writing import write_files
from spenra.values.measures import ADAPTIVE
from spenra.values.recording import Details, Event, ReadOptions
from tests.laws import numbers_in
from tests.making import write_lines, write_tilt
from tests.reading_pdf import pdf_text
from tests.reflexes import beats_by, entries_of, massage, real_valsalva, recording_of, study_with


@pytest.fixture(scope="module")
def visit():
    return analyse(import_demo(ReadOptions(), silent, "reflexes"))


def assert_has_the_known_answers(document):
    first, second, deep, right, left = document["manoeuvres"]
    found = {
        "valsalva_1_ratio": first["ratio"],
        "valsalva_2_ratio": second["ratio"],
        "valsalva_baseline_sbp_mmhg": first["baseline_sbp_mmhg"],
        "deep_breathing_hr_range_bpm": deep["hr_range_bpm"],
        "deep_breathing_ei_ratio": deep["ei_ratio"],
    }
    for entry in (right, left):
        found |= {
            f"massage_{entry['side']}_{key}": entry[key]
            for key in ("longest_pause_s", "sbp_fall_mmhg")
        }
    assert found == pytest.approx(simulated.known_answers(), rel=0.04)
    assert not any(entry["warnings"] or entry["provisional"] for entry in document["manoeuvres"])
    assert document["collapse"] and document["stroke_volume"] and document["resistance"]


def test_the_demo_gives_its_known_answers(visit):
    assert_has_the_known_answers(result_dict(visit))
    assert not len(visit.intervals.ectopic_s)


def test_so_do_its_files(tmp_path):
    write_files(simulated_files("reflexes", tmp_path / "a.csv", 1, 0))
    assert_has_the_known_answers(spenra.analyze(tmp_path / "a.csv").to_dict())


def test_their_time_stays_out_of_the_baseline_and_the_variability(tmp_path):
    """The rate is 60 at rest, and swings up to 110 in a manoeuvre just before the tilt."""
    course = (200, 215, 222, 240, 300, 310), (60, 110, 45, 60, 60, 80)
    beats_s = beats_by(lambda t: np.interp(t, *course) + np.sin(1.5 * t), 500)
    path = write_lines(tmp_path / "rr.txt", (1000 * np.diff(beats_s, prepend=0)).round(1)[1:])
    plain, marked = (
        spenra.analyze(path, segments=["supine:0:300", "tilt:300:490"], manoeuvres=given)
        for given in ([], [("valsalva", 200, 215)])
    )
    before, after = plain.to_dict(), marked.to_dict()
    assert (
        before["findings"][0]["supine_hr_bpm"] > 61
        and before["segments"][0]["hrv"]["sdnn_ms"] > 100
    )
    assert after["findings"][0]["supine_hr_bpm"] == pytest.approx(60, abs=0.1)
    assert after["segments"][0]["hrv"]["sdnn_ms"] < 15
    assert after["segments"][0]["measured_s"] == pytest.approx(270 - 50)
    assert np.nanmax(trend_of("sdnn_ms", marked.study).values["sdnn_ms"][:18]) < 15
    assert after["segments"][1]["hrv"] == before["segments"][1]["hrv"]
    assert not [text for text in after["warnings"] if "Supine 1" in text]


def test_a_massages_fall_is_its_own_and_its_asystole_is_still_found():
    recording = recording_of(*massage(4, 65))
    plain, marked = (
        sketch(study_with(recording, *given)) for given in ([], ["carotid-massage:60:70"])
    )
    statuses = [{f.criterion.key: f.status for f in each.findings} for each in (plain, marked)]
    assert (statuses[0]["pressure_drop"], statuses[1]["carotid_fall"]) == ("met", "met")
    assert (statuses[1]["pressure_drop"] != "met", statuses[1]["asystole"]) == (True, "met")
    assert "It began in Carotid massage 1." in key_findings(marked)[0].text


def test_a_fall_that_outlasts_a_test_is_a_drop_that_names_it(shared):
    result = sketch(real_valsalva("labchart_4"))
    (drop,) = (found for found in result.findings if found.criterion.key == "pressure_drop")
    assert drop.is_met and "The fall overlaps Valsalva 1" in drop.reason


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ("valsalva:60:75", ["heart rate was 60 bpm", "blood pressure was 120/"]),
        ("deep-breathing:0:140", []),
    ],
)
def test_the_first_page_gives_the_means_at_rest(given, told):
    beats_s = beats_by(lambda t: np.interp(t, (60, 65, 80, 85), (60, 120, 120, 60)), 145)
    systolic = (60, 65, 80, 85), (120, 170, 170, 120)
    result = sketch(study_with(recording_of(beats_s, systolic), given))
    text = " ".join(line.text for line in key_findings(result))
    assert all(each in text for each in told)
    assert text.count("The mean heart") + text.count("The mean blood") == len(told)


def test_the_quality_of_the_data_takes_in_their_time():
    beats_s = np.delete(np.arange(1.0, 150), [65, 70])
    plain, marked = (
        sketch(study_with(recording_of(beats_s), *given)) for given in ([], ["valsalva:60:75"])
    )
    assert marked.intervals.excluded.sum() == 2 and marked.whole.values["excluded_pct"] == 0
    assert quality_facts(marked)[:4] == quality_facts(plain)[:4]
    assert result_dict(marked)["beats"] == result_dict(plain)["beats"]


def test_each_phase_is_captioned_in_its_middle_where_all_five_fit(visit):
    test, attempt = visit.reflex_tests[0]
    pressure = reflex_charts(test, attempt, visit)[1]
    shown = spaced_captions(pressure.captions, pressure.x_range, characters=88)
    assert [text for _, text in shown] == ["I", "II E", "II L", "III", "IV"]
    assert attempt.values["phase_2_early_at_s"] + 2 < shown[2][0] < attempt.end_s - 2


def test_anonymising_changes_no_number(visit):
    events = tuple(Event(e.time_s, f"{e.label}, by Ada") for e in visit.study.events)
    limits = {OwnLimit("valsalva_ratio", "f", 50, 59, 2.1).key: 2.1}
    study = replace(
        visit.study, events=events, details=Details(sex="Female", age_years=58), lab_limits=limits
    )
    named, hidden = (result_dict(sketch(each)) for each in (study, anonymised(study)))
    assert len(named["manoeuvres"]) == 5 and "Ada" not in json.dumps(hidden)
    assert numbers_in(hidden) == numbers_in(named)
    assert hidden["manoeuvres"] == named["manoeuvres"]


@pytest.mark.parametrize(
    ("age", "sex", "limit", "whose"),
    [
        (58, "F", 2.1, "this lab's limit for women of 50 to 59"),
        (58, "male", 1.5, "this lab's limit for anyone of 40 or older"),
        (95, "", 1.5, "this lab's limit for anyone of 40 or older"),
        (39.9, "F", 1.21, "Ewing's limits"),
        (None, "F", 1.21, "Ewing's limits"),
    ],
)
def test_a_labs_own_limit_goes_by_age_and_sex_and_is_named(visit, age, sex, limit, whose):
    own = OwnLimit("valsalva_ratio", "", 40, 90, 1.5), OwnLimit("valsalva_ratio", "f", 50, 59, 2.1)
    save_profile(Profile(limits={each.key: each.lowest_normal for each in own}))
    study = replace(
        visit.study, details=Details(age_years=age, sex=sex), lab_limits=lab_profile().limits
    )
    (found,) = sketch(study).reflex_tests[0][1].findings
    assert (found.limit, found.is_met) == (limit, limit > 2)
    assert f"by {whose}." in found.reason


@pytest.mark.parametrize(
    "limits",
    [
        {"valsalva_ratio:f:20": 1.5},
        {"valsalva_ratio:f:40:20": 1.5},
        {"valsalva_ratio:f:20:40": 15},
        {"ei_ratio::20:40": 1.1, "ei_ratio::40:60": 1.1},
    ],
)
def test_a_damaged_limit_is_refused(limits):
    save_profile(Profile(limits=limits))
    with pytest.raises(LabFileError, match="cannot be read"):
        lab_profile()


def test_a_study_keeps_its_marks_and_what_was_deleted(visit, tmp_path):
    first, second, *_ = markings_of(study := visit.study)
    study = replace(
        study, markings=with_marking(study, first, first.with_mark("baseline_from_s", 170))
    )
    study = replace(study, markings=with_marking(study, second, None))
    save_study(tmp_path / "a.spenra", study, visit.fits)
    reopened = spenra.analyze(tmp_path / "a.spenra")
    assert [e["kind"] for e in entries_of(reopened.study)][:2] == ["valsalva", "deep-breathing"]
    assert entries_of(reopened.study) == entries_of(study)
    assert reopened.reflex_tests[0][1].values["baseline_from_s"] == 170


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (["handgrip:10:20"], "a kind among valsalva, deep-breathing, carotid-massage"),
        (["valsalva:20:10"], "a start and a later end"),
        (["valsalva:9000:9015"], "The recording ends at"),
        (["valsalva:10:100"], "from its strain to its release it must last 5 s to 40 s"),
        (["deep-breathing:10:20"], "must last 28 s"),
        (["valsalva:10:25", "valsalva:20:35"], "it would overlap the one from 0:10"),
    ],
)
def test_a_manoeuvre_that_cannot_be_is_refused(tmp_path, given, cause):
    with pytest.raises(InputError, match=cause):
        spenra.analyze(write_tilt(tmp_path), manoeuvres=given)


def test_a_drug_a_tilt_and_haste_are_warned_of():
    notes = (20, "Tilt up"), (30, "Atropine"), (140, "Tilt down")
    study = study_with(
        recording_of(*massage(1, 0), notes=notes), "carotid-massage:60:70", "carotid-massage:80:90"
    )
    codes = {notice.code for notice in sketch(study).notices}
    assert {"manoeuvre_after_drug", "manoeuvre_too_soon", "manoeuvre_while_upright"} <= codes
    assert entries_of(study)[0]["label"] == "Carotid massage 1 (upright)"


def test_they_are_in_the_tables_the_cohort_two_visits_and_the_report(visit, demo):
    rows = list(
        csv.DictReader(io.StringIO(all_tables(visit)["manoeuvres.csv"].decode("utf-8-sig")))
    )
    assert (float(rows[0]["ratio"]), rows[3]["carotid_pause_status"]) == (
        pytest.approx(2, abs=0.02),
        "met",
    )

    patients = [{"recording": "a"} | patient_row(result, ADAPTIVE) for result in (visit, demo)]
    assert list(patients[0])[: len(patients[1])] == list(patients[1])
    table = patients_table(patients)
    assert [row[table.header.index("Valsalva ratio")] for row in table.rows] == ["2.00", "–"]
    assert not any("alsalva" in title for title in patients_table(patients[1:]).header)

    assert ("Valsalva ratio", "2.00", "–") in visit_findings_table(Visits(visit, demo)).rows
    text = pdf_text(report_pdf(visit))
    for words in (
        "Valsalva 1, 3:20 to 3:35",
        "Deep breathing 1, 7:30",
        "Carotid massage 2 (left)",
        "Ewing's limits",
    ):
        assert words in text


def test_a_study_with_none_has_no_place_for_them(demo):
    assert "manoeuvres.csv" not in all_tables(demo) and result_dict(demo)["manoeuvres"] == []
    text = pdf_text(report_pdf(demo)).lower()
    assert not any(word in text for word in ("valsalva", "massage", "stroke volume", "manoeuvre"))
