"""The state of a series just before each value: where it stands, and how it has been moving."""

from dataclasses import dataclass

import numpy as np

from spenra.entropy.adaptive.running import lagged, past_mean, past_size
from spenra.support.arrays import Floats

# Memories, in values.
_LEVEL_MEMORY = 3  # follows a tilt within a few beats
_STEP_MEMORY = 16  # a few breaths
_BASE_MEMORY = 16
_SPREAD_MEMORY = 32  # a few of the 10 s waves


@dataclass(frozen=True, eq=False)
class State:
    """One entry a value. All but `change` use only the values before it."""

    change: Floats  # from the value before; NaN where either is missing
    previous: Floats  # the value before
    level: Floats  # the mean of the last few values
    base: Floats  # their mean over a longer time
    spread: Floats  # the usual distance from the base
    step: Floats  # the usual size of a change
    roughness: Floats  # log of the usual change of the change, over the step

    @classmethod
    def of(cls, x: Floats, least_size: float) -> "State":
        """`x` is scaled so that its usual change is about 1."""
        first = float(x[np.isfinite(x)][0])
        change = np.diff(x, prepend=np.nan)
        base = past_mean(x, _BASE_MEMORY, first)
        step = past_size(change, _STEP_MEMORY, 1.0, least_size)
        bend = past_size(np.diff(change, prepend=np.nan), _STEP_MEMORY, 1.0, least_size)
        return cls(
            change=change,
            previous=lagged(x, 1),
            level=past_mean(x, _LEVEL_MEMORY, first),
            base=base,
            spread=past_size(x - base, _SPREAD_MEMORY, 1.0, least_size),
            step=step,
            roughness=np.log(bend / step),
        )
