import re
from dataclasses import replace

import numpy as np
import pytest

import spenra
from spenra.analysis.pipeline import analyse, run, sketch
from spenra.export.json_document import result_dict
from spenra.simulate import systems
from spenra.studies.classing import with_edits
from spenra.studies.fitting import Fitter
from spenra.tilt.segments import with_edge_moved
from tests.known_entropy import PROCESSES, analysed, faint
from tests.making import rr_ms, write_lines, write_tilt


def test_the_entropy_falls_in_each_manoeuvre_of_12726(shared):
    result = spenra.analyze(shared / "data/tilt/12726.hea").to_dict()
    assert result["beats"]["intervals"] == 3652
    assert len(result["comparisons"]) == 6
    for comparison in result["comparisons"]:
        assert -0.45 < comparison["entropy_delta"] < -0.30
        assert comparison["entropy_ci"][1] < 0


@pytest.mark.parametrize(
    ("record", "extremes"),
    [
        (12734, (-0.54, -0.39)),
        (12755, (-0.42, -0.29)),
        (12814, (-0.17, 0.03)),
        (12754, (-0.06, 0.04)),
    ],
)
def test_the_other_tilt_records_agree_with_the_prototype(shared, record, extremes):
    changes = [
        c["entropy_delta"]
        for c in spenra.analyze(shared / f"data/tilt/{record}_rr.csv").to_dict()["comparisons"]
    ]
    assert len(changes) == 6
    assert (min(changes), max(changes)) == pytest.approx(extremes, abs=0.04)


def test_the_demo_shows_a_clear_fall_and_says_that_it_is_simulated(demo):
    result = result_dict(demo)
    assert result["source"]["simulated"]
    assert result["beats"]["excluded_by_cause"] == {"ectopic": 4}
    assert result["comparisons"][0]["entropy_ci"][1] < -0.3


def test_the_adaptive_estimator_predicts_the_tilt_records_better_and_finds_their_falls(shared):
    """The falls are those of a plain AR(8) fitted to each posture."""
    falls = {"12726.hea": -0.73, "12734_rr.csv": -0.95, "12755_rr.csv": -0.67}
    falls |= {"12814_rr.csv": -0.40, "12754_rr.csv": -0.25}
    gains = []
    for name, fall in falls.items():
        result = spenra.analyze(shared / "data/tilt" / name).to_dict()
        gains.append(min(result["entropy"]["cv"]) - min(result["adaptive"]["cv"]))
        assert result["pooled"]["comparison"]["adaptive_delta"] == pytest.approx(fall, abs=0.1)
    assert min(gains) > 0.05
    assert np.mean(gains) > 0.12


def test_the_result_holds_both_estimators_whichever_leads(tmp_path):
    path = write_tilt(tmp_path)
    usual, papers = (spenra.analyze(path, max_order=3, estimator=e) for e in (None, "fixed"))
    assert usual.to_dict()["settings"]["estimator"] == "adaptive"
    assert usual.to_dict() | {"settings": {}} == papers.to_dict() | {"settings": {}}
    for method, key in (("adaptive", "adaptive"), ("fixed", "entropy")):
        alone = spenra.estimate(usual.intervals.usable, 3, method=method)
        shown = usual.to_dict()[key]
        assert (shown["order"], shown["cv"]) == (alone.order, alone.cv.tolist())
        assert shown["mean"] == pytest.approx(alone.mean)
    assert usual.fit.mean == pytest.approx(usual.to_dict()["entropy"]["mean"])
    assert [r.measures[0].key for r in (usual, papers)] == ["adaptive_mean", "entropy_mean"]


def test_a_faint_that_widens_k0_is_warned_of():
    rr_s, supine, upright = PROCESSES["large fall"].draw(0)
    calm = analysed(rr_s, supine, upright)
    fainted = analysed(np.r_[rr_s, faint(rr_s)], supine, upright)
    assert calm.warnings == ()
    (warning,) = (text for text in fainted.warnings if "k0" in text)
    true_factor = fainted.fit.bandwidths[0] / calm.fit.bandwidths[0]
    assert float(re.search(r"([\d.]+) times", warning)[1]) == pytest.approx(true_factor, rel=0.3)
    assert "at 15:" in warning


