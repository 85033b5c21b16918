"""Reads a study of format 1, which stored the beats and the fits but not each beat's class."""

from dataclasses import replace
from typing import Any

from spenra.beats.cleaning import clean
from spenra.studies.classing import todays_provenance
from spenra.studies.document import Conversion, Document
from spenra.studies.fitting import holds_search
from spenra.values.intervals import Edits, Intervals
from spenra.values.recording import Beats

_REDONE = (
    "This study was saved in an older format, which did not keep each beat's class. Its numbers "
    "were worked out again by today's rules, and may differ from those that it was saved with."
)


def from_format_1(plain: dict[str, Any], conversion: Conversion) -> Document:
    """A fit's digest covers its intervals, so one that still matches shows that none changed."""
    old = dict(plain["study"])
    data, edits = old.pop("data"), old.pop("edits")
    is_plain_series = isinstance(data, str)
    if is_plain_series:
        intervals = Intervals.of_plain(conversion.arrays[data])
    else:
        intervals = clean(conversion.typed(data, Beats), conversion.typed(edits, Edits))
    upgraded = {
        "study": old
        | {
            "series": {
                intervals.quantity.name: conversion.plain(intervals) | {"type": "intervals"}
            },
            "made_by": conversion.plain(todays_provenance()),
            "beats": None if is_plain_series else data,
        },
        "fits": {key: _tagged(fit) for key, fit in plain["fits"].items()},
    }
    document: Document = conversion.typed(upgraded, Document)
    if is_plain_series or holds_search(document.fits, intervals, document.study.settings):
        return document
    return replace(document, study=replace(document.study, notices=(_REDONE,)))


def _tagged(fit: str | dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "values": fit} if isinstance(fit, str) else {"type": "fixed", **fit}
