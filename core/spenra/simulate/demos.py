"""The simulated recordings that the window offers, by name."""

from spenra.simulate import reflexes, tilt
from spenra.values.recording import Recording

REFLEXES = "reflexes"


def demo_recording(name: str) -> Recording:
    simulated = reflexes.simulate_visit() if name == REFLEXES else tilt.simulate_tilt(demo=name)
    return simulated.as_recording()


def demo_named(format: str) -> str:
    """The demo whose recording has this format."""
    return REFLEXES if format == reflexes.FORMAT else tilt.tilt_named(format)
