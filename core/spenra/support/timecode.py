"""Times as people read and type them."""

import math
import re

from spenra.errors import InputError

DAY_S = 86400.0


def format_time(seconds: float, decimals: int = 0) -> str:
    """`m:ss`, or `h:mm:ss` from an hour on."""
    minutes, rest = divmod(round(abs(seconds), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    lead = f"{hours}:{minutes:02d}" if hours else f"{minutes}"
    sign = "−" if round(seconds, decimals) < 0 else ""
    return f"{sign}{lead}:{rest:0{2 + decimals + bool(decimals)}.{decimals}f}"


def format_duration(seconds: float) -> str:
    """A length of time in words, such as `45 s`, `12 min 30 s` or `1 h 5 min`."""
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [f"{n} {unit}" for n, unit in ((hours, "h"), (minutes, "min"), (rest, "s")) if n]
    return " ".join(parts) or "0 s"


def time_of_day(seconds: float) -> str:
    """`hh:mm`, of so many seconds after a midnight."""
    hours, minutes = divmod(int(seconds // 60) % (24 * 60), 60)
    return f"{hours:02d}:{minutes:02d}"


def parse_time(text: str) -> float:
    """Seconds, `mm:ss` or `h:mm:ss`."""
    if not re.fullmatch(r"\s*\d{1,9}(:[0-5]?\d){0,2}([.,]\d*)?\s*", text):
        raise InputError(f"{text!r} is not a time. Give seconds, or mm:ss.")
    parts = [float(part) for part in text.replace(",", ".").split(":")]
    return sum(part * 60**at for at, part in enumerate(reversed(parts)))


def parse_span(text: str, duration_s: float, what: str) -> tuple[float, float]:
    """`START:END`. Each time may hold colons too, so the most even reading is tried first."""
    parts = text.split(":")
    readings = []
    for cut in sorted(range(1, len(parts)), key=lambda cut: abs(2 * cut - len(parts))):
        try:
            start, end = parse_time(":".join(parts[:cut])), parse_time(":".join(parts[cut:]))
        except InputError:
            continue
        if start < end and start < duration_s:
            readings.append((start, end))
        if 2 * cut == len(parts):
            break
    if not readings:
        raise InputError(
            f"{what} needs a start and a later end, in seconds or mm:ss. "
            f"The recording ends at {format_time(duration_s)}."
        )
    if len(readings) > 1 and readings[1][1] <= duration_s + 60:
        raise InputError(f"{what} can be read in two ways. Write both times alike.")
    return readings[0]


def time_within(text: str, duration_s: float, bare_is_seconds: bool = False) -> float:
    """A typed time. One that is the end, as rounded for display, means the very end."""
    number, unit = re.sub(r"\s*(s|min)$", "", text.strip()), re.search(r"(s|min)$", text.strip())
    seconds = parse_time(number) * (60 if unit and unit[0] == "min" and ":" not in text else 1)
    if seconds and ":" not in text and not unit and not bare_is_seconds:
        raise InputError(
            f"Is “{number}” minutes or seconds? Type {format_time(60 * seconds)} or "
            f"{format_time(seconds)}."
        )
    if seconds > duration_s + 1:
        raise InputError(
            f"{text.strip()} is after the recording's end at {format_time(duration_s)}."
        )
    return min(seconds, duration_s)


def tick_step(span_s: float, most_ticks: float) -> float:
    """The finest round step of time that gives no more than `most_ticks`."""
    steps = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)
    least = span_s / max(most_ticks, 1)
    return next((step for step in steps if step >= least), 3600 * math.ceil(least / 3600))


def tick_decimals(step_s: float) -> int:
    return (step_s < 1) + (step_s < 0.1)
