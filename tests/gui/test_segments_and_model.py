import pytest
from PySide6.QtCore import Qt

from tests.making import write_tilt


@pytest.fixture(autouse=True)
def opened(user, tmp_path):
    user.open(write_tilt(tmp_path))


def labels(user):
    return [segment.label for segment in user.session.study.segments]


def tilt_row(user):
    return user.views.overview.table.table.rows[1]


def test_the_numbers_follow_a_drag_with_no_refit_and_it_is_one_undo(user, no_refit):
    no_refit()
    before, start_s = tilt_row(user), user.session.study.segments[1].start_s
    let_go = user.drag(user.views.overview.entropy, start_s, start_s - 30, start_s - 90)
    during = tilt_row(user)
    assert all(during[at] != before[at] and "…" not in during[at] for at in (1, 3, 5, 7, 8, 9))
    let_go()
    user.settle()
    supine, tilt, _ = user.session.study.segments
    assert supine.end_s == tilt.start_s == pytest.approx(start_s - 90, abs=2)
    assert tilt_row(user) == during
    user.keys("Ctrl+Z")
    assert tilt_row(user) == before


def test_typing_renames_and_retimes_and_a_bad_time_is_refused(user):
    table = user.views.sidebar.segments
    table.item(1, 0).setText("<b>Head-up")
    table.item(1, 2).setText("7:00")
    assert tilt_row(user)[:3:2] == ("<b>Head-up", "7:00")
    for typed, cause in (
        ("soon", "not a time"),
        ("1:00", "must end after"),
        ("99:00", "after the recording"),
    ):
        table.item(1, 2).setText(typed)
        assert cause in user.window.faults.messages[0]
    assert (table.item(1, 2).text(), user.session.history.count()) == ("7:00", 2)


def test_add_split_and_delete_and_undo_them(user):
    user.answer(
        lambda dialog: (
            dialog.kind.setCurrentText("Other"),
            dialog.name.setText("Cough"),
            dialog.accept(),
        )
    )
    user.drag(
        user.views.overview.intervals, 100, 120, 150, modifier=Qt.KeyboardModifier.ShiftModifier
    )()
    assert labels(user) == ["Supine 1", "Cough", "Supine 2", "Tilt 1", "Supine 3"]
    user.click(user.views.overview.intervals, 400)
    user.do("split_segment")
    user.click(user.views.overview.intervals, 125)
    user.do("delete_segment")
    assert labels(user) == ["Supine 1", "Supine 2", "Tilt 1", "Tilt 2", "Supine 3"]
    for _ in range(3):
        user.do("undo")
    assert labels(user) == ["Supine 1", "Tilt 1", "Supine 2"]


def test_the_edit_dialog_changes_the_segment_under_the_cursor(user):
    before = user.session.study.segments

    def edit(dialog):
        assert (dialog.kind.currentText(), dialog.name.text()) == ("Tilt", "Tilt 1")
        dialog.end.setText("1:00")
        dialog.accept()
        assert "must end after" in dialog.problem.text()
        dialog.kind.setCurrentText("Stand")
        dialog.end.setText("9:00")
        dialog.accept()

    user.click(user.views.overview.intervals, 400)
    user.answer(edit)
    user.do("edit_segment")
    _, stand, recovery = user.session.study.segments
    assert (stand.label, stand.start_s, stand.end_s) == ("Stand 1", before[1].start_s, 540)
    assert recovery.start_s == 540
    user.do("undo")
    assert user.session.study.segments == before


def test_fill_from_a_protocol_the_heart_rate_and_the_events(user):
    from_events = user.session.study.segments
    user.answer(
        lambda dialog: (
            dialog.protocol.setCurrentIndex(5),
            dialog.tilt.setText("3:00"),
            dialog.accept(),
        )
    )
    user.do("protocol")
    assert [(s.kind, s.start_s) for s in user.session.study.segments] == [
        ("supine", 0),
        ("stand", 180),
        ("supine", user.session.study.events[-1].time_s),
    ]
    user.do("suggest")
    assert user.session.study.segments[1].suggested
    user.views.sidebar.confirm.click()
    assert not user.session.study.segments[1].suggested
    user.do("from_events")
    assert user.session.study.segments == from_events


