"""What a study keeps of the breathing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spenra.breathing.windows import STEP_S, WAVE_HZ, WINDOW_S
from spenra.support.arrays import Floats, Singles
from spenra.values.spans import overlapping
from spenra.values.tracks import Track


@dataclass(frozen=True, eq=False)
class Breaths(Track):
    per_minute: Floats  # in each window; NaN where that is unsure
    wave: Singles | None = None  # of a breathing channel at `WAVE_HZ`; None where the ECG served

    @property
    def has_waveform(self) -> bool:
        return self.wave is not None

    @cached_property
    def centres_s(self) -> Floats:
        return WINDOW_S / 2 + STEP_S * np.arange(len(self.per_minute))

    @cached_property
    def usable(self) -> Floats:
        """The rates, less those of the windows that touch a span which the user excluded."""
        edges_s = self.centres_s - WINDOW_S / 2, self.centres_s + WINDOW_S / 2
        return np.where(overlapping(*edges_s, self.marked), np.nan, self.per_minute)

    @cached_property
    def usable_wave(self) -> tuple[Floats, Floats]:
        """The times and the values of the channel, with NaN at every exclusion."""
        wave = np.empty(0) if self.wave is None else self.wave.astype(float)
        times_s = np.arange(len(wave)) / WAVE_HZ
        return times_s, np.where(overlapping(times_s, times_s, self.marked), np.nan, wave)

    def check(self) -> None:
        if self.per_minute.ndim != 1 or (self.wave is not None and self.wave.ndim != 1):
            raise ValueError("its breathing is incomplete")
