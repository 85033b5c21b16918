import numpy as np
import pytest

import spenra
from spenra.export.json_document import result_dict
from spenra.simulate.tilt import SUPINE_GAIN, UPRIGHT_GAIN
from tests import known_flow


@pytest.mark.parametrize("key", ["brs_sequence_ms_mmhg", "xbrs_ms_mmhg"])
def test_the_simulated_gain_is_recovered(demo, key):
    supine, upright = demo.usual_pair
    assert supine.values[key] == pytest.approx(SUPINE_GAIN, rel=0.1)
    assert upright.values[key] == pytest.approx(UPRIGHT_GAIN, rel=0.1)


def test_xbrs_agrees_with_beatscope(shared):
    result = spenra.analyze(shared / "data/pressure/beatscope_beats.txt", max_order=1).to_dict()
    assert result["pressure"]["xbrs_ms_mmhg"] == pytest.approx(10.99, rel=0.05)


@pytest.mark.parametrize("name", ["the design's", *known_flow.LINEAR])
def test_the_transfer_entropy_is_true_in_both_directions(name):
    rng = np.random.default_rng(11)
    y, x, forward, back = (
        known_flow.linear_pair(rng, 5000, known_flow.LINEAR[name])
        if name in known_flow.LINEAR
        else known_flow.designs_system(rng, 5000)
    )
    assert spenra.transfer_entropy(y, x).mean == pytest.approx(forward, abs=0.02)
    assert spenra.transfer_entropy(x, y).mean == pytest.approx(back, abs=0.02)


def test_the_test_seldom_fires_without_coupling():
    lags = known_flow.LINEAR["uncoupled"]
    pairs = (known_flow.linear_pair(np.random.default_rng(seed), 200, lags) for seed in range(40))
    assert sum(spenra.transfer_entropy(y, x).p_value <= 0.05 for y, x, *_ in pairs) <= 4


def test_exclusions_have_no_flow_and_bad_input_is_refused():
    source, noise = np.random.default_rng(0).normal(size=(2, 600))
    target = np.roll(source, 1) + noise
    target[300] = np.nan
    assert np.isnan(spenra.transfer_entropy(source, target).rate[300:302]).all()
    for bad in (target[:-1], np.ones(600)):
        with pytest.raises(spenra.InputError):
            spenra.transfer_entropy(source, bad)


def test_two_p_values_are_not_subtracted(demo):
    changes = result_dict(demo)["comparisons"][0]["pressure_delta"]
    assert "transfer_to_rr" in changes
    assert not {"transfer_to_rr_p", "transfer_to_sbp_p"} & set(changes)
    p_value = next(each for each in demo.measures if each.key == "transfer_to_rr_p")
    assert demo.comparisons[0].text(p_value) == ""
