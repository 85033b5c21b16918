"""Describes each beat's shape against the usual one, in the best leads of a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spenra.beats.detection.context import unit_rows
from spenra.beats.detection.shapes import cut
from spenra.beats.detection.spikes import follow_spikes
from spenra.support.arrays import Bools, Codes, Floats, Singles
from spenra.support.progress import Progress
from spenra.values.recording import MIXED_SHAPES, Beats, Label, Signal

_MOST_LEADS = 2  # more add little, and a Holter record is slow to read
_FEWEST_BEATS = 8
_SECONDS_AT_ONCE = 600.0
_SMOOTHING_S = 0.008
_OFFSETS_S = np.arange(-0.272, 0.13, 0.008)
_P_WAVE = _OFFSETS_S < -0.06
_QRS = _OFFSETS_S > -0.08

_BEATS_A_TEMPLATE = 80  # posture and rate change the shape over minutes
_ON_TIME_PERCENTILE = 40  # early beats stay out of the template, even in bigeminy
_LEAST_SCATTER = 1e-5  # of the QRS energy; a noise-free trace would magnify any difference
_LEAST_P_SCATTER = 0.03  # of the P wave's size, likewise
_BREATHING = (0.7, 1.3)  # how much it changes the size of a QRS complex

_SAME_SHAPE = 0.85  # correlation
_MOST_GROUPS = 8
_SMALLEST_GROUP = 3
_MOST_TRIED = 300  # as the model of a group

_SPIKE_CHECKS = 60  # beats in each piece that is read


def with_shapes(beats: Beats, leads: Sequence[Signal], progress: Progress) -> Beats:
    """`leads` are in order of merit."""
    if len(beats.times_s) < _FEWEST_BEATS:
        return beats
    read = [_read(lead, beats.times_s, progress) for lead in leads[:_MOST_LEADS]]
    intervals_s = np.diff(beats.times_s, prepend=beats.times_s[0])
    differences = [_differences(outlines, intervals_s) for outlines, _ in read]
    odd = np.isin(beats.labels, (Label.ODD_SHAPE, Label.ECTOPIC))
    return replace(
        beats,
        shapes=np.mean(differences, axis=0).astype(np.float32),
        groups=_groups(_levelled(read[0][0][:, _QRS]), odd),
        paced_share=max(float(spiked.mean()) for _, spiked in read),
    )


def _read(lead: Signal, beats_s: Floats, progress: Progress) -> tuple[Singles, Bools]:
    """The smoothed trace around each beat, one a row; and of some beats, whether a spike leads."""
    outlines, spiked = [], []
    pieces = np.flatnonzero(np.diff(beats_s // _SECONDS_AT_ONCE)) + 1
    for times_s in np.split(beats_s, pieces):
        progress("Comparing the beats' shapes", times_s[0] / beats_s[-1])
        first = max(0, int((times_s[0] - 1) * lead.fs))
        ecg = np.asarray(lead.samples[first : int((times_s[-1] + 1) * lead.fs)], np.float64)
        known = np.isfinite(ecg)
        if not known.any():
            ecg, known = np.zeros(2), np.ones(2, bool)
        ecg = np.where(known, ecg - ecg[known.argmax()], 0.0)
        smooth = gaussian_filter1d(ecg, _SMOOTHING_S * lead.fs, truncate=3)
        smooth = (smooth / (np.abs(smooth).max() or 1.0)).astype(np.float32)
        rows = cut(smooth, times_s * lead.fs - first, _OFFSETS_S * lead.fs)
        outlines.append(rows / (np.median(np.ptp(rows[:, _QRS], axis=1)) or np.float32(1)))
        checked_s = times_s[:: 1 + len(times_s) // _SPIKE_CHECKS] - first / lead.fs
        spiked.append(follow_spikes(ecg, lead.fs, checked_s))
    return np.concatenate(outlines), np.concatenate(spiked)


def _levelled(rows: Singles) -> Singles:
    """Without the offset and slope of the baseline."""
    slope = np.linspace(-1, 1, rows.shape[1], dtype=np.float32)
    rows = rows - rows.mean(axis=1, keepdims=True)
    return rows - np.outer(rows @ slope / (slope @ slope), slope)


def _differences(outlines: Singles, intervals_s: Floats) -> Floats:
    """The columns of `Beats.shapes`."""
    p_waves, complexes = _levelled(outlines[:, _P_WAVE]), _levelled(outlines[:, _QRS])
    parts = []
    for own in np.array_split(np.arange(len(outlines)), max(1, len(outlines) // _BEATS_A_TEMPLATE)):
        p, qrs = p_waves[own].astype(float), complexes[own].astype(float)
        on_time = intervals_s[own] >= np.percentile(intervals_s[own], _ON_TIME_PERCENTILE)
        usual_p, usual_qrs = np.median(p[on_time], axis=0), np.median(qrs[on_time], axis=0)
        qrs_energy = usual_qrs @ usual_qrs or 1.0
        p_energy = usual_p @ usual_p / qrs_energy + _LEAST_SCATTER
        size = (qrs @ usual_qrs / qrs_energy).clip(*_BREATHING)
        qrs_off = ((qrs / size[:, None] - usual_qrs) ** 2).sum(axis=1) / qrs_energy + _LEAST_SCATTER
        p_off = ((p - usual_p) ** 2).sum(axis=1) / qrs_energy + _LEAST_SCATTER
        p_growth = p @ usual_p / qrs_energy / p_energy - 1
        p_scatter = np.median(np.abs(p_growth[on_time])) + _LEAST_P_SCATTER
        columns = (
            np.log(p_off / np.median(p_off[on_time])),
            np.log(p_off / p_energy),
            np.arcsinh(p_growth / p_scatter),
            np.log(qrs_off / np.median(qrs_off[on_time])),
            np.log(qrs_off),
        )
        parts.append(np.column_stack(columns))
    return np.concatenate(parts)


def _groups(complexes: Singles, odd: Bools) -> Codes:
    """The largest group first. Beats that look like the usual one stay in group 0."""
    groups = np.zeros(len(odd), np.uint8)
    directions = unit_rows(complexes)
    left = np.flatnonzero(odd)
    for number in range(1, _MOST_GROUPS + 1):
        tried = directions[left[:: 1 + len(left) // _MOST_TRIED]]
        if not len(tried):
            break
        matches = tried @ tried.T > _SAME_SHAPE
        model = unit_rows(tried[matches[matches.sum(axis=1).argmax()]].sum(axis=0)[None])[0]
        alike = directions[left] @ model > _SAME_SHAPE
        if alike.sum() < _SMALLEST_GROUP:
            break
        groups[left[alike]] = number
        left = left[~alike]
    groups[left] = MIXED_SHAPES
    return groups
