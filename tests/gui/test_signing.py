"""From a faint to a signed report, and the faults that stood in the way."""

import csv
import shutil
from dataclasses import replace

import pypdfium2
import pytest
from PySide6.QtCore import QBuffer, QPoint, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtPrintSupport import QPrinter

import spenra
from spenra.studies.lab_profile import Profile, save_profile
from spenra.values.conclusion import Conclusion
from spenra.values.notices import Notice, Rank
from spenra.values.recording import Details, Event
from spenra_gui import printing
from spenra_gui.pages.overview import LEAST_TRACE
from tests.making import ecg_of, rr_ms, write_ecg, write_lines, write_tilt

LEFT = Qt.MouseButton.LeftButton


def add_event(user, words, at, kind=None):
    def fill(dialog):
        dialog.text.setEditText(words)
        dialog.time.setText(at)
        if kind:
            dialog.kind.setCurrentText(kind)
            dialog.kind.activated.emit(dialog.kind.currentIndex())
        dialog.accept()

    user.answer(fill)
    user.do("add_event")


@pytest.fixture
def faint(user):
    user.app.opening.open_demo("faint")
    user.bot.waitUntil(lambda: user.session.is_open, timeout=60_000)
    user.settle()
    return user


def test_a_conclusion_is_chosen_from_the_labs_list_and_saved(faint, chooser, tmp_path):
    save_profile(Profile(response_types=("Our own type",)))

    def fill(dialog):
        assert dict(dialog.basis.table.rows)["Asystole began"] == "2.8 s before the loss"
        assert dialog.response_type.currentText() == "Not stated"  # nothing is suggested
        dialog.response_type.setCurrentIndex(1)
        dialog.text.setPlainText("As at home.")
        dialog.angle.setText("60°")
        dialog.accept()

    faint.answer(fill)
    faint.do("conclusion")
    chooser(tmp_path / "a.spenra")
    faint.do("save")
    study = spenra.analyze(tmp_path / "a.spenra").study
    assert study.conclusion == Conclusion(response_type="Our own type", text="As at home.")
    assert study.conduct.angle_degrees == 60


def test_the_loss_of_consciousness_is_dragged_in_the_close_up(faint):
    faint.do("close_up")
    view = faint.views.close_up
    faint.bot.wait(20)
    (marker,) = (marker for marker in view.lane.placed() if marker.label == "Syncope")
    start, end = (
        view.lane.position_of(time_s).toPoint() + QPoint(0, marker.row * view.lane.line)
        for time_s in (918, 910)
    )
    faint.bot.mousePress(view.lane, LEFT, pos=start)
    faint.bot.mouseMove(view.lane, end)
    faint.bot.mouseRelease(view.lane, LEFT, pos=end)
    seconds, words = dict(view.basis.table.rows)["Asystole began"].split(" s ")
    assert (float(seconds), words) == (pytest.approx(5.2, abs=0.4), "after the loss")
    faint.do("undo")
    assert dict(view.basis.table.rows)["Asystole began"] == "2.8 s before the loss"


@pytest.mark.parametrize("size", [(1366, 700), (1280, 640)], ids=["1366×768", "150% of 1920×1080"])
def test_a_small_window_fits_and_the_traces_get_its_height(faint, size):
    """Each size is the screen's, less a title bar and a task bar."""
    overview = faint.views.overview
    scale = overview.intervals.box.viewRange()[1]
    notes = (Event(860.0 + 7 * at, "Dizzy and sweating") for at in range(8))
    faint.session.edit_events("add", (*faint.session.study.events, *notes))
    faint.window.resize(*size)
    for view in ("beats", "compare", "model", "close_up", "overview"):
        faint.do(view)
        faint.bot.wait(20)
        assert faint.window.size().toTuple() == size
    heights = [plot.box.height() for plot in overview.along_time if plot.isVisible()]
    assert min(heights) >= LEAST_TRACE
    assert heights[-1] >= max(heights)
    assert overview.intervals.box.viewRange()[1] == scale


def test_the_side_panel_and_the_table_fold(faint):
    table, was_shown = faint.views.overview.table, faint.views.overview.table.isVisible()
    faint.do("segment_table")
    faint.do("side_panel")
    faint.window.resize(1281, 721)
    assert (table.isVisible(), faint.views.sidebar.isVisible()) == (not was_shown, False)


