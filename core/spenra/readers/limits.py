"""The most that one recording may hold."""

from spenra.errors import InputError

MOST_BYTES = 4 * 2**30
MOST_HOURS = 72
MOST_BEATS = 500_000
MOST_EVENTS = 10_000
MOST_SEGMENTS, MOST_SAMPLES = 500, 200  # each is measured, and has a column in the report
HIGHEST_FS = 50_000
MOST_INFLATION = 1100  # deflate cannot compress better


def check_size(size: int, what: str = "The file") -> None:
    if size > MOST_BYTES:
        raise InputError(f"{what} is larger than the limit of {MOST_BYTES / 2**30:g} GiB.")


def check_duration(seconds: float) -> None:
    if not seconds <= MOST_HOURS * 3600 + 60:
        raise InputError(
            f"The recording runs to {seconds / 3600:,.4g} hours, past the limit of {MOST_HOURS}."
        )


def check_beats(count: int, what: str = "beats") -> None:
    if count > MOST_BEATS + 1:
        raise InputError(f"The recording holds more than the limit of {MOST_BEATS:,} {what}.")


def check_events(count: int) -> None:
    if count > MOST_EVENTS:
        raise InputError(
            f"There are {count:,} events, which is more than the limit of {MOST_EVENTS:,}. If a "
            "column of the table holds no notes, give it the role 'unused'."
        )


def check_spans(*, segments: int = 0, samples: int = 0) -> None:
    for count, most, what in (
        (segments, MOST_SEGMENTS, "segments"),
        (samples, MOST_SAMPLES, "samples"),
    ):
        if count > most:
            raise InputError(f"There are {count:,} {what}, which is more than the limit of {most}.")


def check_rate(fs: float) -> None:
    if not 0 < fs <= HIGHEST_FS:
        raise InputError(f"A sampling rate of {fs:g} Hz is not between 0 and {HIGHEST_FS:,} Hz.")


def shortfall_warning(read_s: float) -> str:
    """For a file that holds less than it claims, of which we read what there is."""
    return f"The file is shorter than its header says: {read_s:,.0f} s were read."
