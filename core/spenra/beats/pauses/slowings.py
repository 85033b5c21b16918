"""Long intervals in a list of beats, which may be missed beats or a heart that really slowed."""

import numpy as np

from spenra.support.arrays import Bools, Codes, Floats
from spenra.values.intervals import Edits, Slowing
from spenra.values.series import Flag
from spenra.values.spans import runs

SHORTEST_RUN, LONGEST_RUN = 3, 8  # a detector seldom misses every other beat for longer

_SHORTEST_LONE_S = 2.0  # shorter ones are the everyday missed beat
_BEATS_BEFORE = 3
_DOUBLED = (1.8, 2.2)  # of the intervals before
_ABRUPT = 1.5
_BEATS_AROUND, _BEATS_AT_LARGE = 20, 60  # on each side


def halvings(rr_s: Floats) -> list[tuple[int, int]]:
    """Runs of three or more intervals that are at a stroke twice as long: first, and after last."""
    found: list[tuple[int, int]] = []
    for first in (1 + np.flatnonzero(rr_s[1:] > _ABRUPT * rr_s[:-1])).tolist():
        if first < _BEATS_BEFORE:
            continue
        before_s = rr_s[first - _BEATS_BEFORE : first]
        if not np.ptp(before_s) < (_ABRUPT - 1) * before_s.min():
            continue
        last = first
        while last < len(rr_s) and _DOUBLED[0] < rr_s[last] / np.median(before_s) < _DOUBLED[1]:
            last += 1
        if last - first >= SHORTEST_RUN:
            found.append((first, last))
    return found


def find_slowings(
    times_s: Floats, rr_s: Floats, flags: Codes, edits: Edits, unbroken: Bools
) -> list[Slowing]:
    """`rr_s` is NaN at breaks. A run in a steady rhythm is first taken for missed beats.

    `unbroken` are the intervals in which something else shows that no beat was missed.
    """

    def slowing(first: int, last: int) -> Slowing:
        is_real = unbroken[first:last].mean() > 0.5 or _in_a_faint(rr_s, flags, first, last)
        length_s = float(times_s[last] - times_s[first])
        return Slowing(float(times_s[first]), length_s, last - first, bool(is_real))

    doubted = np.zeros(len(rr_s), bool)
    slowings = []
    for first, last in halvings(rr_s):
        ends_abruptly = last < len(rr_s) and rr_s[last - 1] > _ABRUPT * rr_s[last]
        if ends_abruptly and last - first <= LONGEST_RUN:
            slowings.append(slowing(first, last))
            doubted[first:last] = True
    dropped = np.isin(flags, (Flag.LONG, Flag.MISSED)) & ~doubted
    for first, last in runs(dropped).tolist():
        is_shown = unbroken[first:last].all() and last - first > 1  # a lone one may be ectopy
        if is_shown or last - first >= SHORTEST_RUN or rr_s[first:last].max() >= _SHORTEST_LONE_S:
            slowings.append(slowing(first, last))
    return sorted((edits.ruled_slowing(one) for one in slowings), key=lambda one: one.start_s)


def _in_a_faint(rr_s: Floats, flags: Codes, first: int, last: int) -> bool:
    """A faint brings other slow beats with it, which no rule takes for missed ones."""
    around = np.r_[
        max(0, first - _BEATS_AROUND) : first, last : min(len(rr_s), last + _BEATS_AROUND)
    ]
    usual_s = np.nanpercentile(rr_s[max(0, first - _BEATS_AT_LARGE) : last + _BEATS_AT_LARGE], 25)
    slow = (flags[around] == Flag.OK) & (rr_s[around] > _ABRUPT * usual_s)
    return bool(slow.sum() >= SHORTEST_RUN)
