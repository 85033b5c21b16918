"""Every signal and manoeuvre that Spenra knows. A new one is a folder, and a name in a tuple."""

from spenra.breathing.signal import Breathing
from spenra.carotid.manoeuvre import CAROTID_MASSAGE
from spenra.concepts.findings import Criterion
from spenra.concepts.manoeuvres import Examination, LabLimit, Manoeuvre
from spenra.concepts.norms import Norm
from spenra.concepts.reflex_tests import ReflexTest
from spenra.concepts.signals import MeasuredSignal
from spenra.deep_breathing.manoeuvre import DEEP_BREATHING
from spenra.haemodynamics.signals import Resistance, StrokeVolume
from spenra.orthostatic.manoeuvres import REMAINDER, STAND, TILT
from spenra.pressure.signal import Pressure
from spenra.valsalva.manoeuvre import VALSALVA
from spenra.valsalva.mouth import MouthPressure

SIGNALS: tuple[type[MeasuredSignal], ...] = (
    Pressure,
    Breathing,
    MouthPressure,
    StrokeVolume,
    Resistance,
)
MANOEUVRES: tuple[Manoeuvre, ...] = (
    TILT,
    STAND,
    REMAINDER,
    VALSALVA,
    DEEP_BREATHING,
    CAROTID_MASSAGE,
)


def signals() -> dict[str, type[MeasuredSignal]]:
    """The kinds of signal, by key."""
    return {signal.key: signal for signal in SIGNALS}


def prominent_keys() -> list[str]:
    """Those of the signals whose traces are always shown."""
    return [signal.key for signal in SIGNALS if signal.is_prominent]


def manoeuvres() -> dict[str, Manoeuvre]:
    """The manoeuvres, by kind."""
    return {manoeuvre.kind: manoeuvre for manoeuvre in MANOEUVRES}


def reflex_tests() -> dict[str, ReflexTest]:
    """Those of the manoeuvres that are marked by a start and an end, by kind."""
    return {each.kind: each for each in MANOEUVRES if isinstance(each, ReflexTest)}


def norms() -> dict[str, Norm]:
    """The values for which a lab may enter limits by age and sex, by key."""
    return {own.key: own for examination in _examinations() for own in examination.norms}


def criteria() -> dict[str, Criterion]:
    """Every declared criterion, by key."""
    return {own.key: own for examination in _examinations() for own in examination.criteria}


def lab_limits() -> dict[str, LabLimit]:
    """The limits that a lab may set, by key."""
    return {own.key: own for examination in _examinations() for own in examination.lab_limits}


def _examinations() -> list[Examination]:
    return [examination for manoeuvre in MANOEUVRES for examination in manoeuvre.examinations]
