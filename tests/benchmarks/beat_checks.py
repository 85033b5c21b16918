"""Beat timing, spliced pauses, and artefact flags."""

from collections import Counter

import numpy as np

import spenra
from spenra.beats.cleaning import clean
from spenra.beats.detection.ecg import scan
from spenra.simulate.tilt import simulate_tilt
from spenra.values.intervals import Edits
from spenra.values.recording import Signal
from tests import ecg_data
from tests.ecg_data import MITDB_FS as FS
from tests.making import cleaned
from tests.shared_data import SHARED


def intervals_of(ecg, fs):
    return clean(scan(Signal("", fs, ecg)), Edits())


def timing():
    for fs in (100, 128, 250, 1000):
        test = simulate_tilt(fs=fs)
        error = intervals_of(test.ecg_mv, fs).usable - np.diff(test.beats_s)
        print(f"RR error at {fs} Hz: {1000 * np.sqrt(np.nanmean(error**2)):.2f} ms RMS")


def pauses():
    rng, outcomes = np.random.default_rng(7), Counter()
    for name in ecg_data.mitdb_names():
        (ecg, _), beats, symbols, _ = ecg_data.mitdb(name)
        usual = np.isin(symbols, list("NLR/"))
        places = np.flatnonzero(
            usual[:-1]
            & usual[1:]
            & (np.diff(beats) > 0.5)
            & (np.diff(beats) < 2)
            & (beats[1:] < 400)
        )[10:]
        for kind in ("white", "ma", "em", "saturated", "missing"):
            for length_s in (3.05, 6, 15, 30):
                noise = (
                    np.roll(ecg_data.real_noise(kind)[1], rng.integers(600_000))[:11_000]
                    if kind in ("ma", "em")
                    else rng.normal(size=11_000)
                )
                noise = 0.05 * (noise - noise.mean()) / noise.std() * (kind != "saturated") + {
                    "saturated": 6,
                    "missing": np.nan,
                }.get(kind, 0)
                at = rng.choice(places)
                spliced, true = ecg_data.splice_pause(ecg[:160_000], beats, FS, at, length_s, noise)
                found = intervals_of(spliced, FS)
                same = [
                    p.status
                    for p in found.pauses
                    if abs(p.start_s - true[at]) < 0.15 and abs(p.end_s - true[at + 1]) < 0.15
                ]
                invented = (
                    (found.beats_s > true[at] + 0.15) & (found.beats_s < true[at + 1] - 0.15)
                ).any()
                outcomes[
                    kind, "invented beat" if invented else same[0] if same else "other length"
                ] += 1
    for (kind, outcome), count in sorted(outcomes.items()):
        print(f"Spliced pauses, {kind}: {count} {outcome}")


def missed_and_extra():
    rng, totals = np.random.default_rng(0), np.zeros((3, 2))
    for path in (SHARED / "data/tilt/12726.hea", *sorted((SHARED / "data/tilt").glob("*_rr.csv"))):
        intervals = spenra.analyze(path, max_order=1).intervals
        beats = intervals.beats_s
        totals[0] += intervals.excluded.sum(), intervals.read.sum()
        for _ in range(10):
            at = np.arange(20, len(beats) - 40, 60)
            at, shift = at + rng.integers(15), np.arange(len(at))
            totals[1] += (
                np.count_nonzero(cleaned(np.diff(np.delete(beats, at))).flags[at - 1 - shift]),
                len(at),
            )
            extra = beats[at] + rng.uniform(0.1, 0.9, len(at)) * np.diff(beats)[at]
            flags = cleaned(np.diff(np.sort(np.r_[beats, extra]))).flags
            totals[2] += np.sum((flags[at + shift] > 0) & (flags[at + shift + 1] > 0)), len(at)
    for what, (count, total) in zip(
        ("untouched intervals", "missed beats", "extra beats"), totals, strict=True
    ):
        print(f"Tilt records, {what} flagged: {100 * count / total:.2f}% of {total:.0f}")


def ectopy():
    """A beat is flagged when an interval beside it is. Normal beats count between two others."""
    totals = {}
    for name in ecg_data.mitdb_names():
        (ecg, _), beats, symbols, _ = ecg_data.mitdb(name)
        normal = np.isin(symbols, list("NLR"))
        groups = {
            "ventricular": symbols == "V",
            "supraventricular": np.isin(symbols, list("AaSJ")),
            "ectopic": np.isin(symbols, list("VAaSJ")),
            "normal": normal & np.roll(normal, 1) & np.roll(normal, -1),
        }
        for source, found, offset in (
            ("timing alone", cleaned(np.diff(beats)), beats[0]),
            ("ECG", intervals_of(ecg, FS), 0),
        ):
            at = np.searchsorted(found.beats_s + offset, beats - 0.15).clip(1, len(found.flags) - 1)
            flagged = (found.flags[at - 1] > 0) | (found.flags[at] > 0)
            for group, members in groups.items():
                totals[source, group] = totals.get((source, group), 0) + np.array(
                    [flagged[members].sum(), members.sum()]
                )
    for (source, group), (count, total) in totals.items():
        print(
            f"MIT-BIH from {source}, {group} beats flagged: {100 * count / total:.1f}% of {total}"
        )


if __name__ == "__main__":
    timing()
    pauses()
    missed_and_extra()
    ectopy()
