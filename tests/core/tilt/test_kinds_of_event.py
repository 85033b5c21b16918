from dataclasses import replace

import pytest

from spenra.studies.event_kinds import ruled, with_kinds
from spenra.studies.saving import load_study, save_study
from spenra.values.recording import Event
from tests.tilts import Tilt, course, statuses

# The labels are model-written, and no native speaker has read them.
LABELS = {
    "posture": "Tilt up|Tilt down due to syncope|Hinlegen",
    "drug": "GTN 400 ug|NTG 0.4 mg s.l.|No symptoms, GTN given|no symptoms GTN given|GTN no effect|"
    "Isoprenaline started|Nitro gegeben|Trinitrine 400 µg|Nitroglicerina sublingual|GTN, BP 110/70|"
    "Nitroglycerin phase|GTN given before syncope",
    "unconscious": "Syncope|LOC|Fainted|Stop: syncope|Not responding|Synkope|nicht ansprechbar|"
    "Perte de connaissance|Síncope|Pérdida de conciencia|Perdita di coscienza|Wegraking|Desmaio|"
    "No pulse, syncope|Nausea then syncope",
    "conscious": "Regained consciousness|Awake|End of Syncope|Came round|wieder ansprechbar|"
    "Reprise de connaissance|Recupera la conciencia|Ripresa di coscienza|Bijgekomen|Acordou",
    "symptom": "Presyncope|Pre-syncope|Near syncope|Feels faint|Almost fainted|Syncope?|Nausea|"
    "Dizzy, no syncope|Dizzy but no LOC|Präsynkope|Lipothymie|Presíncope|Pré-síncope|"
    "bijna flauwgevallen|Dizzy, BP 80/50|Light-headed",
    "cuff": "BP 118/76|RR 120/80",
    "calibration": "Physiocal|Kalibrierung|Recalibration",
    "manoeuvre": "Valsalva|Carotid sinus massage|Deep breathing",
    "note": "No syncope|No nausea or syncope|Syncope: no|GTN not given|GTN (not given)|GTN refused|"
    "No GTN|Before GTN|GTN 400 ug withheld|Stop if syncope|History of syncope|keine Synkope|"
    "Nitro nicht gegeben|pas de syncope|trinitrine non administrée|sin síncope|nessuna sincope|"
    "geen wegraking|sem síncope|No symptoms|Faint pulse|Lead off|Symptom free",
}


def kinds_of(*labels):
    return [event.kinds for event in with_kinds(Event(at, text) for at, text in enumerate(labels))]


@pytest.mark.parametrize("kind", LABELS)
def test_a_note_gets_its_kind_from_its_words(kind):
    labels = LABELS[kind].split("|")
    assert {label: kinds_of(label)[0][0] for label in labels} == dict.fromkeys(labels, kind)


def test_a_mention_of_a_drug_counts_only_where_no_earlier_note_tells_of_it():
    assert kinds_of("GTN", "Dizzy after GTN") == [("drug",), ("symptom",)]
    assert kinds_of("Dizzy after GTN", "5 min after GTN") == [("symptom", "drug"), ("note",)]


def test_the_users_word_outranks_the_vocabulary_and_is_saved(tmp_path):
    study = Tilt(fall=course(320, 20, 30), notes=((300, "Spray, BP 110/70"),)).study()
    assert statuses(study, "delayed_oh") == ("met",)
    study = replace(study, events=(ruled(study.events[0], "drug"),))
    save_study(tmp_path / "a.spenra", study, {})
    reopened = load_study(tmp_path / "a.spenra")[0]
    assert (reopened.events[0].kinds, statuses(reopened, "delayed_oh")) == (
        ("drug", "cuff"),
        ("not_met",),
    )
    assert with_kinds([ruled(Event(1, "GTN, BP 110/70"), "note")])[0].kinds == ("note",)
