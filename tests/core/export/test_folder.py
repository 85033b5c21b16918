"""A folder holds one patient's complete set, or is left as it was."""

import errno
import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from spenra.cli import main
from spenra.support.own_files import our_files
from spenra.support.writing import write_files
from tests.making import rr_ms, write_lines, write_tilt


def export(path, out, *flags):
    return CliRunner().invoke(
        main, ["analyze", str(path), "--max-order", "1", "--out", str(out), *flags]
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def full_export(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPENRA_LAB", str(folder / "lab"))  # `own_lab` comes later than this
        assert export(write_tilt(folder), folder / "out", "--sample", "0:60").exit_code == 0
    return folder / "out"


@pytest.fixture
def used(full_export, tmp_path):
    """A folder with a tilt test's full export."""
    return shutil.copytree(full_export, tmp_path / "out")


@pytest.fixture
def other(tmp_path):
    """Another patient, too brief for findings, entropy or a spectrum."""
    return write_lines(tmp_path / "other.txt", rr_ms(50))


def test_every_file_that_we_write_is_known_as_ours(used):
    assert sorted(our_files(used)) == sorted(used.iterdir())


def test_nothing_of_the_earlier_patient_stays_and_the_users_own_files_do(used, other, tmp_path):
    own = {"notes.txt": b"mine", "cv.svg": b"<svg>my curriculum vitae</svg>"}
    for name, content in own.items():
        (used / name).write_bytes(content)
    assert export(other, used).exit_code == export(other, tmp_path / "fresh").exit_code == 0
    assert contents(used) == contents(tmp_path / "fresh") | own


@pytest.mark.parametrize("held", ["summary.csv", "findings.csv"], ids=["replaced", "removed"])
def test_a_file_held_open_leaves_the_folder_as_it_was(used, other, monkeypatch, held):
    replace = os.replace

    def as_on_windows(source, target):
        if held in (Path(source).name, Path(target).name):
            raise PermissionError(errno.EACCES, "The file is in use by another process")
        replace(source, target)

    before = contents(used)
    monkeypatch.setattr(os, "replace", as_on_windows)
    done = export(other, used)
    assert (done.exit_code, f"{held} cannot be written" in done.stderr) == (2, True)
    assert contents(used) == before


def test_a_failure_while_the_new_files_move_in_brings_the_old_ones_back(used, other, monkeypatch):
    replace, failed = os.replace, []

    def failing_once(source, target):
        if Path(target).name == "beats.csv" and not failed:
            failed.append(target)
            raise OSError(errno.EIO, "Input/output error")
        replace(source, target)

    before = contents(used)
    monkeypatch.setattr(os, "replace", failing_once)
    assert export(other, used).exit_code == 2
    assert contents(used) == before


def test_an_earlier_table_that_is_now_the_source_is_not_removed(used):
    (source := used / "samples.csv").write_bytes(content := (used / "samples.csv").read_bytes())
    write_files({used / "a.txt": b""}, [source], remove=[source])
    assert source.read_bytes() == content
