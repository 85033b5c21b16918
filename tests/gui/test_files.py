"""Opening, saving, recovering and exporting."""

import csv
import json
import re

import numpy as np
import pypdf
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

from spenra.values.measures import format_number
from spenra_gui.crash import CrashHandler
from spenra_gui.places import private_folder, recent_files, shipped
from tests.core.readers import formats
from tests.making import rr_ms, short_ecg, write_early_beats, write_lines, write_tilt
from tests.reading_pdf import pdf_text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"800\n" * 500, "constant"),
        (b"800\n810\n", "too short"),
        (bytes(range(256)) * 9, "no format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_a_plain_message_and_the_open_study_stays(user, tmp_path, content, cause):
    user.open(write_tilt(tmp_path))
    (tmp_path / "bad.txt").write_bytes(content)
    user.open(tmp_path / "bad.txt")
    assert re.match(f"bad.txt: .*{cause}", user.window.faults.messages[0])
    assert user.window.faults.isVisible()
    assert user.session.study.source.name == "tilt_rr.csv"
    assert user.views.isEnabled()


def test_the_demo_says_that_it_is_simulated(user):
    user.do("demo")
    user.settle()
    assert "Simulated" in user.window.windowTitle()
    assert "not a patient" in user.views.sidebar.name.whole


@pytest.mark.parametrize(
    "rr", [rr_ms(9), np.r_[rr_ms(60), 9000, 300]], ids=["nine beats", "no entropy"]
)
def test_every_view_shows_a_very_short_recording(user, tmp_path, rr):
    user.open(write_lines(tmp_path / "a.txt", rr))
    for view in ("beats", "compare", "model", "overview"):
        user.do(view)
        assert not user.window.grab().isNull()
    assert "too short" in user.views.overview.entropy.chart.message


def test_a_dropped_file_opens_and_is_remembered(user, tmp_path):
    path, data = write_tilt(tmp_path), QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "tilt_events.csv"), QUrl.fromLocalFile(path)])
    user.window.dropEvent(
        QDropEvent(
            QPointF(),
            Qt.DropAction.CopyAction,
            data,
            Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier,
        )
    )
    user.bot.waitUntil(lambda: user.session.is_open, timeout=60_000)
    assert recent_files() == [path]


def test_the_import_dialog_appears_for_what_is_ambiguous(user, tmp_path):
    def give_rate(dialog):
        assert len(dialog.preview.chart.series[0].y) == 3000
        dialog.fs.setText("fast")
        dialog.accept()
        assert "not a sampling rate" in dialog.problem.text()
        dialog.fs.setText("250")
        dialog.accept()

    user.answer(give_rate)
    user.open(write_lines(tmp_path / "a.txt", short_ecg()[0]))
    assert user.session.result.intervals.beats_s == pytest.approx(short_ecg()[1], abs=0.003)


def test_another_lead_is_chosen_on_request_and_that_can_be_undone(user, tmp_path):
    user.open(formats.ishne(tmp_path))
    user.rename_patient()
    user.answer(
        lambda dialog: (
            dialog.channel.setCurrentText("ECG V5"),
            dialog.detector.setCurrentIndex(1),
            dialog.accept(),
        )
    )
    user.do("import_options")
    user.settle()
    study = user.session.study
    assert (study.lead.name, study.source.options.detector, study.details.name) == (
        "ECG V5",
        "af1",
        "Ada <b>Nowak",
    )
    user.do("undo")
    assert user.session.study.lead.name == "ECG II"


def test_the_age_follows_the_dates_and_may_not_contradict_them(user, tmp_path):
    def fill(dialog):
        for name, text in (("birth_date", "2011-03-04"), ("test_date", "2026-01-05")):
            user.bot.keyClicks(dialog.fields[name], text)
        assert dialog.fields["age_years"].text() == "14"
        dialog.fields["age_years"].setText("28")
        dialog.accept()
        assert "the age is 14" in dialog.problem.text()
        dialog.fields["age_years"].setText("14")
        dialog.accept()

    user.open(write_tilt(tmp_path))
    user.answer(fill)
    user.do("details")
    assert user.session.result.findings[0].limit == 40


