"""49 clinical tilts, classed by their authors, with the tilt at about 120 s."""

from dataclasses import replace

import pytest

from spenra.analysis.pipeline import sketch
from spenra.display.findings_table import findings_table
from spenra.display.summary import summary_sentences
from spenra.studies.request import Request, open_study
from spenra.support.progress import silent
from spenra.tilt.segments import Segment, arranged, moment_of_tilt

FAINTS = ("cardioinhibitory", "mixed", "vasodepressor")


@pytest.fixture(scope="module")
def patients(shared):
    """By name: the study as it opens, and its result with the tilt at 120 s."""
    opened = {}
    for path in sorted((shared / "data/patients").glob("*.csv.gz")):
        study = open_study(path, Request(), silent)[0]
        end_s = study.source.duration_s
        segments = arranged([Segment("supine", 0, 120), Segment("tilt", 120, end_s)], end_s)
        opened[path.name.partition(".")[0]] = study, sketch(replace(study, segments=segments))
    return opened


def test_a_rapid_drop_is_found_in_the_faints_and_seldom_elsewhere(patients):
    collapsed = [
        name
        for name, (_, result) in patients.items()
        if result.upright[0].finding("pressure_drop").is_met
    ]
    faints = sum(name.startswith(FAINTS) for name in collapsed)
    assert len(patients) == 49
    assert faints >= 21
    assert len(collapsed) - faints <= 2


@pytest.mark.parametrize("name", ["pots_1", "pots_5", "pots_13"])
def test_pots_records_meet_the_heart_rate_criterion(patients, name):
    assert patients[name][1].upright[0].finding("orthostatic_tachycardia").is_met


def test_the_rise_in_pots_9_does_not_hold_for_a_minute(patients):
    """By the device's own heart rate, in the file's third column, the rise that holds is 26.0."""
    result = patients["pots_9"][1]
    assert result.upright[0].values["sustained_rise_bpm"] == pytest.approx(26.0, abs=1)
    assert any("highest mean of a minute" in line for line in summary_sentences(result))


@pytest.mark.parametrize(("name", "device_bpm"), [("cardioinhibitory_5", 95), ("mixed_17", 89)])
def test_tall_dicrotic_waves_do_not_double_the_peak_rate(patients, name, device_bpm):
    """The device's own peak is the highest 5 s median of the file's third column."""
    assert patients[name][1].upright[0].values["peak_hr_bpm"] == pytest.approx(device_bpm, rel=0.2)


def test_the_tilt_is_suggested_where_the_rate_rises(patients):
    rising = [
        study
        for study, result in patients.values()
        if result.upright[0].values["sustained_rise_bpm"] >= 15
    ]
    found = [abs((moment_of_tilt(study.segments) or 0) - 120) <= 45 for study in rising]
    assert sum(found) >= 0.8 * len(rising) > 0


def test_findings_that_rest_on_a_suggestion_say_so(patients):
    result = sketch(patients["pots_5"][0])
    assert findings_table(result.assessments).header[1] == "Tilt 1 (provisional)"
    assert "only suggested" in summary_sentences(result)[0]
