"""What this lab has said that its notes mean. It is kept for the user, apart from any study."""

import json
from collections.abc import Sequence
from pathlib import Path

from spenra.errors import LabFileError
from spenra.studies.event_kinds import RULINGS, Ruling, ruled
from spenra.studies.lab_folder import lab_file, lab_folder
from spenra.support.writing import write_files
from spenra.tilt.vocabulary import plain_text
from spenra.values.recording import Event


def _path() -> Path:
    return lab_folder() / "notes.json"


def lab_meanings() -> dict[str, Ruling]:
    try:
        stored = json.loads(lab_file(_path().name) or b"{}")
    except (OSError, ValueError):
        stored = None
    if not isinstance(stored, dict) or any(meaning not in RULINGS for meaning in stored.values()):
        raise LabFileError(
            f"The lab's list of notes, {_path()}, cannot be read. Repair or delete it."
        )
    return {plain_text(label): meaning for label, meaning in stored.items()}


def remember_meaning(label: str, meaning: Ruling) -> None:
    meanings = lab_meanings() | {plain_text(label): meaning}
    write_files({_path(): json.dumps(meanings, indent=1, ensure_ascii=False).encode()}, ())


def with_meanings(events: Sequence[Event], meanings: dict[str, Ruling]) -> tuple[Event, ...]:
    """Apply what has been said of these labels, in plain text, to each event that has one."""
    if not meanings:
        return tuple(events)
    rulings = (meanings.get(plain_text(event.label)) for event in events)
    pairs = zip(events, rulings, strict=True)
    return tuple(ruled(event, ruling) if ruling else event for event, ruling in pairs)
