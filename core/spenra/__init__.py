"""Specific entropy rate and heart-rate variability for tilt-table tests.

The names in `__all__` are the public interface. The submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spenra.errors import InputError
from spenra.version import __version__

if TYPE_CHECKING:
    from spenra.api import analyze
    from spenra.beats.detection.ecg import detect_beats
    from spenra.breathing.from_ecg import breathing_rate
    from spenra.entropy.estimation import estimate
    from spenra.entropy.fixed import (
        cv_score,
        predictive_density,
        specific_entropy_rate,
    )
    from spenra.entropy.multiscale import multiscale_entropy_rate
    from spenra.entropy.regularity import regularity
    from spenra.entropy.transfer import transfer_entropy
    from spenra.pressure.detection import detect_pulses

__all__ = [
    "InputError",
    "__version__",
    "analyze",
    "breathing_rate",
    "cv_score",
    "detect_beats",
    "detect_pulses",
    "estimate",
    "multiscale_entropy_rate",
    "predictive_density",
    "regularity",
    "specific_entropy_rate",
    "transfer_entropy",
]

# Imported on first use, so that `spenra --help` and the window do not wait for numba.
_HOMES = {
    "analyze": "api",
    "breathing_rate": "breathing.from_ecg",
    "cv_score": "entropy.fixed",
    "detect_beats": "beats.detection.ecg",
    "detect_pulses": "pressure.detection",
    "transfer_entropy": "entropy.transfer",
    "estimate": "entropy.estimation",
    "multiscale_entropy_rate": "entropy.multiscale",
    "predictive_density": "entropy.fixed",
    "regularity": "entropy.regularity",
    "specific_entropy_rate": "entropy.fixed",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spenra' has no attribute {name!r}")
    return getattr(import_module(f"spenra.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