def test_an_event_is_added_at_the_cursor_and_deleted(user):
    user.click(user.views.overview.intervals, 420)
    user.answer(
        lambda dialog: (user.bot.keyClicks(dialog.focusWidget(), "Nitroglycerin"), dialog.accept())
    )
    user.do("add_event")
    assert [marker.label for marker in user.views.overview.intervals.chart.markers] == [
        "Nausea",
        "Nitroglycerin",
    ]
    user.views.sidebar.events.setCurrentCell(1, 0)
    user.do("delete_event")
    assert [marker.label for marker in user.views.overview.intervals.chart.markers] == [
        "Nitroglycerin"
    ]


def test_any_two_segments_are_compared_and_every_measure_has_a_tooltip(user):
    user.do("compare")
    compare = user.views.compare
    compare.first.setCurrentText("Supine 2")
    compare.first.activated.emit(compare.first.currentIndex())
    assert compare.measures.table.header[1:3] == ("Supine 2", "Tilt 1")
    assert "lengths differ" in compare.note.text()
    model = compare.measures.model()
    for at, row in enumerate(compare.measures.table.rows):
        assert len(row) == 1 or model.data(model.index(at, 0), Qt.ItemDataRole.ToolTipRole)
    compare.tabs.setCurrentIndex(1)
    verdicts = dict(compare.findings.tables[0].table.rows)
    assert verdicts["POTS heart-rate criterion"].startswith("not met")


def test_a_click_on_the_cv_curve_picks_the_order_without_a_refit(user, no_refit):
    no_refit()
    user.do("model")
    user.click(user.views.model.cv, 2)
    user.settle()
    assert user.session.result.fit.order == user.views.model.settings.fields["order"].value() == 2


def test_one_setting_makes_the_papers_estimator_lead_without_a_refit(user, no_refit):
    no_refit()
    overview, models = user.views.overview, user.session.result.models

    def on_show():
        user.do("overview")
        each_beat, *_, dashed = overview.entropy.chart.series
        curves = {s.style: s.y.tolist() for s in overview.cv.chart.series if s.label}
        return each_beat.y[150], dashed.style, dashed.label, curves["bold"], curves["dashed"]

    def expected(leading, other, name):
        above_best = ((fit.cv - fit.cv.min()).tolist() for fit in (leading, other))
        return leading.entropy_rate[150], "dashed", name, *above_best

    assert on_show() == expected(models.adaptive, models.fixed, "Fixed")
    before = tilt_row(user)
    user.do("model")
    menu = user.views.model.settings.fields["estimator"]
    menu.setCurrentText("Fixed (paper)")
    menu.activated.emit(menu.currentIndex())
    user.settle()
    assert on_show() == expected(models.fixed, models.adaptive, "Adaptive")
    assert (tilt_row(user)[8][:5], tilt_row(user)[9]) == (before[9], before[8][:5])


def test_settings_and_extensions_take_effect(user):
    user.do("model")
    fields = user.views.model.settings.fields
    for name, value in (("max_order", 3), ("half_block", 20), ("window_s", 30)):
        fields[name].setValue(value)
    fields["multiscale"].setChecked(True)
    fields["segment_fits"].setChecked(True)
    user.settle()
    fit = user.session.result.fit
    assert (len(fit.cv), fit.half_block, len(user.views.model.bandwidths.table.rows)) == (3, 20, 3)
    assert len(user.views.model.multiscale.chart.series[0].x) == 5
    user.do("compare")
    assert any(
        "separate fit" in row[0] and row[1][0] == "−"
        for row in user.views.compare.measures.table.rows
    )
    user.do("overview")
    assert user.views.overview.entropy.chart.series[-2].label == "Adaptive, 30 s mean"
