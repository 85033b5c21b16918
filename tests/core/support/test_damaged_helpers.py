"""A damaged logo or cache of compiled code."""

import io
import os
import subprocess
import sys

import pytest
from matplotlib.image import imsave

from spenra.errors import LabFileError
from spenra.studies.lab_profile import Profile, lab_profile, save_profile

KERNEL = """
from spenra.support.compiling import compiled

@compiled
def doubled(x):
    return 2 * x

print(doubled(21), sum(doubled.stats.cache_hits.values()))
"""


def test_a_logo_that_is_cut_short_is_named():
    imsave(png := io.BytesIO(), [[0, 1], [1, 0]], format="png")
    save_profile(Profile(logo_png=png.getvalue()))
    assert lab_profile().logo_png == png.getvalue()
    save_profile(Profile(logo_png=png.getvalue()[:-20]))
    with pytest.raises(LabFileError, match=r"logo.*profile\.json"):
        lab_profile()


def test_a_damaged_cache_is_made_anew(tmp_path):
    (script := tmp_path / "kernel.py").write_text(KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run():
        return subprocess.check_output([sys.executable, script], env=environment, text=True).split()

    run()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    assert [run(), run()] == [["42", "0"], ["42", "1"]]