def test_an_event_takes_its_kind_from_its_words_or_from_the_user(user, tmp_path):
    user.open(write_tilt(tmp_path))
    add_event(user, "Nitroglycerin 400 µg", "5:00")
    add_event(user, "Eyes roll", "7:00", "Loss of consciousness")
    assert [e.kind for e in user.session.study.events_with_kinds[1:4]] == [
        "drug",
        "symptom",
        "unconscious",
    ]
    user.views.sidebar.events.setCurrentCell(3, 0)
    user.answer(lambda dialog: (dialog.time.setText("7:10"), dialog.accept()))
    user.do("edit_event")
    edited = user.session.study.events_with_kinds[3]
    assert (edited.time_s, edited.kind) == (430, "unconscious")


def test_no_doubt_is_hidden_and_a_warning_leads_to_its_place(user, tmp_path):
    rr = rr_ms(300)
    rr[200] = 5000
    user.open(write_lines(tmp_path / "a.txt", rr))
    warnings = user.window.warnings
    warnings.buttons[0].click()
    assert user.views.page is user.views.beats
    assert user.session.cursor_s == user.session.result.intervals.pauses[0].end_s
    doubts = [Notice(code="reading", text=f"Doubt number {n} is here.") for n in range(14)]
    warnings.show_notices([*doubts, Notice(code="fit", text="A remark.", rank=Rank.REMARK)])
    places = [button.geometry() for button in warnings.buttons if button.isVisible()]
    assert len(places) == 14
    assert all(warnings.rect().contains(place) for place in places)
    assert not any(a.intersects(b) for at, a in enumerate(places) for b in places[:at])


@pytest.mark.parametrize(
    ("answer", "inherits"), [("Open it as a new test", False), ("It is the same test", True)]
)
def test_a_changed_source_is_asked_about(user, chooser, tmp_path, answer, inherits):
    rr = rr_ms(300)
    user.open(source := write_lines(tmp_path / "a.txt", rr))
    user.session.edit(
        "fill in",
        details=Details("Ada"),
        conclusion=Conclusion(text="Hers"),
        events=(Event(9, "Nausea"),),
    )
    chooser(tmp_path / "a.spenra")
    user.do("save")
    write_lines(source, rr[::-1])  # another patient's, and just as long
    user.open(tmp_path / "a.spenra")
    user.answer(lambda dialog: (dialog.accept(), user.answer(answer)))
    user.do("import_options")
    user.bot.waitUntil(
        lambda: user.session.study.intervals.values[0] == pytest.approx(rr[-1] / 1000)
    )
    study = user.session.study
    kept = study.details.name, study.conclusion.text, study.events, user.session.path
    assert [bool(each) for each in kept] == [inherits] * 4


