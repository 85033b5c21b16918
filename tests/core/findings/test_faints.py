"""The faint up close, the table by the minute and the lowest values, on tilts of a known course."""

import csv
import io
import math
from dataclasses import replace

import numpy as np
import pytest

from spenra.analysis.faints import faints_of
from spenra.analysis.minutes import minutes_of
from spenra.analysis.pipeline import sketch
from spenra.display.before_signing import before_signing
from spenra.display.faint_views import basis_table, symptom_table
from spenra.display.findings_table import findings_table
from spenra.display.key_findings import in_brief, key_findings
from spenra.display.minute_table import minute_table
from spenra.display.protocol_line import protocol_line
from spenra.display.rate_chart import rate_chart
from spenra.export.csv_tables import all_tables
from spenra.export.released_findings import deepest_drop
from spenra.studies.usual_samples import usual_samples, with_samples_following
from spenra.tilt.segments import Segment, with_edge_moved, with_replaced
from spenra.values.conclusion import Conduct
from spenra.values.recording import Details, Event
from tests.tilts import (
    UP_S,
    Tilt,
    course,
    period_of,
    statuses,
    with_beats_excluded,
    with_signals_excluded,
)

# The rate is 100 bpm upright. The pressure sinks from 520 s, and the rate to 50 bpm from 550 s.
MIXED = Tilt(
    fall=((520, 580, 605, 640), (0, 65, 65, 0)),
    rise=((0, 10, 550, 575, 605, 630), (0, 30, 30, -20, -20, 0)),
    recovery_s=120,
)
ASYSTOLIC = replace(MIXED, pause=(580, 12))


def basis(study):
    result = sketch(study)
    return dict(basis_table(faints_of(result)[0], result).rows)


def with_loss(tilt, after_the_pause_s):
    study = tilt.study()
    (pause,) = study.intervals.pauses
    return replace(study, events=(Event(pause.start_s + after_the_pause_s, "Syncope"),))


def test_the_fall_of_the_rate_is_from_its_peak():
    assert deepest_drop(sketch(MIXED.study()).assessments)["rate_fall_pct"] == pytest.approx(
        50, abs=2
    )
    rows = basis(MIXED.study())
    assert (rows["Asystole"], rows["Time under 40 bpm (s)"]) == ("None", "0")
    assert (rows["First to fall"], rows["Loss of consciousness"]) == ("The pressure", "None noted")


def test_the_slowing_that_comes_with_lying_down_is_no_fall_of_the_rate():
    steady = replace(
        MIXED, fall=((520, 580, 600, 620), (0, 65, 65, 0)), rise=course(0, 10, 30, 605, 10)
    )
    assert deepest_drop(sketch(steady.study()).assessments)["rate_fall_pct"] < 4


@pytest.mark.parametrize(("after_s", "words"), [(7, "7.0 s before"), (-2.5, "2.5 s after")])
def test_the_asystole_is_timed_against_the_loss_of_consciousness(after_s, words):
    study = with_loss(ASYSTOLIC, after_s)
    assert deepest_drop(sketch(study).assessments)["pause_before_loss_s"] == pytest.approx(after_s)
    assert basis(study)["Asystole began"] == f"{words} the loss"
    assert basis(replace(study, tracks={}))["Asystole began"] == f"{words} the loss"


def test_no_timing_is_given_for_a_loss_that_is_far_from_the_asystole_or_not_noted():
    for study in (ASYSTOLIC.study(), with_loss(ASYSTOLIC, -300)):
        assert math.isnan(deepest_drop(sketch(study).assessments)["pause_before_loss_s"])
        assert "Asystole began" not in basis(study)


def test_an_unverified_pause_is_never_called_an_asystole():
    study = with_loss(replace(ASYSTOLIC, from_ecg=False), 5)
    rows = basis(study)
    assert (rows["Asystole"], rows["The pause began"]) == (
        "Possibly 12.0 s (unverified)",
        "5.0 s before the loss",
    )
    assert math.isnan(deepest_drop(sketch(study).assessments)["pause_before_loss_s"])


