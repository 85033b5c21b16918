"""What a clinician does between two patients."""

import csv
import json
import math
from dataclasses import replace
from datetime import time

import pypdf
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtPrintSupport import QPrinter

import spenra
from spenra.studies.lab_profile import lab_profile
from spenra.support.timecode import format_time
from spenra_gui import printing
from spenra_gui.commands.saving import suggested_path
from spenra_gui.dialogs.go_to import GoToDialog
from spenra_gui.places import recent_titles
from tests.making import rr_ms, write_lines, write_tilt
from tests.reading_pdf import pages


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_window_json_csv_and_pdf_agree_on_a_faint(user, chooser, tmp_path):
    user.do("faint_demo")
    user.settle()
    for action, target in (("export_tables", tmp_path), ("report", tmp_path / "r.pdf")):
        chooser(target)
        if action == "report":
            user.answer(lambda dialog: dialog.accept())
        user.do(action)
        user.settle()
    data = json.loads((tmp_path / "result.json").read_text())
    found, change, (pause,) = data["findings"][0], data["comparisons"][0], data["pauses"]
    bp, supine, rise = found["pressure"], found["supine_hr_bpm"], found["sustained_rise_bpm"]
    numbers = [
        f"{supine:.0f}",
        f"{supine + rise:.0f}",
        f"{rise:+.1f}",
        f"{bp['supine_sbp_mmhg']:.0f}/{bp['supine_dbp_mmhg']:.0f}",
        f" {bp['lowest_sbp_mmhg']:.0f} ",
        format_time(data["collapse"]["start_s"]),
        f"{pause['duration_s']:.1f} s",
        format_time(pause["start_s"]),
        f"{change['adaptive_delta']:.2f}",
        "{:.2f} to {:.2f}".format(*change["adaptive_ci"]),
        f"{math.exp(change['adaptive_delta']):.2f} times",
    ]
    cards = " ".join(f"{c.value} {c.verdict}" for c in user.views.overview.cards.shown)
    first_page = pages((tmp_path / "r.pdf").read_bytes())[0]
    for shown in (cards, first_page):
        assert [n for n in numbers if n not in shown.replace("−", "-")] == []
    assert "Loss of consciousness, noted 10 min 13 s into the tilt (15:18)" in first_page
    assert f"began {data['collapse']['pause_before_loss_s']:.1f} s before the loss" in first_page
    assert f"lowest heart rate in it was {data['collapse']['lowest_hr_bpm']:.0f} bpm" in first_page
    (row,) = rows_of(tmp_path / "findings.csv")
    flat = found | bp | {f"collapse_{key}": value for key, value in data["collapse"].items()}
    shared = [key for key in row if isinstance(flat.get(key), float)]
    assert len(shared) > 20
    assert [float(row[key]) for key in shared] == pytest.approx([flat[key] for key in shared])
    tilt = rows_of(tmp_path / "segments.csv")[2]
    for key, value in data["segments"][2]["pressure"].items():
        assert float(tilt[key]) == pytest.approx(value)
    labels = {marker.label for marker in user.views.overview.lane.placed()}
    assert labels >= {"Nitroglycerin", "Nausea", "Syncope", "Asystole 6.2 s"}


def test_two_clicks_mark_the_tilt(user, tmp_path):
    path = write_tilt(tmp_path)
    (tmp_path / "tilt_events.csv").unlink()
    user.open(path)
    suggested, plot = user.session.study.segments, user.views.overview.intervals
    user.do("mark_tilt")
    user.click(plot, 100)
    user.do("cancel")
    user.click(plot, 300)
    assert user.session.study.segments == suggested
    user.do("mark_tilt")
    user.click(plot, 400)
    user.click(plot, suggested[1].start_s)
    marked = user.session.study.segments
    assert [(s.kind, s.suggested) for s in marked] == [
        (k, False) for k in ("supine", "tilt", "supine")
    ]
    assert (marked[1].start_s, marked[1].end_s) == pytest.approx((suggested[1].start_s, 400), abs=2)
    user.do("undo")
    assert user.session.study.segments == suggested


