"""Standard test protocols, anchored at the moment of tilt."""

import re
from dataclasses import dataclass

from spenra.errors import InputError
from spenra.support.timecode import format_time
from spenra.tilt.segments import Posture, Segment, Segments, arranged

SUPINE_S = 300.0


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    phases: tuple[tuple[Posture, float, str], ...]  # after the supine one: kind, minutes and label
    supine_s: float = SUPINE_S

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
        return arranged(segments, duration_s)


PROTOCOLS = (
    Protocol(
        "darmon",
        "Darmon 2016: supine 5, tilt 5, supine 5 min",
        (("tilt", 5, ""), ("supine", 5, "")),
    ),
    Protocol(
        "italian",
        "Italian: supine 5, tilt 20, after nitroglycerin 15 min",
        (("tilt", 20, ""), ("tilt", 15, "After nitroglycerin")),
    ),
    Protocol(
        "fast-italian",
        "Fast Italian: supine 5, tilt 10, after nitroglycerin 10 min",
        (("tilt", 10, ""), ("tilt", 10, "After nitroglycerin")),
    ),
    Protocol(
        "westminster", "Westminster: supine, then tilt 45 min", (("tilt", 45, ""),), float("inf")
    ),
    Protocol("active-stand", "Active stand: supine 5, stand 10 min", (("stand", 10, ""),)),
)


def find_protocol(name: str) -> Protocol:
    wanted = re.sub(r"[^a-z]", "", name.lower())
    for protocol in PROTOCOLS:
        if wanted == protocol.name.replace("-", ""):
            return protocol
    known = ", ".join(protocol.name for protocol in PROTOCOLS)
    raise InputError(f"There is no protocol {name!r}. The protocols are: {known}.")
