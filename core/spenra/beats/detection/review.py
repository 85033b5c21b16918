"""Asks the networks which candidates are beats, and reviews their choice by plain rules."""

from collections.abc import Sequence

import numpy as np

from spenra.beats.detection.bands import Traces
from spenra.beats.detection.candidates import Candidates
from spenra.beats.detection.networks import NO_BEAT, Network, choose, judge
from spenra.beats.detection.spikes import lone_spikes
from spenra.beats.detection.t_and_p_waves import coupled_beats, p_waves, t_waves
from spenra.beats.detection.wide_and_escape_beats import are_complexes, escape_beats, wide_beats
from spenra.support.arrays import Bools, Floats, Ints, Singles

_CREDIBLE = 2.0  # median log odds; below it, the likeliest peaks of pure noise were chosen
_RESTORED = 10.0  # log odds added to an overlooked beat, which leaves no doubt about it

_LATEST_S = 0.4
_SMOOTH = 0.35  # of the height of the beat before, in the highest band
_RECURS = 0.7
_NEIGHBOURS = 8


def reviewed_beats(
    ecg: Floats,
    fs: float,
    traces: Traces,
    candidates: Candidates,
    networks: Sequence[Network],
    dead: Bools,
) -> tuple[Ints, Singles]:
    """The beats, and every candidate's log odds. `dead` are the candidates in unreadable ECG."""
    times = candidates.times_s
    odds = judge(candidates, networks)
    odds[dead] = NO_BEAT
    beats = choose(times, odds)
    if len(beats) < 2 or np.median(odds[beats]) < _CREDIBLE:
        return beats[:0], odds

    false, before_t_waves = t_waves(ecg, fs, candidates, beats)
    false |= p_waves(ecg, fs, candidates, beats)
    false[lone_spikes(ecg, fs, candidates, beats)] = True
    if false.any():  # the rhythm that they made has misled the networks about the rest
        odds = judge(candidates, networks, ruled_out=false | dead)
        beats = choose(times, odds)
        if len(beats) < 2:
            return beats[:0], odds

    coupled = coupled_beats(ecg, fs, candidates, beats)
    lone = np.r_[
        escape_beats(traces, candidates, odds, beats), wide_beats(traces, candidates, odds, beats)
    ]
    if len(lone):
        lone = lone[are_complexes(ecg, fs, times[lone], times[beats])]
    overlooked = np.r_[lone, coupled, before_t_waves]
    overlooked = overlooked[~(false | dead)[overlooked]]
    odds[overlooked] = np.maximum(odds[overlooked] + _RESTORED, _CREDIBLE)
    beats = choose(times, odds)
    return beats[~_smooth_t_waves(traces, candidates, beats) | np.isin(beats, coupled)], odds


def _smooth_t_waves(traces: Traces, candidates: Candidates, beats: Ints) -> Bools:
    """A T wave is smooth, and follows every beat at one delay. An early beat seldom does both."""
    times, (low, _, high) = candidates.times_s[beats], candidates.heights[:, beats]
    delays = np.diff(times, prepend=-np.inf)
    suspect = (delays < _LATEST_S) & (high < _SMOOTH * np.roll(high, 1))
    sure, asked = times[~suspect], np.flatnonzero(suspect)
    nearby = np.searchsorted(sure, times[asked])[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
    echoes = traces.envelope_at(0, sure.take(nearby, mode="clip") + delays[asked, None])
    suspect[asked] = np.percentile(echoes, 20, axis=1) > _RECURS * low[asked]
    return suspect
