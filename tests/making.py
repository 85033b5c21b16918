"""Small recordings with known content."""

from functools import cache

import numpy as np
from scipy.signal import lfilter

from spenra.analysis.pipeline import sketch
from spenra.beats.cleaning import clean
from spenra.simulate.ecg import draw_beats, draw_noise
from spenra.simulate.pressure import draw_pulses
from spenra.studies.assessing import assess
from spenra.studies.classing import todays_provenance
from spenra.studies.importing import new_study
from spenra.studies.study import Source, Study
from spenra.support.progress import silent
from spenra.values.intervals import Edits
from spenra.values.recording import Beats, Details, ReadOptions, Recording, Signal


def rr_ms(count=400, seed=0, mean=850.0):
    """Whole milliseconds, with a breathing rhythm and a slow wander."""
    rng = np.random.default_rng(seed)
    wander = lfilter([1], [1, -0.8], rng.normal(0, 12, count))
    return np.round(mean + wander + 20 * np.sin(1.4 * np.arange(count))).astype(int)


def autoregression(rng, length, memory):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=length + 500))[500:]


def beats_of(rr_s, **more):
    times = np.r_[0, np.cumsum(rr_s)]
    return Beats(times, np.zeros(len(times), np.uint8), **more)


def cleaned(rr_s, edits=None, **more):
    return clean(beats_of(rr_s, **more), edits or Edits())


def ecg_of(beats_s, fs, noise_mv=0.015, seed=0, tail_s=0.8):
    trace = draw_beats(beats_s, beats_s[-1] + tail_s, fs)
    return trace + draw_noise(len(trace), fs, np.random.default_rng(seed), noise_mv)


@cache
def short_ecg(fs=250, count=40):
    """The trace in mV to four decimals, and its true beat times."""
    beats = np.cumsum(rr_ms(count) / 1000 + 0.0003)
    return ecg_of(beats, fs).round(4), beats


def write_lines(path, *parts, encoding="utf-8", newline="\n"):
    """Each part is a line, or a sequence of them."""
    lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
    path.write_bytes("".join(f"{line}{newline}" for line in lines).encode(encoding))
    return path


def write_ecg(path, ecg, fs):
    return write_lines(
        path, "time_s,ecg_mv", (f"{at / fs:.4f},{v:.4f}" for at, v in enumerate(ecg))
    )


def write_tilt(folder, name="tilt", seed=0):
    """RR intervals of a supine, tilt, supine test, with its events beside it."""
    supine, upright = rr_ms(250, seed, 950), 700 + (rr_ms(340, seed + 1) - 850) // 2
    ramp = np.linspace(950, 700, 12).astype(int)
    rr = np.r_[supine, ramp, upright, ramp[::-1], rr_ms(150, seed + 2, 950)]
    up, down = np.cumsum(rr)[[250, 602]] / 1000
    write_lines(
        folder / f"{name}_events.csv",
        "time_s,label",
        f"{up},Tilt up",
        f"{up + 100},Nausea",
        f"{down},Tilt down",
    )
    return write_lines(folder / f"{name}_rr.csv", "rr_ms", rr)


def write_early_beats(folder):
    """RR intervals with six beats that come 18% early, each with its compensating pause."""
    rr = rr_ms(400)
    rr[50:350:50] -= 150
    rr[51:351:50] += 150
    return write_lines(folder / "early.txt", rr)


def write_quadrigeminy(folder):
    """Every fourth beat is ventricular, so no three usable intervals follow each other."""
    rr = rr_ms(600).reshape(-1, 4) + np.array([0, 0, -280, 280])
    rows = (f"{interval},{'NNVN'[at % 4]}" for at, interval in enumerate(rr.ravel()))
    return write_lines(folder / "quadrigeminy.csv", "rr_ms,label", rows)


def study_of(*leads, fs=250, pulse=None, **options):
    """From traces in memory, with its beats found as for a file."""
    signals = tuple(Signal(f"ECG{at + 1}", fs, trace) for at, trace in enumerate(leads))
    waves = () if pulse is None else (Signal("PLETH", fs, pulse),)
    recording = Recording("Test", "ecg", len(leads[0]) / fs, signals, pulse_waves=waves)
    return new_study(recording, ReadOptions(**options), (), silent)


def upright_of(intervals, segments, age=None):
    """The assessments of a list of intervals with these postures."""
    study = Study(
        source=Source("Test", "rr", float(intervals.beats_s[-1])),
        series={"rr": intervals},
        made_by=todays_provenance(),
        beats=beats_of(intervals.values),
        segments=segments,
        details=Details(age_years=age),
    )
    return [each for each in assess(study) if each.manoeuvre.is_upright]


def warnings_of(study):
    return " ".join(sketch(study).warnings)


def pressure_of(beats_s, systolic=120.0, diastolic=75.0, fs=200):
    heights = (np.broadcast_to(values, beats_s.shape) for values in (systolic, diastolic))
    trace = draw_pulses(beats_s, *heights, beats_s[-1] + 0.9, fs)
    return trace + np.random.default_rng(0).normal(0, 0.1, len(trace))


def write_pressure_beats(folder, fall, diastolic_fall=0.0, supine=120, seconds=900, rr=None):
    """A row for each beat. `fall` is a course: its times, and how far systolic is down at them."""
    rr_s = rr_ms(2 * seconds) / 1000
    times_s = np.cumsum(rr_s * np.interp(np.cumsum(rr_s), *rr) if rr else rr_s)
    times_s = times_s[times_s < seconds]
    sway = 1.5 * np.sin(2 * np.pi * times_s / 5)
    down = np.interp(times_s, *fall)
    diastolic = 65 + sway - diastolic_fall * down / max(*fall[1], 1)
    rows = zip(times_s, supine + sway - down, diastolic, strict=True)
    lines = (f"{t:.3f},{high:.2f},{low:.2f}" for t, high, low in rows)
    return write_lines(folder / "beats.csv", "time_s,sbp,dbp", lines)
