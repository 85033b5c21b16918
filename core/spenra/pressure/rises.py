"""Which rises of a pressure trace are pulses, and not dicrotic waves, ripples or cuff steps."""

import numpy as np

from spenra.support.arrays import Bools, Floats, Ints
from spenra.support.compiling import compiled
from spenra.support.running_ranks import median_filter
from spenra.values.spans import Span, overlapping, runs

SMOOTHING_S = 0.022  # of the trace in which pulses are found
BLUR_S = 2 * SMOOTHING_S  # so far it moves a peak, or the top of a calibration's step
LONGEST_RISE_S = 0.55  # anything slower is a swell

_LEAST_RISE_MMHG = 1.5  # in a faint the pulse shrinks to a few mmHg
_NEIGHBOURS = 9
_WEAKEST = 0.2  # of the pulses around it

_REFRACTORY_S = 0.25  # 240 bpm
_ECHO_S, _ECHO = 0.55, 0.5  # a wave that follows this soon, and rises so little, is no new pulse
# Upright, the notch can sink below diastole, so that the dicrotic wave rises almost as far as the
# pulse. It still peaks this soon after systole, and under this share of the pulse's height.
_DICROTIC_S, _DICROTIC_HEIGHT = 0.38, 0.75

# Movement and breathing ripple the trace by this much, which shows when the heart stands still.
_RIPPLE_MMHG, _RIPPLE_SHARE = 5.0, 0.25  # or of the usual pulse, whichever is more
_USUAL_OF = 41  # rises; more than twice as many as the ripples of a long pause
_STEADY_INTERVALS, _STEADY_RATIO = 5, 1.25  # ripples do not keep time for so long
_SHRINKS_TO, _SHRINKS_WITHIN_S = 0.6, 2.5  # a fading pulse is much like the one beside it


def find_pulses(smooth: Floats, fs: float, unreadable: list[Span]) -> tuple[Ints, Ints]:
    """The index of each one's foot, and of its peak."""
    feet, peaks = np.empty((2, len(smooth) // 2 + 1), np.int64)
    count = _turning_points(smooth, _LEAST_RISE_MMHG, feet, peaks)
    feet, peaks = feet[:count], peaks[:count]
    times_s, tops = peaks / fs, smooth[peaks]
    rises = tops - smooth[np.maximum(feet, peaks - round(LONGEST_RISE_S * fs))]

    chosen = ~overlapping(times_s - BLUR_S, times_s + BLUR_S, unreadable)
    chosen &= rises > _LEAST_RISE_MMHG
    _drop_echoes(times_s, tops, rises, chosen)
    if chosen.any():
        chosen[chosen] = ~_are_dwarfed(rises[chosen])
        chosen[chosen] = ~_are_ripples(times_s[chosen], rises[chosen])
    return feet[chosen], peaks[chosen]


@compiled
def _turning_points(trace: Floats, least: float, feet: Ints, peaks: Ints) -> int:
    """Each low and the high after it, passing over any turn smaller than `least`."""
    count = low = high = 0
    rising = False
    for index, value in enumerate(trace):
        if rising:
            if value > trace[high]:
                high = index
            elif value < trace[high] - least:
                feet[count], peaks[count] = low, high
                count += 1
                rising, low = False, index
        elif value <= trace[low]:
            low = index
        elif value > trace[low] + least:
            rising, high = True, index
    return count


@compiled
def _drop_echoes(times_s: Floats, tops: Floats, rises: Floats, chosen: Bools) -> None:
    """Of the waves that one beat makes, only the largest stays chosen."""
    last = -1
    for index in range(len(times_s)):
        if not chosen[index]:
            continue
        if last >= 0:
            since_s = times_s[index] - times_s[last]
            height = tops[index] - (tops[last] - rises[last])
            lesser = rises[index] <= rises[last]
            is_dicrotic = since_s < _DICROTIC_S and height < _DICROTIC_HEIGHT * rises[last]
            is_echo = since_s < _ECHO_S and rises[index] < _ECHO * rises[last]
            if lesser and (since_s < _REFRACTORY_S or is_dicrotic or is_echo):
                chosen[index] = False
                continue
            if since_s < _REFRACTORY_S:
                chosen[last] = False
        last = index


def _are_dwarfed(rises: Floats) -> Bools:
    """Lone small rises among real pulses."""
    usual = median_filter(rises, _NEIGHBOURS, mode="mirror")
    padded = np.pad(rises, 1, mode="edge")
    beside = np.minimum(padded[:-2], padded[2:])
    return rises <= _WEAKEST * np.minimum(usual, beside)


def _are_ripples(times_s: Floats, rises: Floats) -> Bools:
    """Small rises that neither keep time, nor fade from a pulse or grow into one.

    Taken for pulses, they would cut an asystole into intervals that look like a slow heart.
    """
    usual = median_filter(rises, _USUAL_OF, mode="mirror")
    believed = (rises >= np.maximum(_RIPPLE_MMHG, _RIPPLE_SHARE * usual)) | _keep_time(times_s)
    doubted = np.flatnonzero(~believed).tolist()
    for side, order in ((-1, doubted), (1, doubted[::-1])):
        for index in order:
            other = index + side
            if 0 <= other < len(rises) and believed[other]:
                near = abs(times_s[index] - times_s[other]) < _SHRINKS_WITHIN_S
                believed[index] |= near and rises[index] >= _SHRINKS_TO * rises[other]
    return ~believed


def _keep_time(times_s: Floats) -> Bools:
    """Which are in a run of intervals that are each much like the one before."""
    intervals_s = np.diff(times_s)
    alike = np.abs(np.log(intervals_s[1:] / intervals_s[:-1])) < np.log(_STEADY_RATIO)
    steady = np.zeros(len(times_s), bool)
    for first, end in runs(alike).tolist():
        intervals = end - first + 1
        if intervals >= _STEADY_INTERVALS:
            steady[first : first + intervals + 1] = True
    return steady
