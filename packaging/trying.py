"""What the checks of every system share."""

import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_SAME = 1e-6  # another system's arithmetic differs by less


@contextmanager
def display() -> Iterator[str]:
    if os.environ.get("DISPLAY"):
        yield os.environ["DISPLAY"]
        return
    if not shutil.which("Xvfb"):
        sys.exit("This check needs a display, or Xvfb.")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1440x900x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def expect(holds: object, claim: str) -> None:
    print(f"{'ok    ' if holds else 'FAILED'} {claim}", flush=True)
    if not holds:
        sys.exit(1)


def judge_launch(folder: Path, began_s: float, platform: str, compiles: bool) -> dict[str, Any]:
    """Check what `self_check.py` recorded in a folder, and return that."""
    seen = json.loads((folder / "seen.json").read_text())
    shown_s, analysed_s = (seen[moment] - began_s for moment in ("shown_s", "analysed_s"))
    expect(
        seen["platform"] == platform and seen["entropy_change"] < -0.3,
        f"it analyses a tilt: window after {shown_s:.1f} s, analysed after {analysed_s:.1f} s",
    )
    expect((folder / "report.pdf").stat().st_size > 50_000, "it writes a report")
    expect(seen["has_guide"] and seen["has_icon"], "it has its guide and its icon")
    is_whole = seen["reopened"] == seen["result"] and seen["has_waveform"]
    expect(is_whole, "it saves a study, which reopens with the same numbers and its ECG")
    said = any("only once" in text for text in seen["status"])
    claim = "it compiles, and says so" if compiles else "it has nothing to compile"
    expect(seen["compiled"] == said == compiles, claim)
    return seen


def differences(ours: Any, theirs: Any, place: str = "") -> list[str]:
    """The places at which two JSON values differ."""
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        return [at for key in ours for at in differences(ours[key], theirs[key], f"{place}.{key}")]
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return [at for pair in zip(ours, theirs, strict=True) for at in differences(*pair, place)]
    if isinstance(ours, float) and isinstance(theirs, float):
        return [] if math.isclose(ours, theirs, rel_tol=_SAME, abs_tol=_SAME) else [place]
    return [] if ours == theirs else [place]
