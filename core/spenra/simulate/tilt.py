"""A 15-minute supine, tilt, supine test with known beats."""

from dataclasses import dataclass

import numpy as np

from spenra.simulate.ecg import VENTRICULAR, draw_beats, draw_noise
from spenra.support.arrays import Floats
from spenra.values.recording import Details, Event, ReadOptions, Recording, Signal

DURATION_S = 900.0
LEAD_NAME = "simulated_ecg"
EVENTS = (
    Event(295.0, "Start tilt up"),
    Event(305.0, "End tilt up"),
    Event(595.0, "Start tilt down"),
    Event(605.0, "End tilt down"),
)

_PREMATURE_NEAR_S = (172.0, 741.0)


@dataclass(frozen=True, eq=False)
class SimulatedTilt:
    ecg_mv: Floats
    fs: float
    beats_s: Floats

    def as_recording(self) -> Recording:
        return Recording(
            "Simulation",
            "ecg",
            DURATION_S,
            leads=(Signal(LEAD_NAME, self.fs, self.ecg_mv, "mV"),),
            events=EVENTS,
            details=Details(age_years=32),
            inferred=ReadOptions("ecg", LEAD_NAME, fs=self.fs),
            channels=(LEAD_NAME,),
        )


def simulate_tilt(seed: int = 0, fs: float = 250.0) -> SimulatedTilt:
    """Tilting speeds the heart, damps the breathing rhythm and strengthens the 0.1 Hz one.

    Two premature ventricular beats give the beat checks something to find.
    """
    rng = np.random.default_rng(seed)
    beats = _sinus_beats(rng)
    early = np.searchsorted(beats, _PREMATURE_NEAR_S)
    beats[early] -= 0.35 * (beats[early] - beats[early - 1])
    sinus = np.delete(beats, early)
    gains = 1 + 0.06 * np.sin(2 * np.pi * 0.25 * sinus) - 0.12 * _upright(sinus)
    ecg = draw_beats(sinus, DURATION_S, fs, gains=gains)
    ecg += draw_beats(beats[early], DURATION_S, fs, VENTRICULAR)
    return SimulatedTilt(ecg + draw_noise(len(ecg), fs, rng, 0.015), fs, beats)


def _upright(time_s: Floats | float) -> Floats:
    """From 0 supine to 1 upright, trailing the table a little."""
    return np.asarray(np.interp(time_s, (296, 315, 596, 612), (0, 1, 1, 0)))


def _sinus_beats(rng: np.random.Generator) -> Floats:
    beats = [0.6]
    breath = drift = wave = wave_before = 0.0
    interval = 0.95
    while beats[-1] < DURATION_S - 1.8:
        up = float(_upright(beats[-1]))
        breath += 2 * np.pi * 0.25 * interval + rng.normal(0, 0.25)
        drift = 0.97 * drift + rng.normal(0, 0.004)
        pull = 2 * 0.88 * np.cos(2 * np.pi * 0.1 * interval)
        wave, wave_before = pull * wave - 0.88**2 * wave_before + rng.normal(0, 0.007), wave
        interval = 0.96 - 0.22 * up + drift + wave + (0.03 - 0.022 * up) * np.sin(breath)
        interval += rng.normal(0, 0.014 - 0.009 * up)
        beats.append(beats[-1] + interval)
    return np.array(beats)
