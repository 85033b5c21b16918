"""Says what a file is when it is no recording."""

import re
from pathlib import Path

from spenra.errors import EventsFileError, InputError
from spenra.readers.events import events_beside, holds_notes
from spenra.support.own_files import what_we_wrote

_OPEN_THE_RECORDING = "Open the recording, or a saved study."
_BY_SIGNATURE = (
    (rb"%PDF", "a PDF document. A picture of an ECG cannot be measured; export its samples."),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|(?s:.{,400})<svg",
        "a picture, and holds no samples.",
    ),
    (rb"\xd0\xcf\x11\xe0", "an old Office document. Save it as xlsx or CSV."),
    (rb"MATLAB 7\.3", "in MATLAB's format 7.3. Save it again with the option -v7."),
    (rb"\x89HDF", "in HDF5, which Spenra does not read. Export it as EDF or CSV."),
    (rb"(?s:.{128})DICM", "in DICOM, which Spenra does not read. Export it as EDF or CSV."),
)
_MOST_NEIGHBOURS = 2000


def refuse_other_files(path: Path, head: bytes) -> None:
    """Our table of beats does open, as the list of intervals that it is."""
    if (ours := what_we_wrote(head, path)) and ours != "beats.csv":
        what = (
            "report"
            if ours.endswith(".pdf")
            else "figure"
            if ours[-4:] in (".svg", ".png")
            else "results"
        )
        raise InputError(f"This is an export of Spenra's own {what}. {_OPEN_THE_RECORDING}")
    for signature, what in _BY_SIGNATURE:
        if re.match(signature, head):
            raise InputError(f"The file is {what}")


def refuse_events(path: Path) -> None:
    if holds_notes(path):
        raise EventsFileError(str(path), recording_of(path))


def recording_of(events: Path) -> str | None:
    """The file beside a table of events for which that table would be found."""
    stem = re.sub(r"(?i)_events$", "", events.stem).casefold()
    others = (path for path in sorted(events.parent.iterdir())[:_MOST_NEIGHBOURS] if path != events)
    alike = (
        p
        for p in others
        if p.name.casefold().startswith(stem) and p.suffix not in (".json", ".spenra")
    )
    found = [path for path in alike if events_beside(path) == events]
    return str(min(found, key=lambda path: path.suffix != ".hea")) if found else None
