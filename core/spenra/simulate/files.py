"""Simulated data as files that Spenra, and any other program, can read."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from spenra.simulate import reflexes, systems
from spenra.simulate.demos import REFLEXES
from spenra.simulate.tilt import DEMOS, LEAD_NAME, PRESSURE_FS, PRESSURE_NAME, simulate_tilt
from spenra.support.arrays import Floats
from spenra.values.recording import Event

_SERIES = {"markov": systems.markov, "lorenz": systems.lorenz, "rossler": systems.rossler}


def simulated_files(system: str, out: Path, seed: int, length: int) -> dict[Path, bytes]:
    """A series is one value a line. A test comes with its pressure, events and true beat times."""
    if system == REFLEXES:
        return _visit_files(out, seed)
    if system not in DEMOS:
        return {out: "".join(f"{value:.6f}\n" for value in _SERIES[system](length, seed)).encode()}
    test = simulate_tilt(seed, demo=system)

    tables = {
        out: [f"time_s,{LEAD_NAME}_mv", *_rows(test.ecg_mv, test.fs, 4)],
        _beside(out, "events"): _event_lines(test.events),
        _beside(out, "beats"): ["simulated_beat_time_s", *(f"{t:.6f}" for t in test.beats_s)],
        _beside(out, "pressure"): [
            f"time_s,{PRESSURE_NAME}_mmhg",
            *_rows(test.pressure_mmhg, PRESSURE_FS, 2),
        ],
    }
    return _as_files(tables)


def _visit_files(out: Path, seed: int) -> dict[Path, bytes]:
    """One table has all of its channels."""
    visit = reflexes.simulate_visit(seed)
    signals = visit.signals.values()
    header = ",".join(["time_s", *(f"{own.name}_{own.unit.lower()}".strip("_") for own in signals)])
    columns = np.array([own.samples[:] for own in signals]).T.tolist()
    rows = (
        ",".join([f"{at / reflexes.FS:.3f}", *(f"{x:.4g}" for x in row)])
        for at, row in enumerate(columns)
    )
    answers = (f"{name},{value:.4g}" for name, value in reflexes.known_answers().items())
    tables = {
        out: [header, *rows],
        _beside(out, "events"): _event_lines(visit.events),
        _beside(out, "answers"): ["simulated_quantity,value", *answers],
    }
    return _as_files(tables)


def _beside(out: Path, what: str) -> Path:
    return out.with_name(f"{out.stem}_{what}.csv")


def _event_lines(events: Iterable[Event]) -> list[str]:
    return ["time_s,label", *(f"{event.time_s:g},{event.label}" for event in events)]


def _as_files(tables: dict[Path, list[str]]) -> dict[Path, bytes]:
    return {path: "\n".join([*lines, ""]).encode() for path, lines in tables.items()}


def _rows(samples: Floats, fs: float, decimals: int) -> Iterator[str]:
    return (f"{at / fs:.3f},{value:.{decimals}f}" for at, value in enumerate(samples.tolist()))
