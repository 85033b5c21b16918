import gzip
from datetime import time

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spenra.errors import InputError
from spenra.readers.opening import preview, read_recording
from spenra.readers.tables.plain_numbers import plain_columns
from spenra.values.recording import Event, Label, ReadOptions
from tests.making import rr_ms, short_ecg, write_lines

RR = rr_ms(200, mean=985) + 0.5
ENDS = np.cumsum(RR) / 1000
EVENTS = (Event(30.5, "Tilt 70°"), Event(95.0, "Übelkeit"), Event(120.25, "Tilt down"))
TABLES = {
    "rr": [["rr_ms"], *([rr] for rr in RR.tolist())],
    "bare rr": [[round(rr / 1000, 4)] for rr in RR.tolist()],
    "timed rr": [["time_s", "rr_ms"], *zip(ENDS.round(4).tolist(), RR.tolist(), strict=True)],
    "ecg": [["time_s", "ecg_mv"], *([at / 250, v] for at, v in enumerate(short_ecg()[0].tolist()))],
    "events": [["time_s", "label"], *([e.time_s, e.label] for e in EVENTS)],
}


def save(
    path,
    rows,
    separator=",",
    decimal=".",
    title=(),
    blanks=False,
    case=str,
    quote="",
    trailing="",
    footer=(),
    **how,
):
    def cell(value):
        return (
            quote + (value if isinstance(value, str) else str(value).replace(".", decimal)) + quote
        )

    lines = [separator.join(map(cell, row)) + trailing for row in rows]
    lines[0] = case(lines[0])
    if blanks:
        lines = [part for line in lines for part in (line, separator * (len(rows[0]) - 1))]
    return write_lines(path, title, lines, footer, **how)


def content(path, name):
    if name == "events":
        return read(write_lines(path.with_name("rr.txt"), RR), events=str(path)).events
    recording = read(path)
    if name == "ecg":
        return recording.leads[0].fs, recording.leads[0].samples[:].tolist()
    return recording.beats.times_s.tolist()


def read(path, **options):
    return read_recording(path, ReadOptions(**options))


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize(
    "how",
    [
        *(
            {"encoding": e}
            for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "utf-32")
        ),
        *({"separator": s} for s in (";", "\t", "|", " ", ", ", "   ")),
        *({"separator": s, "decimal": ","} for s in (";", "\t", " ")),
        *({"newline": n} for n in ("\r\n", "\r")),
        {"decimal": ",", "quote": '"'},
        {"quote": '"'},
        {"trailing": ","},
        {"title": ["Tilt laboratory export, version 2", "Date: 2024-03-01", ""]},
        {"title": ["# made by a device, model 7", "# second remark"]},
        {"footer": ["", "End of export"]},
        {"blanks": True},
        {"case": str.upper},
    ],
    ids=str,
)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, name, how):
    plain = content(save(tmp_path / "plain.csv", TABLES[name]), name)
    assert content(save(tmp_path / "other.dat", TABLES[name], **how), name) == plain


@pytest.mark.parametrize("name", TABLES)
def test_xlsx_and_gzip_read_the_same(tmp_path, name):
    plain = save(tmp_path / "plain.csv", TABLES[name])
    book = openpyxl.Workbook()
    for row in (["Export of the tilt laboratory"], [], *TABLES[name]):
        book.active.append(list(row))
    book.save(tmp_path / "book.xlsx")
    (tmp_path / "packed").write_bytes(gzip.compress(plain.read_bytes()))
    assert (
        content(tmp_path / "book.xlsx", name)
        == content(tmp_path / "packed", name)
        == content(plain, name)
    )


WHOLE = RR.astype(int)
STAMPS = [
    f"2024-03-01T{(86_350 + t) // 3600 % 24:02.0f}:{(86_350 + t) // 60 % 60:02.0f}"
    f":{(86_350 + t) % 60:06.3f}"
    for t in np.cumsum(WHOLE) / 1000
]


