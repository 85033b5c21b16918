"""One clock for a file, and two clocks aligned or said not to be."""

import unicodedata

import numpy as np
import pytest

from spenra.analysis.pipeline import analyse, sketch
from spenra.errors import InputError
from spenra.export.json_document import result_dict
from spenra.studies.moving import with_track_moved
from spenra.studies.saving import read_study, save_study
from tests import second_clock
from tests.columns import by_beat, document_of, opened, verdict_in, warned, write_columns
from tests.making import write_lines

B = by_beat()
TILT = ("supine:0:300", "tilt:300:590")


def two_files(folder, source=B, late_s=120.0, beats=B):
    """The pressure begins so much after the beats, with its own clock at zero."""
    kept = source["time"] > late_s
    columns = {"time_s": source["time"] - late_s, "sbp": source["sbp"], "dbp": source["dbp"]}
    write_columns(folder / "a_pressure.csv", {name: x[kept] for name, x in columns.items()})
    return write_columns(folder / "a.csv", {"rr_ms": beats["rr"]})


def test_a_late_pressure_is_matched(tmp_path):
    study = opened(two_files(tmp_path), TILT)
    document = result_dict(sketch(study))
    assert (document["pressure"]["aligned"], verdict_in(document)) == ("matched", "met")
    assert study.source.tracks["pressure"].offset_s == pytest.approx(120, abs=0.3)


def test_another_persons_pressure_is_drawn_and_not_judged(tmp_path):
    result = analyse(opened(two_files(tmp_path, by_beat(seed=1)), TILT))
    document = result_dict(result)
    assert document["pressure"]["aligned"] == "unknown" and "not be aligned" in warned(document)
    judged = {v["status"] for v in document["verdicts"] if v["key"].endswith(("_oh", "_drop"))}
    assert judged == {"not_assessed"}
    assert not document["pressure"].get("xbrs_ms_mmhg")
    assert not any(segment["pressure"].get("sbp_mmhg") for segment in document["segments"])
    assert result.study.signals["pressure"].drawn is not None


def test_a_rhythm_with_no_variation_matches_nothing(tmp_path):
    jitter_ms = np.random.default_rng(0).integers(0, 3, (2, 701))  # each device has its own
    steady = B | {
        "rr": 500 + np.diff(jitter_ms[0]),
        "time": np.arange(700) / 2 + jitter_ms[1, 1:] / 1000,
    }
    assert document_of(two_files(tmp_path, steady, 50, steady))["pressure"]["aligned"] == "unknown"


def test_a_clock_that_jumps_is_not_matched(tmp_path):
    jumping = B | {"time": B["time"] + 40 * (B["time"] > 300)}
    assert document_of(two_files(tmp_path, jumping, 0))["pressure"]["aligned"] == "unknown"


def test_a_stated_offset_is_obeyed_and_checked(tmp_path):
    path = two_files(tmp_path)
    right = result_dict(analyse(opened(path, TILT, pressure_offset=120)))
    assert right["pressure"]["aligned"] == "stated" and right["pressure"]["brs_sequences"] >= 0
    wrong = result_dict(analyse(opened(path, TILT, pressure_offset=100)))
    assert "20.2 s later" in warned(wrong) and wrong["pressure"].get("brs_sequences") is None
    with pytest.raises(InputError, match="--pressure-offset does not apply"):
        opened(write_columns(tmp_path / "b.csv", B), pressure_offset=1)


def test_a_moved_pressure_is_judged_and_saved(tmp_path):
    study = opened(two_files(tmp_path, by_beat(seed=1)), TILT)
    save_study(tmp_path / "a.spenra", with_track_moved(study, "pressure", 120.0), {})
    document = result_dict(sketch(read_study(tmp_path / "a.spenra").study))
    assert (document["pressure"]["aligned"], verdict_in(document)) == ("stated", "met")
    assert len(document["channels"]) == 5


def test_a_trend_with_a_row_each_second_needs_its_offset(tmp_path):
    seconds = np.arange(590.0)
    trend = {key: np.interp(seconds, B["time"], B[key]) for key in ("sbp", "dbp")}
    path = two_files(tmp_path, {"time": seconds, **trend}, 0)
    assert verdict_in(document_of(path, TILT)) == "not_assessed"
    assert verdict_in(document_of(path, TILT, pressure_offset=0)) == "met"


@pytest.mark.parametrize("seed", range(6))
def test_real_pressures_are_aligned_only_with_their_own_beats(shared, tmp_path, seed):
    aligned, beats_out = second_clock.trial(seed, tmp_path)
    assert aligned == "matched" and abs(beats_out) < 1
    assert second_clock.trial(seed, tmp_path, of_another_person=True)[0] == "unknown"


def test_an_empty_lead_in_is_no_baseline_and_no_loss(tmp_path):
    path = write_columns(tmp_path / "a.csv", {"Time": B["time"] + 270})
    document = document_of(path)
    assert not document["segments"] and document["beats"]["covered_pct"] > 99.9
    write_lines(tmp_path / "a_events.csv", "time,label", "700,Tilt up")
    supine, tilt = document_of(path)["segments"]
    assert (round(supine["start_s"]), tilt["start_s"]) == (271, 700)


@pytest.mark.parametrize(
    ("noted_s", "tilt_s", "fit_both"), [(100, 371, False), (400, 400, True), (700, 700, False)]
)
def test_notes_may_count_from_the_first_beat(tmp_path, noted_s, tilt_s, fit_both):
    write_lines(tmp_path / "a_events.csv", "time,label", f"{noted_s},Tilt up")
    document = document_of(write_columns(tmp_path / "a.csv", {"Time": B["time"] + 270}))
    assert round(document["events"][0]["time_s"]) == tilt_s
    assert ("fit both" in warned(document)) == fit_both


def test_events_are_found_however_an_accent_is_stored(tmp_path):
    write_lines(tmp_path / unicodedata.normalize("NFD", "ü_events.csv"), "time,label", "9,Cough")
    assert len(opened(write_columns(tmp_path / "ü.csv", B)).events) == 1
