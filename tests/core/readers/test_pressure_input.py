from dataclasses import replace

import numpy as np
import pytest
from scipy.io import savemat

import spenra
from spenra.analysis.pipeline import sketch
from spenra.export.json_document import result_dict
from spenra.studies.request import Request, open_study
from spenra.studies.saving import load_study, save_study
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.making import ecg_of, pressure_of, rr_ms, write_ecg, write_lines, write_tilt

RR_MS = rr_ms(150)
BEATS_S = np.cumsum(RR_MS / 1000)
SYSTOLIC = (120 + np.random.default_rng(3).normal(0, 4, len(BEATS_S))).round(1)
DIASTOLIC = (SYSTOLIC / 2 + 12).round(1)
ROWS = list(zip(BEATS_S.round(3), SYSTOLIC, DIASTOLIC, RR_MS, strict=True))


def opened(path, **options):
    return open_study(path, Request(ReadOptions(**options)), silent)[0]


def write_wave(path, header="time_s,pressure_mmhg", delay_s=0.0, separator=","):
    trace = pressure_of(BEATS_S + delay_s, SYSTOLIC, DIASTOLIC, 100)
    return write_lines(
        path, header, (f"{at / 100:.2f}{separator}{p:.2f}" for at, p in enumerate(trace))
    )


def assert_has_the_pressures(study):
    assert study.tracks["pressure"].systolic == pytest.approx(SYSTOLIC, abs=1)
    assert study.tracks["pressure"].diastolic == pytest.approx(DIASTOLIC, abs=1)


def test_a_waveform_alone_gives_the_beats_and_says_so(tmp_path):
    study = opened(write_wave(tmp_path / "a_waveform.csv", '"Time [s]";"Pressure [mmHg]"', 0, ";"))
    assert_has_the_pressures(study)
    assert 1000 * study.intervals.values == pytest.approx(RR_MS[1:], abs=4)
    assert "pulse variability" in " ".join(sketch(study).warnings)


def test_an_unnamed_waveform_is_read_with_its_kind(tmp_path):
    assert_has_the_pressures(opened(write_wave(tmp_path / "a.csv", "time_s,ch1"), kind="pressure"))


@pytest.mark.parametrize(("name", "delay_s"), [("a_pressure.csv", 0.0), ("finger.csv", 1.0)])
def test_a_file_beside_the_ecg_is_matched_whatever_its_delay(tmp_path, name, delay_s):
    ecg = write_ecg(tmp_path / "a.csv", ecg_of(BEATS_S, 250, tail_s=2), 250)
    wave = write_wave(tmp_path / name, delay_s=delay_s)
    matched = opened(ecg, pressure=str(wave) if delay_s else None).signals["pressure"].matched
    assert matched.delay_s == pytest.approx(0.29 + delay_s, abs=0.02)
    assert matched.systolic == pytest.approx(SYSTOLIC[:-1], abs=1)


def test_a_cnap_event_is_no_beat(tmp_path):
    lines = [f'{t};{high};{low + 15};{low};{60000 / rr:.0f};""' for t, high, low, rr in ROWS]
    lines.insert(71, f'{BEATS_S[70] + 0.3:.3f};;;;;"Tilt up"')
    header = (
        '"Time [s]";"Beat Sys [mmHg]";"Beat Mean [mmHg]";"Beat Dia [mmHg]";"Beat HR [bpm]";"Event"'
    )
    study = opened(write_lines(tmp_path / "a_beats.csv", header, lines))
    assert_has_the_pressures(study)
    assert 1000 * study.intervals.values == pytest.approx(RR_MS[1:], abs=1)
    assert [event.label for event in study.events] == ["Tilt up"]


@pytest.mark.parametrize("first", ["reSYS", "reDIA", "Markers"])
def test_any_file_of_a_nova_set_opens_it(tmp_path, first):
    preamble = [
        "NOVAScope : 1.0",
        "Serial number : 1",
        "Hardware : x",
        "",
        "Age;Gender",
        "31;Female",
        "",
    ]
    for name, place in (("reSYS", 1), ("reDIA", 2)):
        rows = (f"{row[0]};{row[place]};" for row in ROWS)
        write_lines(
            tmp_path / f"2020-01-02_10.00.00 {name}.csv", preamble, f"Time(sec);{name}(mmHg);", rows
        )
    write_lines(tmp_path / "2020-01-02_10.00.00 Markers.csv", "Time(sec);Label", "60.0;Tilt up")
    study = opened(tmp_path / f"2020-01-02_10.00.00 {first}.csv")
    assert_has_the_pressures(study)
    assert study.segments[-1].start_s == 60