@pytest.mark.parametrize(
    "lines",
    [
        [", ".join(map(str, WHOLE))],
        [f"{rr:,}" for rr in WHOLE],
        [f"{rr:,}".replace(",", ".") for rr in WHOLE],
        ["RR", *(f'"{rr:,}"' for rr in WHOLE)],
        ["RR", *(f"{rr} ms" for rr in WHOLE)],
        [f"{at + 1},{rr}" for at, rr in enumerate(WHOLE)],
        [f"{t},{rr}" for t, rr in zip(np.cumsum(WHOLE), WHOLE, strict=True)],
        ["12345", "RR interval", *WHOLE],
        [",0", *(f"{at},{rr}" for at, rr in enumerate(WHOLE))],
        [",0", *(f"{at},{rr}.0" for at, rr in enumerate(WHOLE))],
        ["QT interval (ms),R-R (ms)", *(f"{380 + at % 9},{rr}" for at, rr in enumerate(WHOLE))],
        [
            "Time (s),Peak (mV)",
            *(f"{t / 1000},{1 + at % 7 / 50}" for at, t in enumerate([0, *WHOLE.cumsum()])),
        ],
        [f"{t / 1000} {1 + at % 7 / 50}" for at, t in enumerate([0, *WHOLE.cumsum()])],
        ["Time,RR", *(f"{stamp[14:21]},{rr}" for stamp, rr in zip(STAMPS, WHOLE, strict=True))],
        ["RR, s", *(f"{rr / 1000}".replace(".", ",") for rr in WHOLE)],
        [
            "time,rr",
            "s,ms",
            *(f"{t / 1000},{rr}" for t, rr in zip(WHOLE.cumsum(), WHOLE, strict=True)),
        ],
        [
            "Beat;HR (bpm);RR (ms);RR (s)",
            *(f"{at};{60_000 // rr};{rr};{rr / 1000}" for at, rr in enumerate(WHOLE)),
        ],
        [
            "time\tRR",
            "(s)\t(ms)",
            *(f"{t / 1000}\t{rr}" for t, rr in zip(np.cumsum(WHOLE), WHOLE, strict=True)),
        ],
        ["rr", *WHOLE[:50], "# a, b, c, d", "rr", *WHOLE[50:]],
        ["duration,offline", *(f"{rr},false" for rr in WHOLE)],
        ["Time,RR", *(f"{stamp},{rr}" for stamp, rr in zip(STAMPS, WHOLE, strict=True))],
        ["Time,RR", *(f"{stamp[11:19]},{rr}" for stamp, rr in zip(STAMPS, WHOLE, strict=True))],
        [
            "Phone timestamp;RR-interval [ms]",
            *(f"{STAMPS[at | 1]};{rr}" for at, rr in enumerate(WHOLE)),
        ],
        [
            "unix_ms,ibi",
            *(
                f"{1_700_000_000_000 + t},{rr}"
                for t, rr in zip(np.cumsum(WHOLE), WHOLE, strict=True)
            ),
        ],
        ["beat time (ms)", 0, *np.cumsum(WHOLE)],
        [0.0, *np.cumsum(WHOLE) / 1000],
    ],
    ids=lambda lines: f"{lines[0]}|{lines[-1]}"[:40],
)
def test_every_layout_of_the_same_intervals(tmp_path, lines):
    recording = read(write_lines(tmp_path / "a.txt", lines))
    assert np.diff(recording.beats.times_s) * 1000 == pytest.approx(WHOLE, abs=1e-6)
    assert (recording.beats.spans, recording.warnings) == ((), ())


def test_a_dropout_shows_through_arrival_stamps(tmp_path):
    rows = [f"{STAMPS[at | 1]};{rr}" for at, rr in enumerate(WHOLE) if not 100 <= at < 110]
    recording = read(write_lines(tmp_path / "a.txt", "Phone timestamp;RR-interval [ms]", rows))
    (gap,) = recording.beats.spans
    assert (gap.start_s, gap.end_s) == pytest.approx(
        (WHOLE[:100].sum() / 1000, WHOLE[:110].sum() / 1000), abs=0.2
    )


