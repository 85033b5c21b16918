"""A simulated visit with every test: two Valsalvas, deep breathing, two massages, and a tilt.

The rate and the pressure follow drawn courses, so each test has a known answer.
"""

from dataclasses import dataclass

import numpy as np

from spenra.simulate.ecg import draw_beats, draw_noise
from spenra.simulate.pressure import TRANSIT_S, draw_pulses
from spenra.support.arrays import Floats
from spenra.values.channels import Channel, ChannelRole
from spenra.values.recording import Details, Event, ReadOptions, Recording, Signal

FORMAT, FS, DURATION_S = "Simulated reflex tests", 200.0, 1500.0

REST_BPM, REST_MMHG = 66.0, 122.0
STRAINS_S, STRAIN_S, MOUTH_MMHG = (200.0, 330.0), 15.0, 40.0
DEEP_BREATHING_S, DEEP_RANGE_BPM = (450.0, 510.0), 18.0
MASSAGES_S, MASSAGE_S = {"right": 580.0, "left": 670.0}, 10.0
PAUSES_S, FALLS_MMHG = {"right": 3.6, "left": 1.6}, {"right": 56.0, "left": 18.0}
UP_S, DOWN_S = 900.0, 1390.0

Course = tuple[tuple[float, ...], tuple[float, ...]]

# In seconds from the strain. The second attempt swings less, by its share.
_VALSALVA_BPM: Course = ((0, 2, 4, 14, 17.5, 21, 25, 42), (0, -4, 0, 34, 34, -16, -16, 0))
_VALSALVA_MMHG: Course = (
    (0, 1.2, 2.6, 7, 9, 13.5, 15, 16, 17.2, 21, 24, 42),
    (0, 22, 22, -28, -28, -6, -6, -34, -34, 26, 26, 0),
)
_VALSALVA_NARROWS: Course = ((0, 2, 8, 15, 20), (0, 0, 0.45, 0.45, 0))
_SHARES = (1.0, 0.8)
_MASSAGE_FALL: Course = ((2, 8, 14, 30), (0, 1, 1, 0))
_PAUSE_AFTER_S = 3.0  # from the start of a massage
_UPRIGHT: Course = ((UP_S - 4, UP_S + 15, DOWN_S, DOWN_S + 15), (0, 1, 1, 0))
# The faint: the stroke volume ebbs, the vessels then open, and last the heart slows.
_FAINT_BPM: Course = ((1200, 1330, 1380, 1400, 1450), (0, 12, -30, -22, 0))
_FAINT_MMHG: Course = ((1280, 1340, 1382, 1395, 1440), (0, -12, -62, -62, 0))
_FAINT_ML: Course = ((1150, 1380, 1395, 1440), (0, -16, -16, 0))
_REST_ML, _UPRIGHT_ML = 85.0, 62.0
_DYN_PER_MMHG_S_ML = 1333.2

_EVENTS = (
    *(Event(start_s - 8, "Valsalva") for start_s in STRAINS_S),
    Event(DEEP_BREATHING_S[0], "Deep breathing"),
    Event(DEEP_BREATHING_S[1], "Deep breathing end"),
    *(Event(start_s, f"Carotid massage {side}") for side, start_s in MASSAGES_S.items()),
    *(Event(start_s + MASSAGE_S, "Carotid massage end") for start_s in MASSAGES_S.values()),
    Event(MASSAGES_S["right"] + 8, "Dizzy"),
    Event(UP_S - 5, "Start tilt up"),
    Event(UP_S + 5, "End tilt up"),
    Event(1365.0, "Nausea"),
    Event(DOWN_S - 5, "Start tilt down"),
    Event(DOWN_S + 5, "End tilt down"),
)
_CHANNELS: dict[ChannelRole, tuple[str, str]] = {
    "ecg": ("simulated_ecg", "mV"),
    "pressure": ("simulated_pressure", "mmHg"),
    "breathing": ("simulated_breathing", ""),
    "mouth_pressure": ("simulated_mouth", "mmHg"),
    "stroke_volume": ("simulated_stroke_volume", "ml"),
    "resistance": ("simulated_tpr", ""),
}


