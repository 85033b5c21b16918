"""Blood pressure, pulse by pulse. Pressures are in mmHg, and times in seconds."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Literal, Self

import numpy as np

from spenra.support.arrays import Bools, Codes, Floats
from spenra.values.spans import overlapping
from spenra.values.tracks import Track

Origin = Literal["waveform", "beats", "cuff"]


class Fault(IntEnum):
    """Why a pulse's pressure is left out. A study file stores these numbers."""

    NONE = 0
    CALIBRATION = 1  # the finger cuff is held, as Physiocal does
    ARTEFACT = 2
    DAMPED = 3  # the pulse has shrunk while its mean has stayed


@dataclass(frozen=True, eq=False)
class Pulses(Track):
    """What `detect_pulses` returns. Its public parts are the first four, and `excluded`."""

    times_s: Floats  # of systole
    systolic: Floats
    diastolic: Floats  # just before it; NaN where the source has none
    mean: Floats  # from that diastole to the next
    faults: Codes
    origin: Origin = "waveform"
    upstrokes_s: Floats | None = None  # where each rises fastest, which times a beat best
    follows_run_off: Bools | None = None  # whether the trace shows that no beat was missed before
    resting: Floats | None = None  # the time and the level of each second of a pause, in two rows

    @property
    def has_waveform(self) -> bool:
        return self.origin == "waveform"

    @cached_property
    def excluded(self) -> Bools:
        return (self.faults != Fault.NONE) | overlapping(self.times_s, self.times_s, self.marked)

    @cached_property
    def usable(self) -> Floats:
        """Systolic, diastolic and mean pressure, one a row, with NaN at every exclusion."""
        return np.where(self.excluded, np.nan, [self.systolic, self.diastolic, self.mean])

    @cached_property
    def usable_resting(self) -> Floats:
        """The seconds of `resting` that are neither unreadable nor excluded by the user."""
        if self.resting is None:
            return np.empty((2, 0))
        times_s = self.resting[0]
        return self.resting[:, ~overlapping(times_s, times_s, (*self.spans, *self.marked))]

    def check(self) -> None:
        columns = self.systolic, self.diastolic, self.mean, self.faults
        if self.times_s.ndim != 1 or len(self.times_s) < 2 or not (np.diff(self.times_s) > 0).all():
            raise ValueError("its pulses are missing or out of order")
        if any(column.shape != self.times_s.shape for column in columns):
            raise ValueError("its pulses are incomplete")
        if self.resting is not None and (self.resting.ndim != 2 or len(self.resting) != 2):
            raise ValueError("its levels in pauses are incomplete")

    def shifted(self, by_s: float) -> Self:
        return replace(
            super().shifted(by_s),
            times_s=self.times_s + by_s,
            upstrokes_s=None if self.upstrokes_s is None else self.upstrokes_s + by_s,
            resting=None if self.resting is None else self.resting + np.array([[by_s], [0.0]]),
        )
