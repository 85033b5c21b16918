"""Each way in which a verdict once said more than was measured."""

import json
from dataclasses import replace

import numpy as np
import pytest

import spenra
from spenra.analysis.pipeline import sketch
from spenra.batch.patients import patient_row, patients_table
from spenra.display.findings_table import findings_table
from spenra.display.summary import summary_cards, summary_sentences
from spenra.display.traces import signal_chart
from spenra.export.json_document import result_dict
from spenra.export.privacy import anonymised
from spenra.studies.lab_profile import Profile, save_profile
from spenra.studies.request import Request, open_study
from spenra.studies.saving import save_study
from spenra.support.progress import silent
from spenra.tilt.segments import Segment, arranged, with_tilt_marked
from spenra.values.measures import ADAPTIVE
from spenra.values.recording import ReadOptions
from tests.making import ecg_of, write_ecg, write_lines, write_pressure_beats, write_tilt
from tests.tilts import (
    Tilt,
    course,
    findings_of,
    period_of,
    statuses,
    with_beats_excluded,
    with_pulses_removed,
)

OH_AND_DROP = "classical_oh", "delayed_oh", "pressure_drop"


def opened(path, *segments, protocol=None, reanalyse=False, **options):
    request = Request(ReadOptions(**options), segments, protocol, reanalyse=reanalyse)
    return open_study(path, request, silent)[0]


def summary_of(study):
    return " ".join(summary_sentences(sketch(study)))


def card_of(study, key):
    return next(card for card in summary_cards(sketch(study)) if card.key == key)


def write_pulses(path, times_s):
    rows = (f"{at_s:.3f},{120 + at % 3},{65 + at % 2}" for at, at_s in enumerate(times_s))
    return str(write_lines(path, "time_s,sbp,dbp", rows))


@pytest.mark.parametrize("whose", ["own, 40 s off", "another patient's"])
def test_pulses_that_are_not_known_to_be_in_step_leave_an_asystole_standing(tmp_path, whose):
    beats_s = Tilt(upright_s=150, recovery_s=0, pause=(80, 9)).beats_s()
    pulses_s = beats_s + 40 + np.random.default_rng(1).normal(0, 0.015, len(beats_s))
    if whose == "another patient's":
        pulses_s = Tilt(upright_s=150, seed=9).beats_s()
    ecg = write_ecg(tmp_path / "a.csv", ecg_of(beats_s, 128), 128)
    pressure = write_pulses(tmp_path / "p.csv", pulses_s)
    found = findings_of(opened(ecg, "supine:0:300", "tilt:300:445", pressure=pressure))["asystole"]
    assert (found.status, found.value) == ("met", pytest.approx(9, abs=0.02))


def test_pulses_that_are_in_step_still_show_that_the_beats_were_lost(tmp_path):
    beats_s = Tilt(upright_s=150, recovery_s=0).beats_s()
    seen_s = beats_s[(beats_s < 380) | (beats_s > 389)]
    ecg = write_ecg(tmp_path / "a.csv", ecg_of(seen_s, 128), 128)
    pressure = write_pulses(tmp_path / "p.csv", beats_s + 0.1)
    study = opened(ecg, "supine:0:300", "tilt:300:445", pressure=pressure)
    assert [pause.status for pause in study.intervals.pauses] == ["signal_loss"]
    assert statuses(study, "asystole") == ("not_met",)
    assert "but another signal showed the heart beating" in summary_of(study)

    # A study that was saved with such a mark, from pulses that are not in step, loses it.
    shifted = replace(study, tracks={"pressure": study.tracks["pressure"].shifted(40)})
    save_study(tmp_path / "a.spenra", shifted, {})
    assert "would show an asystole of" in sketch(opened(tmp_path / "a.spenra")).warnings[1]
    assert statuses(opened(tmp_path / "a.spenra", reanalyse=True), "asystole") == ("met",)


@pytest.mark.parametrize(("ends_s", "missing"), [(280, "10 min 30 s from 5:00"), (700, "from 11:")])
def test_a_pressure_that_ends_early_rules_out_no_drop(ends_s, missing):
    study = with_pulses_removed(Tilt().study(), ends_s, 1e4)
    assert statuses(study, "delayed_oh", "pressure_drop") == ("not_assessed", "not_assessed")
    assert missing in findings_of(study)["pressure_drop"].caveat
    assert "No rapid" not in summary_of(study)
    row = patient_row(sketch(study), ADAPTIVE)
    assert (row["collapse"], row["pressure_drop"]) == ("not assessed", "not assessed")


