"""Labelled ECGs, real noise and spliced pauses, for tests, benchmarks and training."""

from functools import cache

import numpy as np
import wfdb

from tests.shared_data import SHARED

MITDB_FS, SVDB_FS = 360, 128
BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
NOISES = ("em", "ma", "bw")


def mitdb_names():
    return sorted(path.stem for path in (SHARED / "data/mitdb").glob("*.hea"))


def svdb_names():
    return sorted(path.stem for path in (SHARED / "data/svdb").glob("*.hea"))


@cache
def mitdb(name):
    return _labelled_record(SHARED / "data/mitdb" / name, MITDB_FS)


@cache
def svdb(name):
    return _labelled_record(SHARED / "data/svdb" / name, SVDB_FS)


def _labelled_record(base, fs):
    """Both channels in mV, one a row; the database's beat times and symbols; flutter waves."""
    path = str(base)
    notes = wfdb.rdann(path, "atr")
    times, symbols = notes.sample / fs, np.array(notes.symbol)
    beats = np.isin(symbols, BEAT_SYMBOLS)
    return (
        wfdb.rdrecord(path).p_signal.T.copy(),
        times[beats],
        symbols[beats],
        times[symbols == "!"],
    )


@cache
def real_noise(kind):
    """Two channels. Training uses the first alone, so that tests can use the second."""
    signal = wfdb.rdrecord(str(SHARED / "data/noise" / kind)).p_signal.T
    return signal - signal.mean(axis=1, keepdims=True)


def qrs_height(ecg, beats_s, fs):
    index = np.round(beats_s[:, None] * fs + np.arange(-0.05 * fs, 0.05 * fs)).astype(int)
    return np.median(np.ptp(ecg[index.clip(0, len(ecg) - 1)], axis=1))


def add_noise(ecg, beats_s, fs, noise, decibels):
    """Signal power is the QRS height squared over 8; noise power is taken second by second."""
    seconds = noise[: len(noise) // int(fs) * int(fs)].reshape(-1, int(fs))
    power = qrs_height(ecg, beats_s, fs) ** 2 / 8 / 10 ** (decibels / 10)
    return ecg + noise[: len(ecg)] * np.sqrt(power / seconds.var(axis=1).mean())


def splice_pause(ecg, beats_s, fs, index, length_s, noise):
    """Stretch the interval after beat `index` to `length_s` by inserting baseline plus `noise`."""
    interval = beats_s[index + 1] - beats_s[index]
    cut, added = round((beats_s[index] + 0.65 * interval) * fs), round((length_s - interval) * fs)
    spliced = np.concatenate((ecg[:cut], ecg[cut] + noise[:added], ecg[cut:]))
    return spliced, beats_s + (np.arange(len(beats_s)) > index) * added / fs


def distance_to_nearest(times, others):
    if not len(others):
        return np.full(len(times), np.inf)
    after = np.searchsorted(others, times)
    sides = others[np.clip([after - 1, after], 0, len(others) - 1)]
    return np.abs(sides - times).min(axis=0)


def tally(found_s, true_s, tolerance_s=0.15):
    """True, false and missed beats, matched one to one."""
    hits = i = j = 0
    while i < len(found_s) and j < len(true_s):
        if abs(found_s[i] - true_s[j]) <= tolerance_s:
            hits, i, j = hits + 1, i + 1, j + 1
        elif found_s[i] < true_s[j]:
            i += 1
        else:
            j += 1
    return np.array([hits, len(found_s) - hits, len(true_s) - hits])


def f1(counts):
    hits, false, missed = counts
    return 200 * hits / (2 * hits + false + missed)
