"""The units of a table's columns, and the sampling rate that its time column implies."""

from collections.abc import Callable

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers import limits
from spenra.readers.names import in_samples, ticks_in
from spenra.readers.stamps import ticks_a_second
from spenra.readers.tables import appearance, days
from spenra.readers.tables.columns import Column
from spenra.readers.tables.delimited import Block
from spenra.support.arrays import Floats, Ints
from spenra.support.timecode import DAY_S
from spenra.values.recording import ReadOptions

TimeOfRows = Callable[[Ints], Floats]

_SECONDS_IN = {"s": 1.0, "ms": 1e-3}
_HOUR_S = 3600.0


def seconds(rows: Block, column: Column, unit: float) -> Floats:
    values = rows.columns[column.index]
    if rows.days.get(column.index):
        values = days.with_days(values, rows.days[column.index])
    # A clock may wrap even so, since some loggers never change the day.
    if column.is_clock:
        return unwrapped(values)
    return values if unit == 1 else values * unit


def unwrapped(clock_s: Floats) -> Floats:
    """Clock times that run on past midnight, or past the hour where they are only `mm:ss`."""
    known = np.isfinite(clock_s)
    turns = np.zeros(len(clock_s))
    period = _HOUR_S if clock_s[known].max() < _HOUR_S else DAY_S
    turns[known] = np.cumsum(np.diff(clock_s[known], prepend=0) < -0.9 * period)
    return clock_s + turns * period


def ungrouped(rr: Floats) -> Floats:
    """`1.012` or `1,012` among values like `987` is a thousand and twelve."""
    small, large = (rr >= 1) & (rr < 10), (rr >= 250) & (rr < 1000)
    thousands = np.where(small, np.round(rr * 1000, 6), rr)
    grouped = large.sum() > 1 and not (rr >= 1000).any() and not ((rr > 0) & (rr < 1)).any()
    return thousands if grouped and (thousands[small | large] % 1 == 0).all() else rr


def interval_unit(
    column: Column, rr: Floats, stamps_s: Floats | None, options: ReadOptions
) -> tuple[float, list[str]]:
    """The seconds in one unit of an RR column, and any warning. Its stamps have the last word."""
    if not (rr > 0).any():
        raise InputError("The file holds no interval above zero.")
    stated = ticks_in(column.name)
    measured = None if stamps_s is None else ticks_a_second(rr, stamps_s)
    ticks = measured or (None if options.unit else stated)
    if ticks is None or options.fs == ticks:
        return (1 / ticks if ticks else _plain_unit(column, rr, options)), []
    if ticks == stated and not options.unit:
        return 1 / ticks, []
    instead = f", and not in {options.unit} as --unit says" if options.unit else ""
    return 1 / ticks, [
        f"The time column shows that {column.name!r} counts ticks of 1/{ticks} s, so it was read "
        f"in those{instead}."
    ]


def _plain_unit(column: Column, rr: Floats, options: ReadOptions) -> float:
    """The median decides, and the name must not object."""
    median = float(np.median(rr[rr > 0]))
    if options.unit:
        unit = _SECONDS_IN[options.unit]
        if not 0.05 <= median * unit <= 10:
            raise InputError(
                f"The median interval would be {median:g} {options.unit}. Check the unit."
            )
        return unit
    if in_samples(column.name):
        return 1 / _asked_rate(options, f"{column.name!r} counts samples.")
    fitting, named = appearance.interval_unit(median), column.unit_s
    if fitting and named in (None, fitting):
        return fitting
    if named and 0.15 <= median * named <= 4:
        return named
    if options.fs and appearance.interval_unit(median / options.fs) == 1:
        return 1 / options.fs
    seems = (
        ", which looks like heart rate in beats a minute" if appearance.like_bpm(rr[rr > 0]) else ""
    )
    raise AmbiguousInputError(
        f"The median of {column.name!r} is {median:g}{seems}. That is no usual RR interval in "
        f"{'the unit that its name states' if named else 'seconds or in milliseconds'}."
        + ("" if fitting else " If it counts ticks or samples, give their rate."),
        "unit" if fitting else "fs",
    )


