"""Compiles every kernel ahead of need."""

from pathlib import Path

import numpy as np

from spenra.beats.detection.ecg import detect_beats
from spenra.entropy.estimation import estimate
from spenra.entropy.kernels import score_tiles
from spenra.entropy.regularity import regularity
from spenra.simulate.ecg import draw_beats
from spenra.support.progress import Progress


def is_compiled() -> bool:
    """Whether an earlier launch left the kernels in the cache. That of `regularity` comes last."""
    folder = getattr(score_tiles, "stats").cache_path  # noqa: B009
    return folder is not None and any(Path(folder).glob("regularity._count*.nbi"))


def warm_up(progress: Progress) -> None:
    """This takes seconds the first time, and a moment once the code is in the cache."""
    message = "Preparing Spenra for this computer, which happens only once"
    series = np.random.default_rng(0).normal(size=120)
    progress(message, 0.0)
    detect_beats(draw_beats(np.arange(1.0, 20), 20, 250), 250)
    progress(message, 0.4)
    estimate(series, 1, method="adaptive")
    progress(message, 0.9)
    regularity(series)
