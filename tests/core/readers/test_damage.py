"""Damaged and oversized files end in a result or a plain message."""

import gzip
import json
import subprocess
import sys
import tracemalloc
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spenra
from spenra.readers import limits
from spenra.studies.saving import save_study
from tests.core.readers import formats
from tests.making import write_ecg, write_lines, write_tilt


def saved_study(folder):
    result = spenra.analyze(write_tilt(folder), max_order=1)
    save_study(folder / "a.spenra", result.study, result.fits)
    return folder / "a.spenra"


WRITERS = {
    "rr": write_tilt,
    "events": lambda folder: write_tilt(folder).with_name("tilt_events.csv"),
    "ecg": lambda folder: write_ecg(folder / "a.csv", formats.ECG, formats.FS),
    "study": saved_study,
} | {
    name: getattr(formats, name)
    for name in (
        "edf",
        "ishne",
        "wfdb_record",
        "hrm",
        "fit",
        "labchart",
        "opensignals",
        "empatica",
        "polar_ecg",
        "bids",
        "wav",
        "matlab_of_labchart",
        "matlab_vector",
        "suunto",
        "movesense",
    )
}

places = st.one_of(st.integers(0, 1100), st.integers(0, 10**6))
patches = st.one_of(
    st.binary(min_size=1, max_size=4),
    st.sampled_from([b"99999999", b"\xff\xff\xff\x7f", b"-1", b"0", b'"', b"\n", b"1e308", b",,,"]),
)


@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_gives_a_result_or_a_message(tmp_path, name):
    path = WRITERS[name](tmp_path)
    opened, whole = tmp_path / "tilt_rr.csv" if name == "events" else path, path.read_bytes()
    spenra.analyze(opened, max_order=1)

    @settings(max_examples=30)
    @given(st.lists(st.tuples(places, patches), max_size=4), st.none() | places)
    def check(changes, cut):
        content = bytearray(whole)
        for place, patch in changes:
            content[place % len(whole) : place % len(whole) + len(patch)] = patch
        path.write_bytes(content[:cut])
        tracemalloc.start()
        try:
            with suppress(spenra.InputError):
                json.dumps(spenra.analyze(opened, max_order=1).to_dict(), allow_nan=False)
            assert tracemalloc.get_traced_memory()[1] < 300 * 2**20
        finally:
            tracemalloc.stop()

    check()


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set through Linux's rlimit")
@pytest.mark.parametrize("case", ["size", "beats", "bomb", "line", "hours", "ecg hours", "sheet"])
def test_input_past_a_limit_is_refused_within_1_gib(tmp_path, case):
    path = tmp_path / "a.dat"
    if case == "size":
        with path.open("wb") as file:
            file.truncate(limits.MOST_BYTES + 1)
    elif case in ("bomb", "line"):
        path.write_bytes(
            gzip.compress((b"400\n410\n" if case == "bomb" else b"1 2 3 4 ") * 2**21) * 80
        )
    elif case == "sheet":
        book = openpyxl.Workbook()
        book.active["A1"] = book.active["XFD1048576"] = 1
        book.save(path)
    elif case == "ecg hours":
        write_lines(
            path,
            "time_s,ecg",
            (f"{at / 250 + 3e5 * (at > 5000)},{v}" for at, v in enumerate(formats.ECG)),
        )
    else:
        write_lines(path, [400, 410] * 260_000 if case == "beats" else [2000, 2010] * 70_000)
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30, "
        "2**30)); from spenra.cli import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", capped, "analyze", str(path)],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 2
    assert "limit" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_size_limit_covers_what_a_file_unpacks_to(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10**6)
    (path := tmp_path / "a.gz").write_bytes(gzip.compress(b"0.1\n" * 10**6))
    with pytest.raises(spenra.InputError, match="Once decompressed"):
        spenra.analyze(path, fs=250)
