"""The estimator's speed against statsmodels, its growth, and its kernels against the processor."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import spenra
from spenra.analysis.warmup import warm_up
from spenra.entropy import pairs
from spenra.entropy.simd import LANES, fma, load, splat, store
from spenra.support.compiling import compiled
from spenra.support.progress import silent
from spenra.support.threads import spread, thread_count
from tests.benchmarks.long_path import HOLTER, holter_intervals
from tests.benchmarks.measuring import lorenz, show, timed, yardstick

# A child reports its own peak, since `resource` would count its parent's too.
PEAK = "print([l.split()[1] for l in open('/proc/self/status') if 'VmHWM' in l][0])"


@compiled
def multiply_add(cells, rounds):
    a, b, c, k = load(cells, 0), load(cells, LANES), load(cells, 2 * LANES), splat(cells, 1)
    for _ in range(rounds):
        a, b, c = fma(k, k, a), fma(k, k, b), fma(k, k, c)
    store(cells, 0, a + b + c)


def in_child(code):
    """Prints the seconds of `work()` and the peak memory in a fresh process."""
    script = (
        f"import time, numpy, spenra\n{code}\nt = time.time(); "
        f"work(); print(time.time() - t); {PEAK}"
    )
    seconds, kib = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    return float(seconds), int(kib) / 1024


def kernel_rates(x):
    rounds = 50_000_000
    cells = np.zeros((thread_count(), 4 * LANES), np.float32)
    seconds = timed(lambda: spread(lambda at, *_: multiply_add(cells[at], rounds), 0, len(cells)))
    peak = len(cells) * 3 * LANES * rounds / seconds
    print(f"The processor: {peak / 1e9:.0f} G float32 multiply-adds a second on {len(cells)} cores")
    precision = 1 / np.array(spenra.estimate(x).bandwidths_by_order[-1])
    # Multiplications a pair: 3 for each of 12 lags, 2 for the future, and 5 for each weight.
    print(f"  which allows {peak / 48 / 1e9:.2f} G pairs a second at order 12, with the gradient")
    for what, cut in (
        ("passing over far pairs", pairs.EXACT_CUTS.search),
        ("visiting every pair", 1e20),
    ):
        rows = pairs.Pairs(x, precision, cuts=pairs.Cuts(cut, cut))
        seconds = timed(partial(rows.scores_and_slopes, precision, lambda _: None))
        print(f"  {what}: {len(rows.positions) ** 2 / seconds / 1e9:.2f} G pairs a second")


def main():
    warm_up(silent)
    seconds = timed(partial(spenra.estimate, lorenz()), 9)
    print(
        f"Lorenz, 12 orders and the entropy: {seconds:.3f} s, "
        f"{yardstick() / seconds:.0f} times faster"
    )
    x = holter_intervals()
    show("5,000 Holter beats, fixed", timed(partial(spenra.estimate, x[:5000]), 5))
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(rr := Path(folder, "rr.txt"), 1000 * x[np.isfinite(x)][:5000], "%.4f")
        whole = timed(lambda: spenra.analyze(rr, protocol="italian").to_dict(), 5)
        show("5,000 Holter beats, from file to both estimators and all measures", whole)
        for count in (1000, 10_000, 100_000, 400_000):
            days = np.concatenate(
                [x + day * 0.00195 for day in range(4)]
            )  # shifted, so no two rows are equal
            np.save(path := Path(folder, "x.npy"), days[:count])
            seconds, mib = in_child(
                f"x = numpy.load({str(path)!r}); spenra.estimate(x[:300]); "
                "work = lambda: spenra.estimate(x)"
            )
            show(f"{count:,} beats, fixed, in {mib:.0f} MiB", seconds)
    seconds, mib = in_child(f"work = lambda: spenra.analyze({str(HOLTER)!r}).to_dict()")
    show(f"nsr001 from file to result, in {mib:.0f} MiB", seconds)
    kernel_rates(x[:20_000])


if __name__ == "__main__":
    main()
