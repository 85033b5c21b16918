"""Fits the network that finds ectopic beats, and writes `core/spenra/beats/early_beats.json`.

`tests.benchmarks.ectopy` scores it on records left out of training.
"""

from functools import cache

import numpy as np
from scipy.ndimage import median_filter

from spenra.beats.classification import early_beats
from spenra.beats.classification.ectopy import NETWORK_FILE, first_look
from spenra.beats.classification.rules import RULES
from spenra.beats.leads import find_beats
from spenra.simulate.ecg import SINUS, Wave, draw_beats, draw_noise
from spenra.support.progress import silent
from spenra.values.intervals import PAUSE_S
from spenra.values.recording import Label, Signal
from spenra.values.spans import nearest_of, overlapping
from tests import ecg_data
from tests.making import autoregression
from tests.shared_data import SHARED
from tests.training.networks import fit_network, store

_SINUS = list("NLRej")
_UNFIT = ("102", "104", "203", "207")  # paced, fibrillating or fluttering for much of the time
_DEEPENED = (1.0, 1.6, 2.2)  # the young volunteers' sinus arrhythmia, and deeper
_SIMULATED = 120  # records, which are weighed together as one
_EVENED = 100  # examples; a record with many counts for little more than one with few
_SETTINGS = {
    "hidden_layer_sizes": (24, 12),
    "batch_size": 256,
    "learning_rate_init": 0.003,
    "max_iter": 20,
    "alpha": 0.3,
}


def record_names():
    return [name for name in ecg_data.mitdb_names() if name not in _UNFIT] + ecg_data.svdb_names()


def labelled_record(name):
    """Its leads, and its database's beat times and symbols."""
    in_svdb = name in ecg_data.svdb_names()
    channels, beats_s, symbols, _ = (ecg_data.svdb if in_svdb else ecg_data.mitdb)(name)
    fs = ecg_data.SVDB_FS if in_svdb else ecg_data.MITDB_FS
    return [Signal(f"ECG{at + 1}", fs, ecg) for at, ecg in enumerate(channels)], beats_s, symbols


def symbols_at(times_s, beats_s, symbols):
    """With an empty one where the database has no beat."""
    nearest = nearest_of(beats_s, times_s)
    return np.where(np.abs(beats_s[nearest] - times_s) < 0.15, symbols[nearest], "")


@cache
def _found(name):
    leads, beats_s, symbols = labelled_record(name)
    _, beats = find_beats(leads, progress=silent)
    return beats, ~np.isin(symbols_at(beats.times_s, beats_s, symbols), _SINUS)


def _examples(rr_s, shapes, odd, ectopic):
    known = np.flatnonzero(np.isfinite(rr_s))
    odd = odd[known]
    *_, suspect, rhythm = first_look(rr_s[known], np.diff(known) == 1, odd, RULES)
    asked = early_beats.disturbed(rhythm, odd)
    return early_beats.features(rhythm, shapes[known], odd, suspect).T[asked], ectopic[known][asked]


@cache
def _from_record(name):
    beats, ectopic = _found(name)
    rr_s = np.diff(beats.times_s)
    rr_s[overlapping(beats.times_s[:-1], beats.times_s[1:], beats.spans) | (rr_s >= PAUSE_S)] = (
        np.nan
    )
    return _examples(rr_s, beats.shapes[1:], beats.labels[1:] == Label.ODD_SHAPE, ectopic[1:])


def _young_hearts(names):
    """The databases' patients are old. These are young rhythms, given their sinus shapes."""
    sinus_shapes = np.concatenate([beats.shapes[~odd] for beats, odd in map(_found, names)])
    rng = np.random.default_rng(0)
    for path in sorted((SHARED / "data/tilt").glob("*_rr.csv")):
        level = np.log(np.loadtxt(path, delimiter=",", skiprows=1, usecols=1) / 1000)
        trend, none = median_filter(level, 31), np.zeros(len(level), bool)
        *_, suspect, _ = first_look(np.exp(level), ~none[1:], none, RULES)
        for depth in _DEEPENED:
            rr_s = np.where(suspect, np.nan, np.exp(trend + depth * (level - trend)))
            first = rng.integers(len(sinus_shapes) - len(level))
            yield _examples(rr_s, sinus_shapes[first : first + len(level)], none, none)


@cache
def _simulated(seed):
    """Cleaner ECG than the databases have, with deep breathing and mild, plainly atrial beats."""
    rng, count = np.random.default_rng(seed), 300
    breathing = rng.uniform(0, 0.22) * np.sin(np.arange(count) * rng.uniform(0.6, 1.8))
    wander = autoregression(rng, count, rng.uniform(0.3, 0.95)) * rng.uniform(0.005, 0.04)
    rr_s = rng.uniform(0.5, 1.2) * np.exp(breathing + wander)
    early = rng.random(count) < rng.choice([0, 0.02, 0.06])
    early[:2] = False
    rr_s[early] = np.roll(rr_s, 1)[early] * rng.uniform(0.65, 0.92, early.sum())
    rr_s[np.roll(early, 1)] *= rng.uniform(1, 1.15)
    beats_s, fs = np.cumsum(rr_s), 250
    other_p = Wave(-rng.uniform(0.11, 0.19), 0.02, rng.uniform(-0.15, 0.03))
    parts = (beats_s, SINUS[1:]), (beats_s[~early], SINUS[:1]), (beats_s[early], [other_p])
    ecg = sum(draw_beats(times_s, beats_s[-1] + 1, fs, waves) for times_s, waves in parts)
    ecg += draw_noise(len(ecg), fs, rng, rng.uniform(0.003, 0.04))
    _, beats = find_beats([Signal("", fs, ecg)], progress=silent)
    ectopic = early[nearest_of(beats_s, beats.times_s)]
    return _examples(
        np.diff(beats.times_s), beats.shapes[1:], beats.labels[1:] == Label.ODD_SHAPE, ectopic[1:]
    )


def train(names):
    simulated = [
        np.concatenate(part) for part in zip(*map(_simulated, range(_SIMULATED)), strict=True)
    ]
    features, labels = zip(*map(_from_record, names), *_young_hearts(names), simulated, strict=True)
    weights = np.concatenate([np.full(len(own), (len(own) + _EVENED) ** -0.5) for own in labels])
    return fit_network(
        np.concatenate(features), np.concatenate(labels), weights / weights.mean(), **_SETTINGS
    )


if __name__ == "__main__":
    store([train(record_names())], NETWORK_FILE)