@pytest.mark.parametrize("fixed", [True, False])
def test_a_sample_is_dragged_and_changes_no_finding(user, tmp_path, fixed):
    user.open(write_tilt(tmp_path))
    findings, plot = repr(user.session.result.findings), user.views.overview.entropy
    user.answer(lambda dialog: (dialog.fixed.setChecked(fixed), dialog.accept()))
    user.do("add_sample")
    user.settle()
    (before,) = user.session.study.samples
    floor = round(plot.plot.y() + plot.box.sceneBoundingRect().bottom()) - 5
    points = [
        QPoint(round(plot.position_of(before.end_s + by_s).x()), floor) for by_s in (0, 30, 60)
    ]
    user.bot.mousePress(plot, Qt.MouseButton.LeftButton, pos=points[0])
    user.bot.mouseMove(plot, points[1])
    user.bot.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=points[2])
    (after,) = user.session.study.samples
    assert (after.start_s, after.end_s) == pytest.approx((60 * fixed, before.end_s + 60), abs=2)
    assert repr(user.session.result.findings) == findings


def test_one_key_swaps_rate_and_intervals_and_the_scale_follows_the_zoom(user, tmp_path):
    user.open(write_tilt(tmp_path))
    plot = user.views.overview.intervals
    top, height = plot.y(), plot.height()
    assert plot.chart.name == "rate"
    user.keys("I")
    assert plot.chart.name == "intervals"
    low, high = plot.box.viewRange()[1]
    user.views.viewport.show(300, 60)
    assert low < plot.box.viewRange()[1][0] < plot.box.viewRange()[1][1] < 800 < high
    user.window.complain("A fault. " * 60)
    user.bot.wait(10)
    assert (plot.y(), plot.height()) == (top, height)
    user.rename_patient()
    assert not user.window.faults.isVisible()
    assert user.views.sidebar.name.whole == "Ada <b>Nowak"


def test_another_visit_stands_beside_this_one(user, chooser, tmp_path):
    user.open(write_tilt(tmp_path, "a"))
    chooser(write_tilt(tmp_path, "b", 5))
    user.do("other_visit")
    user.bot.waitUntil(lambda: user.session.other_visit is not None, timeout=30_000)
    compare = user.views.compare
    assert compare.visits.table.isVisible()
    assert "No name or ID" in compare.visits.warnings.text()
    compare.tabs.setCurrentIndex(0)
    compare.second.setCurrentText("Other visit, Tilt 1")
    compare.second.activated.emit(0)
    theirs = spenra.analyze(tmp_path / "b_rr.csv").to_dict()["segments"][1]["hrv"]["mean_hr_bpm"]
    assert (
        next(r for r in compare.measures.table.rows if r[0] == "Heart rate (bpm)")[2]
        == f"{theirs:.1f}"
    )
    chooser(tmp_path / "both.pdf")
    user.answer(lambda dialog: dialog.accept())
    user.do("visits_report")
    user.settle()
    assert pages((tmp_path / "both.pdf").read_bytes())[0].startswith("Two visits compared")


def test_a_report_is_previewed_and_printed(user, tmp_path, monkeypatch):
    printer, seen = QPrinter(), []
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    monkeypatch.setattr(printing, "choose_printer", lambda *_: printer)
    monkeypatch.setattr(printing, "DPI", 30)

    def look_and_print(dialog):
        user.bot.waitUntil(lambda: bool(dialog.pages), timeout=30_000)
        seen.extend(dialog.pages)
        next(b for b in dialog.buttons.buttons() if "Print" in b.text()).click()

    user.open(write_tilt(tmp_path))
    user.answer(look_and_print)
    user.do("report")
    user.settle()
    assert len(pypdf.PdfReader(tmp_path / "printed.pdf").pages) == len(seen) > 2