def test_a_severe_fall_that_ends_the_tilt_within_45_s_is_a_drop():
    study = Tilt(upright_s=40, fall=course(0, 25, 65, 15), diastolic_share=25 / 65).study()
    assert statuses(study, *OH_AND_DROP) == ("not_assessed", "not_assessed", "met")
    assert findings_of(study)["pressure_drop"].value == pytest.approx(55, abs=2)
    assert card_of(study, "pressure").stands_out


def test_the_same_dip_is_no_drop_where_the_patient_recovers_and_stands_on():
    study = Tilt(upright_s=200, fall=course(0, 12, 50, 5, 12)).study()
    assert statuses(study, "pressure_drop") == ("not_met",)


def test_a_low_cuff_reading_that_ends_the_tilt_stands_out():
    notes = (-60, "BP 130/80"), (180, "BP 90/60")
    study = Tilt(upright_s=200, has_pressure=False, notes=notes).study()
    found = findings_of(study)["classical_oh"]
    assert (found.status, found.value, found.at_s) == ("met", 40, 480)
    assert found.reason.endswith("No later reading shows whether that held.")
    assert card_of(study, "pressure").stands_out


def test_cuff_readings_count_and_are_drawn_where_the_continuous_pressure_is_missing():
    notes = (60, "BP 92/60"), (120, "BP 90/58")
    result = sketch(with_pulses_removed(Tilt(notes=notes).study(), 310, 1e4))
    assert statuses(result.study, "classical_oh") == ("met",)
    cuff = signal_chart("pressure", result).series[-1]
    assert (cuff.label, cuff.y.tolist()) == ("Cuff", [92, 60, 90, 58])
    assert statuses(Tilt(notes=notes).study(), "classical_oh") == ("not_met",)


@pytest.mark.parametrize("fall", [30, 45, 65])
def test_a_fall_that_is_stood_for_13_minutes_is_delayed_hypotension_however_deep(fall):
    study = Tilt(upright_s=1080, fall=course(300, 20, fall, 760)).study()
    assert statuses(study, *OH_AND_DROP) == ("not_met", "met", "not_met")
    assert findings_of(study)["delayed_oh"].value == pytest.approx(fall, abs=1)


def test_a_faint_at_the_end_of_a_sustained_fall_is_found_beside_it():
    study = Tilt(
        upright_s=900, fall=course(300, 20, 45, 580), rise=course(860, 15, -30, 25)
    ).study()
    assert statuses(study, *OH_AND_DROP) == ("not_met", "met", "met")
    assert findings_of(study)["pressure_drop"].at_s == pytest.approx(1160, abs=10)


def test_three_supine_pulses_are_no_baseline():
    study = with_pulses_removed(Tilt(fall=course(10, 20, 30)).study(), 0, 297.5)
    assert statuses(study, "classical_oh", "delayed_oh") == ("not_assessed", "not_assessed")


def test_a_rise_and_a_fall_that_follow_a_drug_meet_no_criterion():
    after = {"rise": course(310, 30, 40), "fall": course(310, 30, 30)}
    keys = "orthostatic_tachycardia", "delayed_oh"
    assert statuses(Tilt(**after).study(), *keys) == ("met", "met")
    study = Tilt(**after, notes=((300, "Nitroglycerin"),)).study()
    assert [findings_of(study)[key].verdict for key in keys] == [
        "not met in the 5 min before the drug",
        "not met before the drug",
    ]
    assert "After the drug, the highest sustained heart rate was 110 bpm" in summary_of(study)
    assert "After the drug, the systolic pressure fell to 89 mmHg" in summary_of(study)


def test_a_protocols_drug_phase_counts_as_a_drug(tmp_path):
    path = write_pressure_beats(tmp_path, ([920, 950], [0, 30]), seconds=1300)
    assert statuses(opened(path, protocol="fast-italian"), "delayed_oh") == ("not_met",)
    assert statuses(opened(path, protocol="westminster"), "delayed_oh") == ("met",)


def test_the_shared_fall_after_a_drug_is_named_as_such(shared):
    study = opened(shared / "cases/pulses/drug_fall_a.csv.gz", "supine:0:120", "tilt:120:720")
    assert findings_of(study)["delayed_oh"].verdict == "not met before the drug"
    assert "After the drug, the systolic pressure fell to" in summary_of(study)


