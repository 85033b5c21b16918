"""Finds ectopic beats that the published rule passes: mild ones, runs, and every other beat.

With an ECG, a small network weighs each disturbed beat's timing with its P wave and QRS complex.
`tests/training/train_early_beats.py` fits it. Arrays have one value for the beat that ends each
interval.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from spenra.beats.classification.rhythm import Rhythm, shifted
from spenra.beats.classification.rules import ArtefactRules
from spenra.beats.detection.networks import NO_BEAT, Network, log_odds
from spenra.support.arrays import Bools, Floats, Singles

_DISTURBED = 0.04  # a smaller step harms no measure, so the network is not asked
_TYPICAL_STEP = 0.1  # scales the network's inputs
_COMPANY_BEATS = 15
_RMSSD_BEATS = 301  # about the five minutes over which it is usually taken
_MOST_HARM = 3.0  # in harmless steps; more would outweigh any evidence of a sinus beat
_SAME_SWING = 0.6  # of a swing, by which the next may differ
_SHORTEST_RUN, _LONGEST_RUN = 3, 40


def disturbed(rhythm: Rhythm, odd: Bools) -> Bools:
    stepping = (rhythm.into > _DISTURBED) | (rhythm.out_of > _DISTURBED)
    return stepping | (odd & (np.abs(rhythm.into) + np.abs(rhythm.out_of) > _DISTURBED))


def features(rhythm: Rhythm, shapes: Singles, odd: Bools, suspect: Bools) -> Singles:
    """One row a feature. `suspect` are the intervals that the published rule flags."""
    steps = rhythm.early, rhythm.into, rhythm.out_of
    neighbours = (shifted(rhythm.level, by) - rhythm.sinus_level for by in (-3, -2, -1, 1, 2, 3))
    p_off, _, p_growth, qrs_off, _ = shapes.T
    rows = [
        *(np.arcsinh(size / _TYPICAL_STEP) for size in (*steps, *neighbours)),
        *(np.arcsinh(size / rhythm.quiet_step) for size in steps),
        np.log(rhythm.quiet_step),
        np.log(rhythm.near_step),
        rhythm.sinus_level,
        *(uniform_filter1d(1.0 * suspect, beats) for beats in (_COMPANY_BEATS, 4 * _COMPANY_BEATS)),
        *(shifted(1.0 * odd, by) for by in (-1, 0, 1)),
        *shapes.T,
        *(shifted(column, by) for column in (p_off, p_growth, qrs_off) for by in (-1, 1)),
    ]
    return np.array(rows, np.float32)


def ectopic_odds(
    rhythm: Rhythm, shapes: Singles, odd: Bools, suspect: Bools, network: Network
) -> Floats:
    odds = log_odds(network, features(rhythm, shapes, odd, suspect))
    return np.where(disturbed(rhythm, odd), odds, NO_BEAT)


def by_timing(rhythm: Rhythm, rules: ArtefactRules) -> Bools:
    """Lone beats that are plainly early, and the early beats of an alternating rhythm."""
    dip = np.minimum.reduce([rhythm.early, rhythm.into, rhythm.out_of])
    lone = dip > np.maximum(rules.plainly_early, rules.plainly_early_steps * rhythm.near_step)
    least_swing = np.maximum(rules.alternation, rules.alternation_steps * rhythm.quiet_step)
    return lone | (alternating(rhythm.into, rhythm.out_of, least_swing) & (rhythm.into > 0))


def alternating(into: Floats, out_of: Floats, least_swing: Floats | float, beats: int = 3) -> Bools:
    """Runs of intervals that go up and down by turns, each time by about the same amount."""
    swing = np.minimum(np.abs(into), np.abs(out_of))
    turning = (into * out_of > 0) & (swing > least_swing)
    turning &= np.abs(into - out_of) < _SAME_SWING * swing
    return maximum_filter1d(minimum_filter1d(turning, beats, mode="constant"), beats)


def by_odds(rhythm: Rhythm, odds: Floats, known: Bools, lost: Bools, rules: ArtefactRules) -> Bools:
    """Adds the likely beats to those `known`. `lost` are intervals excluded for other causes.

    One ectopic beat left in a quiet rhythm doubles its RMSSD, while one sinus beat taken out costs
    little. So a doubtful beat's odds grow with the step that it would leave in the series.
    """
    ectopic = known | (odds > rules.least_odds)
    for _ in range(2):  # taking some out lowers the RMSSD against which the rest are weighed
        kept = ~(ectopic | shifted(ectopic, -1) | lost)
        counted = kept & shifted(kept, -1)
        steps = np.abs(rhythm.into) * counted
        share_counted = np.maximum(uniform_filter1d(1.0 * counted, _RMSSD_BEATS), 1 / _RMSSD_BEATS)
        rmssd = np.sqrt(np.abs(uniform_filter1d(steps**2, _RMSSD_BEATS)) / share_counted)
        usual = np.sqrt(np.maximum(rmssd, rhythm.quiet_step) * rhythm.quiet_step)
        left_in = np.maximum(steps, shifted(steps, 1))
        weight = (left_in / usual / rules.harmless_steps).clip(1, _MOST_HARM)
        ectopic |= odds + rules.harm_weight * np.log(weight) > rules.least_odds
    return ectopic


def with_runs(rhythm: Rhythm, ectopic: Bools, rules: ArtefactRules) -> Bools:
    """A run starts and ends at a stroke, where the sinus node changes by degrees.

    Unless its first beat is known to be ectopic, it must start with a far larger jump.
    """
    ectopic, level = ectopic.copy(), rhythm.level
    startling = np.maximum(2 * rules.run_jump, rules.run_steps * rhythm.quiet_step)
    starts = rhythm.into > np.where(ectopic, rules.run_jump, startling)
    for first in np.flatnonzero(starts).tolist():
        at_large = np.median(level[max(0, first - _LONGEST_RUN) : first + 2 * _LONGEST_RUN])
        before = min(at_large, level[max(0, first - _SHORTEST_RUN) : first].min())
        fast = level[first : first + _LONGEST_RUN] < before - rules.run_jump
        last = first + int(fast.argmin()) - 1
        if last - first + 1 >= _SHORTEST_RUN and rhythm.out_of[last] > rules.run_jump:
            ectopic[first : last + 1] = True
    return ectopic
