"""Fits the beat detector's networks and writes `core/spenra/beats/networks.json`.

python -m tests.training.train_detector            # train on everything and write the weights
python -m tests.training.train_detector --validate # score each half after training on the other
"""

import sys

import numpy as np

from spenra.beats.detection import networks as detector
from spenra.beats.detection.bands import filter_bands
from spenra.beats.detection.candidates import find_candidates
from spenra.beats.detection.review import reviewed_beats
from tests import ecg_data
from tests.training import examples
from tests.training.networks import fit_network, store

_STAGES = 3
_SETTINGS = {
    "hidden_layer_sizes": (32, 16),
    "batch_size": 1024,
    "learning_rate_init": 0.004,
    "max_iter": 12,
    "alpha": 0.01,
}


def labelled(ecg, fs, beats_s, unlabelled_s):
    """Candidates with 1 for the one at each beat, 0 away from beats, and -1 where it is unclear."""
    candidates = find_candidates(filter_bands(ecg, fs))
    times = candidates.times_s
    distance = ecg_data.distance_to_nearest(times, beats_s)
    labels = np.where(distance > 0.15, 0, -1)
    merit = candidates.features[0] - 10 * distance
    for first, last in np.searchsorted(times, beats_s[:, None] + (-0.11, 0.11)):
        if last > first:
            labels[first + merit[first:last].argmax()] = 1
    labels[ecg_data.distance_to_nearest(times, unlabelled_s) < 0.5] = -1
    return candidates, labels


def train(names):
    rng = np.random.default_rng(0)
    data = [labelled(*e) for name in names for e in examples.from_record(name, rng)]
    data += [labelled(*examples.simulated(rng)) for _ in range(24 * len(names))]
    data += [labelled(*examples.no_heart(rng)) for _ in range(2 * len(names))]
    networks = []
    for _ in range(_STAGES):
        features, labels = [], []
        for candidates, known in data:
            look = np.arange(len(known)), candidates.features
            if networks:
                look = detector.second_look(candidates, detector.judge(candidates, networks))
            if look:
                clear = known[look[0]] >= 0
                features.append(look[1].T[clear])
                labels.append(known[look[0]][clear])
        networks.append(fit_network(np.concatenate(features), np.concatenate(labels), **_SETTINGS))
    return networks


def validate():
    names, totals = ecg_data.mitdb_names(), {}
    for half in (0, 1):
        networks = train(names[half::2])
        for name in names[1 - half :: 2]:
            (ecg, _), beats, *_ = ecg_data.mitdb(name)
            cases = {"clean": ecg}
            for kind in ("em", "ma"):
                noise = ecg_data.real_noise(kind)[1]
                cases[f"{kind} 6 dB"] = ecg_data.add_noise(ecg, beats, ecg_data.MITDB_FS, noise, 6)
            for case, signal in cases.items():
                traces = filter_bands(signal, ecg_data.MITDB_FS)
                candidates = find_candidates(traces)
                none_dead = np.zeros(len(candidates.times_s), bool)
                chosen, _ = reviewed_beats(
                    signal, ecg_data.MITDB_FS, traces, candidates, networks, none_dead
                )
                counts = ecg_data.tally(candidates.times_s[chosen], beats)
                totals[case] = totals.get(case, 0) + counts
                print(f"{name} {case}: {counts[1]} false, {counts[2]} missed", end="; ")
            print()
    for case, counts in totals.items():
        print(f"{case}: F1 {ecg_data.f1(counts):.2f}% on records left out of training")


def main():
    if "--validate" in sys.argv:
        validate()
        return
    store(train(ecg_data.mitdb_names()), "networks.json")


if __name__ == "__main__":
    main()
