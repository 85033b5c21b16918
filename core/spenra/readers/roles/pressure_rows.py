"""Chooses the systolic, diastolic and mean pressure among columns with a row for each beat.

Columns are grouped by the site that their names give, and one site is read. Within a site the
levels of the values have the last word on which column is which.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from spenra.errors import AmbiguousInputError
from spenra.readers.names import PRESSURE_ROLES, role, signal_role, site_of
from spenra.readers.roles.listing import assignment_for, by_the_user
from spenra.readers.roles.sites import IS_CORRECTED, is_named_as_cuff, site_merit
from spenra.readers.units import in_mmhg, mmhg_in
from spenra.support.arrays import Floats
from spenra.values.channels import Assignment, Channel, ChannelRole

_BY_NAME: dict[str, ChannelRole] = {"systolic": "sbp", "mean_pressure": "map", "diastolic": "dbp"}
_HIGHEST_FIRST: tuple[ChannelRole, ...] = ("sbp", "map", "dbp")
_WORDS: dict[ChannelRole, str] = {"sbp": "systolic", "map": "mean", "dbp": "diastolic"}

_USUAL_SYSTOLIC_MMHG = (30.0, 280.0)  # the median of a recording
_UNNAMED_SYSTOLIC_MMHG = 70.0  # the least, for a column that only its unit marks as a pressure
_LEAST_SHARE_OF_SYSTOLIC = 0.25  # that a diastolic or mean pressure has
_LOWEST_MMHG = 2.0  # a lower pressure is in volts
_HELD_ROWS = 10  # whole mmHg repeat by chance, but not so often in a row
_FEWEST_HOLDS = 4  # with fewer, and no name to say so, nothing shows that a cuff was cycling
_SAME_MMHG = 1.5  # rounding, between a pulse pressure and the difference that it is


@dataclass(frozen=True, eq=False)
class RowsOfValues:
    """A column as the file has it."""

    name: str
    unit: str
    values: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class ChosenRows:
    """The pressures in mmHg, by role, and an entry for each column that might have been one."""

    mmhg: dict[ChannelRole, Floats] = field(default_factory=dict)
    is_cuff: bool = False
    entries: list[Channel] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Candidate:
    stored: RowsOfValues
    mmhg: Floats
    assignment: Assignment | None

    @property
    def name(self) -> str:
        return self.stored.name

    @property
    def stated_role(self) -> ChannelRole | None:
        if self.assignment and self.assignment.role in _HIGHEST_FIRST:
            return self.assignment.role
        return _BY_NAME.get(role(self.name))

    @property
    def is_named(self) -> bool:
        """Whether more than its unit says that it is a pressure."""
        return bool(self.assignment or self.stated_role or role(self.name) == "pressure")

    @cached_property
    def known(self) -> Floats:
        return self.mmhg[np.isfinite(self.mmhg)]

    @cached_property
    def level(self) -> float:
        return float(np.median(self.known))

    @cached_property
    def holds(self) -> Floats:
        """For how many rows each value stands, until another is given."""
        rows = np.flatnonzero(np.isfinite(self.mmhg))
        changes = rows[np.diff(self.known, prepend=np.nan) != 0]
        return np.diff(changes, append=len(self.mmhg)).astype(float)

    @property
    def is_held(self) -> bool:
        return bool(np.median(self.holds) >= _HELD_ROWS)


@dataclass(frozen=True, eq=False)
class _Site:
    members: dict[ChannelRole, _Candidate]

    @property
    def systolic(self) -> _Candidate:
        return self.members["sbp"]

    @property
    def is_assigned(self) -> bool:
        return any(member.assignment for member in self.members.values())

    @property
    def is_cuff(self) -> bool:
        assigned = {each.assignment.role for each in self.members.values() if each.assignment}
        if "cuff" in assigned:
            return True
        cycles = len(self.systolic.holds) >= _FEWEST_HOLDS or is_named_as_cuff(self.systolic.name)
        return self.systolic.is_held and cycles

    @property
    def is_plausible(self) -> bool:
        lowest = _USUAL_SYSTOLIC_MMHG[0] if self.systolic.is_named else _UNNAMED_SYSTOLIC_MMHG
        return lowest <= self.systolic.level <= _USUAL_SYSTOLIC_MMHG[1]

    def merit(self, most_values: int) -> tuple[bool, bool, bool, bool, bool, int, int]:
        return (
            self.is_assigned,
            self.is_plausible,
            not self.systolic.is_held,
            2 * len(self.systolic.known) > most_values,
            self.systolic.is_named,
            site_merit(self.systolic.name),
            len(self.members),
        )


def choose_rows(columns: Sequence[RowsOfValues], assignments: Sequence[Assignment]) -> ChosenRows:
    """Raises a question where the only pressure is in no unit that is known."""
    candidates = [found for column in columns if (found := _candidate(column, assignments))]
    candidates.sort(key=lambda candidate: candidate.name)  # so that order never decides
    filled = [candidate for candidate in candidates if len(candidate.known)]
    sites = [site for group in _by_site(filled) if (site := _arranged(group))]
    most_values = max((len(site.systolic.known) for site in sites), default=0)
    best = max(sites, key=lambda site: site.merit(most_values), default=None)
    if best and not best.is_plausible:
        if best.systolic.is_named:
            raise AmbiguousInputError(
                f"The systolic pressures of {best.systolic.name!r} are about "
                f"{best.systolic.level:.3g}, which is not in mmHg. Give their scale, or leave them "
                "unused.",
                "roles",
            )
        best = None
    members = best.members if best else {}
    entries = [_chosen_entry(each, own, best) for own, each in members.items() if best]
    entries += [_passed_over(each, best) for each in candidates if each not in members.values()]
    return ChosenRows(
        mmhg={own: member.mmhg for own, member in members.items()},
        is_cuff=bool(best and best.is_cuff),
        entries=entries,
    )


def may_be_a_pressure(name: str, unit: str, assignment: Assignment | None) -> bool:
    if assignment:
        return assignment.role in (*_HIGHEST_FIRST, "cuff", "pressure")
    return signal_role(name, unit) in PRESSURE_ROLES


def _candidate(column: RowsOfValues, assignments: Sequence[Assignment]) -> _Candidate | None:
    assignment = assignment_for(column.name, assignments)
    if not may_be_a_pressure(column.name, column.unit, assignment):
        return None
    factor = (assignment and assignment.scale) or mmhg_in(column.unit) or 1.0
    mmhg = in_mmhg(column.values, factor)
    return _Candidate(column, np.where(mmhg > 0, mmhg, np.nan), assignment)


def _by_site(candidates: list[_Candidate]) -> list[list[_Candidate]]:
    """Held values and changing ones are never of one site, whatever they are called."""
    groups: dict[tuple[str, bool], list[_Candidate]] = defaultdict(list)
    assigned = [candidate for candidate in candidates if candidate.assignment]
    for candidate in candidates:
        if not candidate.assignment:
            site = site_of(candidate.name) if candidate.is_named else "?"
            groups[site, candidate.is_held].append(candidate)
    if assigned:  # they are completed from their own site, but none of them is displaced
        taken = {candidate.stated_role for candidate in assigned}
        own = groups.pop((site_of(assigned[0].name), assigned[0].is_held), [])
        groups["=", assigned[0].is_held] = assigned + [c for c in own if c.stated_role not in taken]
    return _with_strays_joined(groups)


def _with_strays_joined(groups: dict[tuple[str, bool], list[_Candidate]]) -> list[list[_Candidate]]:
    """`Finger SBP` and a plain `DBP` belong together, where there is no other systolic column."""
    for is_held in (False, True):
        named = [key for key in groups if key[1] == is_held and key[0] != "?"]
        whole = [key for key in named if any(c.stated_role == "sbp" for c in groups[key])]
        for key in named if len(whole) == 1 else ():
            taken = {candidate.stated_role for candidate in groups[whole[0]]} | {None}
            merits = {site_merit(own[0].name) for own in (groups[key], groups[whole[0]])}
            are_two_sites = merits == {0, 2}  # a finger's and an arm's
            if not are_two_sites and not taken & {c.stated_role for c in groups[key]}:
                groups[whole[0]] += groups.pop(key)
    return list(groups.values())


def _arranged(group: list[_Candidate]) -> _Site | None:
    """Give each column of one site its role. None where the site has no systolic pressure."""
    group = [each for each in group if each.stated_role or not _is_a_difference(each, group)]
    stated = {each.stated_role: each for each in reversed(group) if each.stated_role}
    unstated = sorted((each for each in group if not each.stated_role), key=lambda c: -c.level)
    if "sbp" in stated or not unstated:
        members = list(stated.values())
        roles = [own for own in _HIGHEST_FIRST if own in stated]
    else:
        members = [*stated.values(), *unstated][: len(_HIGHEST_FIRST)]
        roles = (
            list(_HIGHEST_FIRST) if len(members) == 3 else ["sbp", *stated, "dbp"][: len(members)]
        )
        if len(members) == 1 and not members[0].is_named:
            return None
    if "sbp" not in roles:
        return None
    if any(
        each.assignment and each.assignment.role in _HIGHEST_FIRST for each in members
    ) or not all(_is_like_a_pressure_beside(each, members) for each in members):
        members = [stated.get(own) or unstated.pop(0) for own in roles]
    else:
        members.sort(key=lambda member: -member.level)
    by_role = dict(zip(roles, members, strict=True))
    return _Site({own: c for own, c in by_role.items() if _can_go_with(c, by_role["sbp"])})


def _can_go_with(candidate: _Candidate, systolic: _Candidate) -> bool:
    """A very low value is believed only where nothing suggests that its unit is another."""
    is_alike = (candidate.stored.unit, bool(candidate.assignment)) == (
        systolic.stored.unit,
        bool(systolic.assignment),
    )
    least_mmhg = _LOWEST_MMHG if is_alike else _LEAST_SHARE_OF_SYSTOLIC * systolic.level
    return candidate is systolic or least_mmhg <= candidate.level <= systolic.level


def _is_like_a_pressure_beside(candidate: _Candidate, others: list[_Candidate]) -> bool:
    """Only levels in one unit can be compared."""
    return candidate.level >= _LEAST_SHARE_OF_SYSTOLIC * max(other.level for other in others)


def _is_a_difference(candidate: _Candidate, group: list[_Candidate]) -> bool:
    """Whether it is a pulse pressure: the difference of two others, and smaller than both."""
    for high, low in permutations((other for other in group if other is not candidate), 2):
        errors = np.abs(high.mmhg - low.mmhg - candidate.mmhg)
        if candidate.level < low.level and np.mean(errors < _SAME_MMHG) > 0.5:
            return True
    return False


def _chosen_entry(candidate: _Candidate, own: ChannelRole, site: _Site) -> Channel:
    entry = Channel(name=candidate.name, unit=candidate.stored.unit, role=own, why="")
    if candidate.assignment:
        entry = replace(entry, why=by_the_user(candidate.assignment))
    elif candidate.stated_role == own:
        entry = replace(entry, why=f"It is named as the {_WORDS[own]} pressure.")
    elif len(site.members) == 1:
        why = "It was taken for the systolic pressure, since it is the only one. Check that it is."
        entry = replace(entry, why=why, needs_warning=True)
    else:
        why = f"It was taken for the {_WORDS[own]} pressure by its level, and not by its name."
        entry = replace(entry, why=why, needs_warning=True)
    is_scaled = candidate.assignment and candidate.assignment.scale
    if mmhg_in(entry.unit) not in (None, 1.0) and not is_scaled:
        entry = replace(entry, why=f"{entry.why} It was converted to mmHg.")
    if site.is_cuff:
        why = f"{entry.why} Its values are held or sparse, so each new one is a cuff reading."
        return replace(entry, role="cuff", why=why)
    if own == "sbp" and candidate.is_held and not candidate.assignment:
        why = f"{entry.why} It hardly changes. If it is from a cuff, give it that role."
        return replace(entry, why=why, needs_warning=True)
    return entry


def _passed_over(candidate: _Candidate, best: _Site | None) -> Channel:
    entry = Channel(name=candidate.name, unit=candidate.stored.unit, why="", needs_warning=True)
    if not len(candidate.known):
        return replace(entry, why="It holds no pressure, only blanks or missing values.")
    if best is None:
        return replace(entry, why="It seems to be a pressure, but no systolic one goes with it.")
    read = repr(best.systolic.name)
    is_missed = candidate.stated_role and candidate.stated_role not in best.members
    if best.is_assigned and not candidate.assignment and not is_missed:
        return replace(entry, why=f"{read} was chosen instead.", needs_warning=False)
    if candidate.is_held and not best.systolic.is_held:
        why = f"{read} was preferred, since it is continuous and these are a cuff's held values."
    elif site_merit(best.systolic.name) > max(1, site_merit(candidate.name)):
        why = f"{read} was preferred, since it {IS_CORRECTED}."
    else:
        why = f"The pressure was read from {read} and the columns of its own site and level."
    return replace(entry, why=why)
