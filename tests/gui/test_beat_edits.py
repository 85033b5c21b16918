"""Each edit by mouse and by keys, and its undo."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from spenra.values.intervals import Edits
from spenra.values.series import Flag
from tests.making import ecg_of, rr_ms, write_ecg

RR = rr_ms(160)
RR[40:42], RR[100] = (550, 1150), 6000
BEATS = RR.cumsum() / 1000


@pytest.fixture
def view(user, tmp_path):
    user.open(write_ecg(tmp_path / "a.csv", ecg_of(BEATS, 250), 250))
    user.keys("Ctrl+2")
    user.session.move_cursor(BEATS[20])
    return user.views.beats


def beats(user):
    return user.session.result.intervals.beats_s


def press(view, text):
    next(b for b in view.findChildren(QPushButton) if b.text() == text).click()


def undo_all(user, steps):
    edited = user.session.study.edits
    user.keys(*["Ctrl+Z"] * steps)
    assert user.session.study.edits == Edits()
    assert beats(user) == pytest.approx(BEATS, abs=0.002)
    user.keys(*["Ctrl+Y"] * steps)
    assert user.session.study.edits == edited


@pytest.mark.parametrize("by", ["mouse", "keys"])
def test_delete_and_add_a_beat(user, view, by):
    entropy = user.session.result.fit.mean
    if by == "mouse":
        user.click(view.ecg, BEATS[22])
        press(view, "Delete")
    else:
        user.session.move_cursor(view.commands.beat_near(BEATS[20], 0.1))
        user.keys("Right", "Right", "Right", "Left")
        user.keys("Del")
    assert beats(user) == pytest.approx(np.delete(BEATS, 22), abs=0.002)
    user.settle()
    assert user.session.result.fit.mean != entropy
    if by == "mouse":
        user.bot.mouseDClick(
            view.ecg,
            Qt.MouseButton.LeftButton,
            pos=view.ecg.position_of(BEATS[22] + 0.04).toPoint(),
        )
    else:
        user.keys("A")
    assert beats(user) == pytest.approx(BEATS, abs=0.002)
    undo_all(user, 2)


@pytest.mark.parametrize("by", ["mouse", "keys"])
def test_move_a_beat(user, view, by):
    if by == "mouse":
        user.drag(view.ecg, BEATS[22], BEATS[22] - 0.1, BEATS[22] - 0.17)()
    else:
        user.click(view.ecg, BEATS[22])
        user.keys("Shift+Right", "Shift+Right", "Shift+Right", "Shift+Left")
    assert beats(user)[22] - BEATS[22] == (
        pytest.approx(-0.17, abs=0.03) if by == "mouse" else pytest.approx(0.008, abs=0.002)
    )
    undo_all(user, 1 if by == "mouse" else 4)


@pytest.mark.parametrize("by", ["mouse", "keys"])
def test_jump_to_a_flagged_beat_and_accept_it(user, view, by):
    press(view, "Flagged ▸") if by == "mouse" else user.keys("N", "N", "P")
    assert view.strip.left < BEATS[40] == pytest.approx(user.session.cursor_s, abs=0.002)
    assert "excluded as ectopic" in view.ecg.header.readout
    press(view, "Accept") if by == "mouse" else user.keys("G")
    assert np.flatnonzero(user.session.result.intervals.flags).tolist() == [99]
    undo_all(user, 1)


@pytest.mark.parametrize("by", ["mouse", "keys"])
def test_mark_a_span_and_lift_it(user, view, by):
    if by == "mouse":
        user.drag(
            view.ecg,
            BEATS[20] + 0.3,
            BEATS[21],
            BEATS[22] + 0.3,
            modifier=Qt.KeyboardModifier.ShiftModifier,
        )()
    else:
        user.click(view.ecg, BEATS[20])
        user.keys("M", "Right", "Right", "Right", "M")
    assert np.flatnonzero(user.session.result.intervals.flags == Flag.MARKED).tolist() == [
        20,
        21,
        22,
    ]
    undo_all(user, 1)
    user.click(view.ecg, BEATS[21])
    user.keys("M")
    assert user.session.study.edits == Edits()


@pytest.mark.parametrize("by", ["mouse", "keys"])
def test_rule_on_a_pause(user, view, by):
    if by == "mouse":
        user.views.sidebar.review.click()
    else:
        user.keys("P")
    assert view.strip.left < BEATS[99] < BEATS[100] < view.strip.right
    press(view, "Call it signal loss") if by == "mouse" else user.keys("2")
    assert view.review.list.table.rows[0] == ("✓ No beat for 6.0 s at 1:26", "signal loss")
    assert user.views.sidebar.review.text() == "To review (1)"  # the early beat is left
    undo_all(user, 1)


def test_the_beat_keys_do_nothing_in_another_view(user, view):
    user.click(view.ecg, BEATS[22])
    user.keys("Ctrl+1", "Del", "A", "M")
    assert not user.session.history.count()


def test_the_ecg_scrolls_by_dragging(user, view):
    left = view.strip.left
    user.drag(view.ecg, BEATS[22] + 0.4, BEATS[22] - 1.6)()
    assert view.strip.left == pytest.approx(left + 2, abs=0.05)
    assert view.ecg.chart.series[0].x[0] == pytest.approx(left + 2, abs=0.05)
