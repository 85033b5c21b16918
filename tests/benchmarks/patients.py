"""Pulse timing and the sustained rise, checked by the device's own rate in 49 clinical tilts."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

import spenra
from spenra.orthostatic.tachycardia import ADULT_RISE_BPM
from spenra.tilt.segments import Segment, arranged
from spenra.values.spans import overlapping
from tests.making import cleaned, upright_of
from tests.shared_data import SHARED

FS = 20
DEVICE_LAGS_S = (-0.8, -0.4, 0, 0.4, 0.8)  # its held rate is out of step by up to a beat
TOO_SHORT, TOO_LONG = 0.72, 1.5  # of the device's interval
SETTLED_FROM_S, TEN_MINUTES_S = 210, 600  # the tilt is at 120 s
SUPINE_S, SUPINE_BPM = 300, 70


def wrong_intervals(records):
    count = short = long = 0
    for time_s, pressure, bpm in records.values():
        pulses = spenra.detect_pulses(pressure, FS)
        starts_s, ends_s = pulses.upstrokes_s[:-1], pulses.upstrokes_s[1:]
        seen = ~overlapping(starts_s, ends_s, pulses.spans)
        ours = (ends_s - starts_s)[seen]
        theirs = 60 / np.array(
            [np.interp(ends_s[seen] + lag_s, time_s, bpm) for lag_s in DEVICE_LAGS_S]
        ).clip(1)
        count += len(ours)
        short += np.sum(ours < TOO_SHORT * theirs.min(axis=0))
        long += np.sum(ours > TOO_LONG * theirs.max(axis=0))
    print(f"Of {count} intervals, {short} are far shorter than the device's, and {long} far longer")


def wanders(records):
    """How the device's rate strays from its trend in those who did not faint, at each second."""
    seconds = np.arange(TEN_MINUTES_S)
    for name, (_, _, bpm) in records.items():
        settled = median_filter(bpm, 3 * FS + 1)[SETTLED_FROM_S * FS :: FS][:TEN_MINUTES_S]
        if name.startswith(("control", "pots")) and len(settled) == TEN_MINUTES_S:
            yield settled - np.polyval(np.polyfit(seconds, settled, 2), seconds)


def rises_by_each_rule(upright_bpm):
    bpm = np.r_[np.full(SUPINE_S, SUPINE_BPM), upright_bpm]
    beats_so_far = np.r_[0, np.cumsum(bpm / 60)]
    beats_s = np.interp(np.arange(beats_so_far[-1]), beats_so_far, np.arange(len(beats_so_far)))
    postures = [Segment("supine", 0, SUPINE_S), Segment("tilt", SUPINE_S, beats_s[-1])]
    (found,) = upright_of(cleaned(np.diff(beats_s)), arranged(postures, beats_s[-1]))
    medians = np.median(sliding_window_view(upright_bpm, 60), axis=1)
    return (
        found.values["sustained_rise_bpm"],
        found.values["mean_rise_bpm"],
        medians.max() - SUPINE_BPM,
    )


def sustained_rise(records):
    strays = list(wanders(records))
    for true_bpm in (27, 33):
        rises = np.array([rises_by_each_rule(SUPINE_BPM + true_bpm + each) for each in strays])
        for rule, found in zip(("ours", "a mean", "a median"), rises.T, strict=True):
            print(
                f"A true rise of {true_bpm} bpm by {rule}: median {np.median(found):.1f}, "
                f"met in {np.sum(found >= ADULT_RISE_BPM)} of {len(found)}"
            )


if __name__ == "__main__":
    patients = {
        path.name: np.loadtxt(path, delimiter=",", skiprows=1).T
        for path in sorted((SHARED / "data/patients").glob("*.csv.gz"))
    }
    wrong_intervals(patients)
    sustained_rise(patients)
