"""Marking a reflex test, and dragging its marks."""

import pytest

from spenra.concepts.norms import OwnLimit
from spenra.studies.lab_profile import lab_profile
from tests.making import write_tilt

TAB = 5


@pytest.fixture
def visit(user):
    user.do("reflex_demo")
    user.settle()
    return user


def test_two_clicks_mark_one_and_its_view_comes_and_goes_with_it(user, tmp_path):
    user.open(write_tilt(tmp_path))
    assert not user.views.tabs.isTabVisible(TAB) and not user.window.act["manoeuvres"].isEnabled()
    marking = user.app.manoeuvres.marking
    for kind in ("valsalva", "deep-breathing"):  # the second takes the place of the first
        marking[kind].action.trigger()
    for time_s in (60, 120):
        user.click(user.views.overview.intervals, time_s)
    ((test, each),) = user.session.result.reflex_tests
    assert (test.kind, each.start_s, each.end_s) == (
        "deep-breathing",
        pytest.approx(60, abs=1),
        pytest.approx(120, abs=1),
    )
    assert user.views.page is user.views.manoeuvres and user.session.study.edits.swings
    assert user.views.manoeuvres.readings.table.rows[0][0] == "Heart-rate range (bpm)"

    user.do("delete_manoeuvre")
    assert user.views.page is user.views.overview and not user.views.tabs.isTabVisible(TAB)
    assert not user.session.study.edits.swings
    user.do("undo")
    assert user.views.tabs.isTabVisible(TAB)


def test_a_massage_asks_for_its_side(user, tmp_path):
    user.open(write_tilt(tmp_path))
    user.app.manoeuvres.marking["carotid-massage"].action.trigger()
    user.click(user.views.overview.intervals, 60)
    user.answer(lambda dialog: (dialog.side.setCurrentText("Left"), dialog.accept()))
    user.click(user.views.overview.intervals, 70)
    assert user.views.manoeuvres.choice.currentText().startswith("Carotid massage 1 (left), 1:0")


def test_the_marks_of_a_valsalva_can_be_dragged(visit):
    visit.do("manoeuvres")
    page = visit.views.manoeuvres
    pressure = page.plots["pressure"]
    assert page.plots["mouth_pressure"].isVisible()

    def values():
        return visit.session.result.reflex_tests[0][1].values

    release = visit.drag(pressure, values()["baseline_from_s"], 185, 180)
    assert values()["baseline_from_s"] == pytest.approx(180, abs=0.3) and not visit.session.unsaved
    release()
    visit.drag(pressure, values()["phase_4_at_s"], 227, 230)()
    assert values()["phase_4_sbp_mmhg"] == pytest.approx(122 + 26 * 12 / 18, abs=2)
    assert values()["baseline_from_s"] == pytest.approx(180, abs=0.3)

    visit.drag(page.plots["rate"], 200, 205, 213)()
    assert "must last 5 s to 40 s" in visit.window.faults.messages[0]
    assert visit.session.result.reflex_tests[0][1].start_s == 200
    visit.drag(page.plots["rate"], 200, 199, 198)()
    assert page.marking.start_s == pytest.approx(198, abs=0.3) and not page.marking.marks
    assert len(visit.session.result.reflex_tests) == 5
    assert len(page.figures()[0].build(visit.session.result, None)) == 3


def test_a_card_leads_to_its_test_and_a_drop_shows_its_parts(visit):
    card = next(card for card in visit.views.overview.cards.shown if card.key == "carotid_massage")
    assert card.stands_out
    visit.views.overview.cards.chosen.emit(card.at_s)
    assert visit.views.page.choice.currentText().startswith("Carotid massage 1 (right)")
    visit.do("close_up")
    page = visit.views.close_up  # of the massage's asystole
    assert not (page.parts.isVisible() or page.classes.isVisible())
    page.choice.activated.emit(1)
    assert page.parts.isVisible() and page.classes.isVisible()


def test_a_noted_one_is_provisional_until_it_is_confirmed(user, tmp_path):
    user.open(write_tilt(tmp_path))
    user.answer(lambda dialog: (dialog.text.setEditText("Deep breathing"), dialog.accept()))
    user.do("add_event")
    user.do("manoeuvres")
    assert user.views.manoeuvres.confirm.isVisible()
    user.do("confirm_manoeuvre")
    assert not user.session.result.reflex_tests[0][1].provisional
    user.do("delete_manoeuvre")
    assert not user.session.result.reflex_tests


def test_the_lab_enters_a_limit_and_a_wrong_one_is_refused(visit):
    def enter(dialog):
        dialog.own_limits.append(OwnLimit("valsalva_ratio", "", 50, 59, 0.5))
        dialog.accept()
        assert "must be from 1.00 to 3.00" in dialog.problem.text()
        dialog.own_limits.table.cellWidget(0, 4).setValue(2.2)
        dialog.accept()

    visit.answer(enter)
    visit.do("profile")
    assert lab_profile().limits == {"valsalva_ratio::50:59": 2.2}
    assert visit.session.result.reflex_tests[0][1].findings[0].is_met
