"""Beats that the networks pass over for being out of rhythm, or wide."""

import numpy as np

from spenra.beats.detection.bands import Traces
from spenra.beats.detection.candidates import Candidates
from spenra.beats.detection.context import unit_rows
from spenra.beats.detection.networks import choose
from spenra.beats.detection.shapes import outlines_at, samples_around
from spenra.support.arrays import Bools, Floats, Ints, Singles
from spenra.support.running_ranks import median_filter

_HOPELESS = -7.0  # log odds; the networks are right about nearly all below
_NEIGHBOURS = 8  # beats on each side

_GAP_S = 2.5
_T_WAVE_S, _P_WAVE_S = 0.6, 0.4  # after and before a beat
_NEAR_MISS = -2.5  # log odds
_CLEAR, _VERY_CLEAR = 2.0, 2.7  # log of the height over the noise
_SHARP = 0.3  # of the usual height in the upper bands, which P waves and movement do not reach
_FULL_SIZE = np.array([0.6, 0.3])  # of the usual height in the two lower bands
_QUIET_BEFORE_S = np.arange(-0.6, -0.25, 0.04)
_QUIET = 0.35  # of its own height

_APART_S = 0.25  # from the beats on either side
_HOPELESS_WIDE = -9.0  # they take the smoothest for T waves
_WIDE_SIZE = np.array([0.7, 0.25])  # of the usual height in the two lower bands
_ORDINARY = 1.5  # a larger or unlike beat is ectopic itself, and has a large T wave
_ECHO = 0.2  # of its height, at the same delay after other beats
_SURROUNDINGS_S = np.arange(-3, 3, 0.05)
_ABOVE_THE_FLOOR = 12.0  # electrode motion seldom stands this far above its own surroundings
_OUTLINE_S = np.arange(-0.15, 0.35, 0.01)  # with its T wave
_SHIFTS_S = np.arange(-0.1, 0.101, 0.01)
_WIDEST_S = 0.15
_ALIKE = 0.9
_MOST_COMPARED = 200

_COMES_BACK = 0.4  # of the way that it went
_LARGEST = 6.0  # of the usual QRS height


def escape_beats(traces: Traces, candidates: Candidates, odds: Singles, beats: Ints) -> Ints:
    """In a long gap, a deflection that stands alone and clear of the noise is a beat."""
    times, found = candidates.times_s, []
    edges = np.r_[-_T_WAVE_S, times[beats], traces.duration_s + _P_WAVE_S]
    for gap in np.flatnonzero(np.diff(edges) >= _GAP_S).tolist():
        bounds_s = edges[gap] + _T_WAVE_S, edges[gap + 1] - _P_WAVE_S
        inside = np.arange(*np.searchsorted(times, bounds_s))
        nearby = beats[max(0, gap - _NEIGHBOURS) : gap + _NEIGHBOURS]
        usual = np.median(candidates.heights[:, nearby], axis=1, keepdims=True)
        heights, clarity = candidates.heights[:, inside], candidates.clarity[inside]
        sharp = (heights[1:] > _SHARP * usual[1:]).all(axis=0)
        near_miss = sharp & (clarity > _CLEAR) & (odds[inside] > _NEAR_MISS)
        large = (heights[:2] > _FULL_SIZE[:, None] * usual[:2]).all(axis=0)
        before = traces.envelope_at(0, times[inside, None] + _QUIET_BEFORE_S)
        alone = before.max(axis=1) < _QUIET * heights[0]
        lone = large & alone & (clarity > _VERY_CLEAR) & (odds[inside] > _HOPELESS)
        found.append(inside[near_miss | lone])
    return np.concatenate(found) if found else beats[:0]


def wide_beats(traces: Traces, candidates: Candidates, odds: Singles, beats: Ints) -> Ints:
    """Large smooth complexes between two beats, in clean ECG, whose shape comes again elsewhere."""
    times, beats_s = candidates.times_s, candidates.times_s[beats]
    asked = np.flatnonzero((odds > _HOPELESS_WIDE) & (odds <= 0) & (times > beats_s[0]))
    before = np.searchsorted(beats_s, times[asked]) - 1
    since = times[asked] - beats_s[before]
    until = np.r_[beats_s, np.inf][before + 1] - times[asked]
    lower_bands = candidates.heights[:2]
    usual = np.array([median_filter(row, 2 * _NEIGHBOURS + 1) for row in lower_bands[:, beats]])
    placed = (since > _APART_S) & (until > _APART_S)
    placed &= (lower_bands[:, asked] > _WIDE_SIZE[:, None] * usual[:, before]).all(axis=0)
    placed &= lower_bands[0, beats[before]] < _ORDINARY * usual[0, before]
    usual_outline = candidates.outlines[beats[:: 1 + len(beats) // _MOST_COMPARED]].mean(axis=0)
    likeness = unit_rows(candidates.outlines[beats[before]]) @ unit_rows(usual_outline[None])[0]
    placed &= (likeness > _ALIKE) | (since > _T_WAVE_S)
    asked, before, since = asked[placed], before[placed], since[placed]
    if len(asked) < 2:
        return asked[:0]

    others_s = beats_s.take(before[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), mode="clip")
    echo = np.median(traces.envelope_at(0, others_s + since[:, None]), axis=1)
    floor = np.percentile(traces.envelope_at(0, times[asked, None] + _SURROUNDINGS_S), 25, axis=1)
    height = lower_bands[0, asked]
    standing_out = (echo < _ECHO * height) & (height > _ABOVE_THE_FLOOR * floor)
    asked, before = asked[standing_out], before[standing_out]

    # The wide beat's own T wave often qualifies too, so take the first complex of each interval.
    _, first, interval = np.unique(before, return_index=True, return_inverse=True)
    asked = asked[times[asked] - times[asked[first[interval]]] < _WIDEST_S]
    asked = asked[choose(times[asked], odds[asked] - _HOPELESS_WIDE)]
    return asked[_best_match(traces, times[asked]) > _ALIKE]


def are_complexes(ecg: Floats, fs: float, times_s: Floats, beats_s: Floats) -> Bools:
    """A complex goes out and comes back. A slipping electrode makes a step, often a huge one."""
    offsets = np.arange(-round(_WIDEST_S * fs), round(_WIDEST_S * fs))
    windows = samples_around(ecg, fs, times_s, offsets)
    rise = (windows - np.minimum.accumulate(windows, axis=1)).max(axis=1)
    fall = (np.maximum.accumulate(windows, axis=1) - windows).max(axis=1)
    compared_s = beats_s[:: 1 + len(beats_s) // _MOST_COMPARED]
    usual = np.median(np.ptp(samples_around(ecg, fs, compared_s, offsets), axis=1))
    larger = np.maximum(rise, fall)
    return (np.minimum(rise, fall) > _COMES_BACK * larger) & (larger < _LARGEST * usual)


def _best_match(traces: Traces, times_s: Floats) -> Floats:
    """Each one's highest correlation with another of them."""
    best = np.full(len(times_s), -1.0)
    if len(times_s) < 2:
        return best
    compared = np.arange(0, len(times_s), 1 + len(times_s) // _MOST_COMPARED)
    others = unit_rows(outlines_at(traces, times_s[compared], _OUTLINE_S))
    for shift_s in _SHIFTS_S:
        matches = unit_rows(outlines_at(traces, times_s + shift_s, _OUTLINE_S)) @ others.T
        matches[compared, np.arange(len(compared))] = -1
        best = np.maximum(best, matches.max(axis=1))
    return best
