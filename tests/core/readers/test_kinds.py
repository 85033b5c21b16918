"""Each kind of file that is easily misread, and each flag on each format."""

import csv
import json
import re
import shutil
import struct
from datetime import time
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
import wfdb
from scipy.io import savemat

from spenra.analysis.pipeline import sketch
from spenra.errors import EventsFileError, InputError
from spenra.export.folder import all_files
from spenra.readers.opening import read_recording
from spenra.simulate.ecg import Wave, draw_beats
from spenra.studies.importing import import_recording
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.core.readers import formats
from tests.core.readers.formats import ECG, FS, RR
from tests.making import rr_ms, short_ecg, study_of, warnings_of, write_ecg, write_lines, write_tilt

BEATS_S = short_ecg()[1][short_ecg()[1] < 29.9]


def read(path, **options):
    return read_recording(path, ReadOptions(**options))


def imported(path, **options):
    return import_recording(path, ReadOptions(**options), silent)


def intervals_ms(recording):
    return np.diff(recording.beats.times_s) * 1000


@pytest.mark.parametrize("write", formats.OF_ECG, ids=lambda write: write.__name__)
def test_each_format_of_ecg_gives_its_beats(tmp_path, write):
    beats_s = imported(write(tmp_path)).intervals.beats_s
    assert beats_s[:15] == pytest.approx(BEATS_S[:15], abs=0.003)


@pytest.mark.parametrize("write", formats.OF_INTERVALS, ids=lambda write: write.__name__)
def test_each_format_of_intervals_gives_them(tmp_path, write):
    assert intervals_ms(read(write(tmp_path)))[:39] == pytest.approx(RR[:39], abs=4.1)


@pytest.mark.parametrize(
    "write", [*formats.OF_ECG, *formats.OF_INTERVALS], ids=lambda w: w.__name__
)
def test_each_flag_is_obeyed_or_refused(tmp_path, write):
    path = write(tmp_path)
    plain = imported(path)
    events = write_lines(tmp_path / "notes.csv", "time,label", "12,A note")
    flags = [{"kind": kind} for kind in ("ecg", "rr", "beats", "series")]
    flags += [{"unit": "s"}, {"unit": "ms"}, {"fs": 200.0}, {"fs": 250.0}, {"detector": "af1"}]
    flags += [{"channel": name} for name in (*plain.source.channels, "no such channel")]
    obeyed = 0
    for flag in [*flags, {"events": str(events)}]:
        try:
            study = imported(path, **flag)
        except InputError:
            continue
        ((name, value),) = flag.items()
        obeyed += 1
        assert (flag, getattr(study.source.options, name)) == (flag, value)
        if name == "events":
            assert "A note" in [event.label for event in study.events]
        if name == "fs":
            assert (study.lead.fs if study.lead else 1 / study.intervals.step) == pytest.approx(
                value
            )
        if name in ("unit", "detector") and study.source.kind == plain.source.kind:
            same = np.array_equal(study.intervals.beats_s, plain.intervals.beats_s)
            assert (flag, same) == (flag, value == getattr(plain.source.options, name))
    assert obeyed >= 2


