from spenra.studies.lab_notes import lab_meanings
from tests.making import write_tilt


def test_the_user_says_what_a_note_means_once_for_the_lab(user, tmp_path):
    path = write_tilt(tmp_path)
    events = tmp_path / "tilt_events.csv"
    events.write_text(events.read_text().replace("Tilt down", "Plonk"))
    user.open(path)
    table = user.views.sidebar.events
    assert [table.item(at, 2).text() for at in range(3)] == ["tilt", "symptom", "note"]
    assert "No note ends Tilt 1" in " ".join(user.session.result.warnings)
    table.setCurrentCell(2, 2)
    user.answer(
        lambda dialog: (dialog.meaning.setCurrentText("The patient lies down"), dialog.accept())
    )
    user.do("explain_event")
    assert [segment.kind for segment in user.session.study.segments] == ["supine", "tilt", "supine"]
    assert (table.item(2, 2).text(), lab_meanings()) == ("supine", {"plonk": "supine"})
    user.do("undo")
    assert len(user.session.study.segments) == 2


def test_opening_a_table_of_events_offers_its_recording(user, tmp_path):
    write_tilt(tmp_path)
    user.answer("Open tilt_rr.csv")
    user.app.opening.open(tmp_path / "tilt_events.csv")
    user.bot.waitUntil(lambda: user.session.is_open, timeout=20_000)
    assert (user.session.study.source.name, len(user.session.study.events)) == ("tilt_rr.csv", 3)
