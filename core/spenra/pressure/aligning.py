"""Puts the pulses of another file on the clock of the beats.

Each pulse comes a steady time after its own beat. At any other offset that delay wanders with the
heart rate. So every beat is tried as the maker of one pulse, and the offset is believed only where
the delays of the pulses around it are clearly steadier than at all other offsets.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spenra.support.arrays import Floats
from spenra.support.running_ranks import median_filter
from spenra.values.pulses import Pulses
from spenra.values.recording import Beats
from spenra.values.spans import nearest_of

_USUAL_DELAY_S = 0.3  # from a beat to its systole at the finger
_OWN_DELAY_S = (0.03, 1.3)  # passes for the pulse's own; an analogue output adds a second

_BLOCK_PULSES = 150  # about two minutes, in which two clocks do not drift apart
_FEWEST_PULSES = 40
_MOST_BLOCKS = 10
_PROBES = 50  # of the pulses of a block, which are enough to judge an offset
_BEATS_AT_ONCE = 4096
_WORST_S = 0.15  # no pulse counts as further from its place, so that artefacts weigh little
_NEIGHBOURS = 2  # beats on either side, whose offsets resemble the true one and are no rivals
_CLEARLY_STEADIER = 0.6  # of the wander at the best rival
_TIMING_NOISE_S = 0.001  # keeps two perfectly regular rhythms from deciding by their rounding
_SAME_OFFSET_S = 1.5  # within which the blocks agree; a beat, and some drift
_RATE_WINDOW = 15  # beats
_SAME_RATE = 0.03


@dataclass(frozen=True, order=True)
class _Fit:
    wander_share: float  # of that at the best rival
    offset_s: float  # that puts each pulse on its own beat


def offset_between(pulses: Pulses, beats_s: Floats) -> float | None:
    """What to add to the times of the pulses; None unless one offset is clearly the best."""
    # An upstroke times a beat best, but it is the systole that is placed.
    times_s = pulses.times_s if pulses.upstrokes_s is None else pulses.upstrokes_s
    if min(len(times_s), len(beats_s)) < _FEWEST_PULSES:
        return None
    size = min(_BLOCK_PULSES, len(times_s), max(_FEWEST_PULSES, 2 * len(beats_s) // 3))
    count = min(_MOST_BLOCKS * max(1, len(times_s) // len(beats_s)), 1 + 2 * len(times_s) // size)
    firsts = np.unique(np.linspace(0, len(times_s) - size, count).astype(int))
    fits = sorted(_best_fit(times_s[first : first + size], beats_s) for first in firsts.tolist())
    clear_s = np.array([fit.offset_s for fit in fits if fit.wander_share < _CLEARLY_STEADIER])
    if not len(clear_s) or np.ptp(clear_s) > 2 * _SAME_OFFSET_S:
        return None
    offset_s = _steadiest_near(times_s, beats_s, float(clear_s[0]))
    return offset_s + _USUAL_DELAY_S - float(np.median(pulses.times_s - times_s))


@lru_cache(maxsize=1)
def misplacement_s(pulses: Pulses, beats: Beats) -> float:
    """How far the pulses must move to follow their own beats; 0 if they do, or nothing shows it."""
    shift_s = offset_between(pulses, beats.times_s)
    return 0.0 if shift_s is None or is_own_delay(shift_s) else shift_s


def is_own_delay(shift_s: float) -> bool:
    """Whether pulses that would be moved by so much already follow their own beats."""
    return _OWN_DELAY_S[0] < _USUAL_DELAY_S - shift_s < _OWN_DELAY_S[1]


def _best_fit(block_s: Floats, beats_s: Floats) -> _Fit:
    probes_s = block_s[np.unique(np.linspace(0, len(block_s) - 1, _PROBES).astype(int))]
    anchor_s = _most_regular(block_s)
    wanders_s = np.concatenate(
        [
            _wander_s(probes_s, beats_s, beats_s[first : first + _BEATS_AT_ONCE] - anchor_s)
            for first in range(0, len(beats_s), _BEATS_AT_ONCE)
        ]
    )
    best = int(wanders_s.argmin())
    rivals_s = wanders_s[np.abs(np.arange(len(beats_s)) - best) > _NEIGHBOURS]
    share = (wanders_s[best] + _TIMING_NOISE_S) / (rivals_s.min() + _TIMING_NOISE_S)
    return _Fit(float(share), float(beats_s[best] - anchor_s))


def _most_regular(block_s: Floats) -> float:
    """A pulse near the middle with usual intervals on both sides, which is surely a real one."""
    middle_s = block_s[len(block_s) // 3 : 2 * len(block_s) // 3]
    errors_s = np.abs(np.diff(middle_s) - np.median(np.diff(block_s)))
    return float(middle_s[1 + (errors_s[:-1] + errors_s[1:]).argmin()])


def _wander_s(pulses_s: Floats, beats_s: Floats, offsets_s: Floats) -> Floats:
    """For each offset, how far the delays of the pulses lie from their median, on average."""
    moved_s = pulses_s[:, None] + offsets_s
    delays_s = moved_s - beats_s[nearest_of(beats_s, moved_s.ravel())].reshape(moved_s.shape)
    usual_s = np.median(delays_s, axis=0).clip(-_WORST_S, _WORST_S)
    return np.minimum(np.abs(delays_s - usual_s), _WORST_S).mean(axis=0)


def _steadiest_near(pulses_s: Floats, beats_s: Floats, offset_s: float) -> float:
    """Choose among neighbouring beats by all of the pulses, and not by one block."""
    shared_s = pulses_s[(pulses_s + offset_s > beats_s[0]) & (pulses_s + offset_s < beats_s[-1])]
    own = nearest_of(beats_s, shared_s + offset_s)
    choices = []
    for step in range(-_NEIGHBOURS, _NEIGHBOURS + 1):
        offsets_s = beats_s.take(own + step, mode="clip") - shared_s
        usual_s = float(np.median(offsets_s))
        choices.append((float(np.minimum(np.abs(offsets_s - usual_s), _WORST_S).mean()), usual_s))
    return min(choices)[1]


def rates_agree(pulses_s: Floats, beats_s: Floats) -> bool:
    """Whether the pulse rate is the heart rate of the same moments. That alone times nothing."""
    if len(pulses_s) < 2 * _RATE_WINDOW or len(beats_s) < 2 * _RATE_WINDOW:
        return True

    def usual_intervals(times_s: Floats) -> Floats:
        return median_filter(np.diff(times_s), _RATE_WINDOW, mode="nearest")

    theirs_s = np.interp(beats_s[1:], pulses_s[1:], usual_intervals(pulses_s), np.nan, np.nan)
    errors = np.abs(theirs_s / usual_intervals(beats_s) - 1)[np.isfinite(theirs_s)]
    return len(errors) > 0 and bool(np.percentile(errors, 75) < _SAME_RATE)