def test_each_pool_holds_its_own_posture(tmp_path):
    pooled = spenra.analyze(write_tilt(tmp_path), max_order=1).to_dict()["pooled"]
    supine, upright, change = pooled["supine"], pooled["upright"], pooled["comparison"]
    assert (supine["label"], supine["kind"]) == (change["a"], "supine") == ("All supine", "supine")
    assert (upright["label"], upright["kind"]) == (change["b"], "tilt") == ("All upright", "tilt")
    assert supine["hrv"]["mean_rr_ms"] == pytest.approx(950, abs=10)
    assert upright["hrv"]["mean_rr_ms"] == pytest.approx(700, abs=10)
    assert change["hrv_delta"]["mean_rr_ms"] == pytest.approx(-250, abs=15)


def test_bad_intervals_do_not_erase_the_tilt_effect(tmp_path):
    path = write_tilt(tmp_path)
    clean = spenra.analyze(path, max_order=3).comparisons[0].change("entropy_mean")
    lines = path.read_text().split()
    for at in (500, 300, 100):
        lines[at : at + 2] = [int(lines[at]) + int(lines[at + 1])]
    spoiled = spenra.analyze(write_lines(path, lines), max_order=3)
    assert spoiled.comparisons[0].change("entropy_mean") == pytest.approx(clean, abs=0.03)
    assert clean < -0.2


def test_moving_an_edge_or_picking_an_order_needs_no_refit(demo, no_refit):
    no_refit()
    moved = replace(demo.study, segments=with_edge_moved(demo.study.segments, 2, "end", 500))
    quick, full = sketch(moved, demo), analyse(moved, Fitter(demo.fits))
    for key in ("entropy_mean", "rmssd_ms"):
        assert (
            quick.segments[2].values[key]
            == full.segments[2].values[key]
            != demo.segments[2].values[key]
        )
    assert quick.segments[2].values.text("lf_ms2") == "…"
    assert quick.segments[0] is demo.segments[0]
    lower = replace(demo.study, settings=replace(demo.study.settings, order=2, in_sample=True))
    assert analyse(lower, Fitter(demo.fits)).fit.order == 2


def test_an_edit_never_leaves_the_old_entropy_on_show(demo):
    edited = sketch(with_edits(demo.study, demo.study.edits.mark(100, 200)), demo)
    assert edited.fit is None
    assert edited.whole.values.text("entropy_mean") == "…"


def test_under_100_beats_there_is_no_entropy_but_the_other_measures(tmp_path):
    result = spenra.analyze(write_lines(tmp_path / "a.txt", rr_ms(80))).to_dict()
    assert result["entropy"]["mean"] is None
    assert "too short for an entropy rate" in result["warnings"][0]
    assert result["hrv"]["hf_ms2"] > 0


def test_detrending_leaves_the_entropy_and_the_rate_alone(demo):
    settings = replace(demo.study.settings, detrend=True)
    plain, levelled = (
        demo.whole.values,
        analyse(replace(demo.study, settings=settings), Fitter(demo.fits)).whole.values,
    )
    assert levelled["sdnn_ms"] < 0.5 * plain["sdnn_ms"]
    assert [levelled[key] == plain[key] for key in ("entropy_mean", "mean_hr_bpm")] == [True, True]


def test_the_costly_extensions_run_on_request(tmp_path):
    path = write_tilt(tmp_path)
    assert spenra.analyze(path, max_order=2).to_dict()["extensions"]["multiscale"] is None
    result = spenra.analyze(path, max_order=2, segment_fits=True, multiscale=True)
    tilt = result.to_dict()["segments"][1]
    alone = spenra.estimate(result.segments[1].take(result.intervals.usable), 2)
    assert tilt["extensions"]["own_fit_entropy_mean"] == pytest.approx(alone.mean)
    assert tilt["extensions"]["multiscale"][0] == pytest.approx(tilt["entropy_mean"])


