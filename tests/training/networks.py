"""Fits a small network, and stores it as `spenra.beats.detection.networks` reads it."""

import json
import warnings
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from spenra.beats.detection import networks as detector

_SETTLING_EPOCHS, _SETTLING_RATE = 4, 0.0003


def fit_network(features, labels, weights=None, **settings):
    """`features` has one example a row, and `settings` go to scikit-learn."""
    centre, spread = features.mean(axis=0), features.std(axis=0)
    model = MLPClassifier(random_state=0, **settings)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit((features - centre) / spread, labels, weights)
        model.set_params(
            max_iter=_SETTLING_EPOCHS, warm_start=True, learning_rate_init=_SETTLING_RATE
        )
        model.fit((features - centre) / spread, labels, weights)
    matrices, biases = list(model.coefs_), list(model.intercepts_)
    biases[0] = biases[0] - (centre / spread) @ matrices[0]
    matrices[0] = matrices[0] / spread[:, None]
    return [np.c_[m.T, b].astype(np.float32) for m, b in zip(matrices, biases, strict=True)]


def store(networks, file_name):
    rounded = [[layer.astype(float).round(4).tolist() for layer in net] for net in networks]
    Path(detector.__file__).parent.with_name(file_name).write_text(json.dumps(rounded) + "\n")
