"""Times each QRS complex by its whole shape, and compares it with those around it."""

import numpy as np

from spenra.beats.detection.bands import Traces
from spenra.support.arrays import Bools, Floats, Ints, Singles
from spenra.support.compiling import compiled

_REACH_S = 0.1  # of a template, to each side
_SLIDE_S = 0.07
_ALIKE = 0.75  # the correlation from which a template times a beat
_GROUP = 100  # beats that are judged against one usual shape
_DIFFERENT = 0.25  # the energy of the difference over that of the usual shape
_TIMES_USUAL = 10.0


def outlines_at(traces: Traces, times_s: Floats, offsets_s: Floats) -> Singles:
    """The trace around each time, one a row."""
    return cut(traces.shape, (times_s - traces.start_s) * traces.rate, offsets_s * traces.rate)


def cut(trace: Singles, centres: Floats, offsets: Floats) -> Singles:
    """One row a centre. Both are in samples, and may lie between them."""
    out = np.empty((len(centres), len(offsets)), np.float32)
    _cut(trace, centres, offsets, out)
    return out


def aligned(traces: Traces, peaks_s: Floats) -> Floats:
    """Move each peak to where the median complex fits best.

    A notched complex has two peaks of like size, and noise decides which is higher. Its whole shape
    has one best fit. A beat of another shape keeps its own peak.
    """
    if len(peaks_s) < 8:
        return peaks_s
    reach = round(_REACH_S * traces.rate)
    sample = peaks_s[:: 1 + len(peaks_s) // 400]
    template = _middle(outlines_at(traces, sample, np.arange(-reach, reach + 1) / traces.rate))
    template /= np.linalg.norm(template) or 1.0
    positions = (peaks_s - traces.start_s) * traces.rate
    slide = round(_SLIDE_S * traces.rate)
    _slide(traces.shape, template, np.empty(2 * slide + 1), positions)
    return traces.start_s + positions / traces.rate


def odd_shapes(traces: Traces, times_s: Floats) -> Bools:
    """Which beats differ from the usual one by much more than noise makes them differ."""
    if len(times_s) < 8:
        return np.zeros(len(times_s), bool)
    groups = max(1, len(times_s) // _GROUP)
    before = np.array_split(np.diff(times_s, prepend=times_s[0]), groups)
    outlines = np.array_split(outlines_at(traces, times_s, np.arange(-0.08, 0.125, 0.008)), groups)
    odd = []
    for intervals, shapes in zip(before, outlines, strict=True):
        # In bigeminy half of the beats are ectopic, but those are the ones that come early.
        on_time = intervals >= _middle(intervals)
        usual = _middle(shapes[on_time])
        energy = usual @ usual + np.float32(1e-20)
        size = (shapes @ usual / energy).clip(0.6, 1.4)  # breathing and posture change the size
        difference = ((shapes / size[:, None] - usual) ** 2).sum(axis=1) / energy
        odd.append(difference > max(_DIFFERENT, _TIMES_USUAL * _middle(difference[on_time])))
    return np.concatenate(odd)


def _middle(values: Singles | Floats) -> Singles:
    return np.sort(values, axis=0)[len(values) // 2]


@compiled
def _cut(shape: Singles, centres: Floats, offsets: Floats, out: Singles) -> None:
    for row, centre in enumerate(centres):
        for point, offset in enumerate(offsets):
            at = min(max(centre + offset, 0.0), len(shape) - 1.001)
            index = int(at)
            out[row, point] = shape[index] + (at - index) * (shape[index + 1] - shape[index])


@compiled
def vertex(before: float, top: float, after: float) -> float:
    """Where the parabola through three samples turns, from the middle one."""
    bend = before - 2.0 * top + after
    return min(0.5, max(-0.5, 0.5 * (before - after) / bend)) if bend else 0.0


@compiled
def _slide(shape: Singles, template: Singles, fits: Floats, positions: Floats) -> None:
    for beat in range(len(positions)):
        first = round(positions[beat]) - len(fits) // 2 - len(template) // 2
        if first < 0 or first + len(fits) + len(template) > len(shape):
            continue
        for shift in range(len(fits)):
            fits[shift] = 0.0
        for index, weight in enumerate(template):
            window = shape[first + index :]
            for shift in range(len(fits)):
                fits[shift] += weight * window[shift]
        best = 0
        for shift in range(len(fits)):
            if fits[shift] > fits[best]:
                best = shift
        energy = 0.0
        for value in shape[first + best : first + best + len(template)]:
            energy += value * value
        if 0 < best < len(fits) - 1 and fits[best] > _ALIKE * energy**0.5:
            between = vertex(fits[best - 1], fits[best], fits[best + 1])
            positions[beat] = first + best + len(template) // 2 + between


def samples_around(ecg: Floats, fs: float, times_s: Floats, offsets: Ints) -> Floats:
    """One row a time, from its nearest sample. Beyond its ends, the trace stays as it is there."""
    return ecg.take(np.round(times_s * fs).astype(int)[:, None] + offsets, mode="clip")
