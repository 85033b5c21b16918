"""Finds every deflection that might be a QRS complex, and describes it in scale-free terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.beats.detection.bands import Traces
from spenra.beats.detection.shapes import outlines_at, vertex
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.compiling import compiled
from spenra.support.running_ranks import median_filter, percentile_filter

_BLOCK_S = 0.5
_NEAR_BLOCKS, _FAR_BLOCKS = 7, 91  # of 2 s; the far level outlasts an asystole
_BEAT_SPREAD = 0.15  # how much heights vary even without noise
_SMALLEST = 0.07  # of the local QRS height
_APART_S = 0.06
_FLANKS_S = np.array(
    [(-1.2, -0.45), (-0.45, -0.2), (-0.2, -0.1), (0.1, 0.2), (0.2, 0.45), (0.45, 1.2)]
)
_OUTLINE_S = np.linspace(-0.096, 0.096, 25)
_TINY = 1e-7


@dataclass(frozen=True, eq=False)
class Candidates:
    """Arrays have one candidate a column. Times are from the start of the stretch."""

    times_s: Floats
    heights: Singles  # one row a band
    features: Singles  # logarithms of ratios, one a row
    clarity: Floats  # log of the height over the noise, in the middle band
    peaks_s: Floats  # the highest and the lowest point, between samples
    peak_sizes: Floats
    outlines: Singles  # one candidate a row: the trace around its peak of the usual polarity


def find_candidates(traces: Traces) -> Candidates:
    block = round(_BLOCK_S * traces.rate)
    near, far, noise = _levels(traces.envelopes, block)
    level = np.maximum(near, 0.3 * far)
    trust = 1 / (_BEAT_SPREAD**2 + (noise / level) ** 2)  # each band counts as much as it is clean
    strength = np.zeros(len(traces.shape), np.float32)
    _blend(traces.envelopes, trust / trust.sum(axis=0) / level, block, strength)

    found = np.empty(len(strength) // 2 + 1, np.int64)
    found = found[: _local_maxima(strength, round(_APART_S * traces.rate), found)]
    flanks = np.empty((len(_FLANKS_S), len(found)), np.float32)
    _flank_maxima(strength, found, np.round(_FLANKS_S * traces.rate).astype(np.int64), flanks)
    peaks, sizes = np.empty((2, 2, len(found)))
    _extremes(traces.shape, found, round(_APART_S * traces.rate), peaks, sizes)

    heights = traces.envelopes[:, found] + _TINY
    at, own = found // block, strength[found]
    ratios = (
        own[None],
        heights / near[:, at],
        heights / far[:, at],
        heights / noise[:, at],
        heights[1:] / heights[:-1],
        (flanks + _TINY) / own,
    )
    side = int(np.sum((sizes[1] - sizes[0])[own > 0.7]) > 0)
    peaks_s = traces.start_s + peaks / traces.rate
    return Candidates(
        traces.start_s + found / traces.rate,
        heights,
        np.log(np.concatenate(ratios)).clip(-4, 4),
        np.log(heights[1] / noise[1, at], dtype=np.float64),
        peaks_s,
        sizes,
        outlines_at(traces, peaks_s[side], _OUTLINE_S) * np.float32(1 - 2 * side),
    )


def _levels(envelopes: Singles, block: int) -> tuple[Singles, Singles, Singles]:
    """For each band and block: the QRS height nearby and at large, and the floor between beats."""
    length = envelopes.shape[1]
    blocks = -(-length // block)
    tallest = np.maximum.reduceat(envelopes, np.arange(0, length, 4 * block), axis=1)
    near: Any = np.array([median_filter(row, _NEAR_BLOCKS, mode="mirror") for row in tallest])
    far: Any = np.array([percentile_filter(row, 60, _FAR_BLOCKS, mode="mirror") for row in tallest])
    thinned = envelopes[:, (np.arange(-8, 8 * blocks + 8) * block // 8).clip(0, length - 1)]
    noise = np.sort(sliding_window_view(thinned, 24, axis=1)[:, ::8], axis=2)[:, :, 10]
    index = np.arange(blocks) // 4
    return near[:, index] + _TINY, far[:, index] + _TINY, noise + np.float32(_TINY)


@compiled
def _blend(envelopes: Singles, weights: Singles, block: int, out: Singles) -> None:
    """Weights glide from block to block, since a step would make a false maximum."""
    last = weights.shape[1] - 1
    for band in range(len(envelopes)):
        for index in range(last + 1):
            start = weights[band, index]
            slope = (weights[band, min(index + 1, last)] - start) / np.float32(block)
            run, source = out[index * block : (index + 1) * block], envelopes[band, index * block :]
            for step in range(len(run)):
                run[step] += (start + slope * np.float32(step)) * source[step]


@compiled
def _local_maxima(strength: Singles, reach: int, found: Ints) -> int:
    count = 0
    for index in range(1, len(strength) - 1):
        value = strength[index]
        if value > _SMALLEST and strength[index - 1] < value >= strength[index + 1]:
            highest = value
            for other in range(max(0, index - reach), min(len(strength), index + reach + 1)):
                highest = max(highest, strength[other])
            if highest == value:
                found[count] = index
                count += 1
    return count


@compiled
def _flank_maxima(strength: Singles, found: Ints, flanks: Ints, out: Singles) -> None:
    for candidate, centre in enumerate(found):
        for flank in range(len(flanks)):
            first, last = max(0, centre + flanks[flank, 0]), max(0, centre + flanks[flank, 1])
            highest = np.float32(0.0)
            for value in strength[first:last:3]:
                highest = max(highest, value)
            out[flank, candidate] = highest


@compiled
def _extremes(shape: Singles, found: Ints, reach: int, peaks: Floats, sizes: Floats) -> None:
    """The vertex of a parabola through the highest, and the lowest, sample near each candidate."""
    for candidate, centre in enumerate(found):
        for side in range(2):
            sign, best = 1 - 2 * side, centre
            for index in range(max(1, centre - reach), min(len(shape) - 1, centre + reach + 1)):
                if sign * shape[index] > sign * shape[best]:
                    best = index
            peaks[side, candidate] = best + vertex(shape[best - 1], shape[best], shape[best + 1])
            sizes[side, candidate] = max(sign * shape[best], _TINY)
