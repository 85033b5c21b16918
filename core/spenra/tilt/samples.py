"""Samples: spans to measure. They may overlap anything, and change no posture and no finding."""

from dataclasses import dataclass

from spenra.support.timecode import parse_span


@dataclass(frozen=True)
class Sample:
    start_s: float
    end_s: float
    label: str


def parse_sample(text: str, number: int, duration_s: float) -> Sample:
    """`START:END`, where each time is seconds, `mm:ss` or `h:mm:ss`."""
    return Sample(*parse_span(text, duration_s, f"The sample {text!r}"), f"Sample {number}")
