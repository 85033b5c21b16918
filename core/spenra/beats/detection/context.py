"""Describes each candidate against a first choice of beats: their height, shape and rhythm."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spenra.beats.detection.candidates import Candidates
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.running_ranks import median_filter, percentile_filter

_SAME_BEAT_S = 0.15
_NEIGHBOURS = 3  # on each side
_BEATS_NEARBY = 15


def unit_rows(rows: NDArray[Any]) -> NDArray[Any]:
    return rows / (np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None] + np.float32(1e-12))


def _nearby(values: Floats | Singles) -> Floats:
    return median_filter(values, _BEATS_NEARBY, mode="mirror")


def describe(candidates: Candidates, asked: Ints, beats: Ints, odds: Singles) -> Singles:
    """One row a feature and one column for each of `asked`. `beats` holds three at least."""
    times, beats_s = candidates.times_s[asked], candidates.times_s[beats]
    last = len(beats) - 1
    before = np.searchsorted(beats_s, times - _SAME_BEAT_S) - 1
    after = np.searchsorted(beats_s, times + _SAME_BEAT_S)
    near = before.clip(0, last)

    intervals = np.diff(beats_s)
    usual = _nearby(intervals)[near.clip(0, last - 1)]
    unrest = _nearby(np.abs(np.diff(np.log(intervals))))[near.clip(0, last - 2)]
    since = np.where(before >= 0, times - beats_s[near], usual)
    until = np.where(after <= last, beats_s[after.clip(0, last)] - times, usual)
    rhythm = np.log([since / usual, until / usual, (since + until) / usual, since, until])

    levels = np.array(
        [
            percentile_filter(row, 35, _BEATS_NEARBY, mode="mirror")
            for row in candidates.heights[:, beats]
        ]
    )
    rows = [
        *rhythm.clip(-2, 1.5),
        *np.abs(rhythm[:2]).clip(0, 0.5),
        np.log(unrest + 0.02),
        *np.log(candidates.heights[:, asked] / levels[:, near]).clip(-4, 4),
        odds[asked].clip(-8, 8),
        odds[beats[near]].clip(-8, 8),
        odds[beats[after.clip(0, last)]].clip(-8, 8),
        _nearby(odds[beats].clip(-8, 8))[near],
    ]
    outlines, known = candidates.outlines[asked], candidates.outlines[beats]
    for own, others in ((outlines, known), (np.diff(outlines), np.diff(known))):
        own, others = unit_rows(own), unit_rows(others)
        template = unit_rows(np.median(others[:: 1 + last // 200], axis=0)[None])[0]
        rows += [_closeness(own @ template), _nearby(_closeness(others @ template))[near]]
    likeness = np.full(len(asked), -1, np.float32)
    for step in range(_NEIGHBOURS):
        for neighbour in (before - step, after + step):
            match = np.einsum("ij,ij->i", own, others.take(neighbour, axis=0, mode="clip"))
            likeness = np.where(
                (neighbour >= 0) & (neighbour <= last), np.maximum(likeness, match), likeness
            )
    return np.array([*rows, _closeness(likeness)], np.float32)


def _closeness(correlation: Singles) -> Singles:
    """Spreads out the correlations near 1, where they matter."""
    return -np.log(np.float32(1.02) - correlation)
