"""Checks the pulses by a second witness: the ECG, or else the device's own heart rate.

The device's rate may be from an ECG or from the same finger, and it triggers falsely in a long
asystole. So it is believed only where it keeps a rhythm, or agrees with the trace.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from spenra.beats.heart import SLOW_S
from spenra.beats.pauses.listing import LONGEST_CALIBRATION_S
from spenra.pressure.pulse_beats import spans_over, with_lost
from spenra.support.arrays import Floats
from spenra.support.running_ranks import median_filter
from spenra.values.intervals import PAUSE_S
from spenra.values.pulses import Pulses
from spenra.values.recording import Beats, Recording, Signal
from spenra.values.spans import Span, merged, overlapping, runs, without

_FS = 10.0  # at which the rate is looked at
_PIECE = 2**20
_INSET_S = 0.02
_POSSIBLE_BPM = (3.0, 300.0)
_LEADS_BY_S = 0.3  # the beat comes so long before its pulse
_AGREES = 0.08  # the usual difference between the two rates, for the device's to be of this heart
_COMPARED_OVER = 9  # beats, since it may be a beat or two out of step

_BEFORE_S = 5.0
_KEEPS_ON = (0.75, 1.33)  # of its rate before, for the heart to have gone on
_ODD_SHARE = 0.15  # of the time, in which it may miss a beat or add one
_LONGEST_HOLD_S = 5.0  # a rate that stands still for longer is not being measured
_REACH_S = 1.5  # within which the device must show as fast a beat as ours
_FASTER, _SAME_INTERVAL = 1.15, 0.2
_FEWEST_BEATS_IN_A_LOSS = 3


class DeviceRate:
    """The rate that a device wrote beside the pressure."""

    def __init__(self, wave: Signal) -> None:
        self.name, step = wave.name, max(1, int(wave.fs // _FS))
        size = _PIECE * step
        pieces = (wave.samples[at : at + size][::step] for at in range(0, len(wave.samples), size))
        bpm = np.concatenate(list(pieces)).astype(float)
        self.fs = wave.fs / step
        self.bpm = np.where((bpm >= _POSSIBLE_BPM[0]) & (bpm <= _POSSIBLE_BPM[1]), bpm, np.nan)

    def between(self, start_s: float, end_s: float) -> Floats:
        """Its values while the pulses of this stretch were being made."""
        first, last = (max(0, round((s - _LEADS_BY_S) * self.fs)) for s in (start_s, end_s))
        return self.bpm[first:last]

    def at(self, times_s: Floats, values: Floats | None = None) -> Floats:
        """Its value, or that of a series made from it, for each time of a pulse."""
        places = np.round((times_s - _LEADS_BY_S) * self.fs).astype(int)
        return (self.bpm if values is None else values).take(places, mode="clip")

    def goes_on_through(self, silence: Span) -> bool:
        """Whether it keeps its rate of just before, and is being measured all the while."""
        before = self.between(silence.start_s - _BEFORE_S, silence.start_s)
        inside = self.between(silence.start_s, silence.end_s)
        if not len(inside) or not np.isfinite(before).any():
            return False
        shares = inside / np.nanmedian(before)
        is_odd = ~((shares > _KEEPS_ON[0]) & (shares < _KEEPS_ON[1]))
        holds = np.diff(np.r_[0, 1 + np.flatnonzero(np.diff(inside)), len(inside)]) / self.fs
        is_live = holds.max() < min(_LONGEST_HOLD_S, silence.duration_s / 2)
        has_no_pause = not (inside < 60 / PAUSE_S).any()
        return bool(is_odd.mean() < _ODD_SHARE and is_live and has_no_pause)


def device_rate(recording: Recording, pulses: Pulses) -> DeviceRate | None:
    """The recording's channel of heart rate, if it has one that follows these pulses."""
    names = {entry.name for entry in recording.channel_list if entry.role == "rate"}
    rr_s = np.diff(pulses.times_s)
    for wave in sorted((w for w in recording.waves if w.name in names), key=lambda w: w.name):
        rate = DeviceRate(wave)
        theirs_bpm = np.nan_to_num(rate.at(pulses.times_s[:-1] + rr_s / 2))
        ours_s, theirs_bpm = (median_filter(each, _COMPARED_OVER) for each in (rr_s, theirs_bpm))
        if np.median(np.abs(theirs_bpm * ours_s / 60 - 1)) < _AGREES:
            return rate
    return None


def lost_by_the_ecg(pulses: Pulses, beats: Beats) -> Pulses:
    """Mark each long silence of the pulse in which the heart beat on. Its level is no pressure."""

    def beats_on(silence: Span) -> bool:
        first, last = np.searchsorted(beats.times_s, (silence.start_s, silence.end_s))
        longest_s = np.diff(np.r_[silence.start_s, beats.times_s[first:last], silence.end_s]).max()
        return bool(last - first >= _FEWEST_BEATS_IN_A_LOSS and longest_s < PAUSE_S)

    return with_lost(pulses, list(filter(beats_on, _silences(pulses.times_s))))


def lost_by_the_device(pulses: Pulses, rate: DeviceRate) -> Pulses:
    """Mark each long silence of the pulse through which the device's rate goes on."""
    return with_lost(pulses, list(filter(rate.goes_on_through, _silences(pulses.times_s))))


def checked_by_the_device(beats: Beats, rate: DeviceRate) -> Beats:
    """Doubt pulses that the device did not count, and believe long intervals that it saw too."""
    times_s, rr_s = beats.times_s, np.diff(beats.times_s)
    middles_s = times_s[:-1] + rr_s / 2
    fastest = maximum_filter1d(
        np.nan_to_num(rate.bpm, nan=np.inf), round(2 * _REACH_S * rate.fs) | 1
    )
    is_false = 60 / rr_s > _FASTER * rate.at(middles_s, fastest)
    beats_in_it = rate.at(middles_s) * rr_s / 60
    is_seen_too = (rr_s > SLOW_S / 1.25) & (np.abs(beats_in_it - 1) < _SAME_INTERVAL)
    ran_off = overlapping(middles_s, middles_s, beats.unbroken) & ~(beats_in_it > 1.5)
    refuted = (replace(s, cause="refuted") for s in _silences(times_s) if rate.goes_on_through(s))
    refuted = (
        span for span in refuted if span.duration_s > LONGEST_CALIBRATION_S or _is_bare(span, beats)
    )
    slow_s = runs(rate.bpm < 60 / SLOW_S) / rate.fs + _LEADS_BY_S
    return replace(
        beats,
        spans=merged((*beats.spans, *spans_over(times_s, is_false, "noisy"), *refuted)),
        unbroken=spans_over(times_s, is_seen_too | ran_off, ""),
        slow_by_witness=tuple(Span(start_s, end_s, "") for start_s, end_s in slow_s.tolist()),
    )


def _is_bare(silence: Span, beats: Beats) -> bool:
    """Whether more than a calibration lies in it, which needs no witness."""
    held = [span for span in beats.spans if span.cause == "calibration"]
    return any(part.duration_s >= PAUSE_S - 2 * _INSET_S for part in without([silence], held))


def _silences(times_s: Floats) -> list[Span]:
    long = np.flatnonzero(np.diff(times_s) >= PAUSE_S).tolist()
    return [
        Span(float(times_s[at]) + _INSET_S, float(times_s[at + 1]) - _INSET_S, "") for at in long
    ]
