import numpy as np
import pytest

import spenra
from spenra.tilt.segments import UPRIGHT
from spenra.tilt.suggestion import suggest_segments
from tests.making import autoregression, cleaned, write_tilt


@pytest.mark.parametrize("memory", [0.5, 0.9, 0.98])
def test_nothing_is_suggested_on_a_stationary_series(memory):
    rng = np.random.default_rng(2)
    for _ in range(20):
        rr = 0.85 + 0.05 * autoregression(rng, 3000, memory)
        assert suggest_segments(cleaned(rr), rr.sum()) == ()


def test_without_events_segments_are_suggested_and_say_so(tmp_path):
    path = write_tilt(tmp_path)
    true = spenra.analyze(path, max_order=1).to_dict()["segments"][1]
    (tmp_path / "tilt_events.csv").unlink()
    result = spenra.analyze(path, max_order=1).to_dict()
    tilt = result["segments"][1]
    assert (tilt["start_s"], tilt["end_s"]) == pytest.approx(
        (true["start_s"], true["end_s"]), abs=10
    )
    assert tilt["suggested"]
    assert "only suggested" in result["warnings"][0]


@pytest.mark.parametrize("name", ["12726.hea", "12755_rr.csv"])
def test_suggested_edges_are_within_30_s_of_the_movement(shared, name):
    result = spenra.analyze(shared / "data/tilt" / name, max_order=1)
    true = result.study.segments
    suggested = [s for s in suggest_segments(result.intervals, true[-1].end_s) if s.kind == "tilt"]
    uprights = [at for at, segment in enumerate(true) if segment.kind in UPRIGHT]
    for at, guess in zip(uprights, suggested, strict=True):
        first, last = (
            true[at + side] if true[at + side].kind == "transition" else true[at]
            for side in (-1, 1)
        )
        assert first.start_s - 30 <= guess.start_s <= true[at].start_s + 30
        assert true[at].end_s - 30 <= guess.end_s <= last.end_s + 30
