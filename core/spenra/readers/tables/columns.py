"""A table's columns of numbers, with what their headings and the user say of each."""

from dataclasses import dataclass

import numpy as np

from spenra.readers.names import CALIBRATION_FLAG, Role, says, seconds_in, signal_role
from spenra.readers.roles.listing import is_of_the_circulation
from spenra.readers.roles.pressure_rows import may_be_a_pressure
from spenra.readers.tables import appearance
from spenra.support.arrays import Floats
from spenra.values.channels import Assignment, ChannelRole

_ROLES_GIVEN: dict[ChannelRole, Role] = {
    "time": "time",
    "ecg": "ecg",
    "rr": "rr",
    "beats": "beats",
    "pressure": "pressure",
    "sbp": "systolic",
    "dbp": "diastolic",
    "map": "mean_pressure",
    "cuff": "systolic",
    "pulse": "pulse",
    "events": "label",
}


@dataclass(frozen=True, eq=False)
class Column:
    """A column, as far as its first rows show it."""

    index: int
    name: str
    head: Floats  # its first values, without the missing ones
    is_clock: bool
    unit: str = ""
    assignment: Assignment | None = None

    @property
    def role(self) -> Role:
        """A column named `Sample` that does not count up holds the samples themselves."""
        if self.assignment:
            return _ROLES_GIVEN.get(self.assignment.role, "other")
        named = signal_role(self.name, self.unit)
        is_values = named == "count" and "sample" in self.name.casefold() and not self.rises
        wraps_round = np.mean(np.diff(self.head) == 1) > 0.8 if len(self.head) > 1 else False
        return "generic" if is_values and not wraps_round else named

    @property
    def may_be_a_pressure(self) -> bool:
        return may_be_a_pressure(self.name, self.unit, self.assignment)

    @property
    def is_of_the_circulation(self) -> bool:
        return is_of_the_circulation(self.name, self.assignment)

    @property
    def flags_holds(self) -> bool:
        """Whether it says in which rows a finger cuff calibrates itself."""
        return not self.assignment and says(self.name, CALIBRATION_FLAG)

    @property
    def unit_s(self) -> float | None:
        """The seconds in its unit, where that is stated. A scale for intervals is to ms."""
        if self.assignment and self.assignment.scale:
            return self.assignment.scale * (1e-3 if self.role == "rr" else 1.0)
        return seconds_in(self.name)

    @property
    def rises(self) -> bool:
        return self.is_clock or appearance.rises(self.head)

    @property
    def counts_rows(self) -> bool:
        steps_by_one = appearance.counts_up(self.head) and not self.is_clock
        return steps_by_one and self.role not in ("time", "beats")
