import json
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

import spenra
from spenra.cli import main
from tests.making import rr_ms, write_lines, write_tilt


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_the_json_has_the_promised_shape_and_equals_the_api(tmp_path):
    path = write_tilt(tmp_path)
    printed = json.loads(
        run("analyze", path, "--json", "--max-order", 3).stdout, parse_constant=pytest.fail
    )
    assert printed == spenra.analyze(path, max_order=3).to_dict()
    assert printed["format"] == 1
    assert {"beats", "hrv", "entropy", "segments", "comparisons", "pauses", "warnings"} <= set(
        printed
    )
    assert {
        "mean_rr_ms",
        "mean_hr_bpm",
        "sdnn_ms",
        "rmssd_ms",
        "lf_ms2",
        "hf_ms2",
        "sampen",
    } <= set(printed["hrv"])
    assert len(printed["entropy"]["bandwidths"]) == printed["entropy"]["order"] + 1
    supine, tilt, _ = printed["segments"]
    (comparison,) = printed["comparisons"]
    assert (comparison["a"], comparison["b"]) == ("Supine 1", "Tilt 1")
    assert comparison["entropy_delta"] == tilt["entropy_mean"] - supine["entropy_mean"]


def test_a_saved_study_gives_the_same_json_with_its_flags_and_without_its_source(tmp_path):
    path, study = write_tilt(tmp_path), tmp_path / "a.spenra"
    flags = "--max-order", 2, "--age", 15, "--skip", 10, "--sample", "1:00:3:00"
    first = json.loads(run("analyze", path, *flags, "--save", study, "--json").stdout)
    path.unlink()
    assert json.loads(run("analyze", study, "--json").stdout) == first
    assert first["findings"][0]["criterion_bpm"] == 40


def test_a_sample_is_measured_like_a_segment_and_changes_nothing_else(tmp_path):
    path = write_tilt(tmp_path)
    plain = spenra.analyze(path, max_order=2).to_dict()
    flags = "--sample", "100:400", "--sample", "5:00:99:00", "--out", tmp_path / "out"
    sampled = json.loads(run("analyze", path, "--max-order", 2, "--json", *flags).stdout)
    assert sampled | {"samples": [], "warnings": []} == plain
    assert "A sample was cut" in sampled["warnings"][0]
    alone = spenra.analyze(path, max_order=2, segments="other:100:400").to_dict()["segments"][0]
    assert sampled["samples"][0] == alone | {"label": "Sample 1"}
    for keyword in ("samples", "sample"):
        given = spenra.analyze(path, max_order=2, **{keyword: [(100, "6:40")]})
        assert given.to_dict()["samples"] == sampled["samples"][:1]
    assert "Sample 2,other,300," in (tmp_path / "out/samples.csv").read_text(encoding="utf-8")


def test_results_go_to_stdout_and_warnings_to_stderr(tmp_path):
    done = run(
        "analyze", write_lines(tmp_path / "[b]a.txt", rr_ms(), [5000], rr_ms()), "--max-order", 1
    )
    assert "[b]a.txt" in done.stdout
    assert "Specific entropy rate" in done.stdout
    assert "Warning: One interval of 3 s or more" in done.stderr
    assert "Warning" not in done.stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"800\n" * 500, "constant"),
        (b"800\n810\n790\n", "too short"),
        (bytes(range(256)) * 9, "no format"),
        (None, "no file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_exits_2_with_one_message_that_names_file_and_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.txt").write_bytes(content)
    done = run("analyze", tmp_path / "bad.txt", "--json")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "bad.txt" in done.stderr
    assert cause in done.stderr


@pytest.mark.parametrize(
    "flags",
    [
        ["--max-order", 0],
        ["--fs", "nan"],
        ["--protocol", "roman"],
        ["--segment", "tilt:9"],
        ["--sample", "90:30"],
        ["--tilt-at", 5],
        ["--events", "absent.csv"],
        ["--age", -1],
        ["--window", "nan"],
    ],
    ids=str,
)
def test_a_bad_flag_exits_2(tmp_path, flags):
    done = run("analyze", write_tilt(tmp_path), *flags)
    assert (done.exit_code, done.stderr[:6]) == (2, "Error:")


def test_a_protocol_is_anchored_at_the_event_or_where_it_is_told(tmp_path):
    def tilt_start(*flags):
        done = run(
            "analyze",
            tmp_path / "tilt_rr.csv",
            "--protocol",
            "darmon",
            "--json",
            "--max-order",
            1,
            *flags,
        )
        return json.loads(done.stdout)["segments"][1]["start_s"]

    by_event = spenra.analyze(write_tilt(tmp_path), max_order=1).study.segments[1].start_s
    assert (tilt_start(), tilt_start("--tilt-at", "3:20")) == (by_event, 200)
    (tmp_path / "tilt_events.csv").unlink()
    assert tilt_start() == 300


def test_a_simulated_tilt_test_is_read_back_with_its_events_and_true_beats(tmp_path):
    assert run("simulate", "tilt", "--out", tmp_path / "a.csv").exit_code == 0
    result = spenra.analyze(tmp_path / "a.csv", max_order=1)
    assert result.study.source.simulated
    assert [segment.kind for segment in result.study.segments[::2]] == ["supine", "tilt", "supine"]
    assert result.intervals.beats_s == pytest.approx(
        np.loadtxt(tmp_path / "a_beats.csv", skiprows=1), abs=0.02
    )


def test_a_simulated_series_depends_on_its_seed_alone(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        run("simulate", "markov", "--out", tmp_path / name, "--seed", seed)
    a, b, c = (np.loadtxt(tmp_path / name).tolist() for name in "abc")
    assert a == b != c
    assert len(a) == 1000


def test_the_command_needs_neither_qt_nor_a_unicode_console(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    code = "import sys; sys.modules['PySide6'] = None; from spenra.cli import main; main()"
    arguments = ["analyze", write_tilt(tmp_path), "--out", tmp_path / "out", "--max-order", "2"]
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, check=True)
    assert b"-2." in done.stdout
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"report.pdf", "result.json", "segments.csv", "beats.csv", "overview.svg"} <= written