def test_changes_are_not_discarded_without_asking(user, tmp_path, chooser, no_refit):
    user.open(write_tilt(tmp_path))
    user.rename_patient()
    user.answer("Cancel")
    assert not user.window.close()
    chooser(tmp_path / "kept")
    user.answer("Save")
    no_refit()
    user.open(tmp_path / "kept.spenra")
    assert (user.session.study.details.name, user.window.isWindowModified()) == (
        "Ada <b>Nowak",
        False,
    )
    assert user.session.path == tmp_path / "kept.spenra"


def test_a_refused_save_says_why_and_the_work_stays_unsaved(user, tmp_path, chooser):
    user.open(write_tilt(tmp_path))
    user.rename_patient()
    chooser(tmp_path / "tilt_rr.csv" / "a.spenra")  # inside a file, where no folder can be made
    user.do("save")
    assert "a.spenra cannot be written" in user.window.faults.messages[0]
    assert (user.window.isWindowModified(), user.session.path) == (True, None)
    user.answer("Save")
    assert not user.window.close()


def test_a_study_of_older_rules_offers_to_be_analysed_again(user, tmp_path, chooser, change_rules):
    user.open(write_early_beats(tmp_path))
    assert not user.window.act["reanalyse"].isEnabled()
    chooser(tmp_path / "a.spenra")
    user.do("save")
    change_rules()
    user.open(tmp_path / "a.spenra")

    def shown():
        user.settle()
        noticed = any("Today's rules" in message for message in user.window.warnings.messages)
        offered = user.views.sidebar.reanalyse.isVisible()
        return user.session.result.intervals.excluded.sum(), noticed, offered

    assert shown() == (12, True, True)
    user.views.sidebar.reanalyse.click()
    assert shown() == (0, False, False)
    user.do("undo")
    assert shown() == (12, True, True)


def test_unsaved_work_is_offered_after_a_crash_but_not_while_its_window_lives(new_user, tmp_path):
    first = new_user()
    first.open(write_tilt(tmp_path))
    first.rename_patient()
    first.bot.waitUntil(lambda: any(private_folder("recovery").glob("*.spenra")))
    second = new_user()
    assert second.app.recovery.left_behind() == []
    first.app.recovery._lock.unlock()  # as the death of its process does
    second.answer("Recover")
    second.app.begin(None, False)
    second.settle()
    assert (second.session.study.details.name, second.window.isWindowModified()) == (
        "Ada <b>Nowak",
        True,
    )


def test_a_fault_of_ours_keeps_the_work_and_logs_no_patient_data(user, tmp_path):
    user.open(write_tilt(tmp_path, "Nowak"))
    user.rename_patient()
    handler = CrashHandler(user.window, user.window.complain)
    handler.keep_work = user.app.recovery.keep
    try:
        raise KeyError("Ada Nowak")
    except KeyError as error:
        handler._hook(KeyError, error, None)
    user.bot.waitUntil(lambda: bool(user.window.faults.messages))
    assert "Your work is kept" in user.window.faults.messages[0]
    assert any(private_folder("recovery").glob("*.spenra"))
    log = (private_folder("logs") / "faults.log").read_text()
    assert "KeyError" in log
    assert not re.search("Nowak|/", log)


