"""Whether 71 hours of pressure take as long for each hour as 7 do, under a cap of 4 GB."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import edfio
import numpy as np

from spenra.simulate.pressure import draw_pulses
from tests.columns import by_beat, write_columns

CAP_BYTES = 4 * 10**9
FS = 100


def write_table(folder, hours):
    return write_columns(folder / f"{hours}.csv", by_beat(round(hours * 3600 / 0.85)))


def write_waveform(folder, hours):
    rows = by_beat(round(hours * 3600 / 0.85))
    pieces = []
    for hour in range(hours):
        own = rows["time"] // 3600 == hour
        times_s = rows["time"][own] - 3600 * hour
        pieces.append(
            draw_pulses(times_s, rows["sbp"][own], rows["dbp"][own], 3600, FS)[: 3600 * FS]
        )
    signal = edfio.EdfSignal(np.concatenate(pieces), FS, label="ABP", physical_dimension="mmHg")
    edfio.Edf([signal]).write(path := folder / f"{hours}.edf")
    return path


def seconds_for(path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))

    began = time.perf_counter()
    command = [sys.executable, "-m", "spenra", "analyze", path, "--json"]
    subprocess.run(command, check=True, capture_output=True, preexec_fn=cap)
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as name:
        for what, write in (("A table", write_table), ("A waveform", write_waveform)):
            seconds_for(write(Path(name), 1))  # which compiles the kernels
            short, long = (seconds_for(write(Path(name), hours)) / hours for hours in (7, 71))
            print(f"{what}: {short:.2f} s an hour of 7, {long:.2f} of 71; {long / short:.2f} times")


if __name__ == "__main__":
    main()
