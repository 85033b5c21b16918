"""The measures in a moving window, and the spectrogram."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from spenra.analysis.pipeline import analyse, sketch
from spenra.analysis.trends import known_trend, trend_measures, trend_of, trend_windows
from spenra.display.further_traces import further_chart, further_titles, is_offered
from spenra.export.csv_tables import all_tables
from spenra.studies.classing import with_edits
from spenra.studies.importing import import_demo
from spenra.support.progress import silent
from spenra.tilt.samples import Sample
from spenra.values.recording import ReadOptions
from tests.breaths import beats_under, breath_of
from tests.columns import opened
from tests.making import rr_ms, write_lines

SWEEP = (0, 900), (6, 24)  # its times, and its breaths a minute


@pytest.fixture(scope="module")
def faint():
    return import_demo(ReadOptions(), silent, "faint")


def swept(folder):
    beats_s, _ = beats_under(breath_of(900, SWEEP, unsteadiness=0), np.random.default_rng(0))
    return opened(write_lines(folder / "rr.txt", (1000 * np.diff(beats_s)).round(1)))


@pytest.mark.parametrize(
    "settings", [{}, {"detrend": True, "spectrum": "ar"}, {"trend_window_s": 60.0}]
)
def test_each_value_is_that_of_a_sample_over_its_window(faint, settings):
    study = replace(faint, settings=replace(faint.settings, **settings))
    windows = trend_windows(study)
    places = [0, 25, 85, len(windows) - 1]  # with the way up, and the asystole
    samples = tuple(Sample(windows[at].start_s, windows[at].end_s, str(at)) for at in places)
    result = analyse(replace(study, samples=samples))
    assert len(trend_measures(study)) == 7
    for key in trend_measures(study):
        trend = trend_of(key, study).values[key][places]
        np.testing.assert_array_equal(trend, [sample.values[key] for sample in result.samples])
        assert np.isfinite(trend).any() or (key in ("lf_ms2", "lf_hf") and windows[0].end_s == 60)


def test_the_gain_follows_the_simulated_one(faint):
    trend = trend_of("xbrs_ms_mmhg", faint)
    gains = np.interp((150, 500), trend.times_s, trend.values["xbrs_ms_mmhg"])
    assert gains == pytest.approx((14, 7), rel=0.1)


def test_the_spectrogram_follows_a_sweep_of_the_breathing_rate(tmp_path):
    image = further_chart("spectrogram", sketch(study := swept(tmp_path))).image
    hertz = np.linspace(*image.y_range, len(image.values))
    true_hz = np.interp(trend_of("hf_ms2", study).times_s, *SWEEP) / 60
    above = hertz > 0.14  # the process has slower waves of its own
    peaks_hz = hertz[above][image.values[above].argmax(axis=0)]
    assert np.abs(peaks_hz - true_hz)[true_hz > 0.16].max() < 0.015


def test_an_analysis_makes_no_trend_and_an_export_has_them_all(tmp_path):
    result = analyse(study := swept(tmp_path))
    assert not any(known_trend(key, study) for key in trend_measures(study))
    assert further_chart("lf_hf", result, may_wait=False).is_pending
    rows = list(csv.DictReader(io.StringIO(all_tables(result)["trends.csv"].decode("utf-8-sig"))))
    assert [float(rows[1][key]) for key in ("time_s", "start_s", "end_s")] == [70, 10, 130]
    assert float(rows[1]["sdnn_ms"]) == pytest.approx(
        trend_of("sdnn_ms", study).values["sdnn_ms"][1]
    )


def test_a_hole_leaves_the_spectrogram_blank(faint):
    holed = with_edits(faint, faint.edits.mark(400, 600))
    chart, times_s = further_chart("spectrogram", sketch(holed)), trend_of("hf_ms2", holed).times_s
    is_blank = np.isnan(chart.image.values).all(axis=0)
    assert is_blank[np.abs(times_s - 500) < 90].all() and not is_blank[times_s < 350].any()


def test_a_short_recording_says_why_it_has_no_trend(tmp_path):
    result = sketch(opened(write_lines(tmp_path / "rr.txt", rr_ms(100))))
    offered = [key for key in further_titles() if is_offered(key, result.study)]
    assert offered == ["rmssd_ms", "sdnn_ms", "lf_ms2", "hf_ms2", "lf_hf", "spectrogram"]
    assert all("shorter than the window" in further_chart(key, result).message for key in offered)
    assert "trends.csv" not in all_tables(result)
