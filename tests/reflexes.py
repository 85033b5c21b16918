"""Reflex tests with known answers, and real ones with noise added."""

from dataclasses import replace
from functools import cache

import numpy as np
import wfdb
from scipy.signal import resample_poly

from spenra.analysis.pipeline import sketch
from spenra.export.json_document import result_dict
from spenra.readers.opening import read_recording
from spenra.simulate.pressure import TRANSIT_S, draw_pulses
from spenra.studies.classing import with_swings_allowed
from spenra.studies.importing import new_study
from spenra.studies.markings import with_given
from spenra.support.progress import silent
from spenra.values.channels import Channel
from spenra.values.recording import Beats, Details, Event, ReadOptions, Recording, Signal
from tests.making import ecg_of
from tests.shared_data import SHARED

FS = 200
AT_S = 60.0  # when a made-up test starts

REAL = {  # the file, its roles, and its strain
    "labchart_1": ("pressure/labchart_1.mat", (), (23.7, 42.9)),
    "labchart_2": ("pressure/labchart_2.mat", (), (54.5, 72.0)),
    "labchart_4": ("pressure/labchart_4.mat", (), (56.0, 73.0)),
    "mouth": ("reflexes/valsalva_mouth.mat", ("Pdata=pressure", "Rdata=breathing"), (60.8, 75.3)),
}


def study_with(recording, *manoeuvres, roles=()):
    study = new_study(recording, ReadOptions(roles=roles), (), silent)
    return with_swings_allowed(with_given(study, manoeuvres))


def entries_of(study):
    """Each entry of `manoeuvres`, with the status of each of its verdicts under its key."""
    document = result_dict(sketch(study))
    return [
        entry
        | {v["key"]: v["status"] for v in document["verdicts"] if v["period"] == entry["label"]}
        for entry in document["manoeuvres"]
    ]


@cache
def real(name):
    path, roles, _ = REAL[name]
    return read_recording(SHARED / "data" / path, ReadOptions(roles=roles))


def real_valsalva(name, by_s=(0, 0), recording=None):
    start_s, release_s = np.add(REAL[name][2], by_s)
    return study_with(recording or real(name), f"valsalva:{start_s}:{release_s}")


@cache
def _noise(kind, fs):
    record = wfdb.rdrecord(SHARED / "data/noise" / kind, channels=[0])
    samples = resample_poly(record.p_signal[:, 0], round(fs), round(record.fs))
    return samples / samples.std()


def with_noisy_ecg(name, seed, with_pressure=True):
    """With a burst of real muscle or electrode noise over a part of the manoeuvre."""
    recording, rng = real(name), np.random.default_rng(seed)
    (lead,), (start_s, release_s) = recording.leads, REAL[name][2]
    ecg, noise = np.array(lead.samples[:], float), _noise(("ma", "em")[seed % 2], lead.fs)
    first = round(lead.fs * rng.uniform(start_s, release_s + 10))
    size = min(round(lead.fs * rng.uniform(2, 25)), len(ecg) - first)
    height = np.ptp(np.nanpercentile(ecg, (0.2, 99.8)))
    piece = noise[rng.integers(len(noise) - size) :][:size]
    ecg[first : first + size] += rng.uniform(0.1, 0.9) * height * (piece - piece.mean())
    recording = replace(recording, leads=(replace(lead, samples=ecg),))
    return recording if with_pressure else replace(recording, pressure_wave=None, pulse_waves=())


def noisy_ratio_errors(runs, with_pressure):
    """As shares of the clean ratio; NaN where none is given."""
    errors = []
    for name in REAL:
        clean = entries_of(real_valsalva(name))[0]["ratio"]
        for seed in range(runs):
            noisy = real_valsalva(name, recording=with_noisy_ecg(name, seed, with_pressure))
            errors.append((entries_of(noisy)[0]["ratio"] or np.nan) / clean - 1)
    return np.array(errors)


def beats_by(bpm_at, seconds=150, seed=0):
    """Each interval has the rate of the moment at which it begins."""
    rng, beats_s = np.random.default_rng(seed), [0.3 + seed / 7 % 1]
    while beats_s[-1] < seconds:
        beats_s.append(beats_s[-1] + 60 / bpm_at(beats_s[-1]) + rng.normal(0, 0.001))
    return np.array(beats_s)


def deep_breaths(range_bpm, rest_bpm=70, seed=0, period_s=10):
    def bpm_at(time_s):
        is_deep = AT_S <= time_s < AT_S + 60
        swing = np.sin(2 * np.pi * (time_s - AT_S) / period_s) * range_bpm / 2
        return rest_bpm + (swing if is_deep else np.sin(2 * np.pi * time_s / 4))

    return beats_by(bpm_at, seed=seed)


def with_early_beat(beats_s, near_s, by=0.3):
    beats_s, at = beats_s.copy(), np.searchsorted(beats_s, near_s)
    beats_s[at] -= by * (beats_s[at] - beats_s[at - 1])
    return beats_s


def massage(pause_s, fall_mmhg):
    """The beats, and the course of the systolic pressure."""
    beats_s = beats_by(lambda time_s: 70 + np.sin(2 * np.pi * time_s / 4))
    at = np.searchsorted(beats_s, AT_S + 2)
    beats_s[at + 1 :] += pause_s - (beats_s[at + 1] - beats_s[at])
    course_s = AT_S + np.array([2, 9, 13, 28])
    return beats_s, (course_s, 130 - fall_mmhg * np.array([0, 1, 1, 0]))


def recording_of(beats_s, systolic=None, *, as_list=False, waves=(), notes=(), **details):
    """With an ECG unless it is a list, and with a pressure where that has a course."""
    common = {"events": tuple(Event(*note) for note in notes), "details": Details(**details)}
    if as_list:
        beats = Beats(beats_s, np.zeros(len(beats_s), np.uint8))
        return Recording("Test", "rr", float(beats_s[-1]), beats=beats, **common)
    lead, pressure = Signal("ECG", FS, ecg_of(beats_s, FS)), None
    if systolic is not None:
        highs = np.interp(beats_s + TRANSIT_S, *systolic)
        pressure = Signal("BP", FS, draw_pulses(beats_s, highs, 0.6 * highs, lead.duration_s, FS))
    entries = tuple(Channel(name=wave.name, role=wave.name, why="") for wave in waves)
    return Recording(
        "Test",
        "ecg",
        lead.duration_s,
        (lead,),
        pressure_wave=pressure,
        waves=tuple(waves),
        channel_list=entries,
        **common,
    )
