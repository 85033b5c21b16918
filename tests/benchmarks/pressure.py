"""Pulse detection beside NeuroKit2, and the transfer entropy against known truth."""

import warnings

import neurokit2
import numpy as np
import wfdb

import spenra
from tests import ecg_data, known_flow
from tests.benchmarks.measuring import show, timed
from tests.shared_data import SHARED


def neurokit(pressure, fs):
    cleaned = neurokit2.ppg_clean(pressure, sampling_rate=fs)
    return neurokit2.ppg_findpeaks(cleaned, sampling_rate=fs)["PPG_Peaks"] / fs


def detection():
    records = [
        (wfdb.rdrecord(str(header.with_suffix(""))).p_signal[:, 1], header)
        for header in sorted((SHARED / "data/pressure/cves").glob("*.hea"))
    ]
    for name, detect in (
        ("Spenra", lambda pressure: spenra.detect_pulses(pressure, 500).times_s),
        ("NeuroKit2", lambda pressure: neurokit(pressure, 500)),
    ):
        with warnings.catch_warnings(action="ignore"):
            counts = sum(
                ecg_data.tally(detect(x), np.loadtxt(path.with_name(f"{path.stem}_systoles.txt")))
                for x, path in records
            )
            seconds = timed(lambda detect=detect: [detect(x) for x, _ in records], 5)
        print(f"{name}: F1 {ecg_data.f1(counts):.2f}%, {seconds / len(records):.4f} s a record")


def flow():
    systems = {"the design's": known_flow.designs_system} | {
        name: lambda rng, length, lags=lags: known_flow.linear_pair(rng, length, lags)
        for name, lags in known_flow.LINEAR.items()
    }
    for name, make in systems.items():
        errors = []
        for seed in range(10):
            y, x, *truths = make(np.random.default_rng(seed), 5000)
            means = [spenra.transfer_entropy(*pair).mean for pair in ((y, x), (x, y))]
            errors.append(np.subtract(means, truths))
        print(
            f"{name}: true {np.round(truths, 3)}, mean error {np.mean(errors, axis=0).round(3)}, "
            f"largest {np.abs(errors).max(axis=0).round(3)}"
        )
    for length in (300, 1000):
        pairs = (systems["uncoupled"](np.random.default_rng(seed), length) for seed in range(200))
        fired = [spenra.transfer_entropy(y, x).p_value <= 0.05 for y, x, *_ in pairs]
        print(f"With no coupling, {length} values: the test fired in {sum(fired)} of 200 runs")
    y, x, *_ = known_flow.designs_system(np.random.default_rng(0), 3000)
    show(
        "Both directions of 3,000 values",
        timed(lambda: [spenra.transfer_entropy(*p) for p in ((y, x), (x, y))]),
    )


if __name__ == "__main__":
    detection()
    flow()
