"""Text from files and users, made safe to show."""

import re
from collections.abc import Sequence

_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without the control characters and broken code points that XML and terminals choke on."""
    return _UNPRINTABLE.sub("", text)


def in_a_list(names: Sequence[str]) -> str:
    """Join names as a sentence does: `a`, `a and b`, or `a, b and c`."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def capitalised(text: str) -> str:
    """Raise the first letter, and leave the others as they are."""
    return text[:1].upper() + text[1:]


def as_no_formula(cell: str) -> str:
    """Keep a spreadsheet from running a pasted cell. A signed number, with its like, is left."""
    is_of_numbers = re.fullmatch(r"[-+]?[\d.,]*\d(?:[-+\d\s.,:%/()\[\]–→]|to)*|-", cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) and not is_of_numbers else cell
