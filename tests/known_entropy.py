"""Simulated tilt tests whose entropy rate is known in each posture.

Each is a mean level plus an autoregression, so its entropy rate is that of its innovations.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from spenra.analysis.pipeline import analyse
from spenra.studies.importing import new_study
from spenra.support.progress import silent
from spenra.tilt.segments import Segment
from spenra.values.recording import ReadOptions, Recording
from spenra.values.spans import Span
from tests.making import beats_of

RAMP_BEATS = 12
SETTLING_S = 30.0

_BURN_IN = 200


@dataclass(frozen=True)
class Posture:
    level_ms: float
    innovation_sd_ms: float
    poles: tuple[tuple[float, float], ...]  # the radius, and the cycles a beat, of each pair
    freedom: float | None = None  # of Student-t innovations; None is Gaussian
    breathing_ms: float = 0.0  # the height of a pure sinusoid, which adds no entropy
    fold: float = 0.0  # of the last value's size, up to 3 innovations: a nonlinear rule

    @property
    def polynomial(self):
        roots = [r * np.exp(2j * np.pi * f * sign) for r, f in self.poles for sign in (1, -1)]
        return np.atleast_1d(np.poly(roots).real)

    @property
    def innovations(self):
        if self.freedom is None:
            return stats.norm(scale=self.innovation_sd_ms)
        return stats.t(self.freedom, scale=self.innovation_sd_ms * math.sqrt(1 - 2 / self.freedom))

    def entropy_rate(self, timing_hz):
        """Rounding the beat times adds noise, and then Kolmogorov's formula gives the rate."""
        if not timing_hz:
            return float(self.innovations.entropy())
        turns = np.exp(2j * np.pi * (np.arange(4096) + 0.5) / 4096)
        spectrum = self.innovation_sd_ms**2 / np.abs(np.polyval(self.polynomial, turns)) ** 2
        spectrum += (1000 / timing_hz) ** 2 / 12 * np.abs(1 - turns) ** 2
        return float(0.5 * np.mean(np.log(2 * np.pi * np.e * spectrum)))


@dataclass(frozen=True)
class Process:
    supine: Posture
    upright: Posture
    beats: tuple[int, int, int] = (330, 400, 330)  # supine, upright, and supine again
    drift_ms: float = 0.0  # the height of a slow wave in the level
    timing_hz: float = 0.0
    excluded_share: float = 0.0
    breaths_a_minute: float = 0.0

    @property
    def true_change(self):
        return self.upright.entropy_rate(self.timing_hz) - self.supine.entropy_rate(self.timing_hz)

    def draw(self, seed):
        """Intervals in seconds with NaN at exclusions, and the baseline's and the tilt's beats."""
        rng = np.random.default_rng(seed)
        before, during, after = self.beats
        up, down = before, before + RAMP_BEATS + during
        count = down + (RAMP_BEATS + after if after else 0)
        beat = np.arange(-_BURN_IN, count)
        upright = np.interp(
            beat, (up - 1, up + RAMP_BEATS, down - 1, down + RAMP_BEATS), (0, 1, 1, 0)
        )
        postures = self.supine, self.upright
        shocks = [p.innovations.rvs(len(beat), random_state=rng) for p in postures]
        pulls = [-p.polynomial[:0:-1] for p in postures]
        wave = np.zeros(len(beat))
        for at in range(max(map(len, pulls)), len(beat)):
            own = int(upright[at] > 0.5)
            wave[at] = pulls[own] @ wave[at - len(pulls[own]) : at] + shocks[own][at]
            size = min(abs(wave[at - 1]), 3 * postures[own].innovation_sd_ms)
            wave[at] += postures[own].fold * size
        level = self.supine.level_ms + upright * (self.upright.level_ms - self.supine.level_ms)
        level += self.drift_ms * np.sin(2 * np.pi * (beat / 700 + rng.random()))
        rr_s = (level + wave)[_BURN_IN:] / 1000
        if self.breaths_a_minute:
            heights_ms = np.interp(upright[_BURN_IN:], (0, 1), [p.breathing_ms for p in postures])
            phase = rng.random()  # in breaths, which are paced by the clock and not by the beats
            for at, height_ms in enumerate(heights_ms):
                rr_s[at] += height_ms / 1000 * math.sin(2 * math.pi * phase)
                phase += rr_s[at] * self.breaths_a_minute / 60
        if self.timing_hz:
            rr_s = np.diff(np.round(rr_s.cumsum() * self.timing_hz), prepend=0) / self.timing_hz
        rr_s[rng.random(count) < self.excluded_share] = np.nan
        settle = [round(1000 * SETTLING_S / p.level_ms) for p in postures]
        return rr_s, slice(settle[0], up), slice(up + settle[1], down)


