"""What a study keeps of any signal beside the beats."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from spenra.values.spans import Span, merged

Alignment = Literal["same_clock", "matched", "stated", "unknown"]
"""How a track came onto the beats' clock. One whose clock is unknown is drawn, and not judged."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Track:
    """The base of each signal's own arrays. A study file stores every field of a subclass."""

    spans: tuple[Span, ...] = ()  # in which the signal could not be read
    marked: tuple[Span, ...] = ()  # that the user excluded
    aligned: Alignment = "same_clock"

    @property
    def has_waveform(self) -> bool:
        """Whether it was made from a waveform, which is read again when a study is reopened."""
        return True

    def check(self) -> None:
        """Raise `ValueError` where its arrays do not fit each other, as in a damaged study."""

    def shifted(self, by_s: float) -> Self:
        """Move it in time. A subclass whose source may be another file moves its arrays too."""

        def moved(spans: tuple[Span, ...]) -> tuple[Span, ...]:
            return tuple(Span(span.start_s + by_s, span.end_s + by_s, span.cause) for span in spans)

        return replace(self, spans=moved(self.spans), marked=moved(self.marked))

    def mark(self, start_s: float, end_s: float) -> Self:
        """Exclude the time between the two."""
        span = Span(min(start_s, end_s), max(start_s, end_s), "marked")
        return replace(self, marked=merged((*self.marked, span)))

    def unmark(self, span: Span) -> Self:
        """Take back one of the spans that the user excluded."""
        return replace(self, marked=tuple(other for other in self.marked if other != span))


@dataclass(frozen=True, kw_only=True)
class TrackSource:
    """Where a track came from."""

    name: str = ""  # of the channel or the file
    is_another_file: bool = False  # than that of the beats, and so has a clock of its own
    offset_s: float = 0.0  # that was added to the times of its waveform
