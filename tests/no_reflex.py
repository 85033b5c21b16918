"""Intervals and pressures with a known baroreflex gain, which may be none."""

import numpy as np
from scipy.signal import lfilter

from spenra.pressure.measures import reflex_measures

GAINS = ("brs_sequence_ms_mmhg", "xbrs_ms_mmhg", "brs_transfer_ms_mmhg")
FIVE_MINUTES = 350  # beats


def wander(rng, size, sd):
    """Slow waves, a wave of ten seconds, and some noise from beat to beat."""
    slow = lfilter([1], [1, -0.9], rng.normal(size=size + 100))
    wave = lfilter([1], [1, -1.55, 0.8], rng.normal(size=size + 100))
    mixed = (slow / slow.std() + wave / wave.std() + 0.4 * rng.normal(size=size + 100))[100:]
    return sd * mixed / mixed.std()


def measures_of(seed, gain, breathing=0.0, size=FIVE_MINUTES):
    """The pressure has an SD of 4 mmHg, and the interval 30 ms of its own beside the reflex."""
    rng = np.random.default_rng(seed)
    breath = breathing * np.sin(np.cumsum(rng.normal(2 * np.pi / 4.5, 0.1, size + 1)))
    systolic = wander(rng, size + 1, 4.0)
    rr_ms = 850 + wander(rng, size, 30.0) + gain * systolic[:-1] + 25 * breath[1:]
    systolic = 120 + systolic[1:] + 3 * breath[1:]
    return reflex_measures(np.cumsum(rr_ms) / 1000, rr_ms / 1000, systolic, np.empty(0))


def runs_with_a_gain(runs, gain, breathing=0.0):
    """In how many any gain is shown, and in how many xBRS is."""
    shown = np.isfinite(
        [[measures_of(s, gain, breathing)[key] for key in GAINS] for s in range(runs)]
    )
    return int(shown.any(axis=1).sum()), int(shown[:, 1].sum())