@dataclass(frozen=True, eq=False)
class SimulatedVisit:
    beats_s: Floats
    signals: dict[ChannelRole, Signal]
    events: tuple[Event, ...] = tuple(sorted(_EVENTS))

    def as_recording(self) -> Recording:
        lead, pressure = self.signals["ecg"], self.signals["pressure"]
        return Recording(
            FORMAT,
            "ecg",
            DURATION_S,
            leads=(lead,),
            pulse_waves=(pressure,),
            waves=tuple(self.signals.values()),
            pressure_wave=pressure,
            events=self.events,
            details=Details(age_years=58),
            inferred=ReadOptions("ecg", lead.name, fs=FS),
            channels=(lead.name,),
            channel_list=tuple(
                Channel(name=own.name, unit=own.unit, role=role, why="It is simulated.")
                for role, own in self.signals.items()
            ),
        )


def known_answers() -> dict[str, float]:
    """By the courses that were drawn, and not by any analysis."""
    swings = _VALSALVA_BPM[1]
    answers = {
        f"valsalva_{number}_ratio": (REST_BPM + share * max(swings))
        / (REST_BPM + share * min(swings))
        for number, share in enumerate(_SHARES, 1)
    }
    answers["valsalva_baseline_sbp_mmhg"] = REST_MMHG
    answers["deep_breathing_hr_range_bpm"] = DEEP_RANGE_BPM
    answers["deep_breathing_ei_ratio"] = (REST_BPM + DEEP_RANGE_BPM / 2) / (
        REST_BPM - DEEP_RANGE_BPM / 2
    )
    for side in MASSAGES_S:
        answers[f"massage_{side}_longest_pause_s"] = PAUSES_S[side]
        answers[f"massage_{side}_sbp_fall_mmhg"] = FALLS_MMHG[side]
    return answers


def simulate_visit(seed: int = 0) -> SimulatedVisit:
    rng, times_s = np.random.default_rng(seed), np.arange(round(DURATION_S * FS)) / FS
    beats_s = _beats(rng)
    systolic, diastolic = _pressures(beats_s + TRANSIT_S, rng)
    pressure = draw_pulses(beats_s, systolic, diastolic, DURATION_S, FS)
    ecg = draw_beats(beats_s, DURATION_S, FS, gains=1 + 0.05 * _breath(beats_s))
    mouth = sum(
        np.interp(times_s - at_s, (-0.2, 0.2, STRAIN_S - 0.2, STRAIN_S + 0.2), (0, 1, 1, 0))
        for at_s in STRAINS_S
    )

    rr_s = np.diff(beats_s, append=DURATION_S)
    feet = np.round((beats_s + TRANSIT_S) * FS).astype(int)
    mean = np.add.reduceat(pressure, feet) / np.diff(feet, append=len(pressure))
    volume = (
        _REST_ML
        + (_UPRIGHT_ML - _REST_ML) * np.interp(beats_s, *_UPRIGHT)
        + np.interp(beats_s, *_FAINT_ML)
    )
    volume *= (1 - _of_strains(beats_s, _VALSALVA_NARROWS)) * rng.normal(1, 0.02, len(beats_s))
    latest = (np.searchsorted(beats_s, times_s) - 1).clip(0)
    samples: dict[ChannelRole, Floats] = {
        "ecg": ecg + draw_noise(len(ecg), FS, rng, 0.015),
        "pressure": pressure + rng.normal(0, 0.1, len(times_s)),
        "breathing": _breath(times_s) + rng.normal(0, 0.05, len(times_s)),
        "mouth_pressure": MOUTH_MMHG * mouth + rng.normal(0, 0.3, len(times_s)),
        "stroke_volume": volume[latest],
        "resistance": (_DYN_PER_MMHG_S_ML * mean * rr_s / volume)[latest],
    }
    signals = {
        role: Signal(name, FS, samples[role], unit) for role, (name, unit) in _CHANNELS.items()
    }
    return SimulatedVisit(beats_s, signals)


