"""The Valsalva ratio: the longest interval after the release over the shortest of the strain."""

import math

import numpy as np

from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.pressure.checked_beats import CheckedBeats, checked_beats
from spenra.values.measures import Values
from spenra.values.spans import Span, covered_s

LONGEST_WITHIN_S = 30.0  # after the release
SHORTEST_UNTIL_S = 5.0

_PHASE_1_S = 4.0  # a fast rate in it is that of the breath before the strain
_NEEDED_S = 20.0  # after the release; by then the heart has nearly always been at its slowest
_BRIEF_S = 2.0  # a doubted stretch that can hide little, since the rate changes smoothly
_BRIEF_ECTOPY_S = 4.0  # the two intervals of an ectopic beat, when the heart is slow
_MOST_DOUBTED_SHARE = 0.3  # of a window
_SMOOTH = 0.98  # of both neighbours; a racing heart is steadier, so less is a mistimed beat
_AS_EXTREME = 1.03  # a pulse's interval is timed no better than this


def measure_ratio(evidence: Evidence, episode: Episode) -> tuple[Values, list[Span]]:
    """The readings, and the stretches in doubt.

    Where those could hide an extreme, there is only `ratio_at_least`.
    """
    start_s, release_s = episode.start_s, episode.end_s
    until_s = min(episode.watched_s[1], evidence.duration_s)
    beats = checked_beats(evidence, start_s, until_s)
    # The last beat comes a moment before the recording ends, and nothing is lost in between.
    seen_until_s = min(until_s, float(evidence.intervals.beats_s[-1]))
    windows_s = (
        (start_s + _PHASE_1_S, release_s + SHORTEST_UNTIL_S),
        (release_s, max(seen_until_s, release_s + _NEEDED_S)),
    )
    doubted = [*beats.doubted(start_s, windows_s[1][1]), Span(until_s, math.inf, "")]
    in_strain, after = (
        np.where(beats.within(from_s, min(to_s, until_s)), beats.trusted_s, np.nan)
        for from_s, to_s in windows_s
    )
    rr_s = beats.ends_s - beats.starts_s
    in_strain[rr_s < _SMOOTH * np.minimum(np.r_[0, rr_s][:-1], np.r_[rr_s, 0][1:])] = np.nan
    if np.isnan(in_strain).all() or np.isnan(after).all():
        return Values(), doubted
    shortest, longest = int(np.nanargmin(in_strain)), int(np.nanargmax(after))
    shortest_s, longest_s = float(in_strain[shortest]), float(after[longest])
    is_sure = until_s >= release_s + _NEEDED_S and not (
        _could_hide(beats, windows_s[0], shortest_s / _AS_EXTREME, math.inf)
        or _could_hide(beats, windows_s[1], 0.0, longest_s * _AS_EXTREME)
    )
    values = Values.of(
        ratio=longest_s / shortest_s if is_sure else math.nan,
        ratio_at_least=longest_s / shortest_s,
        shortest_rr_ms=1000 * shortest_s,
        shortest_at_s=beats.ends_s[shortest],
        longest_rr_ms=1000 * longest_s,
        longest_at_s=beats.ends_s[longest],
        extremes_confirmed=beats.is_confirmed[[shortest, longest]].sum(),
        watched_after_s=until_s - release_s,
    )
    return values, doubted


def _could_hide(
    beats: CheckedBeats, window_s: tuple[float, float], least_s: float, most_s: float
) -> bool:
    """Whether an interval outside these limits could lie where no beat is trusted."""
    unseen = []
    for span in beats.doubted(*window_s):
        pulses_s = beats.pulse_intervals_s(span)
        are_regular = (
            len(pulses_s) and pulses_s.max() < 2 * pulses_s.min() and pulses_s.max() < _BRIEF_S
        )
        if are_regular and least_s <= pulses_s.min() and pulses_s.max() <= most_s:
            continue
        if span.cause == "ectopic":
            # A true early beat's pulse comes early, and its pause evens that out. Noise's does not.
            is_true = len(pulses_s) < 2 or (
                pulses_s[0] <= most_s and least_s <= pulses_s.mean() <= most_s
            )
            is_brief = span.duration_s <= _BRIEF_ECTOPY_S and is_true
        else:
            is_brief = span.duration_s <= _BRIEF_S and not are_regular
        if not is_brief:
            return True
        unseen.append(span)
    return covered_s(unseen) > _MOST_DOUBTED_SHARE * (window_s[1] - window_s[0])
