"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes what is being done and the share done, from 0 to 1.

Long work calls it from the calling thread several times a second. To cancel, raise
`CancelledError` from it.
"""


def silent(message: str, fraction: float) -> None:
    """The progress callback of a caller who is not watching."""


def part(progress: Progress, message: str, index: int, count: int) -> Progress:
    """The callback for piece `index` of `count`, reporting under one message."""
    return lambda _, fraction: progress(message, (index + fraction) / count)
