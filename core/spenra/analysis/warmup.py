"""Compiles every kernel ahead of need."""

from pathlib import Path

import numpy as np

from spenra.beats.detection.ecg import detect_beats
from spenra.entropy.estimation import estimate
from spenra.entropy.kernels import score_tiles
from spenra.entropy.regularity import regularity
from spenra.hrv.dfa import dfa_measures
from spenra.hrv.recurrence import recurrence_measures
from spenra.pressure.detection import detect_pulses
from spenra.readers.tables.plain_numbers import plain_columns
from spenra.simulate.ecg import draw_beats
from spenra.support.progress import Progress


def is_compiled() -> bool:
    """Whether an earlier launch left the kernels in the cache. That of `regularity` comes last."""
    folder = getattr(score_tiles, "stats").cache_path  # noqa: B009
    return folder is not None and any(Path(folder).glob("regularity._count*.nbi"))


def warm_up(progress: Progress) -> None:
    """This takes seconds the first time, and a moment once the code is in the cache.

    What opening a file needs comes first.
    """
    message = "Preparing Spenra for this computer, which happens only once"
    series = np.random.default_rng(0).normal(size=240)
    progress(message, 0.0)
    detect_beats(draw_beats(np.arange(1.0, 20), 20, 250), 250)
    progress(message, 0.25)
    detect_pulses(100 + 20 * np.sin(2 * np.pi * np.arange(2000) / 100), 100)
    plain_columns("1,2\n", ",", ".", 2)
    progress(message, 0.4)
    estimate(series, 1, method="adaptive")
    estimate(series, 1, method="fixed")
    progress(message, 0.9)
    dfa_measures(series)
    recurrence_measures(series)
    regularity(series)
