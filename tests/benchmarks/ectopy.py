"""RMSSD on svdb's five-minute stretches against its labels, on records left out of training."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from spenra.analysis.pipeline import sketch
from spenra.studies.importing import new_study
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions, Recording
from spenra.values.spans import nearest_of
from tests import ecg_data
from tests.training import train_early_beats as training

_FOLDS = 6
_STRETCH_S = 300
_MOST_ECTOPY = 0.2
_ABOUT_THE_BEATS = ("excluded", "RMSSD", "irregular", "alternate")


def stretches(name):
    """Each one, opened as a recording of its own: our RMSSD over the labels', and more."""
    leads, beats_s, symbols = training.labelled_record(name)
    for start_s in range(0, 1800, _STRETCH_S):
        cut = slice(start_s * ecg_data.SVDB_FS, (start_s + _STRETCH_S) * ecg_data.SVDB_FS)
        own = tuple(replace(lead, samples=lead.samples[cut]) for lead in leads)
        result = sketch(new_study(Recording("", "ecg", _STRETCH_S, own), ReadOptions(), (), silent))
        times_s = result.intervals.beats_s + start_s
        sinus = training.symbols_at(times_s, beats_s, symbols) == "N"
        normal = sinus[1:] & sinus[:-1] & (np.diff(nearest_of(beats_s, times_s)) == 1)
        if 1 - sinus.mean() < _MOST_ECTOPY:
            steps_ms = 1000 * np.diff(np.where(normal, np.diff(times_s), np.nan))
            ratio = result.whole.values["rmssd_ms"] / np.sqrt(np.nanmean(steps_ms**2))
            warned = any(word in text for text in result.warnings for word in _ABOUT_THE_BEATS)
            yield ratio, warned, 1 - normal.mean() < _MOST_ECTOPY, int(name), start_s


def main():
    rows = []
    for fold in range(_FOLDS):
        left_out = ecg_data.svdb_names()[fold::_FOLDS]
        network = training.train([name for name in training.record_names() if name not in left_out])
        with patch("spenra.beats.classification.ectopy.trained_networks", return_value=[network]):
            rows += [row for name in left_out for row in stretches(name)]
    table = np.array(rows)
    for counted, chosen in (("intervals", table[table[:, 2] > 0]), ("beats", table)):
        ratio, warned = chosen[:, 0], chosen[:, 1] > 0
        print(
            f"{len(ratio)} stretches with under 20% of the {counted} ectopic: "
            f"{100 * np.mean(np.abs(ratio - 1) <= 0.1):.1f}% within 10%, "
            f"{100 * np.mean(ratio > 1.25):.1f}% over 25% too high, "
            f"{np.sum((ratio > 1.25) & ~warned)} of those with no warning"
        )
    for ratio, warned, _, name, start_s in table[table[:, 0] > 1.25]:
        print(f"{name:.0f} from {start_s:.0f} s: {ratio:.2f} times, warned: {bool(warned)}")


if __name__ == "__main__":
    main()
