"""Two visits side by side."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np

from spenra.analysis.bootstrap import change_interval
from spenra.analysis.result import Comparison, Result, Summary, remarks_on_a_change
from spenra.analysis.swings import part_intervals
from spenra.errors import InputError
from spenra.studies.study import Study
from spenra.support.dates import date_readings
from spenra.support.timecode import format_duration
from spenra.tilt.periods import upright_periods
from spenra.tilt.segments import moment_of_tilt
from spenra.values.measures import ADAPTIVE, Measure

_UNEQUAL = 1.25  # of the times upright
_SHAPING_SETTINGS = (
    "max_order",
    "half_block",
    "order",
    "in_sample",
    "skip_s",
    "spectrum",
    "detrend",
)


Chronology = Literal["forwards", "backwards", "unknown"]

_ORDERS: dict[Chronology, str] = {
    "forwards": "By their dates, Visit A is the earlier.",
    "backwards": "Visit A is the later one, so each change runs backwards in time.",
    "unknown": "The dates do not say which visit is the earlier.",
}


def compare_across(of_a: Result, a: Summary, of_b: Result, b: Summary) -> Comparison:
    """Each summary with the result that it is of."""
    intervals = {
        each.mean_key: change_interval(own.taken(a), of_b.estimates[each].taken(b))
        for each, own in of_a.estimates.items()
    }
    parts = of_a.estimates[ADAPTIVE].parts(a), of_b.estimates[ADAPTIVE].parts(b)
    return Comparison(
        a, b, intervals | part_intervals(*parts), remarks_on_a_change(a, b, of_a.study)
    )


@dataclass(frozen=True, eq=False)
class Visits:
    """Every change is `b` less `a`."""

    a: Result
    b: Result
    # As these were judged before the patients' details were removed.
    about_patients: str | None = None
    chronology: Chronology | None = None

    def __post_init__(self) -> None:
        if self.a.study.quantity is not self.b.study.quantity:
            raise InputError("A plain series cannot be compared with heartbeats.")

    @classmethod
    def by_date(cls, one: Result, other: Result) -> "Visits":
        """The earlier is `a`. Where the dates do not say which that is, they stay as given."""
        if _chronology(one.study, other.study) == "backwards":
            return cls(other, one)
        return cls(one, other)

    @property
    def order(self) -> Chronology:
        """Whether time runs from `a` to `b`."""
        return self.chronology or _chronology(self.a.study, self.b.study)

    @property
    def about_the_order(self) -> str:
        """It quotes no date, since the export may be anonymous."""
        return _ORDERS[self.order]

    @property
    def both(self) -> tuple[Result, Result]:
        return self.a, self.b

    @cached_property
    def tilts_s(self) -> tuple[float, float] | None:
        """The moment of each tilt, at which they are aligned. None where either has none."""
        a, b = (moment_of_tilt(result.study.segments) for result in self.both)
        return None if a is None or b is None else (a, b)

    @cached_property
    def like_for_like(self) -> dict[str, Comparison]:
        """Supine with supine and upright with upright, or else the whole recordings."""
        pairs = [result.usual_pair for result in self.both]
        if min(map(len, pairs)) < 2:
            return {"whole": compare_across(self.a, self.a.whole, self.b, self.b.whole)}
        return {
            name: compare_across(self.a, a, self.b, b)
            for name, a, b in zip(("supine", "upright"), *pairs, strict=True)
        }

    @property
    def measures(self) -> list[Measure]:
        """Those of both."""
        only_ours = set(self.a.signal_measures) - set(self.b.signal_measures)
        return [measure for measure in self.a.measures if measure not in only_ours]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        a, b = self.a.study, self.b.study
        remarks = [
            self.about_the_order if self.order == "backwards" else "",
            self.about_the_patients(),
            self._about_the_equipment(),
            self._about_the_lengths(),
        ]
        if (
            a.source.files
            and b.source.files
            and a.source.files[0].sha256 == b.source.files[0].sha256
        ):
            remarks.insert(0, "Both visits are of the same recording.")
        if any(
            getattr(a.settings, name) != getattr(b.settings, name) for name in _SHAPING_SETTINGS
        ):
            remarks.append("The visits were analysed with different settings.")
        if self.tilts_s is None:
            remarks.append("Not both visits have a tilt, so they are aligned at their starts.")
        elif any(segment.suggested for segment in (*a.segments, *b.segments)):
            remarks.append("A tilt at which they are aligned is only suggested by the heart rate.")
        return tuple(filter(None, remarks))

    def about_the_patients(self) -> str:
        """It quotes no detail, since the export may be anonymous."""
        if self.about_patients is not None:
            return self.about_patients
        a, b = self.a.study.details, self.b.study.details
        given: dict[str, list[object]] = {
            "names": [frozenset(d.name.casefold().replace(",", " ").split()) for d in (a, b)],
            "IDs": [d.patient_id.casefold().strip() for d in (a, b)],
            "dates of birth": [
                frozenset(date_readings(d.birth_date, date.today())) for d in (a, b)
            ],
            "sexes": [d.sex.casefold()[:1].replace("w", "f") for d in (a, b)],
        }
        known = {what: pair for what, pair in given.items() if all(pair)}
        if differing := [what for what, (ours, theirs) in known.items() if ours != theirs]:
            return f"These may be two different patients: the {' and the '.join(differing)} differ."
        if not known.keys() & {"names", "IDs"}:
            return "No name or ID shows that the visits are of one patient."
        return ""

    def _about_the_equipment(self) -> str:
        a, b = map(_equipment, self.both)
        if a == b:
            return ""
        return (
            f"The equipment differs: {a}, against {b}. The timing of the beats affects the entropy "
            "rate and the variability."
        )

    def _about_the_lengths(self) -> str:
        what, lengths_s = "recordings", [result.study.source.duration_s for result in self.both]
        if self.tilts_s:
            periods = (upright_periods(result.study.segments) for result in self.both)
            what, lengths_s = (
                "times upright",
                [sum(p.end_s - p.start_s for p in own) for own in periods],
            )
        if max(lengths_s) <= _UNEQUAL * min(lengths_s):
            return ""
        lengths = " and ".join(map(format_duration, lengths_s))
        return (
            f"The {what} differ in length ({lengths}), so their means cover unlike parts of a test."
        )


def _chronology(a: Study, b: Study) -> Chronology:
    """A date that can be read in two ways decides only where both readings agree."""
    steps = set()
    for day_a, day_b in product(_days(a), _days(b)):
        clocks_s = a.source.clock_s, b.source.clock_s
        if day_a == day_b and clocks_s[0] is not None and clocks_s[1] is not None:
            steps.add(np.sign(clocks_s[1] - clocks_s[0]))
        else:
            steps.add(np.sign((day_b - day_a).days))
    if steps == {1}:
        return "forwards"
    return "backwards" if steps == {-1} else "unknown"


def _days(study: Study) -> set[date]:
    """The date that the user gave outranks the recording's own."""
    if study.details.test_date:
        return set(date_readings(study.details.test_date, date.today()))
    return {study.source.start_date} if study.source.start_date else set()


def _equipment(result: Result) -> str:
    source = result.study.source
    timed_by = "pulses" if result.study.beats and result.study.beats.from_pulses else "intervals"
    parts = [source.format, "ECG" if source.kind == "ecg" else timed_by]
    if source.options.fs:
        parts[-1] += f" at {source.options.fs:.4g} Hz"
    parts += [signal.equipment for signal in result.study.prominent_signals.values()]
    return " ".join(parts)
