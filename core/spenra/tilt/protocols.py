"""Standard test protocols, anchored at the moment of tilt."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from spenra.errors import InputError
from spenra.support.timecode import format_time
from spenra.tilt.segments import POSTURES, ROUNDED_END_S, Posture, Segment, Segments, arranged

SUPINE_S = 300.0


@dataclass(frozen=True)
class Protocol:
    name: str
    heading: str
    phases: tuple[tuple[Posture, float, str], ...]  # after the supine one: kind, minutes and label
    supine_s: float = SUPINE_S

    def __post_init__(self) -> None:
        lengths = (self.supine_s, *(minutes for _, minutes, _ in self.phases))
        if any(kind not in POSTURES for kind, *_ in self.phases) or not all(n > 0 for n in lengths):
            raise InputError("Each phase of a protocol needs a posture and a length.")

    @property
    def title(self) -> str:
        supine = "supine" if math.isinf(self.supine_s) else f"supine {self.supine_s / 60:g}"
        phases = (f"{label.lower() or kind} {minutes:g}" for kind, minutes, label in self.phases)
        return f"{self.heading}: {', '.join((supine, *phases))} min"

    def segments(self, tilt_s: float, duration_s: float) -> Segments:
        if not 0 < tilt_s < duration_s:
            raise InputError(
                f"A tilt at {format_time(tilt_s)} is not inside the recording, which ends at "
                f"{format_time(duration_s)}."
            )
        segments = [Segment("supine", tilt_s - self.supine_s, tilt_s)]
        for kind, minutes, label in self.phases:
            start = segments[-1].end_s
            segments.append(Segment(kind, start, start + 60 * minutes, label))
        if segments[-1].end_s > duration_s + ROUNDED_END_S:
            # A plan does not show how long the test really went on after the recording ended.
            segments = [s if s.end_s < duration_s else replace(s, end_s=math.inf) for s in segments]
        return arranged(segments, duration_s)


PROTOCOLS = (
    Protocol("10-minute", "10-minute tilt", (("tilt", 10, ""),)),
    Protocol(
        "darmon",
        "Darmon 2016",
        (("tilt", 5, ""), ("supine", 5, "")),
    ),
    Protocol(
        "italian",
        "Italian",
        (("tilt", 20, ""), ("tilt", 15, "After nitroglycerin")),
    ),
    Protocol(
        "fast-italian",
        "Fast Italian",
        (("tilt", 10, ""), ("tilt", 10, "After nitroglycerin")),
    ),
    Protocol("westminster", "Westminster", (("tilt", 45, ""),), math.inf),
    Protocol("active-stand", "Active stand", (("stand", 10, ""),)),
)


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def find_protocol(name: str, among: Sequence[Protocol] = PROTOCOLS) -> Protocol:
    wanted = plain_name(name)
    for protocol in among:
        if wanted in (plain_name(protocol.name), plain_name(protocol.heading)):
            return protocol
    known = ", ".join(protocol.name for protocol in among)
    raise InputError(f"There is no protocol {name!r}. The protocols are: {known}.")