def test_a_task_force_export_joins_its_interventions(tmp_path):
    def cells(values):
        return np.array([values[:70], values[70:]], object)

    columns = {"Zeit": BEATS_S, "RRI": RR_MS.astype(float), "sBP": SYSTOLIC, "dBP": DIASTOLIC}
    steps = {"Name": np.array(["Supine", "Tilt up"], object), "Reltime": np.array([0, 60.0])}
    savemat(
        tmp_path / "a.mat", {"BeatToBeat": {k: cells(v) for k, v in columns.items()}, "IV": steps}
    )
    study = opened(tmp_path / "a.mat")
    assert_has_the_pressures(study)
    assert [segment.kind for segment in study.segments] == ["supine", "tilt"]


def test_repeated_rows_are_a_calibration_whose_intervals_stay(tmp_path):
    rows = [
        (t, *(ROWS[50][1:3] if 50 <= at < 54 else rest[:2])) for at, (t, *rest) in enumerate(ROWS)
    ]
    study = opened(
        write_lines(tmp_path / "a.csv", "time_s,sbp,dbp", (",".join(map(str, r)) for r in rows))
    )
    assert study.tracks["pressure"].excluded[51:54].all()
    assert study.tracks["pressure"].excluded.sum() <= 4
    assert not study.intervals.excluded.any()


@pytest.mark.parametrize("as_events", [True, False])
def test_cuff_readings_give_findings(tmp_path, as_events):
    path, readings = write_tilt(tmp_path), [("3:00", 124, 80), ("5:10", 100, 72), ("7:00", 98, 70)]
    if as_events:
        with (tmp_path / "tilt_events.csv").open("a") as file:
            file.writelines(f"{at},BP {high}/{low}\n" for at, high, low in readings)
    else:
        write_lines(
            tmp_path / "tilt_pressure.csv",
            "time,sbp,dbp",
            (",".join(map(str, r)) for r in readings),
        )
    found = result_dict(sketch(opened(path)))["findings"][0]["pressure"]
    assert (found["supine_sbp_mmhg"], found["lowest_sbp_mmhg"], found["classical_met"]) == (
        124,
        98,
        True,
    )


def test_a_pressure_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(spenra.InputError, match="named 'Finger'"):
        opened(write_tilt(tmp_path), pressure="Finger")


def test_a_study_keeps_its_pressure_and_exclusions(tmp_path):
    study = opened(write_wave(tmp_path / "a.csv"))
    study = replace(study, tracks={"pressure": study.tracks["pressure"].mark(20, 40)})
    save_study(tmp_path / "a.spenra", study, {})
    (tmp_path / "a.csv").unlink()
    again = result_dict(sketch(load_study(tmp_path / "a.spenra")[0]))["pressure"]
    assert again == result_dict(sketch(study))["pressure"]
    assert again["excluded"] == ((BEATS_S + 0.29 > 20) & (BEATS_S + 0.29 < 40)).sum()


def test_the_real_exports_open_with_their_pressure(shared):
    folder = shared / "data/pressure"
    names = "beatscope_beats.txt", "physiocal.csv", "rr_sbp.csv", "12726.hea"
    for path in (
        *(folder / name for name in names),
        *folder.glob("*.mat"),
        *folder.glob("cves/*.hea"),
    ):
        assert 70 < np.nanmedian(opened(path).tracks["pressure"].usable[0]) < 220, path.name
    with pytest.raises(spenra.InputError, match="baroreflex"):
        opened(folder / "beatscope_brs.txt")


def test_cuff_rows_are_sorted_and_doubtful_times_are_told(tmp_path):
    path, table = write_tilt(tmp_path), tmp_path / "tilt_pressure.csv"
    write_lines(table, "time,sbp,dbp", "3:00,124,80", "55:00,120,80", "7:00,80,50", "5:00,90,60")
    result = sketch(opened(path))
    assert result.upright[0].values["lowest_sbp_mmhg"] == 80
    assert "1 of 4 cuff readings lie outside" in " ".join(result.warnings)


def test_one_low_reading_just_before_lying_down_is_a_drop_and_no_hypotension(tmp_path):
    path = write_tilt(tmp_path)
    write_lines(
        tmp_path / "tilt_pressure.csv", "time,sbp,dbp", "3:00,120,80", "5:00,118,80", "7:55,60,35"
    )
    found = result_dict(sketch(opened(path)))["findings"][0]["pressure"]
    assert (found["classical_met"], found["delayed_met"]) == (None, None)
    assert found["collapse"]["lowest_sbp_mmhg"] == 60
