"""Cuff readings and labels, as people write them."""

import pytest

from spenra.errors import InputError
from spenra.pressure.cuff_notes import cuff_note
from tests.columns import by_beat, document_of, opened, verdict_in, warned, write_columns
from tests.making import write_lines


@pytest.fixture
def beats(tmp_path):
    return write_columns(tmp_path / "a.csv", {"rr_ms": by_beat()["rr"]})


@pytest.mark.parametrize(
    ("read", "labels"),
    [
        ("BP 120/80", ["BP 120/80", "B.P. 120 / 80", "B/P: 120/80", "ArmCuff: 120/80 (93)"]),
        ("BP 120/80", ["120/80 HR 65", "dizzy, 120/80.", "RR 120/80", "NIBP120/80mmHg", "120x80"]),
        ("BP 120/80", ["TA 12/8", "PA 120x80", "PA 12x8", "BP 120 over 80", "BP 120/80/97"]),
        ("BP 120/80", ["SBP 120 DBP 80", "BP 120-80", "12/03/2024 BP 120/80", "BP 120/80/65"]),
        ("BP 125/80", ["TA 12,5/8", "BP 125/80 at 10:05", "BP 125/80, stop if under 80/50"]),
        ("BP 60/-", ["BP 60/-", "BP 60/?", "BP 60/palp", "BP 60/0", "SBP 60", "BP 60 systolic"]),
        ("BP 60/-", ["60/-", "BP 60/", "Syncope, BP 60/p"]),
        ("BP unreadable", ["BP <60", "BP < 60/40", "BP unrecordable", "BP 16/10", "BP 60"]),
        ("BP unreadable", ["BP 120/80 -> 85/50", "BP 80/120", "BP 1200/80", "BP 400/80"]),
        ("", ["Stop if BP < 80/50", "Stop if BP 80/50", "Home BP 130/85", "Seen 12/10", "BP"]),
        ("", ["BP every 2-3 min", "Tilt 0-70", "Tilt 60/70", "Dose 100/50 mg", "BP cuff on"]),
        ("", ["RTF system : 122 mmHg", "Valsalva 40 mmHg", "12/03/2024", "Pain 7/10"]),
    ],
)
def test_a_note_is_read_doubted_or_left(read, labels):
    assert {label: cuff_note(label).text for label in labels} == dict.fromkeys(labels, read)


def test_a_second_number_that_may_be_the_mean_is_not_taken_for_the_diastolic():
    note = cuff_note("BP 130/97/80")
    assert (note.text, note.is_in_doubt) == ("BP 130/-", True)


@pytest.mark.parametrize(("last", "status"), [("BP 60/-", "met"), ("BP <60", "not_assessed")])
def test_the_reading_at_a_faint_is_not_lost(tmp_path, beats, last, status):
    rows = "60,BP 124/78", "240,BP 126/76", "300,Tilt up", "360,BP 120/76", "420,BP 119/76"
    write_lines(tmp_path / "a_events.csv", "time,label", rows, f"450,{last}")
    document = document_of(beats)
    assert verdict_in(document) == status
    assert ("unreadable" in warned(document)) == (status != "met")


@pytest.mark.parametrize(
    "lines",
    [
        ("time,event,BP", "1:00,Supine,124/78", "5:00,Tilt up,", "6:00,,95/62"),
        ("time,event,comment", "1:00,Supine,BP 124/78", "5:00,Tilt up,", "6:00,Dizzy,95/62"),
        ("time;event;SBP;DBP", "1:00;Supine;124;78", "5:00;Tilt up;;", "6:00;Dizzy;95;62"),
    ],
)
def test_readings_in_a_second_column_of_the_events(tmp_path, beats, lines):
    write_lines(tmp_path / "a_events.csv", lines)
    assert opened(beats).signals["pressure"].cuff.systolic.tolist() == [124, 95]


@pytest.mark.parametrize(
    "lines",
    [
        ("Time,BP", "1:00,124/78", "6:00,95/62"),
        ("Time,SBP,DBP", "1,124,78", "6,95,62"),
        ("DBP;Pulse;SBP;Time", '"78 mmHg";60;"124 mmHg";1:00', "62 mmHg;70;95mmHg;6:00"),
        ("Time (min),Sys (kPa),Dia (kPa)", "1,16.532,10.4", "6,12.666,8.266"),
    ],
)
def test_a_table_of_readings(tmp_path, beats, lines):
    write_lines(tmp_path / "a_pressure.csv", lines)
    cuff = opened(beats).signals["pressure"].cuff
    assert cuff.times_s.tolist() == [60, 360]
    assert cuff.usable[:2].ravel() == pytest.approx([124, 95, 78, 62], abs=0.05)


@pytest.mark.parametrize(
    ("rows", "events"),
    [
        (["5:00,70 deg"], [(300, "70 deg")]),
        (["time,label", "5:00,70 deg", "9:00,0 deg"], [(300, "70 deg"), (540, "0 deg")]),
        (["time,label", "300,Tilt 0-70"], [(300, "Tilt 0-70")]),
        (["300,Tilt 0-70", "400,400 ug GTN"], [(300, "Tilt 0-70"), (400, "400 ug GTN")]),
        (["time,label", "5:00,3 min", "6:00,4 min"], [(300, "3 min"), (360, "4 min")]),
        (["5:00;70", "6:00;Dizzy", "7:00;Pale"], [(300, "70"), (360, "Dizzy"), (420, "Pale")]),
        (["300,5 Tilt up", "400,5 Tilt down"], [(300.5, "Tilt up"), (400.5, "Tilt down")]),
    ],
)
def test_a_label_with_numbers_stays_a_label(tmp_path, beats, rows, events):
    write_lines(tmp_path / "a_events.csv", rows)
    assert [(event.time_s, event.label) for event in opened(beats).events] == events


def test_too_many_events_segments_or_samples_are_refused(tmp_path, beats):
    with pytest.raises(InputError, match="501 segments"):
        opened(beats, tuple(f"other:{at}:{at + 1}" for at in range(501)))
    write_lines(tmp_path / "a_events.csv", (f"{at / 20},Note {at}" for at in range(10_001)))
    with pytest.raises(InputError, match="10,001 events"):
        opened(beats)
