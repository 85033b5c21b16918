"""The lowest normal value of a reflex. Published sets disagree, so a limit always names its set."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from spenra.concepts.coverage import Coverage
from spenra.concepts.findings import Criterion, Finding
from spenra.errors import InputError
from spenra.values.recording import OLDEST_AGE

SEXES = {"": "anyone", "f": "women", "m": "men"}
EWING = "Ewing's tests, as quoted in reviews in the World Journal of Diabetes."
EWING_CAVEAT = "Those limits take no account of age or sex. A lab's own take their place."


@dataclass(frozen=True)
class Limit:
    lowest_normal: float
    whose: str  # follows "by" in a sentence
    abnormal_up_to: float = math.inf  # the set calls any other low value borderline


def by_ewing(lowest_normal: float, abnormal_up_to: float) -> Callable[[float | None], Limit]:
    """A limit that holds at any age."""
    return lambda age_years: Limit(lowest_normal, "Ewing's limits", abnormal_up_to)


@dataclass(frozen=True, kw_only=True)
class Norm:
    key: str
    name: str  # as inside a sentence
    unit: str = ""
    decimals: int = 2  # to which a value is shown, and so compared
    possible: tuple[float, float]  # the range of a lab's own limit
    published: Callable[[float | None], Limit | None]  # by age

    def text(self, value: float) -> str:
        return f"{value:.{self.decimals}f} {self.unit}".strip()

    def limit_for(
        self, age_years: float | None, sex: str, lab_limits: Mapping[str, float]
    ) -> Limit | None:
        """The lab's own for such a patient, or else the published one."""
        for own in sorted(own_limits(lab_limits), key=lambda own: not own.sex):
            if own.norm_key == self.key and own.holds_for(age_years, sex):
                return Limit(own.lowest_normal, f"this lab's limit for {own.group}")
        return self.published(age_years)


@dataclass(frozen=True)
class OwnLimit:
    """A lab's lowest normal value for one sex and range of ages, in whole years."""

    norm_key: str
    sex: str
    from_age: int
    to_age: int  # `OLDEST_AGE` stands for any greater age too
    lowest_normal: float

    @property
    def key(self) -> str:
        """Among the lab's limits, as a profile and a study store them."""
        return f"{self.norm_key}:{self.sex}:{self.from_age}:{self.to_age}"

    @property
    def group(self) -> str:
        if self.to_age == OLDEST_AGE:
            return (
                f"{SEXES[self.sex]} of {self.from_age} or older"
                if self.from_age
                else SEXES[self.sex]
            )
        return f"{SEXES[self.sex]} of {self.from_age} to {self.to_age}"

    def holds_for(self, age_years: float | None, sex: str) -> bool:
        if self.sex not in ("", sex):
            return False
        if age_years is None:
            return (self.from_age, self.to_age) == (0, OLDEST_AGE)
        return self.from_age <= min(int(age_years), OLDEST_AGE) <= self.to_age


def own_limits(lab_limits: Mapping[str, float]) -> list[OwnLimit]:
    """Those of a lab's limits that go by age and sex. Raises `ValueError` for a damaged key."""
    limits = []
    for key, value in lab_limits.items():
        if ":" in key:
            norm_key, sex, from_age, to_age = key.split(":")
            limits.append(OwnLimit(norm_key, sex, int(from_age), int(to_age), float(value)))
    return limits


def check_own_limits(limits: list[OwnLimit], norms: Mapping[str, Norm]) -> None:
    """Raises `InputError` for one that is impossible, and for two that hold for one patient."""
    for at, own in enumerate(limits):
        norm = norms[own.norm_key]
        if own.sex not in SEXES or not 0 <= own.from_age <= own.to_age <= OLDEST_AGE:
            raise InputError(f"The ages of a limit for the {norm.name} must run upwards.")
        if not norm.possible[0] <= own.lowest_normal <= norm.possible[1]:
            least, most = map(norm.text, norm.possible)
            raise InputError(f"The lowest normal {norm.name} must be from {least} to {most}.")
        for other in limits[:at]:
            overlap = other.from_age <= own.to_age and own.from_age <= other.to_age
            if overlap and (other.norm_key, other.sex) == (own.norm_key, own.sex):
                raise InputError(f"Two limits for the {norm.name} hold for {own.group}.")


def judge_low(
    criterion: Criterion,
    norm: Norm,
    limit: Limit,
    *,
    value: float,
    at_least: float,
    at_s: float,
    coverage: Coverage,
) -> Finding:
    """Whether a value is under its limit.

    `value` is NaN where the signal leaves doubt. `at_least` holds whatever the missing signal hid.
    """
    value, at_least = round(value, norm.decimals), round(at_least, norm.decimals)
    against = f"The lowest normal value is {norm.text(limit.lowest_normal)}, by {limit.whose}."
    told = f"The {norm.name} was {norm.text(value)}. {against}"
    if value < limit.lowest_normal:
        if math.isfinite(limit.abnormal_up_to):
            told += (
                f" Those call it {'abnormal' if value <= limit.abnormal_up_to else 'borderline'}."
            )
        return criterion.met(
            told, value=value, at_s=at_s, coverage=coverage, limit=limit.lowest_normal
        )
    if math.isnan(value):
        told = f"The {norm.name} was at least {norm.text(at_least)}. {against}"
        if math.isnan(at_least):
            told = f"Too few beats could be trusted to give the {norm.name}."
    return criterion.not_met(
        told,
        value=value,
        coverage=coverage,
        could_be_hidden=not at_least >= limit.lowest_normal,
        limit=limit.lowest_normal,
    )
