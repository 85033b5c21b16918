"""Reads a cuff reading from a note, in the ways that people write one."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

_SYSTOLIC_MMHG, _LOWEST_DIASTOLIC_MMHG = (30, 300), 10
_UNNAMED_SYSTOLIC_MMHG, _UNNAMED_DIASTOLIC_MMHG = 50, 20  # the least; a date has smaller numbers
_SYSTOLIC_CMHG = (4, 26)
_LIKE_A_MEAN = (0.3, 0.45)  # of the way from the diastolic to the systolic pressure

_NAMED = re.compile(
    r"(?i)\b(n?i?bp|[sd]bp|b[./] ?p|rr|ta|pa|t\.a|p\.a|blood pressure|blutdruck|bloeddruk|tension"
    r"|tensi[oó]n|pressione|presi[oó]n|press[aã]o|sys|systol\w*)(?![a-z])|cuff|mm ?hg"
)
_SURELY_NAMED = re.compile(
    r"(?i)\b(n?i?bp|sbp|b[./] ?p|blood pressure|blutdruck|bloeddruk)(?![a-z])"
)
_IN_CMHG = re.compile(r"(?i)\b(ta|pa|t\.a|p\.a|tensi[oó]n)(?![a-z])|cm ?hg")
_NOT_MEASURED_NOW = re.compile(
    r"(?i)\b(if|unless|until|target|limit|threshold|goal|alarm|usual\w*|home|yesterday|previous\w*"
    r"|wenn|falls|ziel|grenze|si|se|als|indien)\b\D*$"
)
_NUMBER = r"\d{1,3}(?:[.,]\d(?!\d))?"
_NO_DIASTOLIC = r"-+|–|\?+|x+\b|p\b|palp\w*|dop\w*|n/?a\b"
_PAIR = re.compile(
    rf"(?i)(?<![\d/:])(?<!\d\.)(?P<bound>[<>≤≥]=? ?|(?:below|under|above) )?(?P<high>{_NUMBER})"
    rf" ?(?:mm ?hg)? ?(?P<mark>[/\\x×-]|over|sur|zu|su|por) ?(?P<low>{_NUMBER}|{_NO_DIASTOLIC}|$)"
    rf"(?: ?/ ?(?P<third>\d{{1,4}}))?(?![\d/])(?! ?(?:[mµμu]c?g\b|ml\b|hz\b|°|deg|bpm|min\b|s\b))"
)
_SYSTOLIC_ALONE = re.compile(
    r"(?i)\b(?:sbp|sys|systol\w*)[ :=]*(?P<high>\d{2,3})\b"
    r"(?:\D{0,8}\b(?:dbp|dia|diastol\w*)[ :=]*(?P<low>\d{2,3})\b)?"
    r"|(?<![<>\d])(?P<before>\d{2,3}) ?(?:mm ?hg)? ?(?:systol|palp|by palp)"
)
_UNMEASURABLE = re.compile(
    r"(?i)unread|unrecord|unmeasur|unobtain|undetect|not (measur|record|obtain|detect|palp)"
    r"|nicht messbar|imprenable|niet meetbaar"
    r"|^[ :=]*([<>≤≥]|below|under)? ?\d{2,4}\b(?! ?(min|s\b))"
)


@dataclass(frozen=True, kw_only=True)
class CuffNote:
    """What a note says of the pressure. It may hold a reading, a doubt, both or neither."""

    systolic: float = math.nan
    diastolic: float = math.nan  # also unknown where only the systolic could be felt
    is_in_doubt: bool = False  # some of its numbers look like a pressure, and were not read

    @property
    def has_reading(self) -> bool:
        return not math.isnan(self.systolic)

    @property
    def text(self) -> str:
        """The same in our own words; empty where it says nothing."""
        if not self.has_reading:
            return "BP unreadable" if self.is_in_doubt else ""
        lower = "-" if math.isnan(self.diastolic) else f"{self.diastolic:.0f}"
        return f"BP {self.systolic:.0f}/{lower}"


@lru_cache(maxsize=4096)
def cuff_note(label: str) -> CuffNote:
    """A limit, as in "Stop if BP < 80/50", is no reading, and leaves no doubt."""
    is_named = bool(_NAMED.search(label))
    pairs = [found for found in _PAIR.finditer(label) if is_named or _passes_unnamed(found)]
    if measured := [found for found in pairs if not _is_a_limit(label, found)]:
        notes = [note for found in measured if (note := _of_a_pair(found, label)).text]
        if len(notes) > 1:  # nothing says which was taken at the note's time
            return CuffNote(is_in_doubt=True)
        if notes:
            return notes[0]
    if (alone := _SYSTOLIC_ALONE.search(label)) and is_named and not _is_a_limit(label, alone):
        return _checked(float(alone["high"] or alone["before"]), float(alone["low"] or "nan"))
    name = _SURELY_NAMED.search(label)
    is_told = name and not pairs and not _is_a_limit(label, name)
    return CuffNote(
        is_in_doubt=bool(name and is_told and _UNMEASURABLE.search(label[name.end() :]))
    )


def _is_a_limit(label: str, found: re.Match[str]) -> bool:
    return bool(_NOT_MEASURED_NOW.search(label[: found.start()]))


def _number(text: str) -> float:
    return float(text.replace(",", ".")) if text[:1].isdigit() else math.nan


def _passes_unnamed(found: re.Match[str]) -> bool:
    """Without a name, only two numbers with a stroke between, in the range of a pressure."""
    high, low = _number(found["high"]), _number(found["low"])
    stands_alone = found[0] == found.string.strip() and high >= _SYSTOLIC_MMHG[0]
    is_in_range = high >= _UNNAMED_SYSTOLIC_MMHG and not low < _UNNAMED_DIASTOLIC_MMHG
    has_mark = found["mark"] == "/" or (stands_alone and found["mark"] in "x×")
    return has_mark and bool(found["low"]) and not low >= high and (stands_alone or is_in_range)


def _of_a_pair(found: re.Match[str], label: str) -> CuffNote:
    high, low = _number(found["high"]), _number(found["low"])
    if found["mark"] != "/" and not (high >= _UNNAMED_SYSTOLIC_MMHG and low < high):
        is_in_cmhg = _IN_CMHG.search(label) and found["mark"] != "-" and low < high
        if not is_in_cmhg:
            return CuffNote()  # a range, as in "BP every 2-3 min"
    if found["bound"]:
        return CuffNote(is_in_doubt=True)
    if high < _SYSTOLIC_MMHG[0]:
        if found["third"] or low >= high:
            return CuffNote()  # a date
        is_in_cmhg = _IN_CMHG.search(label) and _SYSTOLIC_CMHG[0] <= high <= _SYSTOLIC_CMHG[1]
        return _checked(10 * high, 10 * low) if is_in_cmhg else CuffNote(is_in_doubt=True)
    third = _number(found["third"] or "")
    if third < low < high and _LIKE_A_MEAN[0] < (low - third) / (high - third) < _LIKE_A_MEAN[1]:
        return CuffNote(systolic=high, is_in_doubt=True)  # the second may be the mean
    return _checked(high, low or math.nan)


def _checked(systolic: float, diastolic: float) -> CuffNote:
    is_possible = _SYSTOLIC_MMHG[0] <= systolic <= _SYSTOLIC_MMHG[1]
    if not is_possible or diastolic >= systolic or diastolic < _LOWEST_DIASTOLIC_MMHG:
        return CuffNote(is_in_doubt=True)
    return CuffNote(systolic=systolic, diastolic=diastolic)
