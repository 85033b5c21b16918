import csv
import io
import json
import math
import re
from dataclasses import replace

import pytest
from click.testing import CliRunner
from scipy import stats

import spenra
from spenra.analysis.pipeline import sketch
from spenra.analysis.visits import Visits
from spenra.batch.patients import mean_with_interval
from spenra.cli import main
from spenra.concepts.chart import Chart, Marker
from spenra.display.labels import band_labels, placed_markers
from spenra.display.pair_charts import poincare_chart
from spenra.display.summary import summary_cards
from spenra.display.time_charts import intervals_chart
from spenra.display.visit_views import visit_differences
from spenra.export.csv_tables import all_tables
from spenra.export.first_page import printed_notices
from spenra.export.privacy import visits_for_export
from spenra.export.report import report_pdf
from spenra.studies.request import Request, open_study
from spenra.support.progress import silent
from spenra.support.timecode import time_within
from spenra.tilt.segments import Segment
from spenra.values.recording import Details
from tests.making import rr_ms, write_lines, write_pressure_beats, write_quadrigeminy, write_tilt
from tests.reading_pdf import pages, pdf_text


def sketched(path, **details):
    study = open_study(path, Request(), silent)[0]
    return sketch(replace(study, details=Details(**details)))


def with_a_hole(folder):
    rr = rr_ms(300)
    rr[100], rr[200] = 5200, 310
    return write_lines(folder / "hole.txt", rr)


def test_symptoms_keep_their_labels_and_no_label_is_cut_or_overlaps():
    others = [Marker(900.0 + at, "Movement artifacts") for at in range(0, 60, 5)]
    kept = [
        Marker(at, text, True)
        for at, text in ((915, "Pause 6.2 s"), (918, "Syncope"), (990, "Nausea"))
    ]
    placed = [m for m in placed_markers(others + kept, (0, 1000), 100, 4) if m.label]
    assert {m.label for m in kept} <= {m.label for m in placed} <= {m.label for m in others + kept}
    cells = [
        (m.row, math.floor(m.time_s / 10) + (-1 - at if m.to_the_left else at))
        for m in placed
        for at in range(len(m.label))
    ]
    assert len(set(cells)) == len(cells)
    assert all(0 <= place < 100 for _, place in cells)


def test_a_narrow_band_is_named_in_full_or_not_at_all():
    segments = Segment("supine", 0, 20, "Supine 4"), Segment("tilt", 20, 40, "Tilt 4")
    labels = band_labels(Chart("", "", "", "", segments=segments), (0, 1000), 100)
    assert [text for _, text in labels] == ["Tilt 4"]


def test_marks_off_the_scale_point_to_where_they_lie(tmp_path):
    marks = {s.style: s.x for s in intervals_chart(sketched(with_a_hole(tmp_path))).series}
    assert marks["triangles"].max() < marks["low triangles"].min()


def test_the_poincare_ellipse_has_sd1_and_sd2_for_half_axes(demo):
    supine = demo.usual_pair[0]
    ellipse = poincare_chart(demo, [supine]).series[-1]
    for key, sign in (("sd1_ms", -1), ("sd2_ms", 1)):
        along = (ellipse.y + sign * ellipse.x) / math.sqrt(2)
        assert (along.max() - along.min()) / 2 == pytest.approx(supine.values[key], rel=0.02)


def test_a_bare_number_is_not_taken_for_seconds():
    with pytest.raises(spenra.InputError, match="Type 12:00 or 0:12"):
        time_within("12", 900)
    assert [time_within(text, 900) for text in ("0", "12 s", "12 min", "1:12")] == [0, 12, 720, 72]


def test_a_report_without_a_tilt_has_the_pause_as_a_finding_and_no_prompt(tmp_path):
    result = spenra.analyze(with_a_hole(tmp_path), max_order=1)
    first, *rest = pages(report_pdf(result))
    assert "Review it" in " ".join(result.warnings)
    assert first.startswith("Heart-rate variability report")
    assert "Possible asystole of 5.2 s. No beat was seen for 5.2 s" in first
    assert not re.search("Tilt test|Review it", " ".join((first, *rest)))
    assert "Appendix" in " ".join(rest)


def test_a_report_prints_a_notice_without_its_advice(tmp_path):
    result = spenra.analyze(write_quadrigeminy(tmp_path), max_order=1)
    (notice,) = (own for own in printed_notices(result) if own.code == "many_excluded")
    text = pdf_text(report_pdf(result))
    assert (notice.text in text, notice.advice in text) == (True, False)
    assert notice.message in result.warnings


