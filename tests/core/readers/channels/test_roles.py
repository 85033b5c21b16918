"""Which column or channel is taken for what, on made-up files."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

import spenra
from spenra.analysis.pipeline import sketch
from spenra.errors import InputError, LabFileError
from spenra.export.json_document import result_text
from spenra.export.privacy import anonymised
from spenra.studies.lab_channels import keep_choices
from spenra.studies.lab_folder import lab_folder
from spenra.values.recording import ReadOptions
from tests.columns import (
    FS,
    by_beat,
    document_of,
    held,
    opened,
    roles_in,
    sampled,
    verdict_in,
    warned,
    write_columns,
)
from tests.making import write_lines

B, W = by_beat(), sampled()
TILT = ("supine:0:300", "tilt:300:590")
MMHG_IN = {"mmHg": 1.0, "kPa": 7.50062, "hPa": 0.750062, "cmH2O": 0.735559}


def levels(document):
    return [document["pressure"][f"{key}_mmhg"] for key in ("sbp", "dbp", "map")]


def results(document):
    """All that is measured. A change of unit may move the last digits."""
    verdicts = [each["status"] for each in document["verdicts"]]
    events = [event["label"] for event in document["events"]]
    numbers = [*levels(document), document["hrv"]["rmssd_ms"], document["pressure"]["pulses"]]
    return verdicts, events, pytest.approx(numbers, abs=1e-3)


def unrelated(rng, count):
    return {
        "SpO2 (%)": rng.integers(95, 100, count).astype(float),
        "Temperature": rng.normal(36.8, 0.1, count).round(2),
        "etCO2 (mmHg)": rng.normal(38, 1, count).round(1),
        "Foo (mmHg)": rng.normal(60, 1, count).round(1),
        "Heart rate (bpm)": rng.normal(70, 3, count).round(),
        "Resp": np.sin(np.arange(count) / 60).round(3),
        "Stroke volume (ml)": rng.normal(80, 3, count).round(1),
        "BRS (ms/mmHg)": rng.normal(10, 1, count).round(1),
        "Weight": np.full(count, 700.0),
        "Operator": ["AB"] * count,
    }


def beat_table(unit):
    markers = ["Tilt up" if at == 355 else "" for at in range(len(B["rr"]))]
    pressures = {
        "reSYS": B["sbp"],
        "reDIA": B["dbp"],
        "reMAP": B["map"],
        "fiSYS": B["sbp"] + 12,
        "fiDIA": B["dbp"] - 9,
        "NIBP Sys": held(B["sbp"]),
        "NIBP Dia": held(B["dbp"]),
    }
    converted = {f"{name} ({unit})": values / MMHG_IN[unit] for name, values in pressures.items()}
    return {"Time (s)": B["time"], "RR (ms)": B["rr"], **converted, "Markers": markers}


def wave_table(unit):
    pressures = {
        "Finger Pressure": W["abp"] + 20,
        "Finger Pressure HC": W["abp"],
        "NIBP": np.full(len(W["abp"]), 118.0),
    }
    converted = {f"{name} ({unit})": values / MMHG_IN[unit] for name, values in pressures.items()}
    return {"Time (s)": W["time"], "ECG (mV)": W["ecg"], **converted}


@pytest.mark.parametrize("table", [beat_table, wave_table])
@given(seed=st.integers(0, 10**6), unit=st.sampled_from(list(MMHG_IN)))
def test_order_unit_and_unrelated_columns_change_nothing(tmp_path_factory, table, seed, unit):
    folder, rng = tmp_path_factory.mktemp("columns"), np.random.default_rng(seed)
    plain = document_of(write_columns(folder / "a.csv", table("mmHg")))
    columns = table(unit)
    others = unrelated(rng, len(columns["Time (s)"]))
    columns |= {name: others[name] for name in rng.choice(list(others), 3, replace=False)}
    columns = {str(name): columns[name] for name in rng.permutation(list(columns))}
    changed = document_of(write_columns(folder / "b.csv", columns))
    assert results(changed)[:2] == results(plain)[:2]
    assert results(changed)[2].expected == results(plain)[2]
    assert [entry["name"] for entry in changed["channels"]] == list(columns)
    assert all(entry["why"].endswith(".") for entry in changed["channels"])


def test_those_tables_give_the_pressures_that_were_put_in(tmp_path):
    beats = document_of(write_columns(tmp_path / "a.csv", beat_table("kPa")))
    assert levels(beats) == pytest.approx([B[key].mean() for key in ("sbp", "dbp", "map")], abs=0.1)
    assert verdict_in(beats) == "met"
    assert "'fiSYS (kPa)', 'fiDIA (kPa)'" in warned(beats) and "held values" in warned(beats)
    wave = document_of(write_columns(tmp_path / "b.csv", wave_table("kPa")))
    assert levels(wave)[:2] == pytest.approx([120, 75], abs=1)


@pytest.mark.parametrize(
    ("names", "is_warned_of"),
    [
        (("SBP", "DBP", "MAP"), False),
        (("BP max", "BP min", "BP mean"), False),
        (("PAS", "PAD", "PAM"), False),
        (("RRsys", "RRdia", "MAD"), False),
        (("ART_S", "ART_D", "ART_M"), False),
        (("ABPSys", "ABPDias", "ABPMean"), False),
        (("Finger SBP", "DBP", "Mean arterial pressure"), False),
        (("Presión sistólica", "Presión diastólica", "PAM"), False),
        (("DBP", "SBP", "MAP"), True),
        (("BP", "DBP", "MAP"), True),
        (("BP2", "BP3", "BP1"), True),
        (("x [mmHg]", "y [mmHg]", "z [mmHg]"), True),
    ],
)
def test_the_level_decides_which_pressure_is_which(tmp_path, names, is_warned_of):
    systolic, diastolic, mean = names
    columns = {"RR": B["rr"], mean: B["map"], diastolic: B["dbp"], systolic: B["sbp"]}
    document = document_of(write_columns(tmp_path / "a.csv", columns), TILT)
    assert [roles_in(document)[name] for name in names] == ["sbp", "dbp", "map"]
    assert ("by its level" in warned(document)) == is_warned_of


def test_a_mean_or_a_pulse_pressure_is_never_the_systolic_or_the_diastolic(tmp_path):
    alone = document_of(write_columns(tmp_path / "a.csv", {"RR": B["rr"], "MAP": B["map"]}))
    assert alone["pressure"] is None and "no systolic" in warned(alone)
    columns = {"a (mmHg)": B["sbp"], "b (mmHg)": B["dbp"], "c (mmHg)": B["sbp"] - B["dbp"]}
    document = document_of(write_columns(tmp_path / "b.csv", {"RR": B["rr"], **columns}))
    assert [roles_in(document)[name] for name in columns] == ["sbp", "dbp", "unused"]


def test_held_values_are_a_cuff(tmp_path):
    columns = {"RR": B["rr"], "SBP": held(B["sbp"]), "DBP": held(B["dbp"])}
    document = document_of(write_columns(tmp_path / "a.csv", columns))
    assert (document["pressure"]["origin"], document["pressure"]["pulses"]) == ("cuff", 7)


@pytest.mark.parametrize("broken", [0.0, 999.0, np.nan, 1.2])
def test_the_next_site_is_tried_when_the_first_fails(tmp_path, broken):
    failed = np.full(len(B["rr"]), broken)
    columns = {
        "RR": B["rr"],
        "reSYS": failed,
        "reDIA": failed,
        "fiSYS": B["sbp"],
        "fiDIA": B["dbp"],
    }
    document = document_of(write_columns(tmp_path / "a.csv", columns))
    assert levels(document)[0] == pytest.approx(B["sbp"].mean(), abs=0.1)
    assert "'reSYS'" in warned(document)


def test_missing_values_are_not_averaged(tmp_path):
    columns = {
        "RR": B["rr"],
        "SBP": B["sbp"].copy(),
        "DBP": B["dbp"].copy(),
        "MAP": B["map"].copy(),
    }
    for name, code in (("SBP", 999), ("DBP", -1), ("MAP", 0)):
        columns[name][::20] = code
    document = document_of(write_columns(tmp_path / "a.csv", columns))
    assert levels(document) == pytest.approx([B[k].mean() for k in ("sbp", "dbp", "map")], abs=0.3)


def test_a_pressure_that_starts_late_in_a_long_table_is_found(tmp_path):
    long = by_beat(1500)
    late = np.where(np.arange(1500) < 1200, np.nan, long["sbp"])
    document = document_of(write_columns(tmp_path / "a.csv", {"RR": long["rr"], "SBP": late}))
    assert document["pressure"]["pulses"] == 300


def test_the_user_has_the_last_word(tmp_path):
    columns = {"t": B["time"], "a": B["rr"] / 10, "b": B["sbp"] / 100, "SBP": B["sbp"] + 30}
    columns["code"] = 7.0 * (np.arange(len(B["rr"])) == 355)
    path = write_columns(tmp_path / "a.csv", columns)
    roles = ["a=rr:10", "b=sbp:100", "code=events"]
    document = spenra.analyze(path, roles=roles, max_order=1).to_dict()
    assert list(roles_in(document).values()) == ["time", "rr", "sbp", "unused", "events"]
    assert document["hrv"]["mean_rr_ms"] == pytest.approx(B["rr"].mean(), abs=1)
    assert levels(document)[0] == pytest.approx(B["sbp"].mean(), abs=0.1)
    assert [event["label"] for event in document["events"]] == ["code 7"]
    assert "Not used" not in warned(document)


@pytest.mark.parametrize(
    ("role", "cause"),
    [
        ("abp", "NAME=ROLE"),
        ("abp=blood", "is no role"),
        ("abp=pressure:0", "other than 0"),
        ("abp=unused:2", "takes no scale"),
        ("nothing=pressure", "No channel is named 'nothing'"),
        ("abp=sbp", "cannot have the role sbp"),
        ("abp=pressure:100", "no pressure in mmHg"),
    ],
)
def test_a_role_is_obeyed_or_refused(tmp_path, role, cause):
    with pytest.raises(InputError, match=cause):
        opened(write_columns(tmp_path / "a.csv", W), roles=(role,))


def test_of_two_unnamed_pressures_the_arterial_one_is_read(tmp_path):
    columns = {"time": W["time"], "II": W["ecg"], "P1 (mmHg)": W["abp"] / 3, "P2 (mmHg)": W["abp"]}
    assert (
        roles_in(document_of(write_columns(tmp_path / "a.csv", columns)))["P2 (mmHg)"] == "pressure"
    )


def test_an_unnamed_pressure_does_not_pass_for_a_second_lead(tmp_path):
    columns = {"time": W["time"], "ch1": W["abp"], "ch2": W["ecg"]}
    assert "'ch1'. It was tried as an ECG" in warned(
        document_of(write_columns(tmp_path / "a.csv", columns))
    )


def test_volts_are_named_and_take_a_scale(tmp_path):
    columns = {"time": W["time"], "ECG": W["ecg"], "Finapres (V)": W["abp"] / 100}
    path = write_columns(tmp_path / "a.csv", columns)
    assert "in volts" in warned(document_of(path))
    scaled = document_of(path, roles=("Finapres=pressure:100",))
    assert levels(scaled)[:2] == pytest.approx([120, 75], abs=1)


def test_what_pulses_or_holds_text_is_not_unused_in_silence(tmp_path):
    noise = np.random.default_rng(0).normal(size=len(W["ecg"])).round(3)
    words = ["Ada felt odd" if at == 500 else "" for at in range(len(noise))]
    columns = {"time": W["time"], "ECG": W["ecg"], "AUX": W["abp"] / 50, "EMG": noise, "Who": words}
    study = opened(write_columns(tmp_path / "Ada.csv", columns))
    text = " ".join(study.source.warnings)
    assert "'AUX'. It pulses" in text and "'Who'. It holds text" in text and "EMG" not in text
    assert not {"Ada", "Who", "AUX"} & set(result_text(sketch(anonymised(study))).split('"'))
    assert not opened(tmp_path / "Ada.csv", roles=("AUX=unused", "Who=unused")).source.warnings


def test_a_lab_keeps_its_roles_for_the_same_headings(tmp_path):
    columns = {"time": W["time"], "ECG": W["ecg"], "AUX": W["abp"] / 50}
    keep_choices(columns, ReadOptions(roles=("AUX=pressure:50",)))
    same = write_columns(tmp_path / "a.csv", dict(reversed(columns.items())))
    assert levels(document_of(same))[0] == pytest.approx(120, abs=1)
    other = write_columns(tmp_path / "b.csv", columns | {"EMG": W["ecg"][::-1]})
    assert document_of(other)["pressure"] is None
    assert document_of(same, roles=("AUX=unused",))["pressure"] is None
    (lab_folder() / "channels.json").write_text("[{")
    with pytest.raises(LabFileError, match=r"channels\.json"):
        opened(same)


def test_a_sheet_is_found_by_its_beats_or_chosen(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in (("Trend", np.ones(900)), ("IBI", [1, *B["rr"]]), ("Two", B["rr"][:200])):
        sheet = book.create_sheet(name)
        for value in rows:
            sheet.append([float(value)])
    book.save(path := tmp_path / "a.xlsx")
    document = document_of(path)
    assert document["beats"]["intervals"] == 700 and "'Trend', 'Two'" in warned(document)
    assert document_of(path, sheet="two")["beats"]["intervals"] == 200
    with pytest.raises(InputError, match="No sheet"):
        opened(path, sheet="Three")
    with pytest.raises(InputError, match="--sheet does not apply"):
        opened(write_columns(tmp_path / "a.csv", B), sheet="IBI")


@pytest.mark.parametrize(
    "variables",
    [
        {"ecg": W["ecg"], "abp": W["abp"][::2], "ecg_fs": FS, "fs_abp": FS / 2},
        {"ecg": {"data": W["ecg"], "fs": FS}, "abp": {"data": W["abp"][::2], "fs": FS / 2}},
        {"ecg": W["ecg"], "t": W["time"], "abp": W["abp"][::2], "t_abp": W["time"][::2]},
        {"ecg": W["ecg"], "abp": W["abp"][:-70], "fs": FS},
        {
            "data": np.c_[W["ecg"], W["abp"] / 7.50062],
            "labels": ["ECG100C", "DA100C "],
            "units": ["mV ", "kPa"],
            "isi": 1000 / FS,
            "isi_units": "ms",
        },
        {
            "data_block1": np.array([W["ecg"], W["abp"]]),
            "ticktimes_block1": W["time"],
            "titles_block1": ["ECG", "BP "],
        },
        {
            "data": np.r_[W["ecg"] * 1e4, W["abp"] * 100 - 5000].astype(np.int16),
            "datastart": [1, len(W["ecg"]) + 1],
            "dataend": [len(W["ecg"]), 2 * len(W["ecg"])],
            "titles": ["Channel 1", "Channel 2"],
            "unittext": ["mmHg", "V   "],
            "unittextmap": [-1, 1],
            "samplerate": [FS, FS],
            "tickrate": FS,
            "blocktimes": 738000.4,
            "scaleunits": [1e-4, 0.01],
            "scaleoffset": [0, 5000],
        },
    ],
)
def test_matlab_files_give_their_pressure(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    assert levels(document_of(tmp_path / "a.mat"))[:2] == pytest.approx([120, 75], abs=1.5)


def test_a_vector_with_no_rate_is_warned_of(tmp_path):
    savemat(tmp_path / "a.mat", {"ecg": W["ecg"], "abp": W["abp"][::3], "fs": FS})
    document = document_of(tmp_path / "a.mat")
    assert document["pressure"] is None and "Not used: 'abp'" in warned(document)


def test_a_struct_past_the_limit_is_refused_before_it_is_loaded(tmp_path, monkeypatch):
    long = {"record": {"ecg": np.zeros(73 * 3600, np.int16), "fs": 1}}
    savemat(tmp_path / "a.mat", long, do_compression=True)
    monkeypatch.setattr("scipy.io.loadmat", None)
    with pytest.raises(InputError, match="73 hours"):
        opened(tmp_path / "a.mat")
    monkeypatch.setattr("spenra.readers.limits.MOST_BYTES", 2**20)
    with pytest.raises(InputError, match="Its data is larger"):
        opened(tmp_path / "a.mat")


def test_biopac_text_has_names_units_and_a_row_of_counts(tmp_path):
    rows = (f"{t / 60:.6g}\t{e}\t{p}\t" for t, e, p in zip(*W.values(), strict=True))
    titles = "a.acq", "10 msec/sample", "2 channels", "ECG100C", "mV", "DA100C", "mmHg"
    counts = f"\t{len(W['ecg'])}\t{len(W['ecg'])}\t"
    document = document_of(write_lines(tmp_path / "a.txt", titles, "min\tCH1\tCH2\t", counts, rows))
    assert document["source"]["duration_s"] == len(W["ecg"]) / FS
    assert levels(document)[:2] == pytest.approx([120, 75], abs=1)


def write_nova(folder, prefix, added=0.0):
    titles = "NOVAScope : 1", "", "Measurement;MeasurementStart", "m;2020-01-02_10:00:00.000", ""
    signals = {"reSYS": B["sbp"] + added, "reDIA": B["dbp"], "IBI": B["rr"], "HR AP": 6e4 / B["rr"]}
    for name, values in signals.items():
        rows = (f"{t};{value}" for t, value in zip(B["time"], values, strict=True))
        write_lines(folder / f"{prefix} {name}.csv", titles, f"Time(sec);{name}", rows)
    marks = "300;Start Tilt", "590;End Tilt"
    write_lines(folder / f"{prefix} RegionMarkers.csv", "Time(sec);Label", marks)


def test_a_nova_set_takes_only_its_own_files(tmp_path):
    for prefix, added in (("P 1", 0), ("P 1 again", 30)):
        write_nova(tmp_path, prefix, added)
    for prefix, added in (("P 1", 0), ("P 1 again", 30)):
        study = opened(tmp_path / f"{prefix} HR AP.csv")
        assert study.tracks["pressure"].systolic == pytest.approx(B["sbp"] + added)
        assert (len(study.source.files), study.source.start_time.hour) == (5, 10)
        assert [(s.start_s, s.end_s) for s in study.segments if s.kind == "tilt"] == [(300, 590)]


@pytest.mark.parametrize("kind", ["bit", "rare bit", "hum"])
def test_an_idle_input_is_no_ecg(tmp_path, kind):
    rng, times_s = np.random.default_rng(0), np.arange(30_000) / 500
    samples = {
        "bit": (rng.random(len(times_s)) < 0.05) * 1.0,
        "rare bit": (rng.random(len(times_s)) < 0.004) * 1.0,
        "hum": np.sin(2 * np.pi * 50.02 * times_s) + rng.normal(0, 0.01, len(times_s)),
    }[kind]
    with pytest.raises(InputError, match="no usable ECG"):
        opened(write_columns(tmp_path / "a.csv", {"time_s": times_s, "ECG": samples}))


def test_a_recorders_gap_is_signal_loss_with_or_without_pressure(tmp_path):
    whole = sampled(90)
    kept = (whole["time"] < 30) | (whole["time"] > 45)
    for names in (("time", "ecg"), ("time", "ecg", "abp")):
        path = write_columns(tmp_path / "a.csv", {name: whole[name][kept] for name in names})
        assert [pause["status"] for pause in document_of(path)["pauses"]] == ["signal_loss"]


def test_beats_with_no_interval_are_no_pause(tmp_path):
    blank = np.where((B["time"] > 100) & (B["time"] < 130), np.nan, B["rr"])
    document = document_of(write_columns(tmp_path / "a.csv", B | {"rr": blank}))
    assert not document["pauses"] and document["pressure"]["pulses"] == 700
    assert document["beats"]["covered_pct"] == pytest.approx(95, abs=0.5)