SUPINE = Posture(950, 20, ((0.75, 0.25), (0.7, 0.09)))
UPRIGHT = Posture(730, 8, ((0.45, 0.22), (0.88, 0.07)))


def _with_sd(posture, sd_ms):
    return replace(posture, innovation_sd_ms=sd_ms)


_LARGE = Process(SUPINE, UPRIGHT)
PROCESSES = {
    "large fall": _LARGE,
    "moderate fall": Process(_with_sd(SUPINE, 18), _with_sd(UPRIGHT, 12)),
    "no fall": Process(_with_sd(SUPINE, 14), _with_sd(UPRIGHT, 14)),
    "rate alone": Process(SUPINE, replace(SUPINE, level_ms=730)),
    "fall at the same rate": Process(SUPINE, _with_sd(SUPINE, 10)),
    "small fall at the same rate": Process(SUPINE, _with_sd(SUPINE, 16)),
    "other poles at the same rate": Process(
        SUPINE, replace(UPRIGHT, level_ms=950, innovation_sd_ms=14)
    ),
    "nothing changes": Process(SUPINE, SUPINE),
    "rise": Process(_with_sd(SUPINE, 9), _with_sd(UPRIGHT, 16)),
    "heavy tails": Process(replace(SUPINE, freedom=4), replace(UPRIGHT, freedom=4)),
    "heavy tails upright only": Process(SUPINE, replace(UPRIGHT, freedom=3)),
    "other poles": Process(
        Posture(1000, 30, ((0.9, 0.3), (0.5, 0.05), (0.6, 0.42))),
        Posture(640, 6, ((0.95, 0.06), (0.6, 0.18))),
    ),
    "small rise in rate": Process(SUPINE, replace(UPRIGHT, level_ms=880)),
    "nonlinear": Process(replace(SUPINE, fold=-0.4), replace(UPRIGHT, fold=-0.3)),
    "slow drift": replace(_LARGE, drift_ms=40),
    "128 Hz timing": replace(_LARGE, timing_hz=128),
    "2% excluded": replace(_LARGE, excluded_share=0.02),
    "2-minute baseline": replace(_LARGE, beats=(126, 400, 330)),
    "no recovery": replace(_LARGE, beats=(330, 1500, 0)),
    "2-minute baseline, no recovery": replace(_LARGE, beats=(126, 800, 0)),
    **{
        f"paced breathing at {rate}": Process(
            Posture(950, 4, (), breathing_ms=height_ms),
            Posture(730, 4, (), breathing_ms=height_ms / 3),
            beats=(330, 400, after),
            breaths_a_minute=rate,
        )
        for rate, height_ms, after in ((6, 100, 0), (10, 80, 330), (15, 60, 0), (18, 60, 330))
    },
}


def faint(rr_s, seed=0):
    """What follows `rr_s` in a faint: the heart slows to 25 bpm within ten beats, and recovers."""
    last_s = np.nanmean(rr_s[-20:])
    course = np.interp(np.arange(40), (0, 10, 14, 30, 39), (last_s, 2.4, 2.2, 1.1, 1.0))
    return course * np.exp(
        np.random.default_rng(seed).normal(0, 0.12 * (course - last_s).clip(0.05, 1))
    )


def analysed(rr_s, supine, upright):
    """A drawn test through the pipeline, with its own artefact rules and settling time."""
    beats = beats_of(np.where(np.isnan(rr_s), np.nanmean(rr_s), rr_s))
    times = beats.times_s
    holes = (Span(times[at], times[at + 1], "gap") for at in np.flatnonzero(np.isnan(rr_s)))
    recording = Recording("Simulation", "rr", times[-1], beats=replace(beats, spans=tuple(holes)))
    segments = (
        Segment("supine", 0, times[supine.stop], "Supine"),
        Segment("tilt", times[supine.stop + RAMP_BEATS], times[upright.stop], "Tilt"),
    )
    return analyse(replace(new_study(recording, ReadOptions(), (), silent), segments=segments))
