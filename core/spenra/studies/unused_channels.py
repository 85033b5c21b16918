"""Checks the list of channels against the beats, and warns of what matters in it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from spenra.beats.detection.plausibility import doubt_about
from spenra.readers.names import listed, role
from spenra.support.arrays import Floats
from spenra.values.channels import Channel
from spenra.values.recording import Beats, Recording, Signal

_BEATS_TRIED, _FEWEST_BEATS = 40, 15
_PLACES_TRIED = (0.2, 0.5, 0.8)  # of the recording
_POINTS_IN_A_BEAT = 24
_SLOWEST_FS = 15.0
_LEAST_SHARED = 0.6  # of a beat's variance, that the mean of all beats explains


def checked_channels(
    recording: Recording, beats: Beats, unusable: Mapping[str, str], reasons: Mapping[str, str]
) -> tuple[Channel, ...]:
    """The recording's list, less what proved unusable, and with pulsing channels pointed out."""
    waves = {wave.name: wave for wave in recording.waves}
    tried = {lead.name: lead for lead in recording.leads if role(lead.name) == "generic"}
    tried = tried if len(tried) > 1 else {}  # the lead that times the beats has its own warning
    entries = []
    for entry in recording.channel_list:
        is_passed_over = entry.role == "unused" and not entry.needs_warning and not entry.is_settled
        if entry.name in unusable and entry.role != "unused":
            entry = replace(entry, role="unused", why=unusable[entry.name], needs_warning=True)
        elif entry.name in reasons:
            entry = replace(entry, why=reasons[entry.name])
        elif is_passed_over and entry.name in waves and _pulses(waves[entry.name], beats.times_s):
            why = "It pulses with the heart. If it is a pressure or an ECG, give it that role."
            entry = replace(entry, why=why, needs_warning=True)
        elif entry.name in tried and doubt_about(tried[entry.name], beats):
            why = "It was tried as an ECG, and does not look like one. If it is a pressure, say so."
            entry = replace(entry, why=why, needs_warning=True)
        entries.append(entry)
    return tuple(entries)


def channel_warnings(entries: Sequence[Channel]) -> list[str]:
    """One warning for each reason, with all the channels that it holds for."""
    names: dict[tuple[bool, str], list[str]] = defaultdict(list)
    for entry in entries:
        if entry.needs_warning:
            names[entry.role == "unused", entry.why].append(repr(entry.name))
    return [
        f"{'Not used' if is_unused else 'About'}: {listed(own)}. {why}"
        for (is_unused, why), own in names.items()
    ]


def _pulses(wave: Signal, beats_s: Floats) -> bool:
    """Whether it takes much the same course from each beat to the next, somewhere."""
    beats_s = beats_s[(beats_s >= 0) & (beats_s < wave.duration_s)]
    if wave.fs < _SLOWEST_FS or len(beats_s) < _FEWEST_BEATS:
        return False
    firsts = (int(place * max(0, len(beats_s) - _BEATS_TRIED)) for place in _PLACES_TRIED)
    return any(_is_alike_in_each(wave, beats_s[first : first + _BEATS_TRIED]) for first in firsts)


def _is_alike_in_each(wave: Signal, beats_s: Floats) -> bool:
    first = int(beats_s[0] * wave.fs)
    usual_s = float(np.median(np.diff(beats_s)))
    last = min(int(beats_s[-1] * wave.fs), first + round(2 * len(beats_s) * usual_s * wave.fs))
    samples = np.asarray(wave.samples[first : last + 1], float)
    phases = np.linspace(0, 1, _POINTS_IN_A_BEAT)
    places = (beats_s[:-1, None] + usual_s * phases) * wave.fs - first
    rows = np.interp(places, np.arange(len(samples)), samples, right=np.nan)
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < _FEWEST_BEATS - 2:
        return False
    rows -= rows[:, :1] + (rows[:, -1:] - rows[:, :1]) * phases  # so that a drift is no pulse
    rows -= rows.mean(axis=1, keepdims=True)
    is_more_than_rounding = rows.std() > 1e-5 * np.nanmax(np.abs(samples))
    return bool(is_more_than_rounding and rows.mean(axis=0).var() > _LEAST_SHARED * rows.var())
