"""No verdict may rest on time that was not seen, on how a tilt was cut up, or on a guessed age."""

import re
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import spenra
from spenra.analysis.pipeline import analyse
from spenra.cli import main
from spenra.export.json_document import result_dict
from spenra.export.report import report_pdf
from spenra.values.recording import Details
from tests.making import ecg_of, write_ecg, write_lines
from tests.reading_pdf import pdf_text

TEST = ["supine:0:300", "tilt:300:900"]


def beats_at(times_s, rates_bpm):
    rng, beats = np.random.default_rng(0), [0.5]
    while beats[-1] < times_s[-1]:
        beats.append(
            beats[-1] + 60 / np.interp(beats[-1], times_s, rates_bpm) * rng.normal(1, 0.01)
        )
    return np.array(beats)


def write_rr(folder, beats, *holes):
    rows = [
        f"{time:.3f},{1000 * rr:.0f}"
        for time, rr in zip(beats[1:], np.diff(beats), strict=True)
        if not any(start < time < end for start, end in holes)
    ]
    return write_lines(folder / "a.csv", "time_s,rr_ms", rows)


def analysed(path, segments=TEST, **options):
    return spenra.analyze(path, segments=segments, max_order=1, **options).to_dict()


def printed(path, segments=TEST, *flags):
    spans = [word for segment in segments for word in ("--segment", segment)]
    done = CliRunner().invoke(main, ["analyze", str(path), "--max-order", "1", *spans, *flags])
    return [" ".join(line.split()) for line in done.stdout.splitlines()]


def test_a_flat_stretch_that_hides_the_rise_gives_no_verdict(tmp_path):
    ecg = ecg_of(beats_at((0, 300, 330, 400, 500, 905), (70, 70, 88, 90, 115, 115)), 128)
    assert analysed(write_ecg(tmp_path / "a.csv", ecg, 128))["findings"][0]["criterion_met"] is True
    ecg[400 * 128 : 897 * 128] = 0
    result = analysed(write_ecg(tmp_path / "a.csv", ecg, 128))
    assert result["findings"][0]["criterion_met"] is None
    assert result["findings"][0]["covered_pct"] == pytest.approx(17, abs=1)
    assert result["segments"][1]["covered_pct"] == pytest.approx(12.5, abs=1)
    warnings = " ".join(result["warnings"])
    assert "signal was missing for 8 min 18 s from 6:40" in result["verdicts"][0]["reason"]
    assert re.search("Tilt 1: usable beats cover only 1[23]%", warnings)


@pytest.mark.parametrize(
    ("rise", "holes", "met"),
    [
        (10, [(500, 530)], False),
        (10, [(500, 700)], None),
        (45, [(500, 890)], True),
        (10, [(20, 290)], None),
    ],
    ids=["little is lost", "much is lost", "the rise was seen", "the baseline is lost"],
)
def test_holes_in_a_list_of_intervals_count_by_their_time(tmp_path, rise, holes, met):
    beats = beats_at((0, 300, 320, 905), (70, 70, 70 + rise, 70 + rise))
    assert analysed(write_rr(tmp_path, beats, *holes))["findings"][0]["criterion_met"] is met


def test_a_short_hole_in_the_only_high_minute_gives_no_verdict(tmp_path):
    beats = beats_at((0, 300, 500, 505, 585, 590, 905), (70, 70, 85, 110, 110, 85, 85))
    found = analysed(write_rr(tmp_path, beats, (535, 555)))["findings"][0]
    assert (found["criterion_met"], found["covered_pct"] > 95) == (None, True)


@pytest.mark.parametrize(
    "middle",
    [["tilt:300:1200", "tilt:1201:1800"], ["tilt:300:1200", "other:1200:1210", "tilt:1210:1800"]],
)
def test_a_break_in_a_tilt_does_not_restart_its_ten_minutes(tmp_path, middle):
    path = write_rr(tmp_path, beats_at((0, 300, 320, 1480, 1500, 1805), (70, 70, 80, 80, 115, 115)))
    (found,) = analysed(path, ["supine:0:300", *middle])["findings"]
    assert (found["criterion_met"], found["upright_s"]) == (False, 1500)


@pytest.mark.parametrize("after", [[], ["tilt:900:1200"], ["supine:900:1200"]], ids=str)
def test_an_other_segment_does_not_end_an_upright_period(tmp_path, after):
    path = write_rr(tmp_path, beats_at((0, 300, 400, 420, 1205), (70, 70, 85, 110, 110)))
    result = analysed(path, ["supine:0:300", "tilt:300:360", "other:360:900", *after])
    assert [found["criterion_met"] for found in result["findings"]] == [True]
    assert "No tilt or stand covers 9 min of that" in " ".join(result["warnings"])


