"""Every signal and manoeuvre that Spenra knows. A new one is a folder, and a name in a tuple."""

from spenra.breathing.signal import Breathing
from spenra.concepts.findings import Criterion
from spenra.concepts.manoeuvres import Examination, LabLimit, Manoeuvre
from spenra.concepts.signals import MeasuredSignal
from spenra.orthostatic.manoeuvres import REMAINDER, STAND, TILT
from spenra.pressure.signal import Pressure

SIGNALS: tuple[type[MeasuredSignal], ...] = (Pressure, Breathing)
MANOEUVRES: tuple[Manoeuvre, ...] = (TILT, STAND, REMAINDER)


def signals() -> dict[str, type[MeasuredSignal]]:
    """The kinds of signal, by key."""
    return {signal.key: signal for signal in SIGNALS}


def prominent_keys() -> list[str]:
    """Those of the signals whose traces are always shown."""
    return [signal.key for signal in SIGNALS if signal.is_prominent]


def manoeuvres() -> dict[str, Manoeuvre]:
    """The manoeuvres, by kind."""
    return {manoeuvre.kind: manoeuvre for manoeuvre in MANOEUVRES}


def criteria() -> dict[str, Criterion]:
    """Every declared criterion, by key."""
    return {own.key: own for examination in _examinations() for own in examination.criteria}


def lab_limits() -> dict[str, LabLimit]:
    """The limits that a lab may set, by key."""
    return {own.key: own for examination in _examinations() for own in examination.lab_limits}


def _examinations() -> list[Examination]:
    return [examination for manoeuvre in MANOEUVRES for examination in manoeuvre.examinations]
