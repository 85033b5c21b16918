"""Simulated tilt tests with known beats and a known baroreflex: an uneventful one, and a faint."""

from dataclasses import dataclass

import numpy as np

from spenra.simulate.ecg import VENTRICULAR, draw_beats, draw_noise
from spenra.simulate.pressure import draw_pulses
from spenra.support.arrays import Floats
from spenra.values.recording import Details, Event, ReadOptions, Recording, Signal

LEAD_NAME, PRESSURE_NAME = "simulated_ecg", "simulated_pressure"
PRESSURE_FS = 125.0
SUPINE_GAIN, UPRIGHT_GAIN = 14.0, 7.0  # of the baroreflex, in ms per mmHg

_SUPINE_RR_S, _TILT_SHORTENS_S = 0.96, 0.22
_PRESSURE_NOISE_MMHG = 0.3


@dataclass(frozen=True)
class _Script:
    """What happens when. A course is its times, and its values at them."""

    format: str
    duration_s: float
    events: tuple[Event, ...]
    upright: tuple[tuple[float, ...], tuple[float, ...]]  # from 0 to 1, trailing the table a little
    premature_near_s: tuple[float, ...] = ()
    longer_s: tuple[tuple[float, ...], tuple[float, ...]] = ((0,), (0,))
    lower_mmhg: tuple[tuple[float, ...], tuple[float, ...]] = ((0,), (0,))
    pause: tuple[float, float] | None = None  # near when, and how long


_WAY_UP = Event(295.0, "Start tilt up"), Event(305.0, "End tilt up")
_SCRIPTS = {
    "tilt": _Script(
        "Simulation",
        900.0,
        (*_WAY_UP, Event(595.0, "Start tilt down"), Event(605.0, "End tilt down")),
        ((296, 315, 596, 612), (0, 1, 1, 0)),
        premature_near_s=(172.0, 741.0),
    ),
    "faint": _Script(
        "Simulated faint",
        1140.0,
        (
            *_WAY_UP,
            Event(660.0, "Nitroglycerin"),
            Event(850.0, "Nausea"),
            Event(918.0, "Syncope"),
            Event(925.0, "Start tilt down"),
            Event(935.0, "End tilt down"),
        ),
        ((296, 315, 926, 942), (0, 1, 1, 0)),
        longer_s=((680, 800, 885, 912, 930, 990), (0, -0.09, -0.09, 0.75, 0.6, 0)),
        lower_mmhg=((700, 850, 885, 915, 930, 975), (0, 8, 25, 68, 68, 0)),
        pause=(915.0, 6.2),
    ),
}
DEMOS = tuple(_SCRIPTS)


@dataclass(frozen=True, eq=False)
class SimulatedTilt:
    ecg_mv: Floats
    fs: float
    beats_s: Floats
    pressure_mmhg: Floats
    script: _Script

    @property
    def events(self) -> tuple[Event, ...]:
        return self.script.events

    def as_recording(self) -> Recording:
        wave = Signal(PRESSURE_NAME, PRESSURE_FS, self.pressure_mmhg, "mmHg")
        return Recording(
            self.script.format,
            "ecg",
            self.script.duration_s,
            leads=(Signal(LEAD_NAME, self.fs, self.ecg_mv, "mV"),),
            pulse_waves=(wave,),
            pressure_wave=wave,
            events=self.events,
            details=Details(age_years=32),
            inferred=ReadOptions("ecg", LEAD_NAME, fs=self.fs),
            channels=(LEAD_NAME,),
        )


def tilt_named(format: str) -> str:
    """The demo whose recording has this format."""
    return next((name for name, script in _SCRIPTS.items() if script.format == format), "tilt")


def simulate_tilt(seed: int = 0, fs: float = 250.0, demo: str = "tilt") -> SimulatedTilt:
    """Tilting speeds the heart, damps the breathing rhythm and strengthens the 0.1 Hz one.

    In the uneventful test, two premature ventricular beats give the beat checks something to find.
    """
    script, rng = _SCRIPTS[demo], np.random.default_rng(seed)
    beats, swings_s = _sinus_beats(script, rng)
    early = np.searchsorted(beats, script.premature_near_s)
    beats[early] -= 0.35 * (beats[early] - beats[early - 1])
    sinus = np.delete(beats, early)
    gains = 1 + 0.06 * np.sin(2 * np.pi * 0.25 * sinus) - 0.12 * np.interp(sinus, *script.upright)
    ecg = draw_beats(sinus, script.duration_s, fs, gains=gains)
    ecg += draw_beats(beats[early], script.duration_s, fs, VENTRICULAR)
    ecg += draw_noise(len(ecg), fs, rng, 0.015)
    return SimulatedTilt(ecg, fs, beats, _pressure(script, beats, swings_s, early, rng), script)


def _sinus_beats(script: _Script, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Their times, and how far the interval after each lies from its level."""
    beats, swings = [0.6], []
    breath = drift = wave = wave_before = 0.0
    interval, pause = 0.95, script.pause
    while beats[-1] < script.duration_s - 1.8:
        up = float(np.interp(beats[-1], *script.upright))
        breath += 2 * np.pi * 0.25 * interval + rng.normal(0, 0.25)
        drift = 0.97 * drift + rng.normal(0, 0.004)
        pull = 2 * 0.88 * np.cos(2 * np.pi * 0.1 * interval)
        wave, wave_before = pull * wave - 0.88**2 * wave_before + rng.normal(0, 0.007), wave
        swing = (
            drift + wave + (0.03 - 0.022 * up) * np.sin(breath) + rng.normal(0, 0.014 - 0.009 * up)
        )
        level = _SUPINE_RR_S - _TILT_SHORTENS_S * up + np.interp(beats[-1], *script.longer_s)
        interval = level + swing
        if pause and beats[-1] > pause[0]:
            beats.append(beats[-1] + pause[1])
            pause = None
        else:
            beats.append(beats[-1] + interval)
        swings.append(swing)
    return np.array(beats), np.array([*swings, 0.0])


def _pressure(
    script: _Script, beats_s: Floats, swings_s: Floats, early: np.ndarray, rng: np.random.Generator
) -> Floats:
    """Each interval answers the systolic pressure within it, by the gain of its posture."""
    up, lower = np.interp(beats_s, *script.upright), np.interp(beats_s, *script.lower_mmhg)
    swings = 1000 * swings_s / (SUPINE_GAIN + (UPRIGHT_GAIN - SUPINE_GAIN) * up)
    systolic = 120 - 4 * up - lower + swings + rng.normal(0, _PRESSURE_NOISE_MMHG, len(up))
    diastolic = 70 + 6 * up - 0.6 * lower + swings / 2
    systolic[early] -= 18  # the heart had little time to fill
    diastolic[early] += 6
    trace = draw_pulses(beats_s, systolic, diastolic, script.duration_s, PRESSURE_FS)
    return trace + rng.normal(0, 0.1, len(trace))
