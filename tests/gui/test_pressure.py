from PySide6.QtCore import Qt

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
