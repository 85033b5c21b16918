"""A criterion, declared once, and the finding that it gives for one period.

Every card, table, sentence, JSON key and CSV column about a verdict is made from a `Finding`.
docs/findings.md has the laws that each obeys.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from spenra.concepts.coverage import Coverage
from spenra.support.text import capitalised

Status = Literal["met", "not_met", "not_assessed"]

STATUS_WORDS: dict[Status, str] = {
    "met": "met",
    "not_met": "not met",
    "not_assessed": "not assessed",
}
_NEARLY_WHOLE_PCT = 95.0  # brief gaps that add up to more than the rest are worth a word
_EVENT_WORDS = STATUS_WORDS | {"met": "found", "not_met": "none seen"}


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """What is looked for, in the words of the field. Its methods make its findings."""

    key: str
    name: str  # as inside a sentence, such as "classical orthostatic hypotension"
    short_name: str  # where a card or a column has no room for the name
    unit: str  # of the value and the limit
    limit: float  # the usual one; a finding has the one that applied
    definition: str
    source: str
    caveat: str = ""  # about the source
    names_a_criterion: bool = False  # its name already says so, and no sentence need repeat it
    urgency: int = 0  # of those that are met, the report tells of the highest first
    passive_only: bool = False  # it is judged on the time before any drug
    # A criterion for something that happens at a moment says so in its own words.
    if_found: str = ""
    if_absent: str = ""

    @property
    def title(self) -> str:
        """Its name at the start of a sentence or a row."""
        return capitalised(self.name)

    @property
    def is_event(self) -> bool:
        """Whether it is something that happens at a moment, as an asystole does."""
        return bool(self.if_found)

    def met(
        self,
        reason: str,
        *,
        value: float,
        at_s: float,
        coverage: Coverage,
        limit: float | None = None,
    ) -> "Finding":
        """What was seen counts, whatever else was not."""
        return Finding(
            criterion=self,
            status="met",
            reason=reason,
            value=value,
            limit=self.limit if limit is None else limit,
            at_s=at_s,
            covered_pct=coverage.pct,
        )

    def not_met(
        self,
        reason: str,
        *,
        value: float,
        coverage: Coverage,
        could_be_hidden: bool,
        limit: float | None = None,
        scope: str = "",
    ) -> "Finding":
        """A negative needs evidence. Where missing signal could hide it, it is not assessed."""
        caveat = coverage.caveat
        if not caveat and coverage.pct < _NEARLY_WHOLE_PCT:
            caveat = f"The signal was usable for {coverage.pct:.0f}% of the time."
        finding = Finding(
            criterion=self,
            status="not_met",
            reason=reason,
            value=value,
            limit=self.limit if limit is None else limit,
            covered_pct=coverage.pct,
            caveat=caveat,
            scope=scope,
        )
        if could_be_hidden:
            caveat = caveat or "What was not recorded could hide it."
            return replace(finding, status="not_assessed", caveat=caveat, scope="")
        return finding

    def not_assessed(self, reason: str, *, coverage: Coverage | None = None) -> "Finding":
        """For a criterion that applies, but that the data cannot settle."""
        return Finding(
            criterion=self,
            status="not_assessed",
            reason=reason,
            limit=self.limit,
            covered_pct=coverage.pct if coverage else 0.0,
            caveat=coverage.caveat if coverage else "",
        )

    def suspected(self, reason: str, *, at_s: float, coverage: Coverage) -> "Finding":
        """For something that was seen and may meet it. That stands out, but is not assessed."""
        return replace(self.not_assessed(reason, coverage=coverage), at_s=at_s, suspected=True)

    def not_applicable(self, reason: str) -> "Finding":
        """For a test that could not show it. Programs are told so, and people are spared it."""
        return replace(self.not_assessed(reason), applies=False)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One criterion's verdict on one period, with its evidence. NaN is a number that it lacks."""

    criterion: Criterion = field(repr=False)
    status: Status
    reason: str  # what was measured, or why nothing could be, in full sentences
    value: float = math.nan
    limit: float
    at_s: float = math.nan
    covered_pct: float
    caveat: str = ""  # what was not covered, in full sentences
    scope: str = ""  # narrows the verdict, as "before the drug" does
    suspected: bool = False
    applies: bool = True
    period: str = ""
    provisional: bool = False  # the period is only suggested

    @property
    def is_met(self) -> bool | None:
        """True or False, or None where it was not assessed."""
        if self.status == "not_assessed":
            return None
        return self.status == "met"

    @property
    def stands_out(self) -> bool:
        """Whether a reader's eye should be drawn to it."""
        return self.status == "met" or self.suspected

    @property
    def weight(self) -> int:
        """The higher, the more it matters. Ignorance outweighs a negative."""
        if self.status == "met":
            return 4
        if self.suspected:
            return 3
        if not self.applies:
            return 0
        return 2 if self.status == "not_assessed" else 1

    @property
    def verdict(self) -> str:
        """The status in words with its scope, such as "not met before the drug"."""
        return f"{self.bare_verdict} {self.scope}".strip()

    @property
    def bare_verdict(self) -> str:
        """The status in words."""
        if self.suspected:
            return "possible, not assessed"
        return (_EVENT_WORDS if self.criterion.is_event else STATUS_WORDS)[self.status]

    @property
    def explanation(self) -> str:
        """The reason, and what was not covered."""
        return f"{self.reason} {self.caveat}".strip()


def weightiest(findings: Iterable[Finding]) -> Finding:
    """The one that speaks for several periods.

    Of equals it is one that lacks signal, and then the one that came nearest to its limit.
    """

    def order(finding: Finding) -> tuple[int, bool, float]:
        share = finding.value / finding.limit
        return finding.weight, bool(finding.caveat), -math.inf if math.isnan(share) else share

    return max(findings, key=order)
