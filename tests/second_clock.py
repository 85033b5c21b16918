"""Real recordings whose pressure is put into a second file, on a clock of its own."""

from functools import cache

import numpy as np
import wfdb
from scipy.io import savemat

from spenra.studies.importing import import_recording
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.shared_data import SHARED

SHORTEST_CROP_S = 60


def headers():
    return sorted((SHARED / "data/pressure/cves").glob("*.hea"))


@cache
def signals(header):
    """The ECG, the pressure and their rate."""
    record = wfdb.rdrecord(str(header.with_suffix("")))
    return *record.p_signal.T, record.fs


def trial(seed, folder, of_another_person=False):
    """How the pressure was aligned, and by how many beats it is out.

    The ECG loses up to a quarter of its start. The pressure is any stretch that shares a minute or
    more with it, and its time column starts at up to ten minutes.
    """
    rng = np.random.default_rng(seed)
    own, other = rng.choice(headers(), 2, replace=False)
    ecg, _, fs = signals(own)
    pressure = signals(other if of_another_person else own)[1]
    length_s = min(len(ecg), len(pressure)) / fs
    ecg_from_s = rng.uniform(0, length_s / 4)
    from_s = rng.uniform(0, length_s - SHORTEST_CROP_S)
    to_s = rng.uniform(max(from_s, ecg_from_s) + SHORTEST_CROP_S, length_s)
    cropped = pressure[int(from_s * fs) : int(to_s * fs)]
    times_s = rng.uniform(0, 600) + np.arange(len(cropped)) / fs
    savemat(folder / "ecg.mat", {"ecg": ecg[int(ecg_from_s * fs) :], "fs": fs})
    savemat(folder / "abp.mat", {"time_s": times_s, "abp": cropped})
    options = ReadOptions(pressure=str(folder / "abp.mat"))
    study = import_recording(folder / "ecg.mat", options, silent)
    error_s = study.source.tracks["pressure"].offset_s - (from_s - ecg_from_s)
    return study.tracks["pressure"].aligned, error_s / np.median(np.diff(study.beats.times_s))
