"""Reads a device's value for each beat, from a column or from a channel that holds it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spenra.readers.lazy_signals import block_means
from spenra.support.arrays import Floats
from spenra.values.channels import ChannelRole
from spenra.values.recording import Beats, BeatValues, Recording
from spenra.values.spans import nearest_of, overlapping
from spenra.values.tracks import Track

_CHANNEL_HZ = 10.0
_HELD_AFTER_S = 0.3  # a beat, by when a channel shows its value
_SAME_BEAT_S = 0.35


@dataclass(frozen=True, eq=False)
class BeatTrack(Track):
    times_s: Floats  # of the beats that have a value
    values: Floats

    @property
    def has_waveform(self) -> bool:
        return False

    @cached_property
    def usable(self) -> Floats:
        return np.where(overlapping(self.times_s, self.times_s, self.marked), np.nan, self.values)

    def at(self, beats_s: Floats) -> Floats:
        """The value of each of these beats; NaN where it has none."""
        nearest = nearest_of(self.times_s, beats_s)
        return np.where(
            np.abs(self.times_s[nearest] - beats_s) < _SAME_BEAT_S, self.usable[nearest], np.nan
        )

    def check(self) -> None:
        if (
            self.times_s.ndim != 1
            or self.values.shape != self.times_s.shape
            or not len(self.values)
        ):
            raise ValueError("its stroke volume or resistance is incomplete")


def columns_with_role(
    role: ChannelRole, recording: Recording, beats: Beats
) -> Iterator[BeatValues]:
    """Each has only the beats with a value above 0, in order. A device writes 0 for none."""
    names = {entry.name for entry in recording.channel_list if entry.role == role}
    columns = [column for column in recording.by_beat if column.name in names]
    for wave in (wave for wave in recording.waves if wave.name in names):
        means = block_means(wave, _CHANNEL_HZ)
        at = np.round((beats.times_s + _HELD_AFTER_S) * _CHANNEL_HZ).astype(int)
        columns.append(
            BeatValues(
                wave.name, beats.times_s, np.r_[means, np.nan].take(at, mode="clip"), wave.unit
            )
        )
    for column in columns:
        rows = np.flatnonzero(np.isfinite(column.times_s + column.values) & (column.values > 0))
        rows = rows[np.diff(np.maximum.accumulate(column.times_s[rows]), prepend=-np.inf) > 0]
        yield BeatValues(column.name, column.times_s[rows], column.values[rows], column.unit)
