"""Beats laid over each other."""

from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Curve
from spenra.concepts.curves import padded
from spenra.support.arrays import Floats

_OVERLAID_S = (-0.3, 0.4)
_MOST_OVERLAID = 12


def shapes_chart(result: Result, beats_s: Floats) -> Chart:
    """Some of these beats, over a usual one."""
    chart = Chart("shapes", "Shapes", "From the beat (s)", "ECG", x_range=_OVERLAID_S)
    lead, intervals = result.study.lead, result.intervals
    if lead is None or not len(beats_s):
        return replace(chart, message="Choose beats in the list to see their shapes.")
    offsets = np.arange(*np.round(np.array(_OVERLAID_S) * lead.fs).astype(int))

    def outlines(times_s: Floats) -> Floats:
        """One a row, each closed by NaN so that they can be drawn as one line."""
        spread = np.linspace(0, len(times_s) - 1, min(len(times_s), _MOST_OVERLAID)).astype(int)
        rows = np.full((len(spread), len(offsets) + 1), np.nan)
        for row, centre in zip(rows, np.round(times_s[spread] * lead.fs).astype(int), strict=True):
            if centre + offsets[0] >= 0:
                cut = np.asarray(
                    lead.samples[centre + offsets[0] : centre + offsets[-1] + 1], float
                )
                row[: len(cut)] = cut - np.median(cut) if len(cut) else cut
        return rows

    at_s, own = np.r_[offsets / lead.fs, np.nan], outlines(beats_s)
    series = [Curve(np.tile(at_s, len(own)), own.ravel(), "thin", "alert", "These")]
    usual_s = np.setdiff1d(intervals.times_s[np.isfinite(intervals.usable)], beats_s)
    if len(usual_s):
        usual = np.sort(outlines(usual_s), axis=0)
        series.append(Curve(at_s, usual[(len(usual) - 1) // 2], "line", "ink", "Usual"))
    y_range = padded(np.concatenate([one.y for one in series]))
    return replace(chart, series=tuple(series), y_range=y_range)
