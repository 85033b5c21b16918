"""Reviewing beats in bulk."""

import shutil

import numpy as np
import pytest

from spenra.simulate.ecg import VENTRICULAR, draw_beats
from spenra.values.intervals import Edits
from spenra.values.series import Flag
from tests import ecg_data
from tests.making import ecg_of, rr_ms, write_ecg, write_lines


def test_record_119_is_reviewed_whole_in_ten_actions(user, shared, tmp_path):
    for ending in ("hea", "dat"):  # without its labels
        shutil.copyfile(shared / f"data/mitdb/119.{ending}", tmp_path / f"119.{ending}")
    user.open(tmp_path / "119.hea")
    user.views.sidebar.review.click()
    for _ in range(9):
        if user.views.sidebar.review.isVisible():
            user.keys("Shift+E")
    assert user.views.beats.review.heading.text() == "All reviewed"
    _, beats_s, symbols, _ = ecg_data.mitdb("119")
    marked_s = np.array(user.session.study.edits.ectopic_s)
    assert ecg_data.tally(marked_s, beats_s[symbols == "V"]).tolist() == [444, 0, 0]

    ventricular_s = marked_s[np.searchsorted(marked_s, 160)]
    user.session.move_cursor(ventricular_s)
    user.keys("Right", "G")
    intervals = user.session.result.intervals
    assert intervals.flags[intervals.nearest(user.session.cursor_s)] == Flag.ECTOPIC


def test_the_list_goes_from_the_worst_and_a_group_is_one_step_to_undo(user, tmp_path):
    rr = rr_ms(200)
    rr[150] = 5000
    beats_s, odd = np.cumsum(rr) / 1000, np.arange(10, 140, 13)
    beats_s[odd] -= 0.3
    ecg = ecg_of(np.delete(beats_s, odd), 250)
    ecg += draw_beats(beats_s[odd], len(ecg) / 250, 250, VENTRICULAR)
    user.open(write_ecg(tmp_path / "a.csv", ecg, 250))
    user.views.sidebar.review.click()
    panel = user.views.beats.review
    assert [row[1] for row in panel.list.table.rows] == ["asystole", "excluded"]
    assert panel.heading.text() == "To review: 1 of 2"
    user.keys("]", "N", "N")
    assert panel.heading.text() == "To review: 2 of 2"
    assert user.session.cursor_s == pytest.approx(beats_s[odd[2]], abs=0.03)
    assert "3 of 10" in user.views.beats.ecg.header.readout
    assert [series.label for series in panel.shapes.chart.series] == ["These", "Usual"]
    user.keys("Shift+G")
    assert np.flatnonzero(user.session.result.intervals.flags).tolist() == [149]
    assert panel.heading.text() == "To review: 1 of 2"
    user.keys("Ctrl+Z")
    assert user.session.study.edits == Edits()


def test_marking_a_beat_and_choosing_a_strictness(user, tmp_path):
    rr = 850 + (rr_ms(400) - 850) // 5
    rr[50:350:50] -= 80
    rr[51:351:50] += 80
    user.open(write_lines(tmp_path / "rr.txt", rr))
    user.keys("Ctrl+2")
    user.session.move_cursor(user.session.result.intervals.beats_s[20])
    user.keys("E")
    assert "Ectopic beats: 7" in user.views.sidebar.facts.text()
    user.views.beats.review.strictness.activated.emit(0)
    assert user.session.study.edits.strictness == "lenient"
    assert "Ectopic beats: 1" in user.views.sidebar.facts.text()
