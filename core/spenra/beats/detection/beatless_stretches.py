"""Judges the long stretches without beats in one lead: could a QRS complex hide in them?"""

from dataclasses import dataclass, replace

import numpy as np

from spenra.beats.detection.bands import Traces
from spenra.beats.detection.candidates import Candidates
from spenra.beats.detection.context import unit_rows
from spenra.support.arrays import Floats, Ints
from spenra.values.spans import Span, covered_s, overlapping, runs

_SILENT_FROM_S = 2.5
_LONGEST_PAUSE_S = 120.0  # a longer silence is too unlikely to be confirmed unseen
_AFTER_BEAT_S, _BEFORE_BEAT_S = 0.55, 0.3  # these hold its T and P waves
_BEATS_NEARBY = 10  # on each side
_BLOCK_S = 0.1

_FEWEST_FOR_RHYTHM = 5
_REPEATS = 0.85  # a usual beat's correlation with its third-best match

# All of these are shares of the QRS height.
_LOUD = np.array([1.5, 0.8, 1.5])  # by band
_LOUDEST_HUM = 0.7
_FASTEST_DRIFT = 4.0  # a second
_WIDEST_DRIFT = 4.0  # breathing and a limp patient move the baseline; an overload moves it more

_BEATS_FOR_SIZE = 40
_JOLT = 2.2  # of their usual swing
_STEP = 0.8  # of that swing, in the baseline across one beat
_FADED = 0.25  # of the QRS height
_RECOVERY_S = 1.0  # of an amplifier

_SWAMPED_SHARE = 0.75  # of the blocks are loud
_LIFELESS = 0.15  # of the fine noise between beats: an electrode on the skin never falls so quiet
_COARSE_SHARE = 0.1  # of the blocks between beats are exactly flat


@dataclass(frozen=True, eq=False)
class Stretch:
    """One lead, filtered, with its chosen beats. Times are from the start of the stretch."""

    ecg: Floats
    fs: float
    traces: Traces
    candidates: Candidates
    beats: Ints

    def blocks(self, centres_s: Floats) -> Floats:
        """The samples around each time, one block a row."""
        offsets = np.arange(-_BLOCK_S / 2 * self.fs, _BLOCK_S / 2 * self.fs)
        index = np.round(centres_s[:, None] * self.fs + offsets).astype(int)
        return self.ecg.take(index, mode="clip")


def with_silences_judged(stretch: Stretch, dead: tuple[Span, ...]) -> list[Span]:
    """The dead spans, and those parts of each silence that do not prove the heart still."""
    beats_s = stretch.candidates.times_s[stretch.beats]
    edges = np.r_[0.0, beats_s, stretch.traces.duration_s]
    spans = list(dead)
    for index in np.flatnonzero(np.diff(edges) >= _SILENT_FROM_S).tolist():
        start, end = edges[index : index + 2].tolist()
        nearby = stretch.beats[max(0, index - _BEATS_NEARBY) : index + _BEATS_NEARBY]
        inside = [span for span in dead if span.start_s < end and span.end_s > start]
        beating = _is_rhythm(stretch.candidates, nearby)
        if beating and _is_coarse(stretch, nearby):
            spans = [
                replace(span, cause="noisy") if span in inside and span.cause == "flat" else span
                for span in spans
            ]
        if end - start - covered_s(inside) < _SILENT_FROM_S:
            continue
        whole = Span(start + 0.2 * (index > 0), end - 0.2 * (index < len(beats_s)), "noisy")
        unclear = _unclear_parts(stretch, nearby, start, end, whole, inside) if beating else [whole]
        if beating and index and _starts_with_a_jolt(stretch, index - 1, dead):
            unclear.append(whole)
        if beating and index < len(beats_s) and _fades_back(stretch, beats_s[index], nearby):
            unclear.append(whole)
        spans += unclear
    return spans


