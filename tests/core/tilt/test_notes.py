"""Notes in seven languages, the warnings about them, and what a lab says that they mean."""

import csv

import pytest

import spenra
from spenra.errors import InputError
from spenra.studies.lab_notes import lab_folder, remember_meaning
from spenra.tilt.postures import meaning_of, segments_from_events
from spenra.values.recording import Event
from tests.making import rr_ms, write_lines

NOTES = {
    "tilt": "Tilt 0 to 70|Table: up|Tilt back up|End supine, tilt up|Tisch hoch auf 70 Grad|"
    "Début de l'inclinaison|Mesa a 70 grados|Inizio tilt|Tafel omhoog|Início da inclinação|60º",
    "stand": "Sit to stand|Aufstehen|Mise debout|Bipedestación|In piedi|Gaan staan|Em pé",
    "supine": "Tilt down BP 70/40|Tilt - down|Tilt (0°)|Syncope, supine|Tilt down due to anything|"
    "Kipptisch zurück|Retour en décubitus|Fin de la prueba|Lettino giù|Einde tilt|Fim do teste",
    "marker": "Flat T waves|Upright CSM end|Tilt BP down|Tilt down?|No tilt|Tilt up in 2 min maybe|"
    "Tilt 20 min|Table 10|Head back|Dizzy, standing|Tilt down to 30|Will hinlegen|Veut se lever",
}


@pytest.mark.parametrize("meaning", NOTES)
def test_a_note_moves_the_posture_only_if_all_of_it_is_understood(meaning):
    labels = NOTES[meaning].split("|")
    assert {label: meaning_of(Event(0, label)) for label in labels} == dict.fromkeys(
        labels, meaning
    )


def test_no_shared_note_sets_a_wrong_posture_and_most_moves_are_understood(shared):
    with (shared / "cases/input/labels.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    understood = []
    for row in rows:
        meaning = meaning_of(Event(0, row["label"]))
        meaning = "upright" if meaning in ("tilt", "stand") else meaning
        assert (row["label"], meaning) in ((row["label"], row["means"]), (row["label"], "marker"))
        understood += [meaning == row["means"]] if row["means"] != "marker" else []
    assert sum(understood) >= 0.85 * len(understood)


@pytest.mark.parametrize(
    ("notes", "kinds"),
    [
        ({300: "Stand up", 360: "End of Stand up"}, "supine stand supine"),
        ({300: "Tilt up", 350: "End of Tilt up"}, "supine transition tilt"),
        ({300: "Tilt up", 400: "End of Tilt up", 401: "Supine"}, "supine tilt transition supine"),
        ({300: "Tilt up", 380: "End of Tilt up", 700: "Supine"}, "supine transition tilt supine"),
    ],
)
def test_the_end_of_a_move_is_told_from_the_end_of_a_posture(notes, kinds):
    segments = segments_from_events([Event(*note) for note in notes.items()], 900)
    assert [segment.kind for segment in segments] == kinds.split()


def analysed(folder, *notes):
    write_lines(folder / "a_events.csv", "time,label", notes)
    return spenra.analyze(write_lines(folder / "a.csv", rr_ms(400)), max_order=1)


@pytest.mark.parametrize(
    ("notes", "warning"),
    [
        (["100,Hoist"], "No note was understood as a tilt"),
        (["100,Tilt up", "200,Plonk"], "No note ends Tilt 1"),
        (["100,Tilt up", "200,Tilt down by Joe", "300,Supine"], "at 3:20 may tell of a move"),
    ],
)
def test_notes_that_leave_the_posture_in_doubt_are_warned_of(tmp_path, notes, warning):
    assert warning in " ".join(analysed(tmp_path, *notes).warnings)


def test_the_labs_word_outranks_the_vocabulary(tmp_path):
    remember_meaning("HOIST", "tilt")
    remember_meaning("Rest", "marker")
    result = analysed(tmp_path, "100,Hoist", "150,Rest", "250,Supine").to_dict()
    assert [event["means"] for event in result["events"]] == ["tilt", "marker", "supine"]
    assert [segment["end_s"] for segment in result["segments"]][:2] == [100, 250]
    (lab_folder() / "notes.json").write_text("{")
    with pytest.raises(InputError, match="list of notes"):
        analysed(tmp_path, "100,Hoist")
