"""Pulse detection beside NeuroKit2, gains and flow against known truth, and pulse timing."""

import warnings

import numpy as np
import wfdb
from scipy.signal import resample_poly

import spenra
from spenra.analysis.pipeline import analyse
from spenra.export.json_document import result_dict
from spenra.readers.channels import narrowed
from spenra.studies.importing import new_study
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions, Recording, Signal
from tests import ecg_data, known_flow, second_clock
from tests.benchmarks.measuring import show, timed
from tests.no_reflex import runs_with_a_gain
from tests.shared_data import SHARED


def neurokit(pressure, fs):
    import neurokit2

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


def gains():
    for what, gain, breathing in (
        ("no reflex", 0, 0),
        ("a gain of 5 ms/mmHg", 5, 0),
        ("no reflex, but breathing in both", 0, 1),
    ):
        print(f"With {what}, a gain is shown in {runs_with_a_gain(200, gain, breathing)[0]} of 200")


def variability_of(*signals):
    recording = narrowed(Recording("Test", "ecg", signals[0].duration_s, signals), ReadOptions())
    found = result_dict(analyse(new_study(recording, ReadOptions(), (), silent)))
    return found["hrv"]["rmssd_ms"], found["hrv"]["hf_ms2"] or np.nan, found["adaptive"]["mean"]


def pulse_timing():
    """The measures by the pulse against those by the ECG, on the cves records."""
    records = [second_clock.signals(header) for header in second_clock.headers()]
    by_ecg = np.array([variability_of(Signal("ecg", fs, ecg)) for ecg, _, fs in records])
    for to_fs in (500, 100, 50, 20):
        waves = (resample_poly(abp, to_fs, int(fs), padtype="line") for _, abp, fs in records)
        by_pulse = np.array([variability_of(Signal("abp", to_fs, abp, "mmHg")) for abp in waves])
        biases = np.c_[by_pulse[:, :2] / by_ecg[:, :2], by_pulse[:, 2] - by_ecg[:, 2]]
        low, middle, high = np.nanpercentile(biases, (0, 50, 100), axis=0).round(2)
        print(f"At {to_fs} Hz, RMSSD and HF as ratios and nats added: {middle}, {low} to {high}")


if __name__ == "__main__":
    detection()
    gains()
    pulse_timing()
    flow()
