"""Checks that what was read as an ECG looks like one, whatever it is called."""

import numpy as np

from spenra.values.recording import Beats, Signal

_MOST_BEATS = 60
_FEWEST_BEATS = 5
_REACH_S = 0.3
_SLOPE_S = 0.016
# Of 208 real leads, the widest has 0.086 s and the flattest 5.5. A usual pulse has 0.15 s and 4.
_SLOWEST_QRS_S = 0.095  # its height over its steepest slope
_LEAST_PEAKEDNESS = 4.9  # the beat's height over its mean distance from its baseline
_FASTEST_BPM = 220.0


def doubt_about(lead: Signal, beats: Beats) -> str:
    """Why this may be no ECG, or be read at the wrong rate; or nothing."""
    reach = round(_REACH_S * lead.fs)
    centres = np.round(beats.times_s * lead.fs).astype(int)
    centres = centres[(centres >= reach) & (centres < len(lead.samples) - reach)]
    middle = len(centres) // 2  # neighbours, which are read from disk at one go
    chosen = centres[max(0, middle - _MOST_BEATS // 2) : middle + _MOST_BEATS // 2]
    rows = np.array([lead.samples[at - reach : at + reach] for at in chosen.tolist()], float)
    rows = rows[np.isfinite(rows).all(axis=1)] if len(rows) else rows
    if len(rows) < _FEWEST_BEATS:
        return ""
    rows -= np.median(rows, axis=1, keepdims=True)
    usual = np.median(rows, axis=0)
    step = max(1, round(_SLOPE_S * lead.fs))
    slopes = (usual[step:] - usual[:-step]) * lead.fs / step
    height = np.ptp(usual)
    if height > _SLOWEST_QRS_S * min(slopes.max(), -slopes.min()):
        return (
            "its beats are too wide for QRS complexes. It may be a pulse wave or a pressure, or "
            f"be sampled faster than {lead.fs:g} Hz"
        )
    if height < _LEAST_PEAKEDNESS * np.mean(np.abs(usual - np.median(usual))):
        return "it has no sharp complexes with rest between. It may be a pulse wave, or movement"
    if 60 / np.median(np.diff(beats.times_s)) > _FASTEST_BPM:
        return (
            f"it beats over {_FASTEST_BPM:g} times a minute. Check that {lead.fs:g} Hz is its rate"
        )
    return ""