def test_a_moved_source_is_warned_of_and_can_be_located(user, chooser, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    source = write_ecg(tmp_path / "a.csv", ecg_of(rr_ms(60).cumsum() / 1000, 128), 128)
    user.open(source)
    chooser(tmp_path / "a.spenra")
    user.do("save")
    moved = shutil.move(source, tmp_path / "elsewhere/renamed.csv")
    user.open(tmp_path / "a.spenra")

    def locate(path):
        chooser(path)
        next(b for b in user.window.warnings.buttons if "missing: locate" in b.text()).click()
        user.settle()

    locate(write_lines(tmp_path / "other.txt", rr_ms()))
    assert (user.session.study.lead, "not the recording" in user.window.faults.messages[0]) == (
        None,
        True,
    )
    locate(moved)
    assert user.session.study.lead is not None
    assert "cannot be found" not in " ".join(user.window.warnings.messages)
    user.do("save")
    assert spenra.analyze(tmp_path / "a.spenra").study.lead is not None


def test_a_missing_pressure_waveform_is_warned_of_too(user, chooser, shared, tmp_path):
    source = shutil.copy(shared / "data/pressure/physiocal.csv", tmp_path / "a.csv")
    user.open(source)
    chooser(tmp_path / "a.spenra")
    user.do("save")
    source.unlink()
    user.open(tmp_path / "a.spenra")
    assert user.window.act["locate"].isEnabled()


def test_the_earlier_visit_comes_first_whichever_is_open(user, tmp_path):
    user.open(write_tilt(tmp_path, "later"))
    user.session.edit("date", details=Details(test_date="2024-05-01"))
    other = spenra.analyze(write_tilt(tmp_path, "earlier", 5))
    user.session.set_other_visit(
        replace(other, study=replace(other.study, details=Details(test_date="2023-01-09")))
    )
    assert [r.study.source.name[:5] for r in user.session.visits.both] == ["earli", "later"]
    user.do("compare")
    compare = user.views.compare
    compare.second.setCurrentText("Other visit, Tilt 1")
    compare.second.activated.emit(0)
    assert "backwards in time" in compare.note.text()


def test_the_button_that_confirms_stays_in_one_place_and_changes_no_beat(user, tmp_path):
    rr = rr_ms(300)
    rr[200], rr[60:62] = 5000, (500, 1200)
    user.open(write_lines(tmp_path / "a.txt", rr))
    review, before = user.views.beats.review, user.session.result.intervals.excluded
    user.views.sidebar.review.click()
    seen = []
    while not all(item.done for item in review.items):
        user.bot.wait(5)
        seen.append((review.confirm.text(), review.reverse.text(), review.confirm.geometry()))
        review.confirm.click()
    assert [texts[:2] for texts in seen] == [
        ("Confirm asystole", "Call it signal loss"),
        ("Keep them out", "Put them back"),
    ]
    assert seen[0][2].x() == seen[1][2].x()
    assert (user.session.result.intervals.excluded == before).all()


def test_a_usual_sample_follows_a_dragged_tilt_and_an_undo(user, tmp_path):
    user.open(write_tilt(tmp_path))
    user.answer(lambda dialog: (dialog.usual.setCurrentIndex(2), dialog.accept()))
    user.do("add_sample")
    (sample,), tilt = user.session.study.samples, user.session.study.segments[1]
    user.drag(user.views.overview.intervals, tilt.end_s, tilt.end_s - 30)()
    (moved,) = user.session.study.samples
    assert (moved.label, moved.end_s) == (
        "Last 3 min upright",
        user.session.study.segments[1].end_s,
    )
    assert moved.end_s == pytest.approx(sample.end_s - 30, abs=2)
    user.do("undo")
    assert user.session.study.samples == (sample,)


def test_a_cohorts_row_follows_its_saved_study(user, chooser, tmp_path, monkeypatch):
    monkeypatch.setattr("spenra.batch.cohort.core_count", lambda: 1)
    (folder := tmp_path / "in").mkdir()
    write_tilt(folder, "a")
    user.answer(lambda dialog: dialog.accept())
    user.app.run_batch(folder)
    view = user.app.cohort
    view.table.clicked.emit(view.table.model().index(0, 0))
    user.settle()
    user.rename_patient("Ada")
    chooser(folder / "corrected.spenra")
    user.do("save")
    user.bot.waitUntil(lambda: "Ada" in view.table.table.rows[0], timeout=60_000)
    with (folder / "results/patients.csv").open(encoding="utf-8-sig") as table:
        assert [row["name"] for row in csv.DictReader(table)] == ["Ada"]
    user.open(write_tilt(tmp_path, "b", 5))
    view.table.clicked.emit(view.table.model().index(0, 0))
    user.settle()
    assert user.session.path.name == "corrected.spenra"


@pytest.mark.parametrize(
    ("answer", "name"), [("Open the study", "Ada"), ("Open the recording afresh", "")]
)
def test_a_recording_offers_the_study_beside_it(user, chooser, tmp_path, answer, name):
    user.open(path := write_tilt(tmp_path))
    user.rename_patient("Ada")
    chooser(tmp_path / "T-17.spenra")
    user.do("save")
    user.open(write_tilt(tmp_path, "another", 5))  # of which there is no study, so nothing is asked
    user.answer(answer)
    user.open(path)
    assert (user.session.study.source.name, user.session.study.details.name) == (path.name, name)


def test_printing_keeps_the_page_order_that_was_asked_for(qapp, tmp_path):
    def page(colour):
        image, buffer = QImage(20, 28, QImage.Format.Format_RGB32), QBuffer()
        image.fill(QColor(colour))
        image.save(buffer, "PNG")
        return bytes(buffer.data().data())

    printer = QPrinter()
    printer.setOutputFileName(str(tmp_path / "a.pdf"))
    printer.setPageOrder(QPrinter.PageOrder.LastPageFirst)
    printing.print_pages(printer, [page("black"), page("white")])
    with pypdfium2.PdfDocument(tmp_path / "a.pdf") as document:
        assert [own.render(0.1).to_numpy().mean() > 200 for own in document] == [True, False]
