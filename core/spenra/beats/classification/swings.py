"""In a reflex test the rate can halve within two beats. The usual rules would call that ectopy."""

import numpy as np

from spenra.support.arrays import Bools, Codes, Floats
from spenra.values.series import Flag

_EARLY_SHARE = 0.88  # of the interval before; a sinus rate seldom speeds up so fast
_LONGEST_RUN = 3  # early beats in a row, before the longer interval that ends them


def allow_swings(flags: Codes, ectopic: Bools, rr_s: Floats, odd: Bools, inside: Bools) -> None:
    """Take back, in place, each class that rests on a mere slowing inside a reflex test.

    `ectopic` and `odd` describe the beat that ends each interval.
    """
    is_early = np.r_[False, rr_s[1:] < _EARLY_SHARE * rr_s[:-1]]
    slows_after = np.r_[rr_s[:-1] < _EARLY_SHARE * rr_s[1:], False]
    stays = odd.copy()
    for first in np.flatnonzero(inside & is_early).tolist():
        if (ends := slows_after[first : first + _LONGEST_RUN]).any():
            stays[first : first + 1 + int(ends.argmax())] = True
    ectopic &= stays | ~inside
    flags[inside & (flags == Flag.LONG)] = Flag.OK
    flags[inside & (flags == Flag.SHORT) & ~stays & ~is_early] = Flag.OK
