import gc
import os
from dataclasses import replace

import pytest
from hypothesis import settings

from spenra.analysis.pipeline import analyse
from spenra.beats.classification import rules
from spenra.studies.importing import import_demo
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.shared_data import SHARED

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks all that was imported


@pytest.fixture(autouse=True)
def own_lab(tmp_path, monkeypatch):
    """Keeps what the real user's lab remembers out of the tests."""
    monkeypatch.setenv("SPENRA_LAB", str(tmp_path / "home" / "lab"))


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `paper/`."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the real recordings are absent: put them in ../shared or set SPENRA_DATA")
    return SHARED


@pytest.fixture(scope="session")
def demo():
    """The demo, fully analysed."""
    return analyse(import_demo(ReadOptions(), silent))


@pytest.fixture
def no_refit(monkeypatch):
    """Call it, and any search for bandwidths from then on fails the test."""

    def refuse(*args, **kwargs):
        raise AssertionError("the model was fitted again")

    searches = (
        "studies.fitting.select",
        "entropy.estimation.select",
        "entropy.adaptive.estimator._score_orders",
    )

    def forbid(adaptive_too=True):
        for name in searches if adaptive_too else searches[:-1]:
            monkeypatch.setattr(f"spenra.{name}", refuse)

    return forbid


@pytest.fixture
def change_rules(monkeypatch):
    """Call it, and the artefact thresholds are from then on those of a more lenient release."""
    lenient = replace(rules.RULES, least_ectopic_jump=0.6, least_jump=0.45, plainly_early=0.6)
    return lambda: monkeypatch.setattr(rules, "RULES", lenient)