@pytest.mark.parametrize("loses", ["the beats", "the end"])
def test_a_faint_without_its_signal_has_no_negative(loses):
    tilt = replace(MIXED, notes=((585, "Syncope"),), has_pressure=False)
    study = (
        tilt.study(UP_S + 586)
        if loses == "the end"
        else with_beats_excluded(tilt.study(), 870, 900)
    )
    rows = basis(study)
    assert rows["Asystole"].startswith("Not assessed")
    assert rows["Time under 40 bpm (s)"].endswith("where there was a signal")


def test_each_symptom_has_its_rate_and_pressure_or_none():
    notes = (300, "Nausea"), (400, "Dizzy"), (586, "Syncope")
    study = with_signals_excluded(replace(ASYSTOLIC, notes=notes, sway_mmhg=0).study(), 690, 710)
    nausea, dizzy, syncope = symptom_table(sketch(study)).rows
    assert (int(nausea[2]), nausea[3]) == (pytest.approx(100, abs=2), "120/65")
    assert (dizzy[3], syncope[2]) == ("–", "asystole")
    assert syncope[3].startswith("55/47 in the last pulse, at 14:4")


def test_a_faint_with_no_fall_in_either_is_documented():
    result = sketch(
        Tilt(notes=((400, "Loss of consciousness"), (460, "Conscious again")), sway_mmhg=0).study()
    )
    first = key_findings(result)[0]
    assert first.lead == "Loss of consciousness, noted 6 min 40 s into the tilt (11:40)."
    assert first.text.endswith("bpm, 120/65 mmHg. Consciousness returned after 1 min.")


def test_the_worst_finding_comes_first_and_is_timed_from_the_tilt():
    result = sketch(with_loss(replace(ASYSTOLIC, rise=course(0, 10, 45, 540, 25)), 5))
    leads = [found.lead for found in key_findings(result) if found.stands_out]
    assert leads[0].startswith("Asystole of 12.0 s, 9 min 4")
    assert [lead.split()[0] for lead in leads[1:]] == ["Loss", "Rapid", "POTS"]
    assert "Not met: classical orthostatic hypotension" in in_brief(result)[0].text


def test_a_calm_tilt_has_no_close_up():
    assert faints_of(sketch(Tilt().study())) == []


def test_the_protocol_is_one_line_from_the_postures_the_drug_and_the_form():
    study = Tilt(notes=((360, "Nitroglycerin 400 µg"),)).study()
    study = replace(study, conduct=Conduct(angle_degrees=70, stopped_for="syncope"))
    assert protocol_line(sketch(study)) == (
        "Head-up tilt to 70° from 5:00, for 10 min, of which 6 min passive. Nitroglycerin 400 µg, "
        "6 min into the tilt (11:00). Stopped for syncope, 10 min into the tilt (15:00)."
    )


def test_each_minute_has_its_own_means_and_no_row_mixes_postures():
    ramp = (0, 600, 600.1), (0, 60, 0)
    tilt = Tilt(upright_s=570, rise=ramp, fall=ramp, sway_mmhg=0, notes=((130, "Nausea"),))
    result = sketch(with_beats_excluded(tilt.study(), UP_S + 305, UP_S + 355))
    upright = [minute for minute in minutes_of(result) if minute.phase == "Tilt 1"]
    middles_s = np.array([(minute.start_s + minute.end_s) / 2 - UP_S for minute in upright])
    rates = 70 + middles_s / 10
    rates[5] = np.nan
    assert [m.values["hr_bpm"] for m in upright] == pytest.approx(rates, abs=0.7, nan_ok=True)
    assert [m.values["sbp_mmhg"] for m in upright] == pytest.approx(120 - middles_s / 10, abs=0.3)
    rows = list(csv.DictReader(io.StringIO(all_tables(result)["minutes.csv"].decode("utf-8-sig"))))
    assert [int(row["minute"]) for row in rows] == [*range(-5, 0), *range(1, 11), 1]
    assert [row["noted"] for row in rows if row["noted"]] == ["Nausea at 7:10"]
    assert (rows[14]["start_s"], rows[14]["end_s"], rows[10]["hr_bpm"]) == ("840", "870", "")


