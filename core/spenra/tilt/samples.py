"""Samples: spans to measure. They may overlap anything, and change no posture and no finding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from spenra.support.timecode import parse_span
from spenra.tilt.segments import SHORTEST_S

_NAME_SHARE = 0.22  # of the time line, that a name may take


@dataclass(frozen=True)
class Sample:
    start_s: float
    end_s: float
    label: str
    fixed: bool = False  # in length, so that dragging an edge moves all of it

    def moved(self, start_by_s: float, end_by_s: float, duration_s: float) -> "Sample":
        """It stays inside the recording, and never turns inside out."""
        if self.fixed or start_by_s == end_by_s:
            by_s = min(max(start_by_s or end_by_s, -self.start_s), duration_s - self.end_s)
            return replace(self, start_s=self.start_s + by_s, end_s=self.end_s + by_s)
        start_s = max(min(self.start_s + start_by_s, self.end_s - SHORTEST_S), 0.0)
        end_s = min(max(self.end_s + end_by_s, start_s + SHORTEST_S), duration_s)
        return replace(self, start_s=start_s, end_s=end_s)


def lanes_of(samples: Sequence[Sample], duration_s: float) -> list[int]:
    """A lane for each to be drawn in, so that no two in a lane overlap, and nor do their names."""
    name_s = _NAME_SHARE * duration_s
    spans = [(s.start_s, max(s.end_s, s.start_s + name_s)) for s in samples]
    lanes: list[int] = []
    for start_s, end_s in spans:
        earlier = zip(spans, lanes, strict=False)
        taken = {lane for (first, last), lane in earlier if first < end_s and start_s < last}
        lanes.append(min(set(range(len(samples))) - taken))
    return lanes


def parse_sample(text: str, number: int, duration_s: float) -> Sample:
    """`START:END`, where each time is seconds, `mm:ss` or `h:mm:ss`."""
    return Sample(*parse_span(text, duration_s, f"The sample {text!r}"), f"Sample {number}")