def test_an_early_faint_is_a_drop_and_no_classical_hypotension():
    study = Tilt(upright_s=190, fall=course(90, 40, 65, 60), rise=course(130, 20, -25, 40)).study()
    assert findings_of(study)["classical_oh"].verdict == "not met before the drop"
    assert statuses(study, "pressure_drop") == ("met",)


def test_the_shared_early_faint_is_a_drop(shared):
    study = opened(shared / "cases/pulses/early_faint_a.csv.gz", "supine:0:120", "tilt:120:330")
    assert statuses(study, "classical_oh", "pressure_drop") == ("not_met", "met")


def test_an_asystole_that_ends_the_recording_gives_one_figure():
    tilt = Tilt(upright_s=400, recovery_s=0, fall=course(340, 30, 65), pause=(379.5, 99))
    document = result_dict(sketch(tilt.study()))
    (pause,), period, drop = document["pauses"], document["findings"][0], document["collapse"]
    assert pause["duration_s"] == pytest.approx(20, abs=0.6)
    assert period["under_40_bpm_s"] == drop["under_40_bpm_s"] == pause["duration_s"]
    five_beats_s = 4 * 60 / 70 + pause["duration_s"]
    assert (
        period["lowest_hr_bpm"]
        == drop["lowest_hr_bpm"]
        == pytest.approx(300 / five_beats_s, abs=0.1)
    )


def test_no_two_rows_of_the_findings_share_a_name(shared):
    result = sketch(
        opened(shared / "data/patients/control_29.csv.gz", "supine:0:120", "tilt:120:9999")
    )
    rows = [row for row in findings_table(result.assessments).rows if len(row) > 1]
    assert len(dict(rows)) == len(rows)
    assert dict(rows)["Lowest (mmHg)"].startswith("36/")
    assert dict(rows)["Lowest pressure in the drop (mmHg)"].startswith("62/")


@pytest.mark.parametrize("from_a_study", [False, True])
def test_a_protocol_ends_where_the_patient_lay_down(tmp_path, from_a_study):
    path = write_tilt(tmp_path)
    noted = opened(path)
    if from_a_study:
        save_study(path := tmp_path / "a.spenra", replace(noted, events=()), {})
    study = opened(path, protocol="italian")
    assert [(s.kind, s.end_s) for s in study.segments] == [
        (s.kind, s.end_s) for s in noted.segments
    ]
    assert "protocol_differs" in [notice.code for notice in study.notices]


def test_a_protocol_that_ends_before_the_patient_lay_down_says_so(tmp_path):
    write_lines(tmp_path / "beats_events.csv", "time_s,label", "100,Tilt up", "800,Tilt down")
    study = opened(write_pressure_beats(tmp_path, ([0], [0])), protocol="10-minute")
    assert study.segments[-1].end_s == 700
    assert "but the patient lay down only at 13:20" in study.notices[0].text


def test_a_reopened_study_keeps_its_findings_when_a_limit_has_changed(tmp_path):
    save_study(
        path := tmp_path / "a.spenra",
        Tilt(recovery_s=0, supine_mmhg=(150, 80), fall=course(10, 20, 25)).study(),
        {},
    )
    assert sketch(opened(path)).notices == ()
    save_profile(Profile(limits={"supine_hypertension_mmhg": 140}))

    result = sketch(opened(path))
    assert result.upright[0].finding("classical_oh").is_met
    assert result_dict(result)["findings"][0]["pressure"]["classical_met"] is True
    (notice,) = result.notices
    assert (
        "Classical orthostatic hypotension, in the period from 5:00, was met and would be not met."
    ) in notice.text
    assert "Analyse again" in notice.advice
    assert sketch(anonymised(result.study)).upright[0].finding("classical_oh").is_met

    save_study(path, result.study, {})
    assert sketch(opened(path)).notices == (notice,)
    again = sketch(opened(path, reanalyse=True))
    assert (again.upright[0].finding("classical_oh").limit, again.notices) == (30, ())


def test_kept_findings_give_way_once_the_tilt_is_moved(tmp_path, monkeypatch):
    save_study(path := tmp_path / "a.spenra", Tilt(rise=course(5, 20, 33)).study(), {})
    monkeypatch.setattr("spenra.orthostatic.tachycardia.ADULT_RISE_BPM", 35)
    assert sketch(opened(path)).findings[0].status == "met"
    assert sketch(opened(path, "supine:0:300", "tilt:300:800")).findings[0].status == "not_met"


