"""Decides which candidates are beats.

Three small networks each give the log odds of a beat. The first sees a candidate alone. The next
two also see it against the beats chosen so far.
`tests/training/train_detector.py` fits the weights.
"""

import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

import numpy as np

from spenra.beats.detection.candidates import Candidates
from spenra.beats.detection.context import describe
from spenra.support.arrays import Bools, Floats, Ints, Singles
from spenra.support.compiling import compiled

REFRACTORY_S = 0.2
NO_BEAT = -20.0  # log odds

_HOPELESS = -6.5  # log odds below which a candidate gets no second look

Network = Sequence[Singles]
"""One matrix a layer, with the biases in its last column."""


@cache
def trained_networks(file_name: str = "networks.json") -> list[Network]:
    stored = json.loads(files("spenra.beats").joinpath(file_name).read_text())
    return [[np.array(layer, np.float32) for layer in network] for network in stored]


def log_odds(network: Network, features: Singles) -> Singles:
    for depth, layer in enumerate(network):
        features = layer[:, :-1] @ (np.maximum(features, 0) if depth else features) + layer[:, -1:]
    return features[0]


def second_look(candidates: Candidates, odds: Singles) -> tuple[Ints, Singles] | None:
    """The candidates still in question and their features, or None with too few beats to go by."""
    beats = choose(candidates.times_s, odds)
    if len(beats) < 3:
        return None
    asked = np.flatnonzero(odds > _HOPELESS)
    context = describe(candidates, asked, beats, odds)
    return asked, np.concatenate((candidates.features[:, asked], context))


def judge(
    candidates: Candidates, networks: Sequence[Network], ruled_out: Bools | None = None
) -> Singles:
    """The log odds of each candidate."""
    odds = log_odds(networks[0], candidates.features)
    if ruled_out is not None:
        odds[ruled_out] = NO_BEAT
    for network in networks[1:]:
        if look := second_look(candidates, odds):
            odds[look[0]] = log_odds(network, look[1])
    return odds


def choose(times_s: Floats, odds: Singles, apart_s: float = REFRACTORY_S) -> Ints:
    """The likely candidates with the greatest total odds, no two within `apart_s`."""
    likely = np.flatnonzero(odds > 0)
    clear = np.searchsorted(times_s[likely], times_s[likely] - apart_s, side="right")
    taken = np.zeros(len(likely), np.int64)
    _schedule(odds[likely], clear, np.zeros(len(likely) + 1), taken)
    return likely[taken > 0]


@compiled
def _schedule(gains: Singles, clear: Ints, best: Floats, taken: Ints) -> None:
    """Weighted interval scheduling; `clear[i]` candidates lie well before candidate `i`."""
    for index in range(len(gains)):
        best[index + 1] = max(best[index], best[clear[index]] + gains[index])
    count = len(gains)
    while count > 0:
        if best[count] > best[count - 1]:
            taken[count - 1] = 1
            count = clear[count - 1]
        else:
            count -= 1