@pytest.mark.parametrize(
    ("lines", "remark"),
    [
        (["time,label", "1 min,Tilt up", "2 min 30 s,Tilt down"], ""),
        (["1 min Tilt up", "2.5 min Tilt down"], ""),
        (["time;label", "1';Tilt up", "2'30;Tilt down"], ""),
        (["heure,label", "10h01,Tilt up", "10h02m30,Tilt down"], ""),
        (["Time (hh:mm),label", "10:01,Tilt up", "10:02:30,Tilt down"], ""),
        (["Date,Time,Event", "02/03/2024,10:01:00,Tilt up", "02/03/2024,10:02:30,Tilt down"], ""),
        (
            ["time,label", "1999-01-01 10:01,Tilt up", "1999-01-01 10:02:30,Tilt down"],
            "another day",
        ),
        (["time,label", "45353.417361111,Tilt up", "45353.418402778,Tilt down"], "spreadsheet's"),
        (["time,label", "1:00:00,Tilt up", "2:30:00,Tilt down"], "took for hours"),
        (["time,label", '"2 Mar 2024 10:01",Tilt up', '"2 Mar 2024 10:02:30",Tilt down'], ""),
        (['"time","label"', '"1 min","Tilt up"', '"150 s","Tilt down"'], ""),
        (["Time,Comment,Event", "60,fine,Tilt up", "150,unwell,Tilt down"], ""),
    ],
    ids=lambda value: value[1] if isinstance(value, list) else "",
)
def test_a_time_is_its_whole_text(tmp_path, lines, remark):
    stamps = np.datetime64("2024-03-02T10:00") + rr_ms(300).cumsum().astype("timedelta64[ms]")
    rows = (f"{stamp},{rr}" for stamp, rr in zip(stamps, rr_ms(300), strict=True))
    write_lines(tmp_path / "a_events.csv", lines)
    recording = read(write_lines(tmp_path / "a.csv", "time,rr", rows))
    assert [event.label for event in recording.events] == ["Tilt up", "Tilt down"]
    assert [event.time_s for event in recording.events] == pytest.approx([60, 150], abs=0.01)
    assert [remark in warning for warning in recording.warnings] == [True] * bool(remark)


def test_times_of_day_run_on_into_the_next_day(tmp_path):
    stamps = np.datetime64("2024-03-02T10:00") + rr_ms(200).cumsum().astype("timedelta64[ms]")
    stamps[100:] += np.timedelta64(23 * 3600 + 1800, "s")
    rows = (f"{stamp},{rr}" for stamp, rr in zip(stamps, rr_ms(200), strict=True))
    write_lines(tmp_path / "a_events.csv", "clock time,label", "11:00:00,Lunch", "09:32:00,Tilt up")
    recording = read(write_lines(tmp_path / "a.csv", "time,rr", rows))
    assert [event.time_s for event in recording.events] == pytest.approx([3600, 84720])


def test_the_stated_offset_of_bids_and_of_a_labchart_selection_is_kept(tmp_path):
    path = formats.bids(tmp_path)
    (deeper := tmp_path / "sub-1" / "func").mkdir(parents=True)
    (tmp_path / "sub-1_physio.json").rename(tmp_path / "physio.json")
    write_lines(deeper / "sub-1_events.tsv", "onset\ttrial_type", "10\ttilt", "29\tlate")
    assert [e.time_s for e in read(path.rename(deeper / path.name)).events] == [12.5, 31.5]

    rows = [f"{15 + at / FS}\t{value}" for at, value in enumerate(ECG)]
    rows[500] += "\t#* Tilt up #2 Cuff"
    write_lines(tmp_path / "b_events.csv", "35,Tilt down")
    events = read(
        write_lines(tmp_path / "b.txt", "Interval=\t4 ms", "ChannelTitle=\tECG", rows)
    ).events
    assert [(e.time_s, e.label) for e in events] == [(2, "Tilt up"), (2, "Cuff"), (20, "Tilt down")]


def test_a_workbooks_hidden_sheets_and_mere_styles_do_not_count(tmp_path):
    book = openpyxl.Workbook()
    hidden, notes = book.create_sheet("old"), book.create_sheet("notes")
    hidden.sheet_state = "hidden"
    for sheet, values in ((book.active, RR), (hidden, rr_ms(300, 1)), (notes, [1])):
        for value in ["RR", *map(int, values)]:
            sheet.append([value])
    book.active["Z1048576"].number_format = "0.0"
    book.save(tmp_path / "a.xlsx")
    recording = read(tmp_path / "a.xlsx")
    assert intervals_ms(recording) == pytest.approx(RR)
    assert [entry.name for entry in recording.channel_list if entry.needs_warning] == ["notes"]


def test_an_index_does_not_outrank_the_clock(tmp_path):
    ends_ms = RR.cumsum()
    rows = (
        f"{time(10, int(t // 60000), int(t // 1000 % 60), int(t % 1000) * 1000):%H:%M:%S.%f},"
        f"{round(t * 0.256)},{rr / 1000}"
        for t, rr in zip(ends_ms, RR, strict=True)
    )
    recording = read(write_lines(tmp_path / "a.csv", "time,R_Peak_Idx,RR_Interval", rows))
    assert (intervals_ms(recording), recording.warnings) == (pytest.approx(RR), ())