def test_a_drug_survives_an_anonymous_export():
    notes = (300, "GTN 400 ug"), (560, "Mrs Okafor fainted")
    study = Tilt(fall=course(520, 30, 60, 50), notes=notes).study()
    named, hidden = (result_dict(sketch(each)) for each in (study, anonymised(study)))
    assert hidden["collapse"]["since_drug_s"] == named["collapse"]["since_drug_s"] > 200
    assert [(e["label"], e["kind"]) for e in hidden["events"]] == [
        ("Drug", "drug"),
        ("Loss of consciousness", "unconscious"),
    ]


def test_marking_a_tilt_can_shorten_one_of_two():
    edges = (0, "supine"), (100, "tilt"), (400, "transition"), (410, "supine"), (600, "tilt")
    ends = (*(at for at, _ in edges[1:]), 900)
    segments = arranged((Segment(k, a, b) for (a, k), b in zip(edges, ends, strict=True)), 900)
    marked = arranged(with_tilt_marked(segments, 120, 300, 900), 900)
    assert [(s.kind, s.start_s, s.end_s) for s in marked] == [
        ("supine", 0, 120),
        ("tilt", 120, 300),
        ("supine", 300, 600),
        ("tilt", 600, 900),
    ]


def test_lost_signal_at_a_faint_is_named_with_the_negative():
    study = with_beats_excluded(Tilt(notes=((505, "Syncope"),)).study(), 800, 817)
    assert (
        "Asystole: not assessed. None was seen where there was a signal. The heartbeat signal was "
        "missing for 18 s from 13:20, at the loss of consciousness."
    ) in summary_of(study)


def test_an_unverified_pause_makes_the_time_under_40_a_range():
    tilt = Tilt(
        rise=((280, 290, 300, 335, 345), (0, -20, -34, -34, 0)), pause=(310, 25), from_ecg=False
    )
    result = sketch(replace(tilt, fall=course(260, 30, 60, 50)).study())
    period = result_dict(result)["findings"][0]
    low, high = period["under_40_bpm_s"], period["under_40_bpm_at_most_s"]
    assert (high - low, low > 5) == (pytest.approx(25, abs=0.5), True)
    assert ("Time under 40 bpm (s)", f"{low:.0f} to {high:.0f}") in findings_table(
        result.assessments
    ).rows
    assert f"under 40 bpm for {low:.0f} to {high:.0f} s" in summary_of(result.study)


def test_a_suggested_tilt_is_provisional_everywhere():
    study = Tilt(rise=course(5, 20, 35, 570)).study()
    result = sketch(
        replace(study, segments=tuple(replace(s, suggested=True) for s in study.segments))
    )
    assert {verdict["provisional"] for verdict in result_dict(result)["verdicts"]} == {True}
    assert (
        card_of(result.study, "rate").full_verdict == "Provisional: POTS heart-rate criterion: met"
    )
    assert "POTS heart-rate criterion: met (provisional)." in summary_of(result.study)
    table = patients_table([patient_row(result, ADAPTIVE) | {"recording": "a"}])
    assert "met (provisional)" in table.rows[0]


def test_an_asystole_while_supine_is_not_hidden_by_a_calm_tilt():
    study = Tilt(pause=(-100, 5)).study()
    assert period_of(study).finding("asystole").status == "not_met"
    assert card_of(study, "pauses").value.startswith("5.")
    assert "No asystole" not in summary_of(study)


@pytest.mark.parametrize("noted_end", [[], ["900,Tilt down"]], ids=["no end", "an end beyond it"])
def test_a_recording_that_ends_while_upright_rules_out_no_later_rise(tmp_path, noted_end):
    write_lines(tmp_path / "beats_events.csv", "time_s,label", "300,Tilt up", noted_end)
    path = write_pressure_beats(tmp_path, ([0], [0]), seconds=420)
    verdicts = spenra.analyze(path, max_order=1).to_dict()["verdicts"]
    json.dumps(verdicts, allow_nan=False)
    by_key = {verdict["key"]: verdict for verdict in verdicts}
    assert (
        by_key["orthostatic_tachycardia"]["status"]
        == by_key["classical_oh"]["status"]
        == "not_assessed"
    )
    assert by_key["asystole"]["status"] == ("not_assessed" if noted_end else "not_met")
    assert "before the test is seen to end" in by_key["asystole"]["reason"]
