"""Text from files and users, made safe to show."""

import re

_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without the control characters and broken code points that XML and terminals choke on."""
    return _UNPRINTABLE.sub("", text)