def beat_time_unit(column: Column, options: ReadOptions) -> float:
    step = float(np.median(np.diff(column.head))) if len(column.head) > 1 else 1.0
    whole = bool((column.head % 1 == 0).all())
    if options.unit:
        unit = _SECONDS_IN[options.unit]
    elif column.is_clock:
        unit = 1.0
    elif named := column.unit_s:
        unit = named
    elif in_samples(column.name) or (whole and step > 3):
        unit = 1 / _asked_rate(
            options,
            f"The beat positions in {column.name!r} are whole numbers, so they may count samples "
            "(for milliseconds the rate is 1000).",
        )
    else:
        unit = appearance.interval_unit(step) or 1.0
    if unit == 1 and whole and len(column.head) > 10:
        raise InputError(
            f"The times in {column.name!r} are whole seconds, which cannot time beats, and no "
            "column holds intervals."
        )
    if not 0.15 <= step * unit <= 4:
        raise AmbiguousInputError(
            f"Read as beat times, the values of {column.name!r} are {step * unit:g} s apart, which "
            "no heart does. Say what they are.",
            "kind",
        )
    return unit


def stamp_unit(column: Column, rr: Floats, options: ReadOptions) -> float | None:
    """The unit of the stamps beside a list of intervals, or None where none fits."""
    if column.is_clock:
        return 1.0
    if named := column.unit_s:
        return named
    if in_samples(column.name):
        return 1 / options.fs if options.fs else None
    median = float(np.median(rr[rr > 0])) if (rr > 0).any() else 1.0
    usual_s = median * (appearance.interval_unit(median) or 1 / median)  # ticks: about a second
    steps = np.median(np.diff(column.head)), appearance.usual_step(column.head)
    ratios = [step / usual_s for step in steps]
    return next((u for u in (1, 1e-3, 1e-6, 1e-9, 60) for r in ratios if 0.2 < r * u < 6), None)


def sample_time_unit(column: Column) -> float | None:
    """The unit of a sampled signal's time column, or None where it may only count rows."""
    if column.is_clock:
        return 1.0
    if named := column.unit_s:
        return named
    step = appearance.usual_step(column.head)
    if appearance.counts_up(column.head):
        return None
    return next((unit for unit in (1, 1e-3, 1e-6, 1e-9) if 5e-5 < step * unit < 0.0701), None)


def sampling_grid(times_s: Floats) -> tuple[float, Ints, Ints]:
    """The rate, the first row of each unbroken run, and the sample at which each run starts."""
    if np.isnan(times_s).any():
        known = np.flatnonzero(np.isfinite(times_s))
        rows, step = np.arange(len(times_s)), appearance.usual_step(times_s[known])
        times_s = np.interp(rows, known, times_s[known] - step * known) + step * rows
    step = appearance.usual_step(times_s[:200_000])
    if not step > 0:
        raise InputError("The time column does not advance.")
    some = np.diff(times_s[:200_000])
    regular = np.mean(np.abs(some - step) < 0.45 * step) > 0.9
    longest = 1.6 * step if regular else 3 * max(step, np.quantile(some, 0.9995))
    # In pieces that stay in the cache, which is several times faster than all at once.
    pieces = ((at, np.diff(times_s[at : at + 2**15 + 1])) for at in range(0, len(times_s), 2**15))
    holes = np.concatenate([at + np.flatnonzero(np.abs(steps) > longest) for at, steps in pieces])
    jumps = times_s[holes + 1] - times_s[holes]
    if (jumps < 0).any():
        raise InputError(f"The times go backwards at data row {holes[jumps < 0][0] + 2:,}.")
    limits.check_duration(times_s[-1] - times_s[0])
    covered = times_s[-1] - times_s[0] - jumps.sum()
    fs = float((len(times_s) - 1 - len(holes)) / covered)
    if len(ticks := np.flatnonzero(some > 0)) > 1 and not len(holes) and np.median(some) == 0:
        # Many rows share a stamp, so only those from one tick of the clock to another are timed.
        fs = float((ticks[-1] - ticks[0]) / (times_s[ticks[-1] + 1] - times_s[ticks[0] + 1]))
    # A rounded last time stamp may explain the difference from a whole number.
    if abs(fs - round(fs)) * covered < max(1, fs * np.quantile(some, 0.75)):
        fs = float(round(fs)) or fs
    breaks = np.r_[0, holes + 1]
    return fs, breaks, breaks + np.r_[0, np.cumsum(np.round(jumps * fs) - 1)].astype(np.int64)


def _asked_rate(options: ReadOptions, reason: str) -> float:
    if options.fs is None:
        raise AmbiguousInputError(f"{reason} What is the sampling rate?", "fs")
    return options.fs
