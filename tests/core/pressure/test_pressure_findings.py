import pytest

import spenra
from spenra.analysis.pipeline import sketch
from spenra.display.findings_table import definitions, findings_table
from spenra.export.json_document import result_dict
from spenra.studies.importing import import_demo
from spenra.studies.request import Request, open_study
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.making import write_pressure_beats, write_tilt
from tests.tilts import statuses, with_signals_excluded


def tilted(path, kind="tilt", at=300, until=900):
    request = Request(segments=(f"supine:0:{at}", f"{kind}:{at}:{until}"))
    return sketch(open_study(path, request, silent)[0])


def findings(folder, *fall, kind="tilt", **more):
    return result_dict(tilted(write_pressure_beats(folder, fall, **more), kind))["findings"][0][
        "pressure"
    ]


@pytest.mark.parametrize(
    ("supine", "fall", "diastolic_fall", "met"),
    [
        (120, 21, 0, True),
        (120, 19, 0, False),
        (120, 5, 11, True),
        (120, 5, 9, False),
        (165, 29, 0, False),
        (165, 31, 0, True),
        (155, 21, 0, True),
    ],
)
def test_the_classical_limits(tmp_path, supine, fall, diastolic_fall, met):
    found = findings(tmp_path, [310, 330], [0, fall], supine=supine, diastolic_fall=diastolic_fall)
    assert (found["classical_met"], found["delayed_met"]) == (met, False)
    assert found["supine_sbp_mmhg"] == pytest.approx(supine, abs=0.3)
    assert found["lowest_sbp_mmhg"] == pytest.approx(supine - fall, abs=0.7)


@pytest.mark.parametrize(("holds_s", "met"), [(52, False), (66, True)])
def test_a_fall_must_hold_for_a_minute(tmp_path, holds_s, met):
    found = findings(tmp_path, [320, 321, 320 + holds_s, 321 + holds_s], [0, 28, 28, 0])
    assert found["classical_met"] is met


@pytest.mark.parametrize(("after_s", "classical"), [(172, True), (188, False)])
def test_a_fall_after_three_minutes_is_delayed(tmp_path, after_s, classical):
    found = findings(tmp_path, [299 + after_s, 301 + after_s], [0, 24])
    assert (found["classical_met"], found["delayed_met"]) == (classical, not classical)


@pytest.mark.parametrize(
    ("kind", "fall", "met"), [("stand", 42, True), ("stand", 38, False), ("tilt", 50, None)]
)
def test_the_initial_criterion_is_for_standing(tmp_path, kind, fall, met):
    found = findings(tmp_path, [302, 306, 314, 322], [0, fall, fall, 0], kind=kind)
    assert (found["initial_met"], found["classical_met"]) == (met, False)


@pytest.mark.parametrize(("fall", "collapses"), [(43, True), (37, False)])
def test_a_late_steep_fall_to_under_80_is_a_collapse(tmp_path, fall, collapses):
    found = findings(tmp_path, [790, 820, 835, 850], [0, fall, fall, 0], diastolic_fall=8)
    assert (found["collapse"] is not None, found["delayed_met"]) == (collapses, False)
    if collapses:
        assert found["collapse"]["start_s"] == pytest.approx(795, abs=8)
        assert found["collapse"]["lowest_sbp_mmhg"] == pytest.approx(77, abs=1)


def test_a_jump_of_the_cuff_is_no_collapse(tmp_path):
    assert findings(tmp_path, [800, 801], [0, 50], diastolic_fall=40)["collapse"] is None


def test_a_minute_that_was_excluded_gives_no_verdict(tmp_path):
    study = tilted(write_pressure_beats(tmp_path, ([310, 330], [0, 30]))).study
    marked = with_signals_excluded(study, 305, 900)
    assert statuses(marked, "classical_oh", "delayed_oh") == ("not_assessed", "not_assessed")


def test_the_simulated_faint_is_told_as_it_was_scripted():
    result = sketch(import_demo(ReadOptions(), silent, "faint"))
    drop = result_dict(result)["collapse"]
    wave, (pause,) = result.study.waves["pressure"], result.intervals.pauses
    floor_mmhg = wave.samples[round(pause.start_s * wave.fs) : round(pause.end_s * wave.fs)].min()
    assert drop["lowest_sbp_mmhg"] == pytest.approx(floor_mmhg, abs=3)
    assert drop["longest_pause_s"] == pytest.approx(6.2, abs=0.02)
    assert drop["since_drug_s"] == drop["start_s"] - 660
    assert drop["fell_first"] == "pressure"
    assert ("Longest pause (s)", "6.2") in findings_table(result.assessments).rows
    classical = dict(definitions(result.assessments))["Classical orthostatic hypotension"]
    assert classical.startswith("A fall of 20")
    assert "Source: Consensus statement" in classical


def test_a_study_without_pressure_has_no_place_for_it(tmp_path):
    result = spenra.analyze(write_tilt(tmp_path), max_order=1)
    assert result.to_dict()["pressure"] is result.to_dict()["collapse"] is None
    assert "mmHg" not in str(
        (findings_table(result.assessments), result.measures, definitions(result.assessments))
    )


def test_record_12726_meets_the_classical_criterion_in_none_of_its_rises(shared):
    study = open_study(shared / "data/pressure/12726.hea", Request(), silent)[0]
    assert [each.finding("classical_oh").is_met for each in sketch(study).upright] == [False] * 6
