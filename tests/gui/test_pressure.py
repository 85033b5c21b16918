from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from spenra.display.tables import Table
from spenra.studies.lab_profile import keep_protocol
from spenra.tilt.protocols import Protocol
from spenra_gui.widgets.table_view import TableView
from tests.columns import by_beat, opened, sampled, write_columns
from tests.making import write_pressure_beats, write_tilt


def test_pressure_is_shown_and_a_span_of_it_can_be_excluded(user, tmp_path):
    user.open(write_pressure_beats(tmp_path, ([100, 101, 119, 120], [0, 30, 30, 0]), seconds=240))
    plot, before = (
        user.views.overview.signals["pressure"],
        user.session.result.whole.values["sbp_mmhg"],
    )
    assert plot.isVisible()
    user.answer(lambda dialog: dialog.accept())
    user.drag(plot, 95, 110, 125, modifier=Qt.KeyboardModifier.ShiftModifier)()
    user.settle()
    assert before < 118 < 119.5 < user.session.result.whole.values["sbp_mmhg"]
    user.session.move_cursor(110)
    user.do("restore_signal")
    assert user.session.result.whole.values["sbp_mmhg"] == before


def test_typed_readings_bring_the_pressure_in(user, tmp_path):
    user.open(write_tilt(tmp_path))
    assert not user.views.overview.signals["pressure"].isVisible()
    for time_s, text in ((200, "126/80"), (330, "101 / 70")):
        user.session.move_cursor(time_s)
        user.answer(lambda dialog, text=text: (dialog.reading.setText(text), dialog.accept()))
        user.do("add_reading")
    assert user.views.overview.signals["pressure"].isVisible()
    user.do("compare")
    user.views.compare.tabs.setCurrentIndex(1)
    assert ("Supine (mmHg)", "126/80") in user.views.compare.findings.tables[1].table.rows


def test_a_role_and_a_scale_are_chosen_and_kept_for_the_lab(user, tmp_path):
    wave = sampled()
    columns = {"time": wave["time"], "ECG": wave["ecg"], "AUX (V)": wave["abp"] / 100}
    user.open(write_columns(tmp_path / "a.csv", columns))
    assert ("AUX (V)", "Not used") in user.views.sidebar.channels.table.rows

    def choose(dialog):
        assert dialog.roles.roles["ECG"].currentText() == "Automatic: ECG"
        dialog.roles.setCurrentCell(2, 0)
        assert "AUX (V)" in dialog.preview.chart.title
        dialog.roles.roles["AUX (V)"].setCurrentText("Pressure waveform")
        dialog.roles.scales["AUX (V)"].setText("many")
        dialog.accept()
        assert "must be a number" in dialog.problem.text()
        dialog.roles.scales["AUX (V)"].setText("100")
        dialog.keep.setChecked(True)
        dialog.accept()

    user.answer(choose)
    user.do("import_options")
    user.bot.waitUntil(lambda: "pressure" in user.session.study.tracks)
    user.settle()
    assert round(user.session.result.whole.values["sbp_mmhg"]) == 120
    assert "pressure" in opened(write_columns(tmp_path / "b.csv", columns)).tracks


def test_a_pressure_on_another_clock_is_dragged_into_place(user, tmp_path):
    write_columns(tmp_path / "a_pressure.csv", {k: by_beat(seed=1)[k] for k in ("time", "sbp")})
    user.open(write_columns(tmp_path / "a.csv", {"rr_ms": by_beat()["rr"]}))
    plot, before = user.views.overview.signals["pressure"], user.session.study.tracks["pressure"]
    assert "not aligned" in plot.chart.title
    user.drag(plot, 200, 230, 260, modifier=Qt.KeyboardModifier.ControlModifier)()
    user.settle()
    after = user.session.study.tracks["pressure"]
    assert after.aligned == "stated" and "not aligned" not in plot.chart.title
    assert abs(after.times_s[0] - before.times_s[0] - 60) < 2
    user.answer(lambda dialog: (dialog.seconds.setValue(-5), dialog.accept()))
    user.do("move_signal")
    assert user.session.study.tracks["pressure"].times_s[0] == after.times_s[0] - 5
    user.do("undo")
    user.do("undo")
    assert user.session.study.tracks["pressure"] is before


def test_a_copied_table_holds_no_formula(qtbot):
    qtbot.addWidget(view := TableView("Any"))
    view.show_table(
        Table(("a", "b", "c"), (("=1+A1", "−3.5", "+2 [1 to 3]"), ("x\t=y", "@z", "-1+A1")))
    )
    qtbot.keyClick(view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    lines = QApplication.clipboard().text().split("\n")
    assert lines[1:] == ["'=1+A1\t-3.5\t+2 [1 to 3]", "x =y\t'@z\t'-1+A1"]


def test_a_protocols_labels_stay_plain_text(user, tmp_path):
    keep_protocol(Protocol("ours", "Ours", (("tilt", 2.0, "<img src=a>"),), 60.0))
    user.open(write_tilt(tmp_path))
    formats = []

    def look(dialog):
        own = (each for each in dialog.findChildren(QLabel) if "<img" in each.text())
        formats.extend(each.textFormat() for each in own)
        dialog.reject()

    user.answer(look)
    user.do("protocol")
    assert formats == [Qt.TextFormat.PlainText]