def _of_strains(times_s: Floats, course: Course) -> Floats:
    pairs = zip(STRAINS_S, _SHARES, strict=True)
    return np.sum([share * np.interp(times_s - at_s, *course) for at_s, share in pairs], axis=0)


def _is_deep(times_s: Floats) -> Floats:
    return ((times_s >= DEEP_BREATHING_S[0]) & (times_s < DEEP_BREATHING_S[1])).astype(float)


def _is_free(times_s: Floats) -> Floats:
    """1 at rest and 0 in a test, whose known answer the usual sway would blur."""
    spans_s = [(at_s, at_s + 30) for at_s in (*STRAINS_S, *MASSAGES_S.values())] + [
        DEEP_BREATHING_S
    ]
    return np.min(
        [np.interp(times_s, (a - 3, a, b, b + 8), (1, 0, 0, 1)) for a, b in spans_s], axis=0
    )


def _breath(times_s: Floats) -> Floats:
    """Fifteen a minute, but for the deep ones and the strains."""
    deep = 2.5 * np.sin(2 * np.pi * (times_s - DEEP_BREATHING_S[0]) / 10)
    is_held = np.any([(times_s > at_s) & (times_s < at_s + STRAIN_S) for at_s in STRAINS_S], axis=0)
    return np.where(_is_deep(times_s), deep, np.sin(2 * np.pi * times_s / 4) * ~is_held)


def _beats(rng: np.random.Generator) -> Floats:
    grid_s = np.arange(0, DURATION_S, 0.1)
    upright, breath = np.interp(grid_s, *_UPRIGHT), _breath(grid_s)
    wander = np.convolve(rng.normal(size=len(grid_s)), np.hanning(60) / 4, "same")
    bpm = (
        REST_BPM
        + 14 * upright
        + np.interp(grid_s, *_FAINT_BPM)
        + _of_strains(grid_s, _VALSALVA_BPM)
    )
    bpm += _is_deep(grid_s) * DEEP_RANGE_BPM / 5 * breath
    free = _is_free(grid_s)
    bpm += free * ((1.6 - upright) * breath + wander)
    pauses = sorted((at_s + _PAUSE_AFTER_S, PAUSES_S[side]) for side, at_s in MASSAGES_S.items())
    beats_s = [0.6]
    while beats_s[-1] < DURATION_S - 1.8:
        at = round(10 * beats_s[-1])
        rr_s = 60 / bpm[at] + rng.normal(0, 0.001 + 0.008 * free[at])
        if pauses and beats_s[-1] > pauses[0][0]:
            rr_s = pauses.pop(0)[1]
        beats_s.append(beats_s[-1] + rr_s)
    return np.array(beats_s)


def _pressures(times_s: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The systolic and the diastolic one."""
    fall = np.interp(times_s, *_FAINT_MMHG)
    for side, at_s in MASSAGES_S.items():
        fall -= FALLS_MMHG[side] * np.interp(times_s - at_s, *_MASSAGE_FALL)
    sway = _is_free(times_s) * (1.5 * _breath(times_s) + rng.normal(0, 1, len(times_s)))
    systolic = (
        REST_MMHG
        + fall
        + sway
        + _of_strains(times_s, _VALSALVA_MMHG)
        - 3 * _is_deep(times_s) * _breath(times_s)
    )
    height = (48 - 8 * np.interp(times_s, *_UPRIGHT) + 0.3 * fall) * (
        1 - _of_strains(times_s, _VALSALVA_NARROWS)
    )
    return systolic, systolic - height