def test_a_long_test_thins_the_table_and_keeps_every_noted_row():
    notes = tuple((60 * minute + 5, "Nausea") for minute in (6, 22, 40))
    table, step = minute_table(sketch(Tilt(upright_s=2700, notes=notes).study()), 20)
    assert step > 1
    assert len([row for row in table.rows if len(row) > 1]) <= 20
    assert [row[0] for row in table.rows if "Nausea" in row[-1]] == ["7", "23", "41"]


def test_the_lowest_values_are_not_from_after_lying_down():
    tilt = Tilt(rise=((-10, 0, 600, 605), (0, 20, 20, -8)), fall=course(610, 3, 15, 8, 3))
    values = period_of(tilt.study()).values
    assert values["lowest_hr_bpm"] > 80
    assert (values["lowest_sbp_mmhg"] > 115, values["lowest_at_s"] <= UP_S + 600) == (True, True)


def test_a_faint_that_goes_on_after_lying_down_counts_and_says_so():
    late = replace(MIXED, fall=((520, 610, 620, 640), (0, 75, 75, 0)), pause=(610, 6))
    rows = dict(row[:2] for row in findings_table(sketch(late.study()).assessments).rows if row[1:])
    assert all(rows[f"Lowest ({unit})"].endswith("after lying down") for unit in ("bpm", "mmHg"))
    assert rows["Lowest (bpm)"].split(",")[0] == rows["Lowest rate in the drop (bpm)"]


def test_a_step_at_a_calibration_is_no_initial_hypotension():
    stand = Tilt(kind="stand", fall=course(6, 0.2, 45), diastolic_share=0.5)
    assert statuses(stand.study(), "initial_oh") == ("met",)
    assert statuses(replace(stand, notes=((6, "Calibration"),)).study(), "initial_oh") == (
        "not_assessed",
    )


def test_a_usual_sample_follows_the_tilt_or_loses_its_name():
    study = Tilt().study()
    first = usual_samples(study)["First {} upright"]
    study = replace(study, samples=(first, replace(first, label="Mine")))

    def after(**changes):
        samples = with_samples_following(study, replace(study, **changes)).samples
        return [(sample.label, sample.start_s, sample.end_s) for sample in samples]

    mine = "Mine", 300, 600
    later = with_edge_moved(study.segments, 1, "start", 400)
    assert after(segments=later) == [("First 5 min upright", 400, 700), mine]
    shorter = with_edge_moved(study.segments, 1, "end", 480)
    assert after(segments=shorter) == [("First 3 min upright", 300, 480), mine]
    assert after(segments=()) == [("Sample 1", 300, 600), mine]
    assert after(samples=(first.moved(20, 20, 960),)) == [("Sample 1", 320, 620)]


def test_the_rate_is_low_throughout_an_asystole():
    result = sketch(ASYSTOLIC.study())
    (pause,), curve = result.intervals.pauses, rate_chart(result).series[0]
    assert np.interp(pause.start_s + np.array([1, 6, 11]), curve.x, curve.y) == pytest.approx(5)


def test_what_a_report_lacks_is_named_before_it_is_signed():
    study = replace(ASYSTOLIC, from_ecg=False).study()
    told = before_signing(replace(study, details=Details("Ada", clinician="Dr Lee")))
    assert told.startswith("The report lacks the date of the test and a conclusion. One pause")


def test_typing_a_tilts_times_leaves_no_gap_and_no_suggestion():
    segments = tuple(replace(own, suggested=True) for own in Tilt().study().segments)
    changed = with_replaced(segments, segments[1], Segment("tilt", 120, 850))
    spans = [(own.start_s, own.end_s, own.suggested) for own in changed]
    assert spans == [(0, 120, False), (120, 850, False), (850, 960, False)]
