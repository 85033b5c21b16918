import json
import re
import shutil

import pytest
from click.testing import CliRunner

import spenra
from spenra.cli import main
from spenra.export.vocabulary import is_known_channel, is_known_note
from tests.making import rr_ms, write_lines
from tests.reading_pdf import pdf_text


def anonymous_text(path, out):
    """All that `--anonymous` prints and writes, and the JSON."""
    flags = ["--anonymous", "--max-order", "1", "--out", str(out)]
    done = CliRunner().invoke(main, ["analyze", str(path), *flags], catch_exceptions=False)
    report = pdf_text((out / "report.pdf").read_bytes())
    files = (file for file in out.iterdir() if file.suffix not in (".pdf", ".png"))
    texts = done.output, *(f.read_text("utf-8") for f in files), report
    return " ".join(texts), json.loads((out / "result.json").read_text())


def test_quoted_rows_and_unknown_labels_do_not_reach_an_anonymous_export(tmp_path):
    write_lines(
        tmp_path / "a_events.csv",
        "time,label",
        "20,MRN445566 QuenbyZyxwell",
        "100,Tilt up (Mrs Okafor)",
        "150,Übelkeit",
        "160,BP 70/40",
        ",Nurse Plimsor's note for Mr Wexlund",
    )
    rows = [*map(str, rr_ms(200)), "Ask O'Brady", *map(str, rr_ms(200))]
    path = write_lines(tmp_path / "a.csv", "rr_ms Zyxwell", rows)
    text, result = anonymous_text(path, tmp_path / "out")
    assert not re.search("445566|Quenby|Zyxwell|Oka|Plimsor|Wexlund|Brady", text)
    labels = [event["label"] for event in result["events"]]
    assert labels == ["Note 1 [removed]", "Note 2 [removed]", "Übelkeit", "BP 70/40"]
    assert "have no time, first [removed]." in text


@pytest.mark.parametrize("name", ["holter_Vorlax.ecg", "Zyxwell_Q7788.edf"])
def test_the_shared_cases_leak_nothing(shared, tmp_path, name):
    for file in (shared / "cases/input").glob(name.split(".")[0] + "*"):
        shutil.copy(file, tmp_path)
    text, result = anonymous_text(tmp_path / name, tmp_path / "out")
    names = "Vorlax|Ixana|Plimsor|Wexlund|Zyxwell|Quenby|Techvor"
    assert not re.search(names + r"|MRN|ADM9|Q7788|May 1961|03\.2024", text)
    assert [segment["kind"] for segment in result["segments"]] == ["supine", "tilt", "supine"]


@pytest.mark.parametrize(
    ("label", "known"),
    [
        ("Initiate slow tilt up", True),
        ("Tilt 70°", True),
        ("After nitroglycerin 2", True),
        ("Tilt Lee", False),
        ("Tilt up A.S.", False),
        ("Nausea 17.05", False),
        ("Nausea 17.05.61", False),
        ("Tilt 445566", False),
        ("123", False),
        ("Tilt 王", False),
    ],
)
def test_a_note_is_known_only_if_all_of_it_is(label, known):
    assert is_known_note(label) == known


def test_a_channel_is_known_only_if_all_of_it_is():
    assert all(map(is_known_channel, ("MLII", "ECG V5", "rr_ms", "RR-interval [ms]", "µV", "")))
    assert not any(map(is_known_channel, ("ECG Zyxwell", "ECG 7788", "ECG 17 05 61")))


def test_an_anonymous_export_keeps_the_readings_in_notes_of_moves(tmp_path):
    notes = (
        "60,BP 120/80",
        '150,"Tilt up, NIBP 118/78 HR 80"',
        "240,BP 95/70",
        "280,BP 60/35 Dr Lee",
    )
    write_lines(tmp_path / "a_events.csv", "time,label", notes)
    path = write_lines(tmp_path / "a.csv", rr_ms(400))
    named = spenra.analyze(path, max_order=1).to_dict()["findings"]
    assert anonymous_text(path, tmp_path / "out")[1]["findings"] == named
    assert named[0]["pressure"]["classical_met"]
