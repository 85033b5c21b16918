"""Finds where the trace is damped: its pulse shrinks while its mean and the heart rate stay.

The systolic pressure then seems to fall, and the diastolic to rise, though nothing has changed.
Standing narrows the pulse too, but less, and the heart then speeds up.
"""

from dataclasses import replace

import numpy as np

from spenra.support.arrays import Floats
from spenra.support.running_ranks import median_filter
from spenra.values.pulses import Fault, Pulses

_SMOOTHED_OVER = 15  # pulses
_EARLIER_S = (150.0, 60.0)  # the time before, with which each pulse is compared
_SHRUNK = 0.45  # of the earlier pulse pressure
_SHRINKING = 0.75  # from which, and until which, the pulses around that are excluded too
_MEAN_STAYS_MMHG = 6.0  # by which the mean may be lower
_MEAN_FALLS_MMHG = 15.0  # from which it is a fall, damped or not
_SAME_RATE = 0.12
_FEWEST_PULSES = 30


def with_damping_excluded(pulses: Pulses) -> Pulses:
    """Give each damped pulse that fault."""
    known = np.flatnonzero(np.isfinite(pulses.usable[0] + pulses.usable[1]))
    if len(known) < 2 * _FEWEST_PULSES:
        return pulses
    times_s, (systolic, diastolic, mean) = pulses.times_s[known], pulses.usable[:, known]
    mean = np.where(np.isnan(mean), diastolic + (systolic - diastolic) / 3, mean)
    rr_s = np.diff(pulses.times_s, prepend=2 * pulses.times_s[0] - pulses.times_s[1])[known]
    height, mean, rr_s = (
        median_filter(values, _SMOOTHED_OVER, mode="nearest")
        for values in (systolic - diastolic, mean, rr_s)
    )
    height_was, mean_was, rr_was_s = (_earlier(times_s, values) for values in (height, mean, rr_s))
    is_damped = (height < _SHRUNK * height_was) & (mean > mean_was - _MEAN_STAYS_MMHG)
    is_damped &= np.abs(rr_s / rr_was_s - 1) < _SAME_RATE
    faults, end = pulses.faults.copy(), 0
    for at in np.flatnonzero(is_damped).tolist():
        if at >= end:
            is_over = height >= _SHRINKING * height_was[at]
            is_over |= mean < mean_was[at] - _MEAN_FALLS_MMHG
            first = 1 + int(np.flatnonzero(is_over[:at]).max(initial=-1))
            end = at + int(np.r_[is_over[at:], True].argmax())
            if end - first >= _FEWEST_PULSES:
                faults[known[first:end]] = Fault.DAMPED
    return pulses if (faults == pulses.faults).all() else replace(pulses, faults=faults)


def _earlier(times_s: Floats, values: Floats) -> Floats:
    """The mean of the earlier time; NaN where that has too few pulses."""
    first, last = (np.searchsorted(times_s, times_s - before_s) for before_s in _EARLIER_S)
    sums = np.r_[0, np.cumsum(values)]
    counts = np.where(last - first >= _FEWEST_PULSES, last - first, np.nan)
    return (sums[last] - sums[first]) / counts
