"""A device's stroke volume and resistance, and the parts of a change in pressure."""

import numpy as np
import pytest

from spenra.analysis.pipeline import sketch
from spenra.display.further_traces import further_chart, is_offered
from spenra.values.spans import Span
from tests.columns import by_beat, document_of, opened, roles_in, warned, write_columns


def with_device_values(folder, **more):
    """The pressure falls by a quarter at 300 s, all of it by the stroke volume."""
    rows = by_beat()
    columns = {"time_s": rows["time"], "ibi_ms": rows["rr"]}
    columns |= {key: rows[key] for key in ("sbp", "dbp", "map")}
    return write_columns(folder / "a.csv", columns | more)


VOLUME_ML = by_beat()["map"] * by_beat()["rr"] / 1000


def test_beatscopes_three_log_ratios_add_up_to_the_pressures(shared):
    study = opened(shared / "data/pressure/beatscope_beats.txt")
    ratios = study.signals["stroke_volume"].log_ratios(Span(300, 480, ""))
    errors = ratios["rate"] + ratios["stroke_volume"] + ratios["resistance"] - ratios["pressure"]
    has_pressure = np.isfinite(study.signals["pressure"].matched.systolic)
    assert np.mean(np.abs(errors[has_pressure]) <= 0.02) >= 0.99
    assert np.nanstd(ratios["resistance"]) > 0.05


@pytest.mark.parametrize("resistance", [1.0, 16.667, 1333.2])
def test_a_fall_by_the_stroke_volume_is_drawn_as_that_in_any_unit(tmp_path, resistance):
    path = with_device_values(tmp_path, SV=VOLUME_ML, TPR=np.full(700, resistance))
    result = sketch(opened(path))
    assert result.whole.values["resistance_dyn_s_cm5"] == pytest.approx(1333, abs=1)
    chart = further_chart("log_ratios", result)
    late = {c.label: np.nanmean(c.y[c.x > 350]) for c in chart.series[1:]}
    fall = np.log(95 / 125)
    expected = {"Mean pressure": fall, "Heart rate": 0, "Stroke volume": fall, "Resistance": 0}
    assert late == pytest.approx(expected, abs=0.02)


def test_neither_is_estimated(tmp_path):
    result = sketch(opened(with_device_values(tmp_path, SV=VOLUME_ML)))
    assert "Resistance" not in [curve.label for curve in further_chart("log_ratios", result).series]
    plain = opened(with_device_values(tmp_path))
    assert not any(is_offered(key, plain) for key in ("stroke_volume", "resistance", "log_ratios"))


@pytest.mark.parametrize("values", [0 * VOLUME_ML, 100 * VOLUME_ML])
def test_what_is_no_stroke_volume_is_left_out_with_a_warning(tmp_path, values):
    document = document_of(with_device_values(tmp_path, SV=values))
    assert (document["stroke_volume"], roles_in(document)["SV"]) == (None, "unused")
    assert "no stroke volume in a usual unit" in warned(document)


def test_an_index_is_no_stroke_volume_and_a_role_can_name_one(tmp_path):
    path = with_device_values(tmp_path, **{"Stroke volume index": VOLUME_ML / 2, "Slag": VOLUME_ML})
    assert document_of(path)["stroke_volume"] is None
    given = document_of(path, roles=("Slag=stroke_volume",))["stroke_volume"]
    assert given["stroke_volume_ml"] == pytest.approx(VOLUME_ML.mean(), rel=0.01)


def test_a_baseline_without_the_devices_values_says_so(tmp_path):
    late = np.where(by_beat()["time"] > 250, VOLUME_ML, 0)
    chart = further_chart("log_ratios", sketch(opened(with_device_values(tmp_path, SV=late))))
    assert "too few beats" in chart.message
