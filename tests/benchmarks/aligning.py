"""How often a pressure on another clock is aligned, and whether ever wrongly."""

import sys
import tempfile
from pathlib import Path

from tests.second_clock import trial


def main(trials):
    with tempfile.TemporaryDirectory() as name:
        own = [trial(seed, Path(name)) for seed in range(trials)]
        others = [trial(seed, Path(name), of_another_person=True) for seed in range(trials)]
    errors = [abs(beats) for aligned, beats in own if aligned == "matched"]
    print(f"Of {trials} trials, {sum(error < 1 for error in errors)} were aligned within a beat,")
    print(f"{sum(error >= 1 for error in errors)} wrongly, and {trials - len(errors)} not at all.")
    print(f"Another person's pressure matched in {sum(a == 'matched' for a, _ in others)}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
