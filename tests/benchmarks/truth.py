"""Both estimators against known truth, through the whole pipeline. `--runs N` changes the 100."""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import stats

import spenra
from spenra.batch.job import share_cores
from spenra.values.measures import ADAPTIVE, FIXED, MEASURES
from tests.known_entropy import PROCESSES, analysed, faint
from tests.shared_data import SHARED

FIRST_SEED = 9000  # clear of those that the tests use, and those on which constants were chosen


def changes(name, seed):
    """For each estimator: the change on tilting, and the ends of its interval."""
    (change,) = analysed(*PROCESSES[name].draw(seed)).comparisons
    return [(change.change(e.mean_key), *change.intervals[e.mean_key]) for e in (ADAPTIVE, FIXED)]


def known_changes(pool, seeds):
    print("| Process | True change | Adaptive: error | SD | covers | Fixed: error | covers |")
    for name, process in PROCESSES.items():
        found, truth = np.array(list(pool.map(partial(changes, name), seeds))), process.true_change
        errors = found[..., 0] - truth
        covers = 100 * np.mean((found[..., 1] < truth) & (truth < found[..., 2]), axis=0)
        print(
            f"| {name} | {truth:+.2f} | {errors[:, 0].mean():+.3f} | {errors[:, 0].std():.2f} "
            f"| {covers[0]:.0f}% | {errors[:, 1].mean():+.2f} | {covers[1]:.0f}% |",
            flush=True,
        )


def moved_by_faint(seed):
    """For each estimator, the most that an earlier segment's mean moves; and whether we warn."""
    rr_s, supine, upright = PROCESSES["large fall"].draw(seed)
    rr_s = rr_s[: upright.stop]
    before = analysed(rr_s, supine, upright)
    after = analysed(np.r_[rr_s, faint(rr_s, seed)], supine, upright)
    pairs = list(zip(before.segments, after.segments, strict=True))
    moved = [
        max(abs(a.values[e.mean_key] - b.values[e.mean_key]) for a, b in pairs)
        for e in (ADAPTIVE, FIXED)
    ]
    return *moved, *(any("k0" in text for text in r.warnings) for r in (before, after))


def faints(pool, seeds):
    adaptive, fixed, warned_before, warned = np.array(list(pool.map(moved_by_faint, seeds))).T
    print(
        f"A faint moves an earlier segment: adaptive by a median of {np.median(adaptive):.3f} and "
        f"at most {adaptive.max():.3f}; fixed by {np.median(fixed):.2f} and {fixed.max():.2f}. "
        f"The warning about k0: {warned.mean():.0%} with it, {warned_before.mean():.0%} without."
    )


def excess_on_white_noise(seed):
    x = np.random.default_rng(seed).normal(size=1000)
    return spenra.estimate(x, method="adaptive").cv.min() + stats.norm.logpdf(x[12:]).mean()


def white_noise(pool, seeds):
    excess = np.array(list(pool.map(excess_on_white_noise, seeds)))
    print(f"White noise: CV {excess.mean():+.3f} from the truth, at least {excess.min():+.3f}")


def real_series():
    for name in ("markov", "lorenz", "rossler", "concatenated"):
        x = np.loadtxt(SHARED / f"paper/{name}.txt")
        fixed, adaptive = spenra.estimate(x), spenra.estimate(x, method="adaptive")
        print(
            f"{name}: adaptive CV {adaptive.cv.min() - fixed.cv.min():+.3f} from the fixed, "
            f"with a fixed share of {adaptive.fixed_share:.2f}"
        )
    folder = SHARED / "data/tilt"
    for path in (folder / "12726.hea", *sorted(folder.glob("*_rr.csv"))):
        result = spenra.analyze(path)
        adaptive, fixed = result.models.adaptive, result.models.fixed
        supine, upright = (autoregression_entropy(result, pool) for pool in result.pools)
        excluding = sum(c.intervals["adaptive_mean"][1] < 0 for c in result.comparisons)
        print(
            f"{path.name}: adaptive CV {adaptive.cv.min() - fixed.cv.min():+.3f} from the fixed; "
            f"pooled change {result.pooled.text(MEASURES['adaptive_mean'])}, fixed "
            f"{result.pooled.text(MEASURES['entropy_mean'])}, AR(8) {upright - supine:+.2f}; "
            f"{excluding} of {len(result.comparisons)} intervals lie below zero"
        )


def autoregression_entropy(result, pool, order=8):
    """Less a constant. It is a plain least-squares fit to one posture, and shares no code."""
    rows = np.lib.stride_tricks.sliding_window_view(pool.take(result.intervals.usable), order + 1)
    rows = rows[np.isfinite(rows).all(axis=1)]
    squares = np.linalg.lstsq(np.c_[rows[:, :-1], np.ones(len(rows))], rows[:, -1])[1][0]
    return 0.5 * np.log(squares / (len(rows) - order - 1))


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--runs", type=int, default=100)
    seeds = range(FIRST_SEED, FIRST_SEED + parser.parse_args().runs)
    real_series()
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(None, context, share_cores, (1,)) as pool:
        for check in (white_noise, faints, known_changes):
            check(pool, seeds)


if __name__ == "__main__":
    main()
