"""Brings the published rule, the rules for early beats and the network to one verdict."""

import numpy as np

from spenra.beats.classification import early_beats
from spenra.beats.classification.artefacts import classify
from spenra.beats.classification.rhythm import Rhythm, describe_rhythm, shifted
from spenra.beats.classification.rules import ArtefactRules
from spenra.beats.detection.networks import trained_networks
from spenra.support.arrays import Bools, Codes, Floats, Singles
from spenra.values.series import Flag

NETWORK_FILE = "early_beats.json"

_FEWEST = 3
_FEWEST_FOR_THE_NETWORK = 30  # intervals; its features need a rhythm to go by


def first_look(
    rr_s: Floats, joined: Bools, odd: Bools, rules: ArtefactRules
) -> tuple[Codes, Bools, Bools, Rhythm]:
    """The published rule's flags, its ectopic beats, all intervals that it suspects, the rhythm."""
    flags, ectopic = classify(rr_s, joined, odd, rules)
    suspect = (flags != Flag.OK) | ectopic | np.r_[False, ectopic[:-1]]
    return flags, ectopic, suspect, describe_rhythm(rr_s, joined, ~suspect)


def judge_intervals(
    rr_s: Floats,
    odd: Bools,
    shapes: Singles | None,
    rules: ArtefactRules,
) -> tuple[Codes, Bools]:
    """Each interval's flag but for ectopy, and whether the beat that ends it is ectopic.

    NaN is a break. `odd` and `shapes` describe the beat that ends each interval.
    """
    flags, ectopic = np.zeros(len(rr_s), np.uint8), np.zeros(len(rr_s), bool)
    known = np.flatnonzero(np.isfinite(rr_s))
    if len(known) >= _FEWEST:
        has_shapes = shapes is not None and len(known) >= _FEWEST_FOR_THE_NETWORK
        flags[known], ectopic[known] = _judge(
            rr_s[known],
            np.diff(known) == 1,
            odd[known],
            shapes[known] if shapes is not None and has_shapes else None,
            rules,
        )
    flags[(rr_s < rules.shortest_interval_s) & (flags == Flag.OK)] = Flag.SHORT
    return flags, ectopic


def _judge(
    rr_s: Floats,
    joined: Bools,
    odd: Bools,
    shapes: Singles | None,
    rules: ArtefactRules,
) -> tuple[Codes, Bools]:
    flags, ectopic, suspect, rhythm = first_look(rr_s, joined, odd, rules)
    misread = (flags == Flag.MISSED) | (flags == Flag.EXTRA)
    beside_misread = misread | shifted(misread, 1) | shifted(misread, -1)
    plain = early_beats.by_timing(rhythm, rules) & ~beside_misread
    if shapes is None:
        ectopic = ectopic | plain
    else:  # the network, which sees the P wave, overrules the published rule on mild cases
        flags[(flags == Flag.LONG) & (-rhythm.early < rules.longest_sinus_jump)] = Flag.OK
        (network,) = trained_networks(NETWORK_FILE)
        odds = early_beats.ectopic_odds(rhythm, shapes, odd, suspect, network)
        known = early_beats.with_runs(rhythm, plain | (ectopic & odd), rules)
        ectopic = early_beats.by_odds(rhythm, odds, known, flags != Flag.OK, rules)
    return flags, early_beats.with_runs(rhythm, ectopic, rules)