def test_the_summary_gives_no_change_while_there_is_no_fit(tmp_path):
    assert [card.value for card in summary_cards(sketched(write_tilt(tmp_path)))][-1] == "…"


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ({"name": "Nowak, Ada", "patient_id": "7"}, None),
        ({"name": "Ada Nowak", "patient_id": "8"}, "the IDs differ"),
        ({}, "No name or ID"),
    ],
)
def test_two_visits_are_checked_to_be_of_one_patient(tmp_path, other, said):
    a = sketched(write_tilt(tmp_path, "a"), name="Ada Nowak", patient_id="7")
    visits = Visits(a, sketched(write_tilt(tmp_path, "b", 5), **other))
    assert [said in warning for warning in visits.warnings] == ([True] if said else [])


def test_unlike_visits_are_warned_of_and_one_anonymous_study_hides_both(tmp_path, demo):
    b = spenra.analyze(
        write_tilt(tmp_path, "Nowak"), max_order=1, segments=["supine:0:200", "tilt:200:300"]
    )
    b = replace(b, study=replace(b.study, details=Details("Ada Nowak")))
    a = replace(demo, study=replace(demo.study, details=Details("Bo Lind"), anonymous=True))
    shown = visits_for_export(Visits(a, b))
    for words in ("two different patients", "equipment differs", "differ in length", "settings"):
        assert words in " ".join(shown.warnings)
    assert "Nowak" not in str((shown.b.study.details, shown.b.study.source, shown.warnings))


def test_the_compare_command(tmp_path):
    paths = [str(write_tilt(tmp_path, name, seed)) for name, seed in (("a", 0), ("b", 5))]
    ran = CliRunner().invoke(
        main, ["compare", *paths, "--max-order", "2", "--json", "--out", str(tmp_path / "out")]
    )
    both = json.loads(ran.stdout)
    upright = [both[name]["segments"][1] for name in "ab"]
    change = both["changes"]["upright"]["adaptive_delta"]
    assert both["aligned_at_s"] == [segment["start_s"] for segment in upright]
    assert change == pytest.approx(upright[1]["adaptive_mean"] - upright[0]["adaptive_mean"])
    (pdf,) = (tmp_path / "out").iterdir()
    assert f"{change:+.2f} (".replace("-", "−") in pdf_text(pdf.read_bytes())
    assert "Visit B" in CliRunner().invoke(main, ["compare", *paths, "--max-order", "1"]).stdout


def test_the_groups_interval_is_students():
    values = [-0.7, -0.4, -0.9, -0.1, -0.55]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert mean_with_interval(values)[1:] == pytest.approx(tuple(expected))


def test_each_table_names_its_recording(demo):
    for name, content in all_tables(demo).items():
        rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
        assert {row["recording"] for row in rows} == {"Simulated tilt test"}, name


def test_a_criterion_met_in_one_tilt_shows_beside_a_drop_in_another(tmp_path):
    faster = [100, 110, 300, 310], [1, 0.6, 0.6, 1]
    path = write_pressure_beats(tmp_path, ([790, 820, 835, 850], [0, 60, 60, 0]), 30, rr=faster)
    segments = "supine:0:100", "tilt:100:300", "supine:300:500", "tilt:500:840"
    rate, pressure, *_ = summary_cards(
        sketch(open_study(path, Request(segments=segments), silent)[0])
    )
    assert ("Tilt 1" in rate.title, rate.verdict) == (True, "POTS heart-rate criterion: met")
    assert ("Tilt 2" in pressure.title, pressure.verdict[:19]) == (True, "Rapid pressure drop")


@pytest.mark.parametrize(
    ("dates", "first", "said"),
    [
        (("2024-05-01", "2023-01-09"), "b", "Visit A is the earlier"),
        (("2023-01-09", "2024-05-01"), "a", "Visit A is the earlier"),
        (("03/04/2024", "2024-03-20"), "a", "do not say"),  # it may be March or April
        (("03/04/2024", "2023-03-20"), "b", "Visit A is the earlier"),
        (("", "2023-01-09"), "a", "do not say"),
    ],
)
def test_two_visits_are_ordered_by_date_and_say_so(tmp_path, dates, first, said):
    a, b = (
        sketched(write_tilt(tmp_path, n), test_date=day) for n, day in zip("ab", dates, strict=True)
    )
    visits = Visits.by_date(a, b)
    assert (visits.a.study.source.name[0], said in visit_differences(visits)) == (first, True)
    is_warned = any("backwards" in text for text in Visits(a, b).warnings)
    assert is_warned == (first == "b")