def test_lying_down_starts_a_new_period_with_a_new_baseline(tmp_path):
    path = write_rr(tmp_path, beats_at((0, 1205), (70, 70)))
    spans = [
        "supine:0:300",
        "tilt:300:600",
        "transition:600:620",
        "supine:620:900",
        "stand:900:1200",
    ]
    assert [found["upright_s"] for found in analysed(path, spans)["findings"]] == [300, 300]


def test_overlapping_segments_are_warned_of_and_do_not_spoil_the_baseline(tmp_path):
    path = write_rr(tmp_path, beats_at((0, 300, 305, 905), (70, 70, 105, 105)))
    result = analysed(path, ["supine:0:500", "tilt:300:900"])
    assert "Supine 1 and Tilt 1 overlap from 5:00 to 8:20" in " ".join(result["warnings"])
    assert result["findings"][0]["supine_hr_bpm"] == pytest.approx(70, abs=0.3)


@pytest.fixture
def rise_of_35(tmp_path):
    return write_rr(tmp_path, beats_at((0, 300, 320, 905), (70, 70, 105, 105)))


def test_without_an_age_the_verdict_is_given_for_both_limits(rise_of_35):
    lines = printed(rise_of_35)
    assert "POTS heart-rate criterion met if 20 or older" in lines
    assert any(
        "at 12 to 19 years the limit is +40, and the criterion is not met" in own for own in lines
    )
    assert "POTS heart-rate criterion not met" in printed(rise_of_35, TEST, "--age", "15")
    found = analysed(rise_of_35)["findings"][0]
    keys = "criterion_bpm", "criterion_met", "criterion_met_at_12_to_19", "age_known"
    assert [found[key] for key in keys] == [30, True, False, False]


@pytest.mark.parametrize(
    ("born", "tested", "limit", "known"),
    [
        ("04/03/2011", "2026-06-01", 40, True),
        ("4 March 1980", "1.6.2026", 30, True),
        ("04/03/2006", "2026-03-20", 30, False),
        ("2011-03-04", "", 30, False),
    ],
)
def test_the_age_comes_from_the_dates_where_they_settle_it(rise_of_35, born, tested, limit, known):
    study = spenra.analyze(rise_of_35, segments=TEST, max_order=1).study
    result = analyse(replace(study, details=Details(birth_date=born, test_date=tested)))
    found = result_dict(result)["findings"][0]
    assert (found["criterion_bpm"], found["age_known"]) == (limit, known)


def test_the_lowest_rate_of_a_tilt_is_not_from_after_lying_down(tmp_path):
    path = write_rr(tmp_path, beats_at((0, 290, 295, 600, 605, 905), (60, 60, 80, 80, 60, 60)))
    lines = printed(path, ["supine:0:300", "tilt:300:600", "supine:600:900"])
    (lowest,) = (line for line in lines if line.startswith("Lowest sinus rate"))
    (nadir,) = (line for line in lines if line.startswith("Lowest (bpm)"))
    assert (int(lowest.split()[-2]), int(nadir.split()[-1])) == pytest.approx((79, 79), abs=1)


def report_text(result):
    return pdf_text(report_pdf(result))


def test_one_tilt_shows_one_change_and_a_pool_says_what_it_holds(tmp_path):
    path = write_rr(tmp_path, beats_at((0, 1205), (70, 70)))
    once = ["supine:0:300", "tilt:300:600", "supine:600:900"]
    assert not [line for line in printed(path, once) if line.startswith("All ")]
    text = report_text(spenra.analyze(path, segments=once, max_order=1))
    assert ("Supine 1 + Supine 2" in text, "All upright" in text) == (True, False)
    pooled = analysed(path, once)["pooled"]["supine"]
    assert (pooled["label"], pooled["pools"]) == ("All supine", ["Supine 1", "Supine 2"])

    drug = spenra.analyze(path, protocol="fast-italian", tilt_at=300, max_order=1)
    assert "Measure Supine 1 Tilt 1 Change" in report_text(drug)
    twice = printed(path, [*once, "stand:900:1000", "supine:1000:1200"])
    assert "“All 3 supine” pools Supine 1, Supine 2, Supine 3." in twice
    assert any(line.startswith("Tilt 1 + Stand 1") for line in twice)
