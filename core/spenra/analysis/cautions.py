"""The warnings about a study as a whole: what needs the user's eye, and what to do."""

import numpy as np

from spenra.entropy.fit import EntropyFit
from spenra.studies.study import Study
from spenra.support.timecode import format_time
from spenra.values.series import Flag
from spenra.values.spans import runs


def cautions(study: Study, fit: EntropyFit | None, no_entropy: str) -> list[str]:
    intervals = study.intervals
    remarks = [no_entropy] if no_entropy else []
    for status, text in (
        ("pause", "of 3 s or more with readable ECG and no QRS"),
        ("unverified", "of 3 s or more with no ECG to tell a pause from lost signal"),
    ):
        if found := [p for p in intervals.pauses if p.status == status and not p.ruled]:
            longest = max(found, key=lambda pause: pause.duration_s)
            which = f"{longest.duration_s:.1f} s, at {format_time(longest.start_s)}"
            remarks.append(
                f"{len(found)} intervals {text}; the longest is {which}. Review them."
                if len(found) > 1
                else f"One interval {text}: {which}. Review it."
            )
    slow = runs(np.isin(intervals.flags, (Flag.LONG, Flag.MISSED)))
    if len(slow := slow[slow[:, 1] - slow[:, 0] >= 3]) and not intervals.from_ecg:
        remarks.append(
            f"A run of long intervals at {format_time(intervals.beats_s[slow[0, 0]])} was excluded "
            "as missed beats. If the heart really slowed, accept those beats so that they count."
        )
    if any(segment.suggested for segment in study.segments):
        remarks.append(
            "The segments are only suggested by the heart rate. Check "
            "them against the test's notes."
        )
    if fit:
        remarks += fit.warnings
        if (study.settings.order or 0) > fit.order:
            remarks.append(
                f"Order {study.settings.order} was not fitted, so order {fit.order} is used."
            )
    return remarks
