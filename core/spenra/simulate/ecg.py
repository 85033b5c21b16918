"""Draws an ECG whose R peaks fall at given times, between samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spenra.support.arrays import Floats


class Wave(NamedTuple):
    """One Gaussian deflection, placed from the R peak."""

    offset_s: float
    width_s: float
    height_mv: float


SINUS = (
    Wave(-0.17, 0.022, 0.13),
    Wave(-0.028, 0.008, -0.1),
    Wave(0.0, 0.0105, 1.15),
    Wave(0.03, 0.009, -0.25),
    Wave(0.23, 0.055, 0.18),
    Wave(0.27, 0.032, 0.15),
)
VENTRICULAR = (Wave(0.0, 0.028, -1.3), Wave(0.06, 0.025, 0.25), Wave(0.27, 0.06, 0.45))

_REPOLARISATION_S = 0.12  # later waves come earlier at a faster rate


def draw_beats(
    beats_s: Floats,
    duration_s: float,
    fs: float,
    waves: Sequence[Wave] = SINUS,
    gains: Floats | float = 1.0,
) -> Floats:
    """The noise-free trace in mV."""
    trace = np.zeros(round(duration_s * fs))
    before = np.diff(beats_s, prepend=-np.inf)
    if len(before) > 1:
        before[0] = before[1]
    stretch = np.sqrt(np.minimum(before, 1.2))
    for wave in waves:
        late = wave.offset_s > _REPOLARISATION_S
        centres = beats_s + wave.offset_s * (stretch if late else 1.0)
        reach = round(5 * wave.width_s * fs) + 1
        index = np.round(centres * fs).astype(int)[:, None] + np.arange(-reach, reach + 1)
        shape = np.exp(-0.5 * ((index / fs - centres[:, None]) / wave.width_s) ** 2)
        heights = shape * np.reshape(gains * wave.height_mv, (-1, 1))
        inside = (index >= 0) & (index < len(trace))
        trace += np.bincount(index[inside], heights[inside], len(trace))
    return trace


def draw_noise(length: int, fs: float, rng: np.random.Generator, white_mv: float) -> Floats:
    """Amplifier noise, a little mains hum, and a baseline that sways with breathing."""
    t = np.arange(length) / fs
    noise = rng.normal(0, white_mv, length)
    for hertz, height in ((0.05, 0.08), (0.13, 0.04), (0.25, 0.05), (50.0, 0.004)):
        noise += height * np.sin(2 * np.pi * hertz * t + rng.uniform(0, 2 * np.pi))
    return noise
