"""The long path against the exact one. With `--whole`, also on the entire Holter record."""

import sys

import numpy as np

import spenra
from spenra.entropy.window import windowed_mean
from spenra.studies.importing import import_recording
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.shared_data import SHARED

HOLTER = SHARED / "data/holter/nsr001.hea"


def holter_intervals():
    return import_recording(HOLTER, ReadOptions(), silent).intervals.usable


def compare(x, name):
    long, exact = spenra.estimate(x), spenra.estimate(x, exact=True)
    times = np.cumsum(np.nan_to_num(x, nan=np.nanmedian(x)))
    curves = [windowed_mean(times, fit.entropy_rate, 60) for fit in (long, exact)]
    apart = np.abs(curves[0] - curves[1])
    print(
        f"{name}: orders {long.order} and {exact.order}; means "
        f"{long.mean - exact.mean:+.4f} apart; "
        f"60 s curves {np.nanmax(apart):.4f} apart at most, "
        f"{np.nanpercentile(apart, 99):.4f} for 99%",
        flush=True,
    )


def main():
    x = holter_intervals()
    for first in range(0, len(x) - 15_000, 15_000):
        compare(x[first : first + 15_000], f"15,000 beats from {first:,}")
    if "--whole" in sys.argv:
        compare(x, "All beats")


if __name__ == "__main__":
    main()