def test_an_unreadable_row_is_a_gap_and_is_reported(tmp_path):
    recording = read(write_lines(tmp_path / "a.txt", WHOLE[:50], "9?3", WHOLE[50:]))
    assert len(recording.beats.spans) == 1
    assert "row 51, with '9?3'" in recording.warnings[0]


def test_a_damaged_first_row_does_not_hide_the_header(tmp_path):
    rows = [f"{t:.3f},{rr}" for t, rr in zip(0.9 + WHOLE.cumsum() / 1000, WHOLE, strict=True)]
    write_lines(
        tmp_path / "a_events.csv", "no,time,label", "1,#DIV/0!,Supine", "2,50,Tilt", "3,99,Down"
    )
    recording = read(write_lines(tmp_path / "a.csv", "time,rr", "#DIV/0!,900", rows))
    assert np.diff(recording.beats.times_s) * 1000 == pytest.approx([900, *WHOLE])
    assert [event.time_s for event in recording.events] == pytest.approx([50, 99])
    assert ["#DIV/0!" in warning for warning in recording.warnings] == [True, True]


def test_columns_of_symbols_and_of_comments(tmp_path):
    rows = [
        f"{rr},{'V' if at == 9 else 'N'},{'Tilt up' if at == 99 else ''}"
        for at, rr in enumerate(WHOLE)
    ]
    recording = read(write_lines(tmp_path / "a.csv", "rr,type,comment", rows))
    assert np.flatnonzero(recording.beats.labels == Label.ECTOPIC).tolist() == [10]
    assert [(round(e.time_s, 3), e.label) for e in recording.events] == [
        (WHOLE[:100].sum() / 1000, "Tilt up")
    ]


@pytest.mark.parametrize(("fs", "decimals"), [(360, 3), (128, 3), (250, 2), (500.5, 6)])
def test_the_rate_comes_from_rounded_time_stamps(tmp_path, fs, decimals):
    rows = (f"{at / fs:.{decimals}f},{v}" for at, v in enumerate(short_ecg()[0]))
    (lead,) = read(write_lines(tmp_path / "a.csv", rows)).leads
    assert lead.fs == pytest.approx(fs, rel=1e-6)
    assert len(lead.samples) == len(short_ecg()[0])


@pytest.mark.parametrize(
    ("titles", "fs"),
    [
        (["Resp sampling rate: 125 Hz", "ECG sampling rate: 250 Hz"], 250),
        (["Sample rate: 1,000 Hz"], 1000),
        (["fs = 0.5 kHz"], 500),
    ],
)
def test_the_rate_comes_from_a_title_row(tmp_path, titles, fs):
    assert read(write_lines(tmp_path / "a.txt", titles, "ecg", short_ecg()[0])).leads[0].fs == fs


