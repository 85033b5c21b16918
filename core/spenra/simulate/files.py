"""Simulated data as files that Spenra, and any other program, can read."""

from collections.abc import Iterator
from pathlib import Path

from spenra.simulate import systems
from spenra.simulate.tilt import DEMOS, LEAD_NAME, PRESSURE_FS, PRESSURE_NAME, simulate_tilt
from spenra.support.arrays import Floats

_SERIES = {"markov": systems.markov, "lorenz": systems.lorenz, "rossler": systems.rossler}


def simulated_files(system: str, out: Path, seed: int, length: int) -> dict[Path, bytes]:
    """A series is one value a line. A test comes with its pressure, events and true beat times."""
    if system not in DEMOS:
        return {out: "".join(f"{value:.6f}\n" for value in _SERIES[system](length, seed)).encode()}
    test = simulate_tilt(seed, demo=system)

    def beside(what: str) -> Path:
        return out.with_name(f"{out.stem}_{what}.csv")

    tables = {
        out: [f"time_s,{LEAD_NAME}_mv", *_rows(test.ecg_mv, test.fs, 4)],
        beside("events"): ["time_s,label", *(f"{e.time_s:g},{e.label}" for e in test.events)],
        beside("beats"): ["simulated_beat_time_s", *(f"{t:.6f}" for t in test.beats_s)],
        beside("pressure"): [
            f"time_s,{PRESSURE_NAME}_mmhg",
            *_rows(test.pressure_mmhg, PRESSURE_FS, 2),
        ],
    }
    return {path: "\n".join([*lines, ""]).encode() for path, lines in tables.items()}


def _rows(samples: Floats, fs: float, decimals: int) -> Iterator[str]:
    return (f"{at / fs:.3f},{value:.{decimals}f}" for at, value in enumerate(samples.tolist()))
