"""Two measures of a faint that need no pressure: the fall of the rate, and an asystole's timing."""

import math
from collections.abc import Iterable

import numpy as np

from spenra.beats.heart import Heart
from spenra.values.intervals import Pause
from spenra.values.recording import Event

PEAK_WITHIN_S = 180.0  # before a faint; the rate peaks as the pressure begins to sink
SAME_FAINT_S = 60.0  # an asystole and a loss of consciousness further apart are two events
RATE_LAGS_S = 10.0  # by which the lowest rate may follow the lowest pressure, or a note

_HALF_WINDOW_S = 5.0  # a mean over 10 s, so that one breath makes no peak


def peak_before_bpm(heart: Heart, start_s: float, lowest_at_s: float, upright_s: float) -> float:
    """The highest 10 s mean rate from 3 minutes before a faint, and not before going upright."""
    seconds = np.arange(max(upright_s, start_s - PEAK_WITHIN_S), lowest_at_s + 1)
    rates = heart.rates(seconds - _HALF_WINDOW_S, seconds + _HALF_WINDOW_S)
    return float(np.fmax.reduce(rates, initial=np.nan))


def fall_pct(peak_bpm: float, lowest_bpm: float) -> float:
    """How far the lowest rate lies under the peak; NaN where either is unknown."""
    return float(np.maximum(0.0, 100 * (1 - lowest_bpm / peak_bpm)))


def before_loss_s(pause: Pause | None, events: Iterable[Event]) -> float:
    """How long before the loss of consciousness a pause began, and negative if after.

    It is NaN where no loss is noted near it. Of several notes the first counts, since the later
    ones only say that the patient is still unconscious.
    """
    if pause is None:
        return math.nan
    losses_s = (event.time_s for event in events if "unconscious" in event.kinds)
    near_s = (
        s for s in losses_s if pause.start_s - SAME_FAINT_S <= s <= pause.end_s + SAME_FAINT_S
    )
    return min(near_s, default=math.nan) - pause.start_s


def longest_of(pauses: Iterable[Pause], status: str) -> Pause | None:
    """The longest pause with this status."""
    own = (pause for pause in pauses if pause.status == status)
    return max(own, key=lambda pause: pause.duration_s, default=None)