def test_a_smooth_list_of_intervals_is_no_ecg(tmp_path):
    at = np.arange(1500)
    level = np.interp(at, (0, 400, 420, 1000, 1020), (950, 950, 700, 700, 950))
    for period in range(5, 130, 6):
        rr = level + 60 * np.sin(np.pi * at / period) ** 6 + rr_ms(len(at), period) / 8
        assert read(write_lines(tmp_path / "a.txt", rr.round())).kind == "rr"


@pytest.mark.parametrize(
    "waves",
    [
        (Wave(0.11, 0.04, 1.0), Wave(0.25, 0.12, 0.8)),
        (Wave(-0.2, 0.09, -0.5), Wave(0, 0.015, 0.8), Wave(0.12, 0.1, 0.6)),
    ],
    ids=["pulse", "steps"],
)
def test_another_waveform_is_not_taken_for_an_ecg_in_silence(waves):
    trace = draw_beats(np.cumsum(rr_ms(80, mean=700)) / 1000, 57, 100, waves)
    trace += np.random.default_rng(0).normal(0, 0.005, len(trace))
    assert "was read as an ECG, but" in warnings_of(study_of(trace, fs=100))


def test_a_channel_that_is_named_as_movement_is_warned_of(tmp_path):
    path = write_ecg(tmp_path / "a.csv", ECG, FS)
    assert not imported(path).source.warnings
    path.write_text(path.read_text().replace("ecg_mv", "acc_z"))
    assert "says that it is movement" in imported(path).source.warnings[0]


def test_wfdb_prefers_complexes_to_pulses_and_takes_one_channel_of_marks(tmp_path):
    path = formats.wfdb_annotations(tmp_path)
    samples = np.cumsum(RR) // 4
    wfdb.wrann("a", "abp", samples[:50] + 60, ["N"] * 50, write_dir=str(tmp_path))
    assert read(tmp_path / "a.abp").inferred.channel == "qrs"
    assert len(read(path, channel="abp").beats.times_s) == 50
    both = np.c_[samples, samples + 3].ravel()
    channels = np.tile([0, 1], len(samples))
    wfdb.wrann("a", "qrs", both, ["N"] * len(both), chan=channels, write_dir=str(tmp_path))
    assert read(path).beats.times_s == pytest.approx(samples / 250)


@pytest.mark.parametrize(
    ("record", "file", "start"),
    [
        ("b 1 250 7500 2006", "b.dat 16", None),
        ("b 1 250 0 9:30:00 0/0/0000", "b.dat 16", time(9, 30)),
        ("sub/b 1 250", "sub/b.dat 16", None),
        ("b 1 62.5 1875", "b.dat 16x4", None),
    ],
)
def test_odd_wfdb_headers(tmp_path, record, file, start):
    (tmp_path / "b.dat").write_bytes((ECG * 1000).round().astype("<i2").tobytes())
    recording = read(write_lines(tmp_path / "b.hea", record, f"{file} 1000/mV 16 0 0 0 0 II"))
    assert (recording.leads[0].fs, recording.start_time) == (FS, start)
    assert recording.leads[0].samples[:] == pytest.approx(ECG, abs=0.001)


def test_wfdb_segments_keep_their_rate_and_their_gaps(tmp_path):
    (tmp_path / "s.dat").write_bytes((ECG * 1000).round().astype("<i2").tobytes())
    write_lines(tmp_path / "s.hea", "s 1 62.5 1875", "s.dat 16x4 1000/mV 16 0 0 0 0 II")
    whole = write_lines(tmp_path / "m.hea", "m/3 1 62.5 4375", "s 1875", "~ 625", "s 1875")
    (lead,) = read(whole).leads
    assert lead.fs == FS
    assert lead.samples[:] == pytest.approx(
        np.r_[ECG, [np.nan] * 2500, ECG], abs=0.001, nan_ok=True
    )