def test_the_window_json_csv_and_pdf_show_the_same_numbers(user, tmp_path, chooser):
    user.open(write_tilt(tmp_path))
    chooser(tmp_path / "report.pdf")
    user.answer(lambda dialog: dialog.accept())
    user.do("report")
    user.settle()
    chooser(tmp_path / "tables")
    user.do("export_tables")
    user.settle()

    document = json.loads((tmp_path / "tables/result.json").read_text())
    tilt, change = document["segments"][1], document["comparisons"][0]
    numbers = [
        tilt["adaptive_mean"],
        change["adaptive_delta"],
        *change["adaptive_ci"],
        tilt["entropy_mean"],
        change["entropy_delta"],
        *change["entropy_ci"],
        tilt["hrv"]["mean_hr_bpm"],
        tilt["hrv"]["rmssd_ms"],
    ]
    text = (tmp_path / "tables/segments.csv").read_text(encoding="utf-8-sig")
    row = list(csv.DictReader(text.splitlines(), delimiter=text[5]))[1]
    keys = (
        *(
            f"{prefix}_{name}"
            for prefix in ("adaptive", "entropy")
            for name in ("mean", "delta", "ci_low", "ci_high")
        ),
        "mean_hr_bpm",
        "rmssd_ms",
    )
    assert [float(row[key].replace(",", ".")) for key in keys] == pytest.approx(numbers, rel=1e-9)

    mean, delta, low, high, *fixed = (format_number(number, 2) for number in numbers[:8])
    model = user.views.overview.table.model()
    shown = [model.data(model.index(1, at)) for at in range(model.columnCount())]
    assert [shown[at] for at in (7, 8, 9, 3, 5)] == [
        mean,
        f"{delta} ({low} to {high})",
        fixed[1],
        f"{numbers[8]:.1f}",
        f"{numbers[9]:.1f}",
    ]
    pdf = pdf_text((tmp_path / "report.pdf").read_bytes())
    assert " ".join(shown) in pdf
    assert "{} {} ({} to {})".format(*fixed) in pdf


def test_a_figure_of_the_visible_range_goes_to_a_file_and_the_clipboard(user, tmp_path, chooser):
    user.open(write_tilt(tmp_path))
    user.views.viewport.show(300, 60)
    for extent, holds_start in ((0, False), (1, True)):
        user.answer(
            lambda d, extent=extent: (
                d.file_type.setCurrentText("PDF"),
                d.extent.setCurrentIndex(extent),
                d.accept(),
            )
        )
        chooser(tmp_path / "figure.pdf")
        user.do("export_figure")
        user.settle()
        text = pypdf.PdfReader(tmp_path / "figure.pdf").pages[0].extract_text()
        assert ("Supine 1" in text, "5:30" in text) == (holds_start, not holds_start)
    user.do("copy_figure")
    user.settle()
    assert QApplication.clipboard().image().width() == 2125


@pytest.mark.parametrize("view", ["overview", "beats", "compare", "model"])
def test_every_plot_of_every_view_can_be_exported(user, tmp_path, view):
    user.open(write_tilt(tmp_path))
    user.session.edit_settings("", multiscale=True)
    user.settle()
    user.do(view)
    figures = user.views.page.figures()
    assert {figure.view for figure in figures} >= {
        v for v in user.views.page.charts if v.isVisible()
    }
    assert all(chart.series for f in figures for chart in f.build(user.session.result, f.visible))


def test_no_label_reads_its_text_as_markup(user, tmp_path):
    user.open(write_tilt(tmp_path, "<b>"))
    named = [label for label in user.window.findChildren(QLabel) if "<b>" in label.text()]
    assert {label.textFormat() for label in named} == {Qt.TextFormat.PlainText}


def test_the_batch_dialog_runs_a_cohort(user, tmp_path):
    (tmp_path / "cohort").mkdir()
    write_tilt(tmp_path / "cohort")

    def run(dialog):
        dialog.accept()
        user.bot.waitUntil(lambda: not dialog.lane.busy, timeout=60_000)
        assert dialog.log.item(0).text() == "tilt_rr.csv: done (tilt_rr)"
        dialog.reject()

    user.answer(run)
    user.app.run_batch(tmp_path / "cohort")
    assert (tmp_path / "cohort/results/cohort.csv").is_file()


def test_help_shows_the_guide_and_its_links_stay_on_this_machine(user):
    user.do("guide")
    assert "tilt" in user.app.guide.browser.toPlainText()
    for page in shipped("docs").glob("*.md"):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).is_file()