def test_the_lab_keeps_its_protocol_site_and_logo(user, chooser, tmp_path):
    logo = QImage(80, 20, QImage.Format.Format_RGB32)
    logo.fill(QColor("teal"))
    logo.save(str(chooser(tmp_path / "logo.png")))
    user.answer(lambda d: (d.site.setText("Ward 4"), d.choose_logo.click(), d.accept()))
    user.do("profile")
    user.open(path := write_tilt(tmp_path))
    user.answer(lambda d: (d.minutes[1].setValue(2.5), d.name.setText("Brief"), d.accept()))
    user.do("protocol")
    assert user.session.study.segments[-1].duration_s == pytest.approx(150)
    assert [protocol.title for protocol in lab_profile().protocols] == [
        "Brief: supine 5, tilt 2.5 min"
    ]
    assert (
        spenra.analyze(path, protocol="brief", max_order=1).study.segments
        == user.session.study.segments
    )
    chooser(tmp_path / "r.pdf")
    user.answer(lambda dialog: dialog.accept())
    user.do("report")
    user.settle()
    first = pypdf.PdfReader(tmp_path / "r.pdf").pages[0]
    assert "Ward 4" in first.extract_text()
    assert len(first.images) == 1


def test_files_are_named_and_listed_by_patient_and_date(user, chooser, tmp_path):
    user.open(write_tilt(tmp_path))
    details = replace(
        user.session.study.details, name="Ada", patient_id="A/17", test_date="4 March 2024"
    )
    user.session.edit("details", details=details)
    assert suggested_path(user.session, "-report.pdf").name == "A-17_2024-03-04-report.pdf"
    assert suggested_path(user.session, ".pdf", anonymous=True).name == "recording.pdf"
    chooser(tmp_path / "a.spenra")
    user.do("save")
    assert recent_titles()[tmp_path / "a.spenra"] == "Ada, A/17, 4 March 2024"


def test_a_time_of_day_is_found_after_midnight(user, tmp_path):
    user.open(write_tilt(tmp_path))
    source = replace(user.session.study.source, start_time=time(23, 57))
    dialog = GoToDialog(user.window, source, 0.0)
    dialog.counted.setCurrentIndex(1)
    dialog.time.setText("0:02")
    assert dialog.value() == 300
    dialog.time.setText("14:00")
    with pytest.raises(spenra.InputError, match="from 23:57"):
        dialog.value()


def test_a_click_in_the_cohort_opens_that_patient(user, tmp_path, monkeypatch):
    monkeypatch.setattr("spenra.batch.cohort.core_count", lambda: 1)
    (folder := tmp_path / "in").mkdir()
    for seed, name in enumerate("ab"):
        write_tilt(folder, name, 5 * seed)
    user.answer(lambda dialog: dialog.accept())
    user.app.run_batch(folder)
    view, written = user.app.cohort, rows_of(folder / "results/patients.csv")
    table = view.table.table
    changes = [float(row["entropy_change"]) for row in written]
    assert [row[-1].replace("−", "-") for row in table.rows] == [f"{c:.2f}" for c in changes]
    assert f"{sum(changes) / 2:.2f} nats (95%".replace("-", "−") in view.changes.text()
    view.table.clicked.emit(view.table.model().index(1, 0))
    user.settle()
    assert user.session.study.source.name == "b_rr.csv"
    assert user.session.result.usual_change.change("adaptive_mean") == pytest.approx(changes[1])


def test_letters_typed_in_the_side_panel_are_no_shortcuts(user, tmp_path):
    user.open(write_tilt(tmp_path))
    table = user.views.sidebar.segments
    table.setFocus()
    table.setCurrentCell(1, 0)
    user.keys("I")
    assert not user.window.act["show_intervals"].isChecked()


def test_the_review_buttons_rule_on_the_pause_that_is_on_show(user, tmp_path):
    rr = rr_ms(300)
    rr[80], rr[200] = 7000, 5000
    user.open(write_lines(tmp_path / "a.txt", rr))
    user.views.sidebar.review.click()
    user.keys("N", "Shift+E")
    assert [pause.status for pause in user.session.result.intervals.pauses] == [
        "unverified",
        "signal_loss",
    ]
