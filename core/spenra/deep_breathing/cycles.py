"""The swing of the heart rate in each deep breath."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spenra.breathing.signal import Breathing
from spenra.breathing.windows import rises_s
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.pressure.checked_beats import CheckedBeats
from spenra.support.arrays import Floats
from spenra.values.intervals import PAUSE_S

PACE_S = 10.0
FEWEST_CYCLES = 3

_LEEWAY_S = 2.0  # at each end, since the test is marked no better
_MOST_UNEVEN = 1.6  # the longest breath over the shortest, for a channel to cut the cycles


@dataclass(frozen=True)
class Cycle:
    """One breath. Its extremes are those of its trusted intervals, and NaN where it has none."""

    shortest_s: float
    longest_s: float
    shortest_at_s: float
    longest_at_s: float
    is_whole: bool  # no asystole, ectopic or doubted beat could hide an extreme

    @property
    def range_bpm(self) -> float:
        return 60 / self.shortest_s - 60 / self.longest_s

    @property
    def ratio(self) -> float:
        return self.longest_s / self.shortest_s


def cycle_edges_s(evidence: Evidence, episode: Episode) -> tuple[Floats, bool]:
    """Where the breaths meet, and whether a breathing channel shows that; else it is by the pace.

    The rate itself is never asked, since the sickest patients have no peaks to find.
    """
    start_s, end_s = episode.start_s, episode.end_s + episode.unrecorded_s
    by_pace = np.arange(start_s, end_s + _LEEWAY_S, PACE_S)
    breathing = evidence.signals.get(Breathing.key)
    if not isinstance(breathing, Breathing) or episode.unrecorded_s > _LEEWAY_S:
        return by_pace, False
    times_s, wave = breathing.track.usable_wave
    own = slice(*np.searchsorted(times_s, (start_s - PACE_S / 2, end_s + _LEEWAY_S)))
    if own.start >= own.stop or np.isnan(wave[own]).any():
        return by_pace, False
    edges_s = times_s[own.start] + rises_s(wave[own])
    edges_s = edges_s[edges_s >= start_s - _LEEWAY_S]
    if len(edges_s) > FEWEST_CYCLES:  # an ordinary breath may lie at either end
        is_deep = np.diff(edges_s) * _MOST_UNEVEN > np.median(np.diff(edges_s))
        edges_s = edges_s[is_deep.argmax() : len(edges_s) - is_deep[::-1].argmax()]
    lengths_s = np.diff(edges_s)
    if len(lengths_s) < FEWEST_CYCLES or lengths_s.max() > _MOST_UNEVEN * lengths_s.min():
        return by_pace, False
    last_s = edges_s[-1] + np.median(lengths_s)
    edges_s = np.r_[edges_s, last_s] if last_s <= end_s + _LEEWAY_S else edges_s
    covers_it = max(edges_s[0] - start_s, end_s - edges_s[-1]) <= lengths_s.max()
    return (edges_s, True) if covers_it else (by_pace, False)


def cycles_between(edges_s: Floats, beats: CheckedBeats, recorded_s: float) -> list[Cycle]:
    """Each interval counts in the breath in which it ends. An asystole is no breath's swing."""
    is_asystole = beats.trusted_s >= PAUSE_S
    cycles = []
    for from_s, to_s in pairwise(edges_s.tolist()):
        is_own = beats.within(from_s, to_s)
        rr_s = np.where(is_own & ~is_asystole, beats.trusted_s, np.nan)
        if np.isnan(rr_s).all():
            cycles.append(Cycle(math.nan, math.nan, math.nan, math.nan, False))
            continue
        extremes = [int(np.nanargmin(rr_s)), int(np.nanargmax(rr_s))]
        shortest_s, longest_s = rr_s[extremes].tolist()
        shortest_at_s, longest_at_s = beats.ends_s[extremes].tolist()
        has_a_hole = any(span.duration_s > longest_s for span in beats.doubted(from_s, to_s))
        is_whole = bool(np.isfinite(rr_s[is_own]).all()) and not has_a_hole
        is_whole &= not (is_asystole & (beats.starts_s < to_s) & (beats.ends_s > from_s)).any()
        is_whole &= to_s <= recorded_s + _LEEWAY_S
        cycles.append(Cycle(shortest_s, longest_s, shortest_at_s, longest_at_s, is_whole))
    return cycles