def test_an_edf_range_with_a_decimal_comma(tmp_path):
    path = formats.edf(tmp_path)
    whole, content = read(path).leads[0].samples[:], path.read_bytes()
    ranges = slice(256 + 3 * 104, 256 + 3 * 120)
    assert b"." in content[ranges]
    path.write_bytes(
        content[: ranges.start] + content[ranges].replace(b".", b",") + content[ranges.stop :]
    )
    assert np.array_equal(read(path).leads[0].samples[:], whole)


def test_appended_biopac_segments_keep_their_break(tmp_path, monkeypatch):
    def marker(code, index, minute):
        made = np.datetime64("2024-06-01T10:00").item().replace(minute=minute)
        return SimpleNamespace(type_code=code, sample_index=index, date_created_utc=made, text=code)

    channel = SimpleNamespace(
        name="ECG", samples_per_second=FS, point_count=len(ECG), sample_size=2, units="mV", data=ECG
    )
    described = SimpleNamespace(
        channels=[channel],
        samples_per_second=FS,
        graph_header=SimpleNamespace(compressed=True),
        event_markers=[marker("apnd", 0, 0), marker("apnd", 2500, 1), marker("flag", 3000, 1)],
    )
    for name in ("read_headers", "read_file"):
        monkeypatch.setattr(f"bioread.{name}", lambda *_, **__: described)
    (tmp_path / "a.acq").write_bytes(struct.pack("<HII", 0, 45, 2000).ljust(3000, b"\1"))
    recording = read(tmp_path / "a.acq")
    assert np.flatnonzero(np.isnan(recording.leads[0].samples[:]))[[0, -1]].tolist() == [
        2500,
        14999,
    ]
    assert [event.time_s for event in recording.events] == [0, 60, 62]


def test_a_matlab_vector_with_no_rate_asks_for_it(tmp_path):
    savemat(tmp_path / "a.mat", {"signal": ECG})
    with pytest.raises(InputError, match="--fs"):
        read(tmp_path / "a.mat")
    assert read(tmp_path / "a.mat", fs=FS).duration_s == 30


def test_a_table_of_events_names_its_recording(tmp_path):
    recording = write_tilt(tmp_path)
    with pytest.raises(EventsFileError, match=r"Open tilt_rr\.csv") as refusal:
        read(tmp_path / "tilt_events.csv")
    assert refusal.value.recording == str(recording)
    with pytest.raises(EventsFileError, match="--events"):
        read((tmp_path / "tilt_events.csv").rename(tmp_path / "notes.txt"))


def test_our_own_exports_and_other_documents_say_what_they_are(tmp_path, demo):
    for name, content in all_files(demo, "a4", silent).items():
        (path := tmp_path / name).write_bytes(content)
        if name == "beats.csv":
            assert "own export of the intervals" in read(path).warnings[0]
        else:
            with pytest.raises(InputError, match="an export of Spenra's own"):
                read(path)
    for content, what in (
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (b"<?xml ?><a>1</a>", "XML"),
        (json.dumps({"a": 1}).encode(), "JSON"),
    ):
        (tmp_path / "other").write_bytes(content)
        with pytest.raises(InputError, match=what):
            read(tmp_path / "other")


def test_the_shared_cases_give_the_counts_and_postures_that_they_state(shared, tmp_path):
    folder = shutil.copytree(
        shared / "cases/input", tmp_path / "cases", copy_function=shutil.copyfile
    )
    checked = 0
    with (folder / "EXPECTED.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            right, flags = row["right result"], row["flags"].split()
            postures = re.findall(r"(supine|tilt|stand) (\d+)-(\d+)", right)
            counts = re.search(r"n=(\d+) HR=([\d.]+)", right)
            if "--out" in flags or not (postures or counts):
                continue
            options = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
            options |= {"events": str(folder / options["events"])} if "events" in options else {}
            options |= {"fs": float(options["fs"])} if "fs" in options else {}
            result = sketch(imported(folder / row["file"], **options))
            found = {(s.kind, f"{s.start_s:.0f}", f"{s.end_s:.0f}") for s in result.study.segments}
            assert (row["file"], set(postures) - found) == (row["file"], set())
            if counts:
                values = result.whole.values
                assert (
                    f"{values['intervals']:.0f}",
                    f"{values['mean_hr_bpm']:.1f}",
                ) == counts.groups()
            checked += 1
    assert checked > 30
