"""When a reflex test was done, as the user has marked it or as the recording suggests."""

from dataclasses import dataclass, replace

START, END = "start", "end"
"""The names of the two marks that every reflex test has."""


@dataclass(frozen=True)
class Marking:
    kind: str
    start_s: float
    end_s: float
    side: str = ""  # "left" or "right", where that matters and is known
    marks: tuple[tuple[str, float], ...] = ()  # further ones that the user has placed, by name
    origin_s: float | None = None  # of the note or the signal that it came from, and now replaces
    suggested: bool = False  # its times are a guess from a note
    dismissed: bool = False  # the user has deleted it, and its origin must not bring it back

    def with_mark(self, name: str, time_s: float) -> "Marking":
        """Moving its start or its end gives up the other marks, which hung on those."""
        if name == START:
            return replace(self, start_s=time_s, marks=(), suggested=False)
        if name == END:
            return replace(self, end_s=time_s, marks=(), suggested=False)
        return replace(self, marks=tuple((dict(self.marks) | {name: time_s}).items()))

    def is_within(self, apart_s: float, other: "Marking") -> bool:
        """Whether the two are of one kind, and overlap or have less than that between them."""
        between_s = max(self.start_s, other.start_s) - min(self.end_s, other.end_s)
        return self.kind == other.kind and between_s < apart_s
