"""The transfer entropy between pressure and interval, beyond what the breathing explains."""

import math

import numpy as np

from spenra.pressure.measures import ABOUT_ITS_P, flow_measures
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.measures import Measure, Values

# From the start of an interval, since its end would give its length away. A sensor may lag the
# breath, and the heart answers within a few seconds.
_OFFSETS_S = np.array([1.5, 1.0, 0.5, 0.0, -0.5, -1.0, -1.5, -2.0, -3.0, -4.0, -5.0])
_NEAREST = slice(1, 6)  # of those; the heart's answer to them need not be straight
_DEEPEST = 3.0  # SDs; a sigh must not steer the fit
_SUFFIX = "_given_breathing"
_BEYOND = "beyond what the breathing channel predicts."

# fmt: off
MEASURES = (
    Measure(f"transfer_to_rr{_SUFFIX}", "Pressure to interval, given breathing", "nats", 3,
            "Breathing", f"The transfer entropy from pressure to interval, {_BEYOND}", True, True),
    Measure(f"transfer_to_rr_p{_SUFFIX}", "p, pressure to interval, given breathing", "", 3,
            "Breathing", ABOUT_ITS_P, True, True, has_change=False),
    Measure(f"transfer_to_sbp{_SUFFIX}", "Interval to pressure, given breathing", "nats", 3,
            "Breathing", f"The transfer entropy from interval to pressure, {_BEYOND}", True, True),
    Measure(f"transfer_to_sbp_p{_SUFFIX}", "p, interval to pressure, given breathing", "", 3,
            "Breathing", ABOUT_ITS_P, True, True, has_change=False),
)
# fmt: on
NO_VALUES = Values.of(**{measure.key: math.nan for measure in MEASURES})


def flow_given_breathing(
    ends_s: Floats, rr_s: Floats, systolic: Floats, wave: tuple[Floats, Floats], progress: Progress
) -> Values:
    """From arrays with a value a beat, and the times and values of the breathing."""
    around = np.interp((ends_s - rr_s)[:, None] + _OFFSETS_S, *wave, left=np.nan, right=np.nan)
    known = around[np.isfinite(around)]
    if not (len(known) and known.std()):
        return NO_VALUES
    around = (around / known.std()).clip(-_DEEPEST, _DEEPEST)
    values = flow_measures(rr_s, systolic, progress, np.c_[around, around[:, _NEAREST] ** 2])[0]
    return Values(
        {key + _SUFFIX: number for key, number in values.numbers.items()},
        frozenset(key + _SUFFIX for key in values.too_short),
    )
