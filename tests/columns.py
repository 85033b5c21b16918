"""Made-up tables and waveforms of pressure, by column, and what Spenra makes of them."""

from functools import cache

import numpy as np

from spenra.analysis.pipeline import sketch
from spenra.export.json_document import result_dict
from spenra.studies.request import Request, open_study
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.making import ecg_of, pressure_of, rr_ms, write_lines

FS = 100


@cache
def by_beat(count=700, seed=0):
    """Times, intervals, and pressures that fall by 30 mmHg at 300 s."""
    rr = rr_ms(count, seed).astype(float)
    times_s = np.cumsum(rr) / 1000
    sway = np.random.default_rng(seed).normal(0, 2, count)
    systolic = (125 - np.interp(times_s, (300, 320), (0, 30)) + sway).round(1)
    diastolic = (0.6 * systolic).round(1)
    mean = (diastolic + (systolic - diastolic) / 3).round(1)
    return {"time": times_s.round(3), "rr": rr, "sbp": systolic, "dbp": diastolic, "map": mean}


@cache
def sampled(count=30):
    """Times, an ECG, and a pressure of 120/75."""
    beats_s = np.cumsum(rr_ms(count) / 1000)
    ecg, pressure = ecg_of(beats_s, FS), pressure_of(beats_s, fs=FS)
    size = min(len(ecg), len(pressure))
    return {
        "time": np.arange(size) / FS,
        "ecg": ecg[:size].round(4),
        "abp": pressure[:size].round(2),
    }


def held(values, rows=100):
    """As a monitor repeats its last cuff reading."""
    return np.round(values[np.arange(len(values)) // rows * rows])


def write_columns(path, columns, separator=","):
    def cell(value):
        return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.10g}"

    rows = (separator.join(map(cell, row)) for row in zip(*columns.values(), strict=True))
    return write_lines(path, separator.join(columns), rows)


def opened(path, segments=(), **options):
    return open_study(path, Request(ReadOptions(**options), segments), silent)[0]


def document_of(path, segments=(), **options):
    return result_dict(sketch(opened(path, segments, **options)))


def roles_in(document):
    return {entry["name"]: entry["role"] for entry in document["channels"]}


def verdict_in(document, key="classical_oh"):
    return next(each["status"] for each in document["verdicts"] if each["key"] == key)


def warned(document):
    return " ".join(document["warnings"])
