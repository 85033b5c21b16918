"""Decides what a table holds, and in which columns, from its names and its first rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers.names import ecg_channels, find_channel, listed
from spenra.readers.roles.listing import is_set_aside
from spenra.readers.tables import appearance
from spenra.readers.tables.columns import Column
from spenra.values.recording import Kind, ReadOptions

_SLOWEST_ECG_S, _SLOWEST_PRESSURE_S = 0.05, 0.11  # from one sample to the next
_ALL_ROWS = 0.99  # but for a damaged few


@dataclass(frozen=True)
class Plan:
    kind: Kind
    data: tuple[Column, ...]
    time: Column | None = None
    others: tuple[Column, ...] = ()  # whose roles their whole content is to decide

    @property
    def is_sampled(self) -> bool:
        return self.kind in ("ecg", "pressure")

    @property
    def values(self) -> list[Column]:
        """All that is read but the time, in the table's order."""
        return sorted({*self.data, *self.others}, key=lambda column: column.index)


def make_plan(columns: Sequence[Column], options: ReadOptions) -> Plan:
    """`options.channel` and `options.pressure` each name a column here, by its whole name."""
    offered = [column for column in columns if _is_offered(column, columns)]
    if not offered:
        raise InputError("The file holds no rows of numbers that are left to be read.")
    _refuse_baroreflex_windows(offered)
    if options.kind == "series":
        return _of_beats_or_ecg(offered, options)
    plan = _of_the_beats(offered, options)
    others = [column for column in columns if column not in (*plan.data, plan.time)]
    if plan.is_sampled:
        kept = (c for c in others if c.assignment or not (c.rises or c.role in ("time", "count")))
        return replace(plan, others=tuple(kept))
    kept = (c for c in others if c.may_be_a_pressure or c.flags_holds or c.is_of_the_circulation)
    return replace(plan, others=tuple(kept))


def _is_offered(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it may be the data or the time. One that the user gave a role displaces its like."""
    if not len(column.head) or is_set_aside(column.assignment):
        return False
    if column.assignment:
        return column.role != "label"
    given = {other.role for other in columns if other.assignment and len(other.head)}
    if given & {"time", "beats"} and column.rises:
        return False
    return not (given & {"rr", "ecg", "beats"} and column.role in ("rr", "ecg", "beats", "generic"))


def _refuse_baroreflex_windows(columns: Sequence[Column]) -> None:
    has_beats = any(column.role in ("rr", "ecg", "beats", "systolic") for column in columns)
    if not has_beats and any(column.name.upper().startswith("BRS") for column in columns):
        raise InputError(
            "This is a table of baroreflex values, with a row for each window and not for each "
            "beat. Open the export of the beats."
        )


def _of_the_beats(columns: Sequence[Column], options: ReadOptions) -> Plan:
    """Where the beats come from: an ECG, a list, or failing those the pressure."""
    pressures = [c for c in columns if c.may_be_a_pressure and c.name != options.channel]
    rest = [column for column in columns if column not in pressures]
    time = _time_column([column for column in rest if column.role not in ("rr", "ecg")])
    if options.kind == "pressure":
        chosen = [column for column in rest if column.name == options.channel] or pressures
        values = [column for column in rest if column is not time and not column.rises]
        return Plan("pressure", tuple(chosen or [_only(values, "the pressure")]), time)
    has_beats = any(column.role in ("rr", "ecg", "generic", "beats") for column in rest)
    if pressures and not (has_beats or options.kind or options.channel):
        is_sampled = options.fs is not None or (time is not None and _is_sampling_clock(time, True))
        is_by_beat = any(column.role == "systolic" for column in pressures)
        if time and not is_sampled and (is_by_beat or appearance.like_beat_times(time.head)):
            return Plan("beats", (time,))
        if waves := [column for column in pressures if column.role == "pressure"]:
            return Plan("pressure", tuple(waves), time)
    return _of_beats_or_ecg(rest if any(not c.rises for c in rest) else columns, options)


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
    for wanted in ("ecg", "generic"):
        if found := [at for at, column in enumerate(values) if column.role == wanted]:
            return found
    return ecg_channels([column.name for column in values])


def _is_sampling_clock(time: Column, of_pressure: bool = False) -> bool:
    """Whether the rows come faster than any heart beats."""
    step = appearance.usual_step(time.head)
    unit = 1.0 if time.is_clock else time.unit_s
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
        key=lambda c: (not c.is_clock and c.unit_s is None, c.is_clock),
        default=None,
    )


def _beats(pool: Sequence[Column]) -> Plan:
    rising = [column for column in pool if column.rises or len(column.head) < 3]
    rising = [column for column in rising if not column.counts_rows] or rising
    if not rising:
        raise InputError(f"Beat times must increase, and those of {_names(pool)} do not.")
    best = min(rising, key=lambda c: (c.role not in ("beats", "time"), c.unit_s is None))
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
