"""Each interval against the sinus rhythm around it. All sizes are logarithms of ratios."""

from dataclasses import dataclass

import numpy as np

from spenra.support.arrays import Bools, Floats
from spenra.support.running_ranks import median_filter, percentile_filter

_LEVEL_BEATS = 9
_NEAR_BEATS, _FAR_BEATS = 21, 301  # the latter outlasts a burst of ectopy
_FEWEST_CALM = 10
_LEAST_STEP = 0.002  # coarse timing can make the usual step zero


@dataclass(frozen=True, eq=False)
class Rhythm:
    """One value an interval, and so for the beat that ends it. A break counts as no step."""

    level: Floats
    early: Floats  # how much shorter it is than the calm intervals around it
    into: Floats  # how much shorter than the interval before
    out_of: Floats  # how much longer the next one is
    near_step: Floats  # the usual step between calm intervals nearby
    quiet_step: Floats  # and over minutes, taken from the smaller steps, which ectopy leaves alone

    @property
    def sinus_level(self) -> Floats:
        return self.level + self.early


def shifted(values: np.ndarray, by: int) -> np.ndarray:
    """Each value's neighbour `by` places later, with the ends repeated."""
    return values.take(np.arange(len(values)) + by, mode="clip")


def describe_rhythm(rr_s: Floats, joined: Bools, calm: Bools) -> Rhythm:
    """`joined` says of each interval but the last whether the next one follows directly."""
    level, everywhere = np.log(rr_s), np.arange(len(rr_s))
    steps = np.where(joined, np.diff(level), 0.0)
    calm = calm if calm.sum() >= _FEWEST_CALM else np.ones(len(calm), bool)
    sinus = median_filter(level[calm], _LEVEL_BEATS, mode="mirror")
    calm_steps = np.flatnonzero(joined & calm[1:] & calm[:-1])
    calm_steps = calm_steps if len(calm_steps) >= _FEWEST_CALM else everywhere[:-1]
    near = median_filter(np.abs(steps[calm_steps]), _NEAR_BEATS, mode="mirror")
    sizes = np.abs(np.r_[steps[0], steps])
    return Rhythm(
        level,
        early=np.interp(everywhere, everywhere[calm], sinus) - level,
        into=-np.r_[0.0, steps],
        out_of=np.r_[steps, 0.0],
        near_step=np.interp(everywhere, calm_steps, near) + _LEAST_STEP,
        quiet_step=2 * percentile_filter(sizes, 25, min(_FAR_BEATS, len(sizes)), mode="mirror")
        + _LEAST_STEP,
    )
