"""Lists all that other programs may rely on, as found by running Spenra.

At a release, `python -m tests.public_surface > tests/fixtures/released-VERSION.txt` freezes it.
"""

import csv
import inspect
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import numpy as np
from click.testing import CliRunner

import spenra
from spenra.cli import main as command

_MANOEUVRES = [
    f"--manoeuvre={each}"
    for each in ("valsalva:30:45", "deep-breathing:90:150", "carotid-massage:190:200")
]


def surface(folder):
    """One line an item."""
    np.savetxt(folder / "plain.txt", np.random.default_rng(0).normal(size=300))
    return {*_python(folder), *_flags(), *_outputs(folder)}


def _python(folder):
    for name in spenra.__all__:
        yield f"name spenra.{name}"
        if inspect.isfunction(function := getattr(spenra, name)):
            for at, parameter in enumerate(inspect.signature(function).parameters.values()):
                place = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {at}"
                default = "a function" if callable(parameter.default) else repr(parameter.default)
                default = "required" if parameter.default is parameter.empty else default
                yield f"argument {name}({parameter.name}) {place}, {default}"
    yield from (f"base InputError({base.__name__})" for base in spenra.InputError.__mro__)
    result = spenra.analyze(folder / "plain.txt", kind="series", max_order=1)
    yield from (
        f"attribute result.{n}" for n in ("fit", "warnings", "to_dict") if hasattr(result, n)
    )
    noise = np.random.default_rng(0).normal(size=(2, 300))
    for name, value in (
        ("fit", result.fit),
        ("regularity", spenra.regularity(np.arange(9.0))),
        ("adaptive_fit", spenra.estimate(noise[0], 1, method="adaptive")),
        ("transfer_entropy", spenra.transfer_entropy(*noise)),
    ):
        yield from (f"attribute {name}.{n}" for n in dir(value) if not n.startswith("_"))
    pulses = spenra.detect_pulses(100 + 20 * np.sin(np.arange(2000) / 16), 100)
    documented = "times_s", "systolic", "diastolic", "mean", "excluded"
    yield from (f"attribute pulses.{n}" for n in documented if hasattr(pulses, n))


def _flags():
    for name, subcommand in {"": command, **command.commands}.items():
        for parameter in subcommand.params:
            flag = f"flag spenra {name} {parameter.opts[0]}"
            yield flag
            if isinstance(parameter.type, click.Choice):
                yield from (f"{flag} {choice}" for choice in parameter.type.choices)
    usage = subprocess.check_output([sys.executable, "-m", "spenra_gui", "--help"], text=True)
    yield from (f"flag spenra-gui {word}" for word in usage.split() if word.startswith("--"))


def _outputs(folder):
    """From a tilt test with a pause, a gap and an early beat, so that every list has an entry."""
    rr = np.random.default_rng(0).normal(900, 20, 700).round()
    rr[[100, 101, 400]] = 600, 1200, 5000
    rows = np.delete(np.c_[rr.cumsum() / 1000, rr], [500, 501], axis=0)
    (folder / "in").mkdir()
    np.savetxt(folder / "in/a.csv", rows, "%g", ",", header="time_s,rr_ms", comments="")
    (folder / "in/a_events.csv").write_text("time_s,label\n300,Tilt up\n")
    faint = _write_faint(folder / "faint")
    out, quick = folder / "out", ("--max-order", 2)
    for arguments in (
        ("analyze", folder / "in/a.csv", *quick, "--out", out / "analyze"),
        ("analyze", folder / "plain.txt", *quick, "--kind", "series", "--out", out / "series"),
        ("batch", folder / "in", *quick, "--out", out / "batch"),
        ("simulate", "tilt", "--out", out / "simulate/tilt.csv"),
        ("analyze", faint, *quick, *_MANOEUVRES, "--out", out / "reflexes"),
        ("batch", faint, *quick, "--sample", "10:200", "--out", out / "pressure"),
    ):
        _run(arguments)
    both = _run(("compare", faint, faint, *quick, "--json", "--out", out / "compare"))
    yield from _keys(json.loads(both) | {"a": None, "b": None}, "compare key ")
    for path in out.rglob("[!.]*.*"):
        name = path.relative_to(out).as_posix()
        yield f"file {name}"
        if name.startswith("batch/a/"):  # the same as those of `analyze`
            continue
        if path.suffix == ".csv":
            header = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
            yield from (f"column {name} {at} {column}" for at, column in enumerate(header))
        elif name in ("analyze/result.json", "pressure/faint/result.json", "reflexes/result.json"):
            yield from _keys(json.loads(path.read_text()), "key ")


def _run(arguments):
    done = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def _write_faint(folder):
    """A row for each beat, with a pressure that drops at the end of the tilt."""
    rng = np.random.default_rng(0)
    rr_s = rng.normal(0.9, 0.02, 780)
    rr_s[500] = 2.3
    times_s = rr_s.cumsum()
    systolic = np.interp(times_s, (570, 600, 610, 630), (120, 60, 60, 120)) + rng.normal(0, 1, 780)
    folder.mkdir()
    rows = np.c_[times_s, systolic, 0.6 * systolic]
    np.savetxt(folder / "faint.csv", rows, "%.3f", ",", header="time_s,sbp,dbp", comments="")
    (folder / "faint_events.csv").write_text("time_s,label\n300,Tilt up\n610,Tilt down\n")
    return folder / "faint.csv"


def _keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(sorted(surface(Path(scratch)))))
