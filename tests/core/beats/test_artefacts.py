import numpy as np
import pytest

from spenra.beats.classification.artefacts import is_irregular
from spenra.beats.cleaning import clean
from spenra.values.intervals import Edits
from spenra.values.recording import Label
from spenra.values.series import Flag
from tests.making import beats_of, cleaned, rr_ms

STEADY = [0.8] * 30


def flagged(rr, edits=None):
    return {int(at): Flag(flag) for at, flag in enumerate(cleaned(rr, edits).flags) if flag}


@pytest.mark.parametrize(
    ("odd", "expected"),
    [
        ([0.3, 0.5], [Flag.EXTRA] * 2),
        ([0.72, 0.08], [Flag.EXTRA] * 2),
        ([1.6], [Flag.MISSED]),
        ([1.6, 2.4, 1.6], [Flag.MISSED] * 3),
        ([0.55, 1.05], [Flag.ECTOPIC] * 2),
        ([0.55, 0.82], [Flag.ECTOPIC] * 2),
        ([1.15], [Flag.LONG]),
    ],
)
def test_each_class_is_named(odd, expected):
    assert flagged([*STEADY, *odd, *STEADY]) == dict(enumerate(expected, 30))


def test_missed_and_extra_beats_are_flagged_and_clean_ones_are_not():
    rng, found, spared = np.random.default_rng(0), [], []
    for seed in range(10):
        beats = np.cumsum(rr_ms(1000, seed)) / 1000
        spared += list(cleaned(np.diff(beats)).flags == Flag.OK)
        at = np.arange(20, 980, 30)
        missed = cleaned(np.diff(np.delete(beats, at)))
        found += list(missed.flags[at - 1 - np.arange(len(at))] != Flag.OK)
        extra = beats[at] + rng.uniform(0.1, 0.9, len(at)) * np.diff(beats)[at]
        flags = cleaned(np.diff(np.sort(np.r_[beats, extra]))).flags
        found += [*(flags[at + np.arange(len(at))] > 0) & (flags[at + np.arange(len(at)) + 1] > 0)]
    assert np.mean(found) >= 0.99
    assert np.mean(spared) > 0.995


@pytest.mark.parametrize("down", [3, 6, 25])
@pytest.mark.parametrize("held", [0, 3, 20])
def test_a_vasovagal_slowing_to_35_bpm_is_kept(down, held):
    course = np.r_[
        [0.6] * 100,
        np.geomspace(0.6, 60 / 35, down + 1),
        [60 / 35] * held,
        np.geomspace(60 / 35, 0.9, 12),
        [0.9] * 100,
    ]
    assert flagged(course * np.random.default_rng(down).normal(1, 0.02, len(course))) == {}


def test_an_abrupt_slowing_is_kept_unless_it_looks_like_missed_beats():
    assert flagged([0.65] * 30 + [1.7, 1.75, 1.78, 1.72] + [0.68] * 30) == {}
    assert set(flagged([0.65] * 30 + [1.3, 1.31, 1.29, 1.3] + [0.65] * 30).values()) == {
        Flag.MISSED
    }


def test_deep_sinus_arrhythmia_is_kept_and_is_not_irregular():
    rr = 0.95 + 0.25 * np.sin(np.arange(300) * 0.7) + np.random.default_rng(0).normal(0, 0.015, 300)
    assert flagged(rr) == {}
    assert not is_irregular(rr)
    assert is_irregular(np.random.default_rng(0).uniform(0.45, 1.1, 300))


def test_coarse_timing_flags_nothing():
    assert flagged(np.round(np.random.default_rng(0).normal(0.8, 0.006, 500) * 50) / 50) == {}


def test_the_files_own_labels_exclude_both_intervals_of_a_beat():
    beats = beats_of(STEADY)
    beats.labels[10] = Label.ECTOPIC
    assert np.flatnonzero(clean(beats, Edits()).flags).tolist() == [9, 10]


def test_each_edit_has_its_effect():
    rr = [*STEADY, 1.6, *STEADY]
    beats = cleaned(rr).beats_s
    assert flagged(rr, Edits().add(24.8)) == {}
    assert flagged(rr, Edits().add(24.8).delete(24.8)) == {30: Flag.MISSED}
    assert flagged(rr, Edits().toggle_accepted(beats[31])) == {}
    assert flagged(rr, Edits().delete(beats[5])) == {4: Flag.MISSED, 29: Flag.MISSED}
    assert flagged(STEADY, Edits().mark(4.1, 5)) == {5: Flag.MARKED, 6: Flag.MARKED}
    assert cleaned(STEADY, Edits().move(beats[5], 4.02)).values[4:6] == pytest.approx([0.82, 0.78])
