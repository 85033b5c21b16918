"""A study and its fits as plain JSON values, with the arrays set aside under names.

The keys are the field names of the dataclasses stored, so renaming one changes the format.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from datetime import date, time
from functools import partial
from typing import Any, get_args, get_origin

import numpy as np

from spenra import catalogue
from spenra.concepts.findings import Criterion
from spenra.concepts.manoeuvres import Assessment, Manoeuvre
from spenra.entropy.adaptive.fit import AdaptiveFit
from spenra.entropy.fit import EntropyFit
from spenra.entropy.selection import Selection
from spenra.entropy.widening import Widening
from spenra.studies.fitting import Fitted, FittedArray
from spenra.studies.study import Study
from spenra.values.intervals import Intervals
from spenra.values.measures import Values
from spenra.values.series import QUANTITIES, Quantity, Series
from spenra.values.tracks import Track

_TAGS: dict[type, str] = {
    Intervals: "intervals",
    Series: "series",
    EntropyFit: "fixed",
    AdaptiveFit: "adaptive",
    Widening: "widening",
    FittedArray: "array",
}
_NOT_SAVED = ("lead", "beside_lead", "waves", "kept", "notices", "outdated")


@dataclass(frozen=True)
class SavedFindings:
    """The findings as they were shown when the study was saved."""

    release: str  # whose rules made them
    assessments: tuple[Assessment, ...]


@dataclass(frozen=True)
class StudyDocument:
    """All that a study file holds."""

    study: Study
    fits: dict[str, Fitted]
    findings: SavedFindings | None = None  # formats 1 and 2 did not keep them


class Conversion:
    """Both directions. `arrays` holds what the JSON names; nothing is coerced on the way in."""

    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        from cattrs import Converter  # only a study needs it, which spares the start

        self.arrays = arrays
        self._converter = Converter(forbid_extra_keys=True, detailed_validation=False)
        self._teach_values()
        self._teach_classes()

    def plain(self, value: object) -> Any:
        return self._converter.unstructure(value)

    def typed(self, plain: Any, wanted: type) -> Any:
        """Raises one of Python's own exceptions where a value does not fit its place."""
        return self._converter.structure(plain, wanted)

    def _teach(self, kind: type, write: Callable[[Any], Any], read: Callable[[Any], Any]) -> None:
        self._converter.register_unstructure_hook(kind, write)
        self._converter.register_structure_hook(kind, lambda plain, _: read(plain))

    def _teach_values(self) -> None:
        for kind in (int, bool, str):  # bool follows int, of which it is a subclass
            self._teach(kind, kind, partial(_exactly, kind))
        self._teach(float, _plain_number, _number)
        self._teach(date, date.isoformat, date.fromisoformat)
        self._teach(time, time.isoformat, time.fromisoformat)
        self._teach(Quantity, lambda quantity: quantity.name, QUANTITIES.__getitem__)
        self._teach(Criterion, lambda criterion: criterion.key, catalogue.criteria().__getitem__)
        self._teach(Manoeuvre, lambda manoeuvre: manoeuvre.kind, catalogue.manoeuvres().__getitem__)
        self._teach(Values, _plain_values, _values)
        self._converter.register_unstructure_hook_func(_is_array, self._set_aside)
        self._converter.register_structure_hook_func(_is_array, self._array)

    def _teach_classes(self) -> None:
        from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override
        from cattrs.strategies import configure_tagged_union

        converter = self._converter

        def teach(kind: type, **overrides: Any) -> None:
            read: Any = make_dict_structure_fn(kind, converter, **overrides)
            self._teach(kind, make_dict_unstructure_fn(kind, converter, **overrides), read)

        teach(Selection, sample=override(omit=True))
        for kind in (EntropyFit, AdaptiveFit):
            private = (field.name for field in fields(kind) if field.name.startswith("_"))
            teach(kind, **{name: override(rename=name[1:]) for name in private})
        any_series: Any = Intervals | Series
        for union in (any_series, Fitted):
            configure_tagged_union(union, converter, _TAGS.__getitem__, tag_name="type")
        series = override(
            unstruct_hook=converter.get_unstructure_hook(dict[str, any_series]),
            struct_hook=converter.get_structure_hook(dict[str, any_series]),
        )
        tracks = override(unstruct_hook=self._plain_tracks, struct_hook=self._tracks)
        teach(Study, series=series, tracks=tracks, **dict.fromkeys(_NOT_SAVED, override(omit=True)))

    def _plain_tracks(self, tracks: dict[str, Track]) -> dict[str, Any]:
        return {key: self.plain(track) for key, track in tracks.items()}

    def _tracks(self, plain: dict[str, Any], _: Any) -> dict[str, Track]:
        """Each signal declares the type of its own track."""
        kinds = catalogue.signals()
        return {key: self.typed(track, kinds[key].track_type) for key, track in plain.items()}

    def _set_aside(self, array: np.ndarray) -> str:
        name = f"arrays/{len(self.arrays)}.npy"
        self.arrays[name] = array
        return name

    def _array(self, name: str, wanted: Any) -> np.ndarray:
        (element,) = get_args(get_args(wanted)[-1]) or get_args(wanted)[-1:]
        if self.arrays[name].dtype != element:
            raise ValueError(f"{name} holds the wrong kind of number")
        return self.arrays[name]


def _is_array(kind: Any) -> bool:
    origin = get_origin(kind)
    return origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray"


def _exactly(kind: type, plain: Any) -> Any:
    if type(plain) is not kind:
        raise ValueError(f"{str(plain)[:40]!r} is out of place")
    return plain


def _plain_number(number: float) -> float | str:
    """Strict JSON has no infinity and no NaN, so those are written as words."""
    if not math.isfinite(number):
        return str(float(number))
    return number.item() if isinstance(number, np.generic) else number


def _number(plain: Any) -> float:
    if plain in ("inf", "-inf", "nan"):
        return float(plain)
    return plain if type(plain) is int else _exactly(float, plain)


def _plain_values(values: Values) -> dict[str, float | str]:
    return {key: _plain_number(number) for key, number in values.numbers.items()}


def _values(plain: dict[str, Any]) -> Values:
    return Values({key: _number(number) for key, number in plain.items()})
