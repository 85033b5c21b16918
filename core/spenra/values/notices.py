"""Notices: what the user should know about a result. Code reads their codes, never their words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum


class Rank(IntEnum):
    """How much a notice matters. The lowest number is shown first."""

    URGENT = 0  # the heart may have stopped
    DOUBT = 1  # a number or a finding may be wrong
    REMARK = 2  # no finding depends on it


@dataclass(frozen=True, kw_only=True)
class Notice:
    """One warning, from which the banner, the report, the terminal and the JSON are made."""

    code: str
    text: str
    rank: Rank = Rank.DOUBT
    advice: str = ""  # what to do about it in Spenra; a printed report leaves this out
    values: Mapping[str, float] = field(default_factory=dict)  # the numbers in `text`, by name

    @property
    def message(self) -> str:
        """The text and the advice, as the screen shows them."""
        return f"{self.text} {self.advice}".strip()


def ranked(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Sort notices by rank. Those of one rank keep their order."""
    return tuple(sorted(notices, key=lambda notice: notice.rank))
