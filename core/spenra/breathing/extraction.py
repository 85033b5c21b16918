"""Chooses where a recording's breathing is taken from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.breathing.from_channel import LOWEST_FS, breathing_wave, rates_from_wave
from spenra.breathing.from_ecg import rates_from_ecg
from spenra.breathing.track import Breaths
from spenra.breathing.windows import WINDOW_S
from spenra.concepts.signals import Extraction
from spenra.support.progress import Progress
from spenra.values.recording import Beats, Recording, Signal
from spenra.values.tracks import TrackSource

_LEAST_SHARE = 0.25  # of the windows that must have a rate; a loose sensor gives a few by chance


def extract_breathing(
    channels: Sequence[Signal], recording: Recording, beats: Beats, progress: Progress
) -> Extraction:
    """From the channel that shows it best, or else from the ECG that gave the beats."""
    if recording.duration_s < WINDOW_S:
        why = "It is named as breathing, but a breathing rate needs a minute."
        return Extraction(reasons={channel.name: why for channel in channels})
    tracks = {c.name: _of_channel(c, beats, progress) for c in channels if c.fs >= LOWEST_FS}
    tracks = {name: track for name, track in tracks.items() if _share(track) >= _LEAST_SHARE}
    if tracks:
        best = max(tracks, key=lambda name: _share(tracks[name]))
        reasons = {
            channel.name: "Another channel shows the breathing better." for channel in channels
        }
        reasons[best] = "It gives the breathing rate."
        return Extraction(track=tracks[best], source=TrackSource(name=best), reasons=reasons)
    why = "It was taken for breathing, but shows no regular breaths for most of the time."
    found = Extraction(unusable={channel.name: why for channel in channels})
    if beats.from_ecg and recording.leads:
        return replace(found, track=Breaths(rates_from_ecg(recording.leads[0], beats, progress)))
    return found


def _of_channel(channel: Signal, beats: Beats, progress: Progress) -> Breaths:
    wave = breathing_wave(channel, progress)
    size = np.sqrt(np.nansum(wave**2) / max(1, len(wave))) or 1.0  # so that any unit fits a float
    return Breaths(rates_from_wave(wave, beats.times_s), (wave / size).astype(np.float32))


def _share(track: Breaths) -> float:
    return np.isfinite(track.per_minute).sum() / max(1, len(track.per_minute))
