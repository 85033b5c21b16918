"""`spenra.analyze`."""

from collections.abc import Sequence
from dataclasses import fields
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from spenra.analysis.pipeline import analyse
from spenra.analysis.result import Result
from spenra.errors import InputError
from spenra.export.json_document import result_dict
from spenra.studies.fitting import Fitter
from spenra.studies.request import Request, open_study
from spenra.support.progress import Progress, silent
from spenra.support.timecode import parse_time
from spenra.values.recording import Detector, Kind, ReadOptions, Unit


class Analysis(Result):
    """What `analyze` returns. Its public parts are `fit`, `warnings` and `to_dict`."""

    def to_dict(self) -> dict[str, Any]:
        """What `spenra analyze --json` prints."""
        return result_dict(self)


def analyze(
    path: str | PathLike[str],
    *,
    events: str | PathLike[str] | None = None,
    segments: str | Sequence[str | tuple[str, float | str, float | str]] = (),
    protocol: str | None = None,
    tilt_at: float | str | None = None,
    kind: Kind | None = None,
    channel: str | None = None,
    unit: Unit | None = None,
    fs: float | None = None,
    detector: Detector = "default",
    age: float | None = None,
    max_order: int | None = None,
    half_block: int | None = None,
    order: int | None = None,
    window_s: float | None = None,
    skip_s: float | None = None,
    in_sample: bool | None = None,
    exact: bool | None = None,
    spectrum: str | None = None,
    detrend: bool | None = None,
    segment_fits: bool | None = None,
    multiscale: bool | None = None,
    progress: Progress = silent,
) -> Analysis:
    """Analyse a recording or a saved study. The arguments are the flags of `spenra analyze`.

    A segment is `"KIND:START:END"` or `(kind, start_s, end_s)`. A setting left at None keeps its
    default, or its saved value. Bad input raises `InputError`, which names the file and the cause.
    """
    settings = {
        "max_order": max_order,
        "half_block": half_block,
        "order": order,
        "window_s": window_s,
        "skip_s": skip_s,
        "in_sample": in_sample,
        "exact": exact,
        "spectrum": spectrum,
        "detrend": detrend,
        "segment_fits": segment_fits,
        "multiscale": multiscale,
    }
    request = Request(
        ReadOptions(kind, channel, unit, fs, fspath(events) if events else None, detector),
        (segments,) if isinstance(segments, str) else tuple(map(_segment_text, segments)),
        protocol,
        None if tilt_at is None else parse_time(str(tilt_at)),
        {name: value for name, value in settings.items() if value is not None},
        age,
    )
    result = analyse_file(Path(path), request, progress)
    return Analysis(**{field.name: getattr(result, field.name) for field in fields(result)})


def _segment_text(segment: str | tuple[str, float | str, float | str]) -> str:
    if isinstance(segment, str):
        return segment
    return ":".join((segment[0], *(f"{parse_time(str(time)):f}" for time in segment[1:])))


def analyse_file(path: Path, request: Request, progress: Progress) -> Result:
    try:
        study, fits = open_study(path, request, progress)
        return analyse(study, Fitter(fits), progress)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