def test_missing_ecg_rows_are_missing_samples(tmp_path):
    rows = [*TABLES["ecg"][:1001], *TABLES["ecg"][2001:]]
    (lead,) = read(save(tmp_path / "a.csv", rows)).leads
    assert np.flatnonzero(np.isnan(lead.samples[:])).tolist() == list(range(1000, 2000))
    assert lead.samples[2000:2005] == pytest.approx(short_ecg()[0][2000:2005])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["a,b", *(f"{rr},{rr + at % 50}" for at, rr in enumerate(WHOLE))], "--kind|--channel"),
        (
            ["rr raw,rr corrected", *(f"{rr},{rr + at % 50}" for at, rr in enumerate(WHOLE))],
            "More than one column.*--channel",
        ),
        (["rr (s)", *WHOLE], "--unit"),
        (["time,rr", *(f"{at},{rr}" for at, rr in enumerate(WHOLE))], "resampled"),
        (["time,rr", *(f"{at / 4},{rr}" for at, rr in enumerate(WHOLE))], "resampled"),
        (
            ["time,rr", *(f"{t % 100:.3f},{rr}" for t, rr in zip(ENDS, WHOLE, strict=True))],
            "go backwards at",
        ),
        (["time,ecg", *(f"{at},{v}" for at, v in enumerate(short_ecg()[0]))], "--fs"),
        (["Dear colleague,", "see the attached."], "no rows of numbers"),
        (["rr_ms"], "no rows of numbers"),
        (["", " "], "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_ambiguous_or_wrong_names_its_cause(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(write_lines(tmp_path / "a.txt", lines))


@given(st.lists(st.decimals(-1e6, 1e6, places=6), min_size=1), st.sampled_from([",.", ";,"]))
def test_the_fast_path_reads_plain_numbers_exactly(numbers, marks):
    text = "".join(
        f"{at}{marks[0]}{f'{n:f}'.replace('.', marks[1])}\n" for at, n in enumerate(numbers)
    )
    assert plain_columns(text, *marks, 2).tolist() == [
        list(range(len(numbers))),
        list(map(float, numbers)),
    ]


@pytest.mark.parametrize(
    "row", ["1,2,3", "1", "1,", "", "1,2e3", "1,2.3.4", "1,-", "1, 2", "1,é", "1," + "9" * 16]
)
def test_the_fast_path_declines_all_else(row):
    assert plain_columns(f"1,2\n{row}\n3,4\n", ",", ".", 2) is None


def test_a_long_table_is_joined_across_its_pieces(tmp_path):
    values = np.resize(short_ecg()[0], 500_000)
    rows = [f"{at / 250},{value}" for at, value in enumerate(values.tolist())]
    rows[300_000] = "1200.0,lost"
    recording = read(write_lines(tmp_path / "a.csv", "time,ecg", rows))
    values[300_000] = np.nan
    np.testing.assert_array_equal(recording.leads[0].samples[:], values.astype(np.float32))
    assert "data row 300,001" in recording.warnings[0]


def test_the_preview_shows_every_column_of_an_ambiguous_file(tmp_path):
    columns = preview(write_lines(tmp_path / "a.csv", "a,b", "1,5", "4,2", "3,3"))
    assert {name: glimpse.values.tolist() for name, glimpse in columns.items()} == {
        "a": [1, 4, 3],
        "b": [5, 2, 3],
    }


@pytest.mark.parametrize(
    "lines",
    [
        ["0:30,Tilt up", "2:00,Down"],
        ["00:00:30;Tilt up", "00:02:00;Down"],
        ["Tilt up\t23:59:40", "Down\t00:01:10"],
        ["11:59:40 PM,Tilt up", "12:01:10 AM,Down"],
        ["30 Tilt up", "120 Down"],
        ["no,Time (min),Event", "1,0.5,Tilt up", "2,2,Down"],
        ["onset\tduration\ttrial_type", "30\t0\tTilt up", "120\tn/a\tDown"],
    ],
    ids=lambda lines: lines[0],
)
def test_event_times_in_every_form(tmp_path, lines):
    write_lines(tmp_path / "A_Events.csv", lines)
    recording = read(
        write_lines(
            tmp_path / "a_rr.csv",
            "Time,RR",
            (f"{s},{rr}" for s, rr in zip(STAMPS, WHOLE, strict=True)),
        )
    )
    assert recording.start_time == time(23, 59, 10)
    assert recording.events == (Event(30, "Tilt up"), Event(120, "Down"))


def test_times_of_day_need_a_start_time(tmp_path):
    write_lines(tmp_path / "a_events.csv", "10:15:00,Tilt up")
    with pytest.raises(InputError, match=r"a_events\.csv.*does not say when it began"):
        read(write_lines(tmp_path / "a.csv", WHOLE))
