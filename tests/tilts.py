"""Tilt tests with a known course, made in memory, and the ways in which their signal is lost."""

from dataclasses import dataclass, replace

import numpy as np

from spenra import catalogue
from spenra.beats.cleaning import clean
from spenra.studies.assessing import assess
from spenra.studies.classing import todays_provenance, with_edits
from spenra.studies.study import Source, Study
from spenra.tilt.segments import Segment, arranged
from spenra.values.intervals import Edits
from spenra.values.pulses import Pulses
from spenra.values.recording import Beats, Details, Event

UP_S = 300
FLAT = ((0,), (0,))


@dataclass(frozen=True, kw_only=True)
class Tilt:
    """Supine for 300 s, and then upright. A course is seconds upright, and its values at them."""

    upright_s: float = 600
    recovery_s: float = 60
    kind: str = "tilt"
    supine_mmhg: tuple = (120, 65)
    fall: tuple = FLAT  # of systolic pressure
    diastolic_share: float = 0.0  # of that fall
    rise: tuple = FLAT  # of the rate, from 70 bpm
    pause: tuple | None = None  # seconds upright, and its length
    notes: tuple = ()  # seconds upright, and a label
    has_pressure: bool = True
    from_ecg: bool = True
    age: float | None = 40
    sway_mmhg: float = 1.0
    seed: int = 0

    @property
    def duration_s(self):
        return UP_S + self.upright_s + self.recovery_s

    def beats_s(self):
        rng, beats, pause = np.random.default_rng(self.seed), [0.4], self.pause
        while beats[-1] < self.duration_s:
            interval = 60 / (70 + np.interp(beats[-1] - UP_S, *self.rise)) * rng.normal(1, 0.012)
            if pause and beats[-1] - UP_S > pause[0]:
                interval, pause = pause[1], None
            beats.append(beats[-1] + interval)
        return np.array(beats[:-1])

    def pulses(self, beats_s):
        times_s = beats_s + 0.25
        sway = self.sway_mmhg * (np.sin(times_s * 0.63) + 0.5 * np.sin(times_s * 0.05 + self.seed))
        fall = np.interp(times_s - UP_S, *self.fall)
        systolic = self.supine_mmhg[0] - fall + sway
        diastolic = np.minimum(
            self.supine_mmhg[1] - self.diastolic_share * fall + sway / 2, systolic - 8
        )
        return pulses_of(times_s, systolic, diastolic)

    def study(self, ends_s=None):
        """With `ends_s`, the recording stops then, though the postures are known to go on."""
        duration_s = ends_s or self.duration_s
        times_s = self.beats_s()
        times_s = times_s[times_s < duration_s - 0.25]
        beats = Beats(
            times_s,
            np.zeros(len(times_s), np.uint8),
            from_ecg=self.from_ecg,
            end_s=duration_s if self.from_ecg else None,
        )
        down_s = UP_S + self.upright_s
        postures = Segment("supine", 0, UP_S), Segment(self.kind, UP_S, down_s)
        return Study(
            source=Source("Test", "beats", duration_s),
            series={"rr": clean(beats, Edits())},
            made_by=todays_provenance(),
            beats=beats,
            segments=arranged((*postures, Segment("supine", down_s, self.duration_s)), duration_s),
            events=tuple(sorted(Event(UP_S + at_s, label) for at_s, label in self.notes)),
            details=Details(age_years=self.age),
            tracks={"pressure": self.pulses(times_s)} if self.has_pressure else {},
        )


def pulses_of(times_s, systolic, diastolic):
    mean = diastolic + (systolic - diastolic) / 3
    return Pulses(times_s, systolic, diastolic, mean, np.zeros(len(times_s), np.uint8), "beats")


def course(start_s, ramp_s, size, holds_s=1e6, returns_s=15):
    """A value that leaves zero, stays at a size, and returns."""
    times_s = np.cumsum((start_s, ramp_s, holds_s, returns_s))
    return tuple(times_s), (0, size, size, 0)


def findings_of(study):
    """Those of the first upright period, by key."""
    return {found.criterion.key: found for found in period_of(study).findings}


def period_of(study):
    return next(each for each in assess(study) if each.manoeuvre.is_upright)


def statuses(study, *keys):
    found = findings_of(study)
    return tuple(found[key].status for key in keys)


def with_signals_excluded(study, start_s, end_s):
    tracks = {key: track.mark(start_s, end_s) for key, track in study.tracks.items()}
    return replace(study, tracks=tracks)


def with_pulses_removed(study, start_s, end_s):
    old = study.tracks["pressure"]
    kept = (old.times_s < start_s) | (old.times_s > end_s)
    pulses = pulses_of(old.times_s[kept], old.systolic[kept], old.diastolic[kept])
    return replace(study, tracks=study.tracks | {"pressure": pulses})


def with_beats_excluded(study, start_s, end_s):
    return with_edits(study, study.edits.mark(start_s, end_s))


def random_tilt(seed):
    """Falls and rises of any size, time and length, many of them near a limit."""
    rng = np.random.default_rng(seed)
    upright_s = float(rng.choice([50, 130, 250, 420, 700, 1000]))
    kind = str(rng.choice(["tilt", "stand"]))

    def random_course(sizes, latest_s):
        start_s = rng.choice([rng.uniform(0, 6), rng.uniform(0, latest_s)])
        holds_s = rng.choice([rng.uniform(3, 60), rng.uniform(40, 260), 1e4])
        holds_s = min(holds_s, max(1, upright_s - start_s))
        return course(start_s, rng.uniform(3, 40), rng.uniform(*sizes), holds_s, rng.uniform(5, 25))

    fall = random_course((5, 70), upright_s - 10)
    rise = random_course((10, 55), min(upright_s - 10, 500))
    if rng.random() < 0.25:  # the heart slows with the pressure, as in a faint
        rise = course(fall[0][1], 15, -rng.uniform(15, 35), 30)
    named = [each.words[0] for each in catalogue.reflex_tests().values() if each.words]
    tilt = Tilt(
        upright_s=upright_s,
        recovery_s=float(rng.choice([0, 90])),
        kind=kind,
        supine_mmhg=(float(rng.choice([102, 120, 135, 168])), 68),
        fall=fall,
        diastolic_share=float(rng.choice([0, 0.3, 0.6])),
        rise=rise,
        pause=(rng.uniform(10, upright_s - 10), rng.uniform(3.1, 12))
        if rng.random() < 0.3
        else None,
        notes=tuple((rng.uniform(-250, -50), words) for words in named),
        age=[None, 15, 40][rng.integers(3)],
        sway_mmhg=rng.uniform(0.5, 3),
        seed=seed,
    )
    if rng.random() < 0.4:  # a massage while upright, at the pause or in the fall
        at_s = tilt.pause[0] - 3 if tilt.pause else fall[0][1] - rng.uniform(15, 35)
        return replace(tilt, notes=(*tilt.notes, (at_s, "Carotid massage left")))
    return tilt
