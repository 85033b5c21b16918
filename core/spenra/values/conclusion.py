"""What the clinician says of a test. Spenra stores and prints it, and suggests none of it."""

from dataclasses import dataclass
from typing import Literal

Reproduced = Literal["", "yes", "partly", "no", "none"]

REPRODUCED_WORDS: dict[Reproduced, str] = {
    "": "",
    "yes": "The usual symptoms were reproduced.",
    "partly": "The usual symptoms were partly reproduced.",
    "no": "The symptoms were not the usual ones.",
    "none": "There were no symptoms.",
}
RESPONSE_TYPES = (
    "Normal response",
    "Mixed response (VASIS type 1)",
    "Cardioinhibitory response without asystole (VASIS type 2A)",
    "Cardioinhibitory response with asystole (VASIS type 2B)",
    "Vasodepressor response (VASIS type 3)",
    "Orthostatic hypotension",
    "Postural tachycardia",
    "Apparent loss of consciousness with no fall in pressure or rate",
    "Inconclusive test",
)
"""The usual list, which a lab may replace."""

STOP_REASONS = (
    "syncope",
    "presyncope",
    "symptoms",
    "hypotension",
    "the patient's wish",
    "a technical fault",
)
STEEPEST_DEGREES = 90


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    """Empty text was not entered."""

    response_type: str = ""
    reproduced: Reproduced = ""
    text: str = ""


@dataclass(frozen=True, kw_only=True)
class Conduct:
    """How the test was run, beyond what its postures and events say."""

    angle_degrees: int | None = None
    stopped_for: str = ""
    remarks: str = ""
