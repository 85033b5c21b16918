from datetime import date, time
from functools import partial

import numpy as np
import pytest
import wfdb

import spenra
from spenra.readers.opening import read_recording
from spenra.values.recording import Details, Event, ReadOptions
from tests.core.readers import formats
from tests.core.readers.formats import ECG, FS, RR
from tests.making import short_ecg, write_lines

BEATS = short_ecg()[1][short_ecg()[1] < 30]


def read(path, **options):
    return read_recording(path, ReadOptions(**options))


@pytest.mark.parametrize(
    "write",
    [
        formats.edf,
        partial(formats.edf, wide=True),
        formats.ishne,
        formats.wfdb_record,
        formats.opensignals,
        formats.bids,
        formats.polar_ecg,
    ],
)
def test_each_ecg_format_gives_the_true_beats_with_no_option(tmp_path, write):
    assert spenra.analyze(write(tmp_path)).intervals.beats_s == pytest.approx(BEATS, abs=0.003)


@pytest.mark.parametrize("write", [formats.hrm, formats.fit])
def test_each_rr_format_is_known_by_its_content(tmp_path, write):
    path = write(tmp_path).rename(tmp_path / "misnamed.csv")
    assert np.diff(read(path).beats.times_s) * 1000 == pytest.approx(RR)


def test_edf_gives_details_start_and_a_latin_1_annotation(tmp_path):
    recording = read(formats.edf(tmp_path))
    assert recording.details == Details("Ann Lee", "P7", "1990-06-02", 33, "F", "2024-06-01")
    assert (recording.start_time, recording.channels) == (time(9, 30), ("Resp", "ECG II"))
    assert recording.events == (Event(12.5, "Tilt 70°"),)


def test_an_interrupted_edf_keeps_its_gap(tmp_path):
    path = formats.edf(tmp_path)
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(29, 19, -1):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 40))
    path.write_bytes(content)
    result = spenra.analyze(path)
    assert result.intervals.beats_s == pytest.approx(BEATS + 40 * (BEATS > 20), abs=0.003)
    assert [pause.status for pause in result.intervals.pauses] == ["signal_loss"]


@pytest.mark.parametrize("write", [formats.edf, formats.ishne, formats.wfdb_record])
def test_a_file_shorter_than_its_header_says_opens_with_a_warning(tmp_path, write):
    path = write(tmp_path)
    data = path.with_suffix(".dat") if path.suffix == ".hea" else path
    data.write_bytes(data.read_bytes()[: data.stat().st_size * 2 // 3 + 1])
    result = spenra.analyze(path)
    assert "shorter than its header says" in result.warnings[0]
    assert result.intervals.beats_s[:20] == pytest.approx(BEATS[:20], abs=0.003)


def test_the_user_overrides_the_lead(tmp_path):
    recording = read(formats.ishne(tmp_path), channel="v5")
    assert [lead.name for lead in recording.leads] == ["ECG V5"]
    assert recording.leads[0].samples[:] == pytest.approx(-ECG, abs=1e-3)
    with pytest.raises(spenra.InputError, match="channels are: ECG II, ECG V5"):
        read(tmp_path / "a.ecg", channel="V1")


def test_any_file_opens_a_wfdb_record_with_its_labels_and_notes(tmp_path):
    formats.wfdb_record(tmp_path)
    symbols = ["V" if at == 10 else "N" for at in range(len(BEATS))]
    wfdb.wrann("a", "atr", np.round(BEATS * FS).astype(int), symbols, write_dir=str(tmp_path))
    wfdb.wrann("a", "not", np.array([2500]), ['"'], aux_note=["Nausea"], write_dir=str(tmp_path))
    for ending in ("hea", "dat", "atr", "not"):
        result = spenra.analyze(tmp_path / f"a.{ending}")
        assert result.to_dict()["beats"]["excluded_by_cause"] == {"ectopic": 2}
        assert result.study.events == (Event(10, "Nausea"),)
    own = spenra.analyze(tmp_path / "a.hea", kind="beats").intervals
    assert own.beats_s == pytest.approx(np.round(BEATS * FS) / FS)


def test_a_multi_segment_wfdb_record_keeps_its_gap(tmp_path):
    formats.wfdb_record(tmp_path, "m_1", ECG[:5000])
    formats.wfdb_record(tmp_path, "m_2", ECG[5000:])
    write_lines(
        tmp_path / "m_layout.hea",
        "m_layout 2 250 0",
        "~ 0 1/mmHg 16 0 0 0 0 ABP",
        "~ 0 1/mV 16 0 0 0 0 II",
    )
    path = write_lines(
        tmp_path / "m.hea", "m/4 2 250 10000", "m_layout 0", "m_1 5000", "~ 2500", "m_2 2500"
    )
    assert spenra.analyze(path).intervals.beats_s == pytest.approx(
        BEATS + 10 * (BEATS > 20), abs=0.003
    )


def test_labchart_blocks_are_apart_and_comments_are_events(tmp_path):
    recording = read(formats.labchart(tmp_path))
    (lead,) = recording.leads
    assert (lead.name, lead.fs, recording.start_date) == ("ECG", FS, date(2024, 6, 1))
    assert np.flatnonzero(np.isnan(lead.samples[:])).tolist() == list(range(4000, 5000))
    assert recording.events == (Event(2, "Tilt up"), Event(22, "Tilt up"))


def test_bids_events_allow_for_the_start_time(tmp_path):
    assert read(formats.bids(tmp_path)).events == (Event(12.5, "tilt"),)


def test_empatica_keeps_its_offset_and_its_gap(tmp_path):
    beats = read(formats.empatica(tmp_path)).beats
    assert (beats.times_s[0], beats.times_s[-1]) == pytest.approx((10, 10 + RR.sum() / 1000))
    assert len(beats.spans) == 1


@pytest.mark.parametrize(
    ("name", "intervals", "bpm"),
    [
        ("devices/biopac.acq", 67, 66),
        ("devices/ishne.ecg", 4770, 63),
        ("devices/opensignals.txt", 28, 78),
        ("devices/polar_rr.hrm", 4117, 97),
        ("devices/garmin.FIT", 8174, 142),
    ],
)
def test_real_device_files_open_with_no_option(shared, name, intervals, bpm):
    result = spenra.analyze(shared / "data" / name, max_order=1).to_dict()
    assert result["beats"]["intervals"] == pytest.approx(intervals, rel=0.005)
    assert result["hrv"]["mean_hr_bpm"] == pytest.approx(bpm, abs=3)


@pytest.mark.parametrize("name", ["nsr001.ecg", "nsr001.hea"])
def test_the_holter_annotations_are_not_taken_for_ishne(shared, name):
    recording = read(shared / "data/holter" / name)
    assert (recording.format, len(recording.beats.times_s), recording.details.age_years) == (
        "WFDB",
        106_460,
        64,
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("faros.EDF", "no usable ECG"),
        ("labchart_no_ecg.txt", "No channel is named as an ECG"),
        ("polar_no_rr.hrm", "stored only heart rate"),
    ],
)
def test_real_files_without_beats_are_refused_for_the_true_reason(shared, name, cause):
    with pytest.raises(spenra.InputError, match=cause):
        spenra.analyze(shared / "data/devices" / name)
