"""The warnings about stretches without beats, and about a rhythm that is no plain sinus one."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.beats.classification.early_beats import alternating
from spenra.beats.pauses.slowings import SHORTEST_RUN, halvings
from spenra.studies.study import Study
from spenra.support.arrays import Floats
from spenra.support.timecode import format_time
from spenra.tilt.periods import upright_periods
from spenra.values.intervals import Intervals, Pause, Slowing
from spenra.values.notices import Notice, Rank
from spenra.values.series import Flag
from spenra.values.spans import runs

_PACED_SHARE = 0.2  # of the beats; noise puts a spike before a few in a hundred
_FIXED_BEATS = 100
_FIXED_RANGE = 0.008  # of the interval; a sinus node drifts more, even with no nerve supply
_ALTERNATING_BEATS = 11
_ALTERNATION = 0.06  # log of the ratio of one interval to the next
_BEATS_AROUND, _PLAINLY_MISSING = 20, 2
_MOST_NAMED = 3


def about_pauses(intervals: Intervals) -> list[Notice]:
    """One notice for each status of the stretches without beats that the user has yet to see."""
    unverified = "where the ECG leaves doubt whether the heart beat"
    if not intervals.from_ecg:
        unverified = "with no ECG to tell an asystole from lost signal"
    notices = []
    for status, code, description in (
        ("pause", "asystole", "with readable ECG and no QRS"),
        ("unverified", "possible_asystole", unverified),
        ("signal_loss", "signal_loss", "in which the signal was lost"),
    ):
        found = [p for p in intervals.pauses if p.status == status and not p.ruled]
        if not found:
            continue
        longest = max(found, key=lambda pause: pause.duration_s)
        which = _length_and_time(longest, intervals)
        text, advice = f"One interval of 3 s or more {description}: {which}.", "Review it."
        if len(found) > 1:
            text = f"{len(found)} intervals of 3 s or more {description}; the longest is {which}."
            advice = "Review them."
        values = {"count": len(found), "longest_s": longest.duration_s, "at_s": longest.start_s}
        notices.append(Notice(code=code, rank=Rank.URGENT, text=text, advice=advice, values=values))
    return notices


def _length_and_time(pause: Pause, intervals: Intervals) -> str:
    plain = f"{pause.duration_s:.1f} s, at {format_time(pause.start_s)}"
    if not pause.open:
        return plain
    if pause.start_s >= intervals.beats_s[-1]:
        return f"at least {plain}, and no beat follows before the recording ends"
    return f"at least {plain}, until the ECG becomes unreadable"


def about_slowings(study: Study) -> list[Notice]:
    """Name every run of long intervals, and a lone one where the findings depend on it."""
    watched = [period.watched_s for period in upright_periods(study.segments)]
    waiting = [slowing for slowing in study.intervals.slowings if not slowing.ruled]
    notices = []
    for real, treated in ((True, "kept as a true slowing"), (False, "excluded as missed beats")):
        if found := [one for one in waiting if one.count >= SHORTEST_RUN and one.real == real]:
            notices.append(
                Notice(
                    code="long_run",
                    text=f"A run of long intervals at {_times(found)} was {treated}. Without an "
                    "ECG that is a guess, on which the lowest rate and the variability depend.",
                    advice="Classify it under To review.",
                    values={"at_s": found[0].start_s},
                )
            )
        lone = [
            one
            for one in waiting
            if one.count < SHORTEST_RUN
            and one.real == real
            and any(one.start_s < end_s and one.end_s > start_s for start_s, end_s in watched)
            and not _among_missed_beats(one, study.intervals)
        ]
        if lone:
            longest_s = max(one.duration_s / one.count for one in lone)
            notices.append(
                Notice(
                    code="long_interval",
                    text=f"A long interval at {_times(lone)} ({longest_s:.1f} s) was {treated}. "
                    "Without an ECG that is a guess, on which the lowest rate and the time under "
                    "40 bpm depend.",
                    advice="Classify it under To review.",
                    values={"at_s": lone[0].start_s, "longest_s": longest_s},
                )
            )
    return notices


def _among_missed_beats(slowing: Slowing, intervals: Intervals) -> bool:
    """Whether it is a whole multiple of the interval, where the detector plainly misses beats."""
    at = int(np.searchsorted(intervals.beats_s, slowing.start_s))
    missed = intervals.flags[max(0, at - _BEATS_AROUND) : at + _BEATS_AROUND] == Flag.MISSED
    return intervals.flags[at] == Flag.MISSED and missed.sum() - slowing.count >= _PLAINLY_MISSING


def _times(slowings: Sequence[Slowing]) -> str:
    return _listed([slowing.start_s for slowing in slowings])


def _listed(times_s: Sequence[float]) -> str:
    named = ", ".join(format_time(time_s) for time_s in times_s[:_MOST_NAMED])
    return named + (f" and {len(times_s) - _MOST_NAMED} more" if len(times_s) > _MOST_NAMED else "")


@lru_cache(maxsize=1)  # a drag asks again at each step
def about_the_rhythm(intervals: Intervals, paced_share: float) -> list[Notice]:
    """Say where the rhythm looks paced, halves abruptly or alternates."""
    rr_s = np.where(intervals.flags < Flag.PAUSE, intervals.values, np.nan)
    return [
        *_about_pacing(intervals, rr_s, paced_share),
        *_about_halving(intervals, rr_s),
        *_about_alternation(intervals, rr_s),
    ]


def _about_pacing(intervals: Intervals, rr_s: Floats, paced_share: float) -> list[Notice]:
    meaning = "While a pacemaker sets the rate, variability and entropy say nothing of the nerves."
    if paced_share >= _PACED_SHARE:
        share_pct = round(100 * paced_share, -1)
        sign = f"about {share_pct:.0f}% of the beats follow a sharp spike"
        if not intervals.from_ecg:
            sign = f"the file labels about {share_pct:.0f}% of the beats as paced"
        values = {"paced_pct": share_pct}
    elif (first := _fixed_rate_from(intervals)) is not None:
        from_s = float(intervals.beats_s[first])
        rate_bpm = float(60 / np.nanmedian(rr_s[first : first + _FIXED_BEATS]))
        sign = f"from {format_time(from_s)} the rate stays fixed at {rate_bpm:.0f} bpm"
        values = {"at_s": from_s, "rate_bpm": rate_bpm}
    else:
        return []
    return [Notice(code="paced", text=f"The rhythm looks paced: {sign}. {meaning}", values=values)]


def _about_halving(intervals: Intervals, rr_s: Floats) -> list[Notice]:
    listed_s = {slowing.start_s for slowing in intervals.slowings}
    halved_s = [
        intervals.beats_s[first].item()
        for first, _ in halvings(rr_s)
        if intervals.flags[first - 2] != Flag.ECTOPIC  # or it is merely the end of a fast run
    ]
    halved_s = [time_s for time_s in halved_s if time_s not in listed_s]
    if not halved_s:
        return []
    text = (
        f"The rate halves abruptly at {_listed(halved_s)}. Either every other beat fails to come, "
        "or it was not detected."
    )
    advice = "Look at the beats there."
    return [Notice(code="rate_halves", text=text, advice=advice, values={"at_s": halved_s[0]})]


def _about_alternation(intervals: Intervals, rr_s: Floats) -> list[Notice]:
    steps = np.diff(np.log(rr_s))
    turns = runs(alternating(np.r_[0, -steps], np.r_[steps, 0], _ALTERNATION, _ALTERNATING_BEATS))
    if not len(turns):
        return []
    starts_s = intervals.beats_s[turns[:, 0]].tolist()
    text = (
        f"Long and short intervals alternate at {_listed(starts_s)}, as when every other beat "
        "comes early. Where such beats are kept, they inflate the variability."
    )
    return [Notice(code="alternating", text=text, values={"at_s": starts_s[0]})]


def _fixed_rate_from(intervals: Intervals) -> int | None:
    """The first interval of a long run that hardly varies."""
    usable = np.flatnonzero(np.isfinite(intervals.usable))
    if len(usable) < _FIXED_BEATS:
        return None
    hop = _FIXED_BEATS // 4
    windows = sliding_window_view(intervals.usable[usable], _FIXED_BEATS)[::hop]
    low, high = np.percentile(windows, (3, 97), axis=1)
    fixed = np.flatnonzero(high - low <= _FIXED_RANGE * high)
    return int(usable[fixed[0] * hop]) if len(fixed) else None
