"""Breathing with a known rate and a known effect, and real breathing against its marks."""

from functools import cache

import numpy as np
from scipy.signal import lfilter

import spenra
from spenra.breathing.conditioning import flow_given_breathing
from spenra.breathing.from_channel import breathing_wave
from spenra.breathing.windows import WAVE_HZ
from spenra.pressure.measures import flow_measures
from spenra.simulate.ecg import draw_beats
from spenra.support.progress import silent
from spenra.values.recording import Signal
from tests.columns import opened
from tests.no_reflex import wander
from tests.shared_data import SHARED

FS = 25  # of a made-up breathing channel
ECG_FS = 125


def breath_of(seconds, per_min, seed=0, unsteadiness=1.0):
    """Its times and its volume. `per_min` is a rate, or a course: its times and its rates."""
    rng, times_s = np.random.default_rng(seed), np.arange(round(seconds * FS)) / FS
    rates = np.interp(times_s, *per_min) if isinstance(per_min, tuple) else per_min
    knots_s = np.arange(0, seconds + 4, 4)
    pace, depth = (np.interp(times_s, knots_s, x) for x in rng.normal(size=(2, len(knots_s))))
    phase = 2 * np.pi * np.cumsum(rates * (1 + 0.12 * unsteadiness * pace)) / 60 / FS
    return times_s, (1 + 0.2 * unsteadiness * depth) * (np.sin(phase) + 0.15 * np.sin(2 * phase))


def beats_under(breath, rng, gain=0.0, rr_s=0.85):
    """The beats, and the systolic pressure after each. `gain` is the reflex, in ms per mmHg.

    The breath reaches the heart through a filter, and the pressure after a delay.
    """
    times_s, volume = breath
    felt = lfilter([0.1], [1, -0.9], volume)
    delay_s, count = rng.uniform(0.3, 1.5), int(times_s[-1] / rr_s * 1.2)
    own_rr_s, own_mmhg = wander(rng, count, 0.018), wander(rng, count, 3.0)
    beats_s, systolic = [0.5], []
    while beats_s[-1] < times_s[-1] - 2:
        at = len(systolic)
        swing = own_mmhg[at] + 4 * np.interp(beats_s[-1] - delay_s, times_s, volume)
        by_breath_s = -0.045 * np.tanh(0.8 * np.interp(beats_s[-1] + 0.3, times_s, felt) + 0.2)
        beats_s.append(beats_s[-1] + rr_s + own_rr_s[at] + by_breath_s + gain * swing / 1000)
        systolic.append(120 + swing)
    return np.array(beats_s), np.array(systolic)


def ecg_under(breath, beats_s, seed=0):
    gains = 1 + 0.08 * np.interp(beats_s, *breath)
    trace = draw_beats(beats_s, len(breath[0]) / FS, ECG_FS, gains=gains)
    return trace + np.random.default_rng(seed).normal(0, 0.015, len(trace))


def p_values(seed, gain):
    """From pressure to interval and back, plain and then given a noisy belt that lags."""
    rng = np.random.default_rng(seed)
    breath = breath_of(300, rng.uniform(10, 20), seed)
    beats_s, systolic = beats_under(breath, rng, gain)
    belt = lfilter([0.2], [1, -0.8], breath[1]) + rng.normal(0, 0.1, len(breath[1]))
    wave = breathing_wave(Signal("belt", FS, belt), silent)
    rr_s, timed = np.diff(beats_s), (np.arange(len(wave)) / WAVE_HZ, wave)
    plain = flow_measures(rr_s, systolic, silent)[0]
    given = flow_given_breathing(beats_s[1:], rr_s, systolic, timed, silent)
    keys = "transfer_to_rr_p", "transfer_to_sbp_p"
    return *(plain[key] for key in keys), *(given[f"{key}_given_breathing"] for key in keys)


def significant_pct(runs, gain):
    return 100 * (np.array([p_values(seed, gain) for seed in range(runs)]) <= 0.05).mean(axis=0)


@cache
def _rates(header):
    """The centres of the minutes, the rate by the ECG and by the channel, and the marks."""
    study = opened(header)
    by_ecg = spenra.breathing_rate(study.lead.samples[:], study.lead.fs)
    track = study.tracks["breathing"]
    by_channel = track.per_minute if track.has_waveform else np.nan * track.per_minute
    marks_s = np.loadtxt(header.with_name(f"{header.stem}_breaths.txt"))
    return by_ecg.times_s, {"ecg": by_ecg.per_minute, "channel": by_channel}, marks_s


def against_the_marks(database, origin, most_irregular=0.25):
    """The minutes so regular, the % of them that have a rate, and the % of those within 2."""
    errors = []
    for header in sorted((SHARED / "data/breathing").glob(f"{database}_*.hea")):
        centres_s, rates, marks_s = _rates(header)
        for centre_s, rate in zip(centres_s, rates[origin], strict=True):
            lengths_s = np.diff(marks_s[np.abs(marks_s - centre_s) <= 30])
            if len(lengths_s) >= 3 and lengths_s.std() < most_irregular * lengths_s.mean():
                errors.append(rate - 60 / lengths_s.mean())
    given = np.array(errors)[np.isfinite(errors)]
    return len(errors), 100 * len(given) / len(errors), 100 * np.mean(np.abs(given) <= 2)