def test_unequal_lengths_and_many_exclusions_are_warned_of(tmp_path):
    rr = rr_ms(900)
    rr[50:150:10] *= 2
    result = spenra.analyze(
        write_lines(tmp_path / "a.txt", rr),
        segments=[("supine", 0, 160), ("tilt", 160, 700)],
        max_order=1,
    )
    assert "Supine 1" in result.warnings[0]
    assert "excluded" in result.warnings[0]
    assert "lengths differ" in result.comparisons[0].warnings[0]


def test_a_plain_series_is_neither_cleaned_nor_scaled(tmp_path):
    x = systems.markov(500, 0).round(6)
    result = spenra.analyze(write_lines(tmp_path / "a.txt", x), kind="series", max_order=2)
    np.testing.assert_allclose(
        result.fit.entropy_rate, spenra.estimate(x, 2).entropy_rate, atol=1e-6
    )
    assert result.to_dict()["hrv"] == {}


@pytest.mark.parametrize(
    ("system", "mean", "spread", "entropy"),
    [("lorenz", 0.90, 0.39, -0.39), ("rossler", 0.88, 0.73, -0.98)],
)
def test_the_simulated_systems_are_those_of_the_paper(system, mean, spread, entropy):
    x = getattr(systems, system)(1000, 0)
    assert (x.mean(), x.std()) == pytest.approx((mean, spread), abs=0.06)
    assert spenra.estimate(x).mean == pytest.approx(entropy, abs=0.2)


@pytest.mark.parametrize(
    "change",
    [{"in_sample": True}, {"detrend": True}, {"spectrum": "lomb"}, {"skip_s": 5}, {"order": 1}],
    ids=str,
)
def test_a_changed_setting_changes_the_result_to_that_of_a_fresh_analysis(demo, change):
    study = replace(demo.study, settings=replace(demo.study.settings, **change))
    updated = result_dict(run(sketch(study, demo), Fitter(demo.fits)))
    assert updated == result_dict(analyse(study, Fitter(demo.fits)))
    assert updated["segments"] != result_dict(demo)["segments"]


def test_a_segment_that_keeps_its_label_and_times_follows_its_new_posture(demo):
    first, *rest = demo.study.segments
    study = replace(demo.study, segments=(replace(first, kind="stand"), *rest))
    assert sketch(study, demo).segments[0].kind == "stand"


def test_the_windowed_entropy_has_the_width_that_was_set(demo):
    study = replace(demo.study, settings=replace(demo.study.settings, window_s=20))
    result, times = sketch(study, demo), demo.intervals.times_s
    within = result.leading.rate[np.abs(times - times[100]) <= 10]
    assert result.leading.windowed[100] == pytest.approx(within.mean())


def test_a_pool_takes_no_difference_across_the_time_between_its_segments(tmp_path):
    rr = np.r_[[1000, 1010] * 50, [700, 710] * 50, [800, 810] * 50]
    segments = ["supine:0:100", "tilt:101:171", "supine:172:251"]
    result = spenra.analyze(write_lines(tmp_path / "a.txt", rr), segments=segments, max_order=1)
    assert result.pools[0].values["rmssd_ms"] == pytest.approx(10)


def test_the_share_excluded_is_of_all_intervals_read(tmp_path):
    rr = rr_ms(200)
    rr[10::20] *= 2
    result = spenra.analyze(write_lines(tmp_path / "a.txt", rr), max_order=1)
    assert result.whole.values["excluded_pct"] == 5


@pytest.mark.parametrize(
    "change",
    [{"in_sample": True}, {"order": 1}, {"max_order": 3}, {"half_block": 9}, {"exact": True}],
    ids=str,
)
def test_a_changed_model_never_leaves_the_old_fit_on_show(demo, change):
    study = replace(demo.study, settings=replace(demo.study.settings, **change))
    assert sketch(study, demo).fit is None
