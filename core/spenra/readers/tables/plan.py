"""Decides what a table holds, and in which columns, from its names and its first rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers.names import Role, ecg_channels, find_channel, listed, role, seconds_in
from spenra.readers.tables import appearance
from spenra.support.arrays import Floats
from spenra.values.recording import Kind, ReadOptions

_OF_PRESSURE = ("pressure", "systolic", "diastolic", "mean_pressure")
_SLOWEST_ECG_S, _SLOWEST_PRESSURE_S = 0.05, 0.11  # from one sample to the next
_ALL_ROWS = 0.99  # but for a damaged few


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    head: Floats  # its first values, without the missing ones
    is_clock: bool

    @property
    def role(self) -> Role:
        """A column named `Sample` that does not count up holds the samples themselves."""
        named = role(self.name)
        is_values = named == "count" and "sample" in self.name.casefold() and not self.rises
        wraps_round = np.mean(np.diff(self.head) == 1) > 0.8 if len(self.head) > 1 else False
        return "generic" if is_values and not wraps_round else named

    @property
    def rises(self) -> bool:
        return self.is_clock or appearance.rises(self.head)

    @property
    def counts_rows(self) -> bool:
        steps_by_one = appearance.counts_up(self.head) and not self.is_clock
        return steps_by_one and self.role not in ("time", "beats")


@dataclass(frozen=True)
class Plan:
    kind: Kind
    data: tuple[Column, ...]
    time: Column | None = None
    pressure: Column | None = None  # a waveform
    pulse_waves: tuple[Column, ...] = ()
    per_beat: tuple[Column | None, ...] = ()  # systolic, diastolic and mean pressure

    @property
    def sampled(self) -> tuple[Column, ...]:
        if self.kind not in ("ecg", "pressure"):
            return ()
        return tuple(dict.fromkeys(filter(None, (*self.data, self.pressure, *self.pulse_waves))))

    @property
    def columns(self) -> list[Column]:
        return list(filter(None, (*self.data, *self.sampled, *self.per_beat, self.time)))


def make_plan(columns: Sequence[Column], options: ReadOptions) -> Plan:
    """`options.pressure` names a column here."""
    columns = [column for column in columns if len(column.head)]
    if not columns:
        raise InputError("The file holds no rows of numbers.")
    if any(column.name.upper().startswith("BRS") for column in columns):
        raise InputError(
            "This is a table of baroreflex values, with a row for each window and not for each "
            "beat. Open the export of the beats."
        )
    if options.kind == "series":
        return _of_beats_or_ecg(columns, options)
    names = [column.name for column in columns]
    chosen = None if options.channel is None else columns[find_channel(names, options.channel)]
    asked = None if options.pressure is None else columns[find_channel(names, options.pressure)]

    def first(*roles: Role) -> Column | None:
        return next((c for c in columns if c.role in roles and c is not chosen), None)

    wave, systolic = asked or first("pressure"), asked or first("systolic")
    rest = [c for c in columns if c is chosen or (c is not asked and c.role not in _OF_PRESSURE)]
    time = _time_column([column for column in rest if column.role not in ("rr", "ecg")])
    is_sampled = options.fs is not None or (time is not None and _is_sampling_clock(time, True))
    has_beats = any(column.role in ("rr", "ecg", "generic", "beats") for column in rest)
    if options.kind == "pressure" or (
        wave
        and not (systolic and not is_sampled)
        and not has_beats
        and not (options.kind or chosen)
    ):
        data = (
            chosen
            or wave
            or _only([c for c in rest if c is not time and not c.rises], "the pressure")
        )
        return Plan("pressure", (data,), time, data)
    if systolic and time and not (has_beats or is_sampled or options.kind or chosen):
        plan = Plan("beats", (time,))
    else:
        plan = _of_beats_or_ecg(rest if any(not c.rises for c in rest) else columns, options)
    if plan.kind == "ecg":
        waves = tuple(c for c in columns if c.role == "pulse" and c not in plan.data)
        return replace(plan, pressure=None if wave in plan.data else wave, pulse_waves=waves)
    systolic = systolic or wave  # one pressure a beat is the systolic, unless it says otherwise
    if systolic is None or systolic in plan.data:
        return plan
    return replace(plan, per_beat=(systolic, first("diastolic"), first("mean_pressure")))


def _of_beats_or_ecg(columns: Sequence[Column], options: ReadOptions) -> Plan:
    pool = columns
    if options.channel is not None:
        pool = [columns[find_channel([column.name for column in columns], options.channel)]]
    if options.kind == "beats":
        return _beats(pool)
    values = [
        c for c in pool if c.role in ("rr", "ecg") or not (c.rises or c.role in ("time", "count"))
    ]
    if options.kind and len(pool) == 1:
        values = list(pool)
    if not values and options.kind is None:
        if any(c.role == "time" and _is_sampling_clock(c) for c in pool):
            raise InputError(
                "The table has a column of sampling times, but none of readable values."
            )
        return _beats(pool)
    if not values:
        raise AmbiguousInputError(f"No column looks like the data: {_names(pool)}.", "channel")
    time = _time_column([column for column in columns if column not in values])
    kind = options.kind or _kind(values, time, options.fs)
    if kind == "beats":
        return _beats([time] if time else pool)
    if kind == "ecg":
        chosen = _ecg_columns(values)
        return Plan(kind, tuple(values[at] for at in chosen), time)
    if kind == "series":
        return Plan(kind, (_only(values, "the series"),))
    named = [column for column in values if column.role == "rr"]
    likely = [column for column in named or values if appearance.like_intervals(column.head)]
    if time and not named:
        likely = [c for c in values if appearance.are_steps_of(c.head, time.head)] or likely
    intervals = (likely or values)[0].head  # a log with a row each second leaves some rows blank
    if (
        time
        and len(intervals) > _ALL_ROWS * len(time.head)
        and np.ptp(intervals)
        and appearance.evenly_spaced(time.head)
    ):
        if options.kind is None:
            raise AmbiguousInputError(
                f"The times of {time.name!r} are evenly spaced, so this seems to be a resampled "
                "curve. If it does hold one row a beat, say that they are RR intervals.",
                "kind",
            )
        time = None
    return Plan(kind, (_intervals(likely or named or values),), time)


def _kind(values: list[Column], time: Column | None, fs: float | None) -> Kind:
    roles = {column.role for column in values}
    sampled = fs is not None or (time is not None and _is_sampling_clock(time))
    if "ecg" in roles and (sampled or "rr" not in roles):
        return "beats" if time and time.role == "beats" else "ecg"
    if "rr" in roles:
        return "rr"
    if time and time.role == "beats":
        return "beats"
    unnamed = [c for c in values if c.role == "generic" or len(values) == 1]
    if fs and not time and all(appearance.like_few_intervals(c.head, fs) for c in values):
        return "rr"
    if sampled and not (roles == {"hr"} and all(appearance.like_bpm(c.head) for c in values)):
        return "ecg"  # or another waveform, which its shape will show
    if any(appearance.like_ecg(column.head) for column in unnamed):
        return "ecg"
    if time and not time.is_clock and appearance.like_beat_times(time.head):
        spaced = (appearance.are_steps_of(column.head, time.head) for column in values)
        return "rr" if any(spaced) else "beats"  # other columns describe each beat
    if any(appearance.like_intervals(column.head) for column in unnamed):
        return "rr"
    if rates := [
        c for c in values if c.role == "hr" or (c in unnamed and appearance.like_bpm(c.head))
    ]:
        raise InputError(
            f"{rates[0].name!r} seems to be heart rate in beats a minute (its median is "
            f"{np.median(rates[0].head):.0f}). Spenra needs each beat: an ECG, RR intervals or "
            "beat times."
        )
    raise AmbiguousInputError(
        f"The values of {_names(values)} do not look like RR intervals, beat times or an ECG. "
        "Say which kind they are; 'series' takes any series as it is.",
        "kind",
    )


def _ecg_columns(values: list[Column]) -> list[int]:
    if len(values) == 1:
        return [0]
    generic = [at for at, column in enumerate(values) if column.role == "generic"]
    named = [column.name for column in values]
    return generic if generic and "ecg" not in map(role, named) else ecg_channels(named)


def _is_sampling_clock(time: Column, of_pressure: bool = False) -> bool:
    """Whether the rows come faster than any heart beats."""
    step = appearance.usual_step(time.head)
    unit = 1.0 if time.is_clock else seconds_in(time.name)
    slowest_s = _SLOWEST_PRESSURE_S if of_pressure else _SLOWEST_ECG_S
    if unit is not None:
        return step * unit < slowest_s
    return step < slowest_s or (1.5 < step <= 20)


def _time_column(others: list[Column]) -> Column | None:
    """A counter in a stated unit beats a clock, which may only say when a row arrived."""
    rising = [
        c for c in others if c.rises and not c.counts_rows and c.role not in ("count", "other")
    ]
    rising = rising or [c for c in others if c.rises and c.role == "other" and not c.counts_rows]
    return min(
        rising,
        key=lambda c: (not c.is_clock and seconds_in(c.name) is None, c.is_clock),
        default=None,
    )


def _beats(pool: Sequence[Column]) -> Plan:
    rising = [column for column in pool if column.rises or len(column.head) < 3]
    rising = [column for column in rising if not column.counts_rows] or rising
    if not rising:
        raise InputError(f"Beat times must increase, and those of {_names(pool)} do not.")
    best = min(rising, key=lambda c: (c.role not in ("beats", "time"), seconds_in(c.name) is None))
    return Plan("beats", (best,))


def _intervals(columns: list[Column]) -> Column:
    """One column, or several that hold the same intervals in different units."""
    first = columns[0].head
    alike = all(
        len(c.head) == len(first)
        and any(np.allclose(c.head, first * k, rtol=2e-3) for k in (1e-3, 1, 1e3))
        for c in columns[1:]
    )
    return columns[0] if alike else _only(columns, "the RR intervals")


def _only(columns: list[Column], what: str) -> Column:
    if len(columns) > 1:
        raise AmbiguousInputError(
            f"More than one column could be {what}: {_names(columns)}.", "channel"
        )
    return columns[0]


def _names(columns: Sequence[Column]) -> str:
    return listed([repr(column.name) for column in columns])
