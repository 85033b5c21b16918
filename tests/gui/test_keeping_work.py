"""Nothing that the user does, in whatever order, loses an edit or mixes two results."""

import threading
from datetime import date

import pypdf
import pytest
from click.testing import CliRunner

import spenra
from spenra.cli import main
from spenra.studies.saving import load_study
from spenra_gui.commands import opening
from spenra_gui.places import private_folder
from tests.making import rr_ms, write_lines, write_tilt


def recovery_names():
    return [
        load_study(copy)[0].details.name for copy in private_folder("recovery").glob("*.spenra")
    ]


def test_edits_are_still_kept_after_a_recovered_study_was_discarded(new_user, tmp_path):
    crashed, user = new_user(), new_user()
    crashed.open(write_tilt(tmp_path))
    crashed.rename_patient("First")
    crashed.bot.waitUntil(lambda: recovery_names() == ["First"])
    crashed.app.recovery._lock.unlock()  # as the death of its process does
    user.answer("Recover")
    user.app.begin(None, False)
    user.settle()
    user.answer("Discard")
    user.open(write_tilt(tmp_path, "second"))
    assert not user.window.isWindowModified()
    user.rename_patient("Second")
    assert user.window.isWindowModified()
    user.bot.waitUntil(lambda: recovery_names() == ["Second"])


@pytest.mark.parametrize(
    ("answer", "on_disk"), [("Cancel", "First"), ("Save as…", "First"), ("Save over it", "Second")]
)
def test_a_second_window_asks_before_it_erases_the_firsts_save(
    new_user, tmp_path, chooser, answer, on_disk
):
    first, second, path = new_user(), new_user(), chooser(tmp_path / "a.spenra")
    first.open(write_tilt(tmp_path))
    first.do("save")
    second.open(path)
    first.rename_patient("First")
    first.do("save")
    second.rename_patient("Second")
    chooser(tmp_path / "copy.spenra")
    second.answer(answer)
    second.do("save")
    assert load_study(path)[0].details.name == on_disk
    assert second.window.isWindowModified() == (answer == "Cancel")
    assert (tmp_path / "copy.spenra").exists() == (answer == "Save as…")


def test_an_edit_made_while_another_file_opens_is_not_lost(user, tmp_path, monkeypatch):
    user.open(write_tilt(tmp_path))
    user.do("beats")
    assert user.window.act["delete_beat"].isEnabled()
    read, open_study = threading.Event(), opening.open_study
    monkeypatch.setattr(opening, "open_study", lambda *a: read.wait(30) and open_study(*a))
    user.app.opening.open(write_lines(tmp_path / "second.txt", rr_ms()))
    enabled = user.window.act["delete_beat"].isEnabled()
    user.session.edit_settings("as a dialog that was still open would", window_s=20)
    user.answer("Cancel")
    read.set()
    user.settle()
    assert (user.session.study.source.name, user.session.study.settings.window_s) == (
        "tilt_rr.csv",
        20,
    )
    assert (enabled, user.window.act["delete_beat"].isEnabled()) == (False, True)


def test_saving_just_after_a_change_of_order_stores_the_fit(user, tmp_path, chooser, no_refit):
    user.open(write_tilt(tmp_path))
    path = chooser(tmp_path / "a.spenra")
    user.session.edit_settings("pick the order", order=1)
    user.do("save")
    no_refit()
    assert spenra.analyze(path).fit.order == 1


def test_a_figure_shows_the_pair_and_the_cursor_that_it_was_asked_for(user, tmp_path):
    user.open(write_tilt(tmp_path))
    result = user.session.result
    at_cursor = next(f for f in user.views.page.figures() if f.view is user.views.overview.density)
    asked = user.views.overview.density.chart.series[-1].x.tolist()
    user.session.move_cursor(400)
    assert at_cursor.build(result, None)[0].series[-1].x.tolist() == asked

    user.do("compare")
    of_pair, picker = user.views.page.figures()[0], user.views.compare.first
    picker.setCurrentText("Supine 2")
    picker.activated.emit(picker.currentIndex())
    assert [series.label for series in of_pair.build(result, None)[0].series] == [
        "Supine 1",
        "Tilt 1",
    ]


def test_tables_do_not_join_another_patients_findings_or_report(user, tmp_path, chooser):
    out = chooser(tmp_path / "out")
    CliRunner().invoke(main, ["analyze", str(write_tilt(tmp_path)), "--out", str(out)])
    user.open(write_lines(tmp_path / "second.txt", rr_ms()))
    user.answer("Replace")
    user.do("export_tables")
    user.settle()
    assert not (out / "findings.csv").exists()
    assert "second.txt" in pypdf.PdfReader(out / "report.pdf").pages[0].extract_text()


def test_an_ambiguous_date_is_asked_about_and_sets_the_limit(user, tmp_path):
    def fill(dialog):
        user.bot.keyClicks(dialog.fields["test_date"], "20 March 2026")
        user.bot.keyClicks(dialog.fields["birth_date"], "31/02/2006")
        dialog.accept()
        assert "is not a date" in dialog.problem.text()
        dialog.fields["birth_date"].setText("04/03/2006")
        user.answer("3 April 2006")
        dialog.accept()

    user.open(write_tilt(tmp_path))
    user.answer(fill)
    user.do("details")
    details = user.session.study.details
    assert (details.birth_date, details.test_date, details.age_years) == (
        "2006-04-03",
        "2026-03-20",
        19,
    )
    assert user.session.result.findings[0].limit == 40


@pytest.mark.parametrize("answer", ["Today", "Not known"])
def test_a_birth_date_with_no_test_date_is_asked_about(user, tmp_path, answer):
    def fill(dialog):
        user.bot.keyClicks(dialog.fields["birth_date"], f"1 January {date.today().year - 15}")
        user.answer(answer)
        dialog.accept()

    user.open(write_tilt(tmp_path))
    user.answer(fill)
    user.do("details")
    user.do("compare")
    assert user.session.study.details.age_years == (15 if answer == "Today" else None)
    assert user.session.result.findings[0].limit == (40 if answer == "Today" else 30)