def _unclear_parts(
    stretch: Stretch, nearby: Ints, start_s: float, end_s: float, whole: Span, dead: list[Span]
) -> list[Span]:
    centres_s = np.arange(start_s + _AFTER_BEAT_S, end_s - _BEFORE_BEAT_S, _BLOCK_S) + _BLOCK_S / 2
    centres_s = centres_s[~overlapping(centres_s, centres_s, dead)]
    if len(centres_s) < 2:
        return []
    blocks = stretch.blocks(centres_s)
    beats_s = stretch.candidates.times_s[nearby]
    qrs_height = np.median(np.ptp(stretch.blocks(beats_s), axis=1))
    band_heights = np.median(stretch.candidates.heights[:, nearby], axis=1)

    within_s = centres_s[:, None] + np.linspace(-_BLOCK_S / 2, _BLOCK_S / 2, 9)
    bands = np.array([stretch.traces.envelope_at(band, within_s).max(axis=1) for band in range(3)])
    loud = (bands >= (_LOUD * band_heights)[:, None]).any(axis=0)
    humming = np.median(np.ptp(blocks, axis=1)) >= _LOUDEST_HUM * qrs_height
    if humming or loud.mean() > _SWAMPED_SHARE:
        return [replace(whole, cause="interference")]
    if end_s - start_s > _LONGEST_PAUSE_S:
        return [whole]

    baseline = np.median(blocks, axis=1)
    resting = np.median(stretch.blocks(beats_s - _BEFORE_BEAT_S))
    loud |= np.abs(np.gradient(baseline, _BLOCK_S)) > _FASTEST_DRIFT * qrs_height
    loud |= np.abs(baseline - resting) > _WIDEST_DRIFT * qrs_height
    between_beats = stretch.traces.envelope_at(2, beats_s[:, None] - np.linspace(0.1, 0.5, 9))
    fine_noise = np.median(stretch.traces.envelope_at(2, centres_s))
    if fine_noise < _LIFELESS * np.percentile(between_beats, 25):
        return [whole]
    return [
        Span(centres_s[first].item() - _BLOCK_S, centres_s[last - 1].item() + _BLOCK_S, "noisy")
        for first, last in runs(loud).tolist()
    ]


def _starts_with_a_jolt(stretch: Stretch, last: int, dead: tuple[Span, ...]) -> bool:
    """Whether the last beat is rather an electrode coming off, after which the lead is deaf."""
    beats_s = stretch.candidates.times_s[stretch.beats[max(0, last - _BEATS_FOR_SIZE) : last + 1]]
    reach_s = np.arange(-_BEFORE_BEAT_S, _AFTER_BEAT_S, _BLOCK_S)
    swings = [np.ptp(stretch.blocks(time_s + reach_s)) for time_s in beats_s.tolist()]
    just_lost = any(0 < beats_s[-1] - span.end_s < _RECOVERY_S for span in dead)
    before, after = np.median(stretch.blocks(beats_s[-1] + reach_s[[0, -1]]), axis=1)
    usual = np.median(swings)
    return just_lost or bool(swings[-1] > _JOLT * usual or abs(after - before) > _STEP * usual)


def _fades_back(stretch: Stretch, first_s: float, nearby: Ints) -> bool:
    """After an overload, an amplifier shows the beats tiny at first."""
    sizes = np.ptp(stretch.blocks(np.r_[first_s, stretch.candidates.times_s[nearby]]), axis=1)
    return bool(sizes[0] < _FADED * np.median(sizes[1:]))


def _is_rhythm(candidates: Candidates, beats: Ints) -> bool:
    """Whether these are repeats of one complex, and not stray spikes from a loose lead."""
    if len(beats) < _FEWEST_FOR_RHYTHM:
        return False
    if np.median(np.diff(candidates.times_s[beats])) > 2 * _SILENT_FROM_S:
        return False
    outlines = unit_rows(candidates.outlines[beats])
    return bool(np.median(np.sort(outlines @ outlines.T)[:, -4]) > _REPEATS)


def _is_coarse(stretch: Stretch, beats: Ints) -> bool:
    """Whether the trace is exactly flat even between beats, so that flatness proves no fault."""
    beats_s = stretch.candidates.times_s[beats]
    between_s = (beats_s[:, None] - np.array([0.3, 0.4, 0.5])).ravel()
    return bool(np.mean(np.ptp(stretch.blocks(between_s), axis=1) == 0) > _COARSE_SHARE)
