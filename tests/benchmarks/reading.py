"""Reading a 1,000 Hz ECG from CSV beside pandas, and the memory that a day of ECG needs."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from spenra.beats.detection.ecg import scan
from spenra.readers.lazy_signals import LazySamples
from spenra.readers.opening import read_recording
from spenra.simulate.tilt import simulate_tilt
from spenra.values.recording import ReadOptions, Signal
from tests.benchmarks.measuring import timed


def main():
    ecg = simulate_tilt(fs=1000).ecg_mv.round(4)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ecg.csv")
        for minutes in (6, 60):
            count = minutes * 60_000
            pd.DataFrame(
                {"time_s": np.arange(count) / 1000, "ecg_mv": np.resize(ecg, count)}
            ).to_csv(path, index=False)
            ours, theirs = (
                timed(partial(read_recording, path, ReadOptions()), 5),
                timed(partial(pd.read_csv, path), 5),
            )
            print(f"{minutes} min: {ours:.3f} s, {ours / theirs:.2f} times pandas.read_csv")
    day = Signal(
        "",
        1000,
        LazySamples(86_400_000, lambda first, last: ecg.take(np.arange(first, last), mode="wrap")),
    )
    scan(Signal("", 1000, ecg))
    tracemalloc.start()
    count = len(scan(day).times_s)
    print(
        f"A day at 1,000 Hz: {count:,} beats found in "
        f"{tracemalloc.get_traced_memory()[1] / 2**20:.0f} MiB"
    )


if __name__ == "__main__":
    main()
