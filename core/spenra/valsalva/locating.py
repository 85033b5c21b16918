"""Finds the strain near a note of it. Such a note is often typed well before the patient blows."""

import numpy as np

from spenra.beats.heart import heart_of
from spenra.concepts.manoeuvres import Evidence
from spenra.pressure.checked_beats import continuous_pressure
from spenra.support.arrays import Floats
from spenra.values.pulses import Pulses

USUAL_S = 15.0

_STARTS_S = np.arange(-15, 40, 0.5)  # from the note
_LENGTHS_S = np.arange(10, 22.5, 0.5)
_LEAST_STEP_MMHG = 5.0  # up at the start, and down at the release
_LEAST_NARROWING = 0.15  # of the pulse pressure, by the end of the strain
_MMHG_A_SECOND = 2.0  # that an unusual length costs, so that an earlier breath is no start
_LEAST_SLOWING = 1.15  # of the rate, from the release to the overshoot


def strain_near(evidence: Evidence, noted_s: float) -> tuple[float, float] | None:
    """By the pressure, or else by the rate; None where neither shows one."""
    pulses = continuous_pressure(evidence)
    by_pressure = _by_pressure(pulses, noted_s) if pulses else None
    return by_pressure or _by_rate(evidence, noted_s)


def _by_pressure(pulses: Pulses, noted_s: float) -> tuple[float, float] | None:
    """The chest's pressure is added to the arteries' at the start, and taken off at the release."""
    is_known = np.isfinite(pulses.usable[0] + pulses.usable[1])
    if not is_known.any():
        return None
    times_s, (systolic, diastolic) = pulses.times_s[is_known], pulses.usable[:2, is_known]

    def mean(values: Floats, at_s: Floats, from_s: float, to_s: float) -> Floats:
        around_s = at_s[..., None] + np.linspace(from_s, to_s, 5)
        return np.interp(around_s, times_s, values, left=np.nan, right=np.nan).mean(axis=-1)

    starts_s = np.broadcast_to(noted_s + _STARTS_S[:, None], (len(_STARTS_S), len(_LENGTHS_S)))
    releases_s, height = starts_s + _LENGTHS_S, systolic - diastolic
    up = mean(diastolic, starts_s, 1, 3) - mean(diastolic, starts_s, -1.5, 0.5)
    down = mean(diastolic, releases_s, -1.5, 0) - mean(diastolic, releases_s, 1, 2)
    before, strained = mean(height, starts_s, -8, 0), mean(height, releases_s, -6, 0)
    is_a_strain = (np.minimum(up, down) >= _LEAST_STEP_MMHG) & (
        strained <= (1 - _LEAST_NARROWING) * before
    )
    if not is_a_strain.any():
        return None
    merit = up + down + before - strained - _MMHG_A_SECOND * np.abs(_LENGTHS_S - USUAL_S)
    best = np.argmax(np.where(is_a_strain, merit, -np.inf))
    return round(float(starts_s.flat[best]), 1), round(float(releases_s.flat[best]), 1)


def _by_rate(evidence: Evidence, noted_s: float) -> tuple[float, float] | None:
    """The heart is at its fastest just after the release, and then slows at once."""
    heart, releases_s = heart_of(evidence.intervals), noted_s + USUAL_S + _STARTS_S
    slowing = heart.rates(releases_s - 2, releases_s + 3) / heart.rates(
        releases_s + 5, releases_s + 12
    )
    if not (slowing >= _LEAST_SLOWING).any():
        return None
    release_s = round(float(releases_s[np.nanargmax(slowing)]), 1)
    return (round(release_s - USUAL_S, 1), release_s) if release_s >= USUAL_S else None
