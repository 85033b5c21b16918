"""The roles that this lab keeps for every file with the same headings."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from spenra.errors import InputError, LabFileError
from spenra.readers.faults import plain_errors
from spenra.readers.opening import preview
from spenra.readers.pressure_files import is_a_file
from spenra.readers.roles.listing import assignment_for
from spenra.readers.tables.spreadsheet import sheet_names
from spenra.studies.lab_folder import lab_file, lab_folder
from spenra.support.writing import write_files
from spenra.values.channels import Assignment, parse_assignment
from spenra.values.recording import ReadOptions

_NAME = "channels.json"

Kept = dict[tuple[str, ...], tuple[tuple[str, ...], str | None]]
"""The roles and the sheet, by the sorted headings."""


def kept_choices() -> Kept:
    """Raises `LabFileError` where the lab's file is damaged."""
    try:
        stored = json.loads(lab_file(_NAME) or b"[]")
        kept: Kept = {}
        for entry in stored:
            roles = tuple(str(parse_assignment(text)) for text in entry["roles"])
            sheet = None if entry["sheet"] is None else str(entry["sheet"])
            kept[_key(entry["headings"])] = roles, sheet
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise LabFileError(
            f"The lab's choices of channels, {lab_folder() / _NAME}, cannot be read. Repair or "
            "delete the file."
        ) from error
    return kept


def keep_choices(headings: Iterable[str], options: ReadOptions) -> None:
    """Keep the roles and the sheet. With neither, what was kept for these headings is dropped."""
    key = _key(headings)
    own = tuple(str(given) for given in options.assignments if _is_among(given.name, key))
    kept = kept_choices() | {key: (own, options.sheet)}
    stored = [
        {"headings": names, "roles": roles, "sheet": sheet}
        for names, (roles, sheet) in kept.items()
        if roles or sheet
    ]
    content = json.dumps(stored, indent=1, ensure_ascii=False).encode()
    write_files({lab_folder() / _NAME: content}, ())


def with_kept_choices(path: Path, options: ReadOptions) -> ReadOptions:
    """Fill in the lab's choices for such a file, unless the caller made any of their own."""
    if options.roles or options.channel or options.sheet or options.kind:
        return options
    if options.pressure and not is_a_file(options.pressure):
        return options
    kept = kept_choices()
    for sheet in dict.fromkeys(sheet for _, sheet in kept.values()):
        if sheet and not _has_sheet(path, sheet):
            continue
        try:
            roles, own_sheet = kept.get(_key(preview(path, sheet)), ((), None))
        except InputError:  # reading it in earnest will name the cause
            continue
        if (roles or own_sheet) and own_sheet == sheet:
            return replace(options, roles=roles, sheet=sheet)
    return options


def _has_sheet(path: Path, sheet: str) -> bool:
    try:
        with plain_errors():
            return sheet in sheet_names(path)
    except InputError:
        return False


def _key(headings: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(heading.casefold() for heading in headings))


def _is_among(name: str, headings: tuple[str, ...]) -> bool:
    return any(assignment_for(heading, [Assignment(name, "unused")]) for heading in headings)
