"""Times a beat that the user places, in the way that the detector timed its neighbours."""

import numpy as np

from spenra.beats.detection.bands import filter_bands
from spenra.beats.detection.quality import bridged
from spenra.beats.detection.shapes import outlines_at, vertex
from spenra.support.arrays import Floats
from spenra.values.recording import Signal

_CONTEXT_S = 5.0


def snapped(lead: Signal | None, beats_s: Floats, time_s: float, reach_s: float) -> float:
    """The peak within `reach_s` that points the same way as the nearby beats, or else `time_s`."""
    if lead is None:
        return time_s
    first = max(0, round((time_s - _CONTEXT_S) * lead.fs))
    ecg = np.array(lead.samples[first : max(first, round((time_s + _CONTEXT_S) * lead.fs))], float)
    if len(ecg) < lead.fs:
        return time_s
    traces, offset = filter_bands(bridged(ecg, lead.fs, ()), lead.fs), first / lead.fs
    nearby = beats_s[np.abs(beats_s - time_s) < _CONTEXT_S] - offset
    shape = traces.shape * (-1 if outlines_at(traces, nearby, np.zeros(1)).sum() < 0 else 1)
    times = offset + traces.start_s + np.arange(len(shape)) / traces.rate
    peaks = 1 + np.flatnonzero((shape[1:-1] > shape[:-2]) & (shape[1:-1] >= shape[2:]))
    peaks = peaks[np.abs(times[peaks] - time_s) <= reach_s]
    if not len(peaks):
        return time_s
    top = peaks[shape[peaks].argmax()]
    return float(times[top] + vertex(*shape[top - 1 : top + 2]) / traces.rate)
