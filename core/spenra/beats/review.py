"""Plain rules that review what the networks chose."""

import numpy as np

from spenra.beats.bands import Traces
from spenra.beats.candidates import Candidates
from spenra.beats.judge import choose
from spenra.support.arrays import Ints, Singles

_CREDIBLE = 2.0  # median log odds; below it, the likeliest peaks of pure noise were chosen

_GAP_S = 2.5
_NEAR_MISS = 2.5  # log odds
_CLEAR = 2.0  # log of the height over the noise
_SMALL = 0.3  # of the usual height in the upper bands, which P waves and movement do not reach

_LATEST_S = 0.4
_SMOOTH = 0.35  # of the height of the beat before, in the highest band
_RECURS = 0.7
_NEIGHBOURS = 8


def reviewed_beats(traces: Traces, candidates: Candidates, odds: Singles) -> Ints:
    beats = choose(candidates.times_s, odds)
    if len(beats) < 2 or np.median(odds[beats]) < _CREDIBLE:
        return beats[:0]
    return _without_t_waves(traces, candidates, _with_escape_beats(candidates, odds, beats))


def _with_escape_beats(candidates: Candidates, odds: Singles, beats: Ints) -> Ints:
    """In a long gap, a near miss that stands clear of the noise is a beat of another shape."""
    times, odds = candidates.times_s, odds.copy()
    for gap in np.flatnonzero(np.diff(times[beats]) >= _GAP_S).tolist():
        inside = slice(*np.searchsorted(times, times[beats[gap : gap + 2]] + (0.6, -0.4)))
        usual = np.median(candidates.heights[:, beats[max(0, gap - 9) : gap + 11]], axis=1)
        sharp = (candidates.heights[1:, inside] > _SMALL * usual[1:, None]).all(axis=0)
        odds[inside] += _NEAR_MISS * (sharp & (candidates.clarity[inside] > _CLEAR))
    return choose(times, odds)


def _without_t_waves(traces: Traces, candidates: Candidates, beats: Ints) -> Ints:
    """A T wave is smooth, and follows every beat at one delay. An early beat seldom does both."""
    times, (low, _, high) = candidates.times_s[beats], candidates.heights[:, beats]
    delays = np.diff(times, prepend=-np.inf)
    suspect = (delays < _LATEST_S) & (high < _SMOOTH * np.roll(high, 1))
    sure, asked = times[~suspect], np.flatnonzero(suspect)
    if not len(asked):
        return beats
    nearby = np.searchsorted(sure, times[asked])[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
    echoes = (sure.take(nearby, mode="clip") + delays[asked, None] - traces.start_s) * traces.rate
    heights = traces.envelopes[0].take(np.round(echoes).astype(int), mode="clip")
    return np.delete(beats, asked[np.percentile(heights, 20, axis=1) > _RECURS * low[asked]])
