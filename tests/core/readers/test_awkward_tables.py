import pytest

from spenra.studies.request import Request, open_study
from spenra.support.progress import silent
from tests.making import rr_ms, short_ecg, write_lines


def opened(path):
    return open_study(path, Request(), silent)[0]


@pytest.mark.parametrize(
    "rows",
    [
        ("time,label", "1:00,Tilt up", "2:00,End of passive phase", "4:00,Tilt down"),
        ("time,label", "1:00,Tilt up", "2:00,Fine fase passiva", "4:00,Tilt down"),
        ("onset,duration,label", "60,180,Stand up", "90,30,Standing BP 110/70"),
        ("time (min),duration,label", "1,3,Tilt"),
    ],
    ids=lambda rows: rows[-2],
)
def test_the_patient_stays_upright_from_one_minute_to_four(tmp_path, rows):
    write_lines(tmp_path / "a_events.csv", rows)
    upright = opened(write_lines(tmp_path / "a.csv", rr_ms(400))).segments[1]
    assert (upright.start_s, upright.end_s) == (60, 240)


def test_packets_keep_their_gaps_and_the_notes_of_empty_rows(tmp_path):
    rows = [f"70,{a} {b}," for a, b in rr_ms(200).reshape(-1, 2)]
    rows[30], rows[60] = "70,NaN,", "70,,Tilt up"
    study = opened(write_lines(tmp_path / "a.csv", "hr,rr,event", rows))
    assert [event.label for event in study.events] == ["Tilt up"]
    assert (~study.intervals.read).sum() == 1


def test_a_long_table_keeps_its_notes(tmp_path):
    rr, rows = rr_ms(200), []
    for at, (time_s, ms) in enumerate(zip(rr.cumsum() / 1000, rr, strict=True)):
        rows += [f"{time_s},rr,{ms},", f"{time_s},hr,70,{'Tilt up' if at == 90 else ''}"]
    study = opened(write_lines(tmp_path / "a.csv", "time,type,value,event", rows))
    assert [event.label for event in study.events] == ["Tilt up"]


@pytest.mark.parametrize("in_columns", [False, True])
def test_decimal_commas_do_not_split_intervals(tmp_path, in_columns):
    cells = [f"{ms},5" for ms in rr_ms(300)]
    pairs = (f"{a};{b};" for a, b in zip(cells[::2], cells[1::2], strict=True))
    lines = ["RR1;RR2;RR3", *pairs] if in_columns else ["\t".join(cells)]
    read_ms = 1000 * opened(write_lines(tmp_path / "a.csv", lines)).intervals.values
    assert read_ms == pytest.approx(rr_ms(300) + 0.5)


def test_an_ecg_stamped_in_whole_seconds_has_its_true_rate(tmp_path):
    rows = (f"10:00:{at // 250:02d},{mv}" for at, mv in enumerate(short_ecg()[0]))
    assert opened(write_lines(tmp_path / "a.csv", "time,ecg", rows)).source.options.fs == 250
