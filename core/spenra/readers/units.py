"""The units that files state for their channels."""

import re

import numpy as np

from spenra.support.arrays import Floats

_MMHG_IN = {
    "mmhg": 1.0,
    "torr": 1.0,
    "cmhg": 10.0,
    "kpa": 7.50062,
    "hpa": 0.750062,
    "mbar": 0.750062,
    "cmh2o": 0.735559,
    "cmh20": 0.735559,  # as it is often mistyped
}
_MISSING_PRESSURES = (0, -1, 999, 9999, -999, -9999)  # what monitors write for no value

_IN_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(
    r"(?i)(?:^|[\s_,.-]+)(mm[ _]?hg|cm[ _]?hg|[kh]pa|mbar|torr|cm[ _]?h[2₂][o0]|[muµμ]v|volts?|ms|s"
    r"|sec|bpm|ml)$"
)
_UNIT = re.compile(
    r"(?i)mm[ _]?hg|cm[ _]?hg|[kh]pa|mbar|torr|cm[ _]?h[2₂][o0]|[muµμn]?[sv]|volts?|m?sec|min|bpm"
    r"|m?l|m?g|%|°c?|deg|ohms?|hz|bool|nu|a\.?u\.?|\S{1,10}/\S{1,8}"
)


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text.strip()))


def _find_unit(heading: str) -> re.Match[str] | None:
    bracketed = [found for found in _IN_BRACKETS.finditer(heading) if is_unit(found[1])]
    return bracketed[-1] if bracketed else _LAST_WORD.search(heading)


def unit_in(heading: str) -> str:
    """As in `SBP (kPa)` or `abp_mmhg`; empty where it states none."""
    found = _find_unit(heading)
    return found[1].strip() if found else ""


def without_unit(heading: str) -> str:
    found = _find_unit(heading)
    return heading[: found.start()] + heading[found.end() :] if found else heading


def mmhg_in(unit: str) -> float | None:
    """The mmHg in one of this unit, or None where it is no unit of pressure."""
    return _MMHG_IN.get(re.sub(r"[\s_()\[\]]", "", unit).casefold().replace("₂", "2"))


def is_voltage(unit: str) -> bool:
    return bool(re.fullmatch(r"(?i)[muµμ]?v|volts?", unit.strip()))


def in_mmhg(values: Floats, factor: float) -> Floats:
    """Convert pressures, with NaN for each value that stands for a missing one."""
    return np.where(np.isin(values, _MISSING_PRESSURES), np.nan, values * factor)
