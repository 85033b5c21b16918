"""`spenra.analyze`."""

from collections.abc import Sequence
from dataclasses import fields
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from spenra.analysis.pipeline import analyse
from spenra.analysis.result import Result
from spenra.entropy.checking import Method
from spenra.errors import InputError
from spenra.export.json_document import result_dict
from spenra.studies.fitting import Fitter
from spenra.studies.request import Request, open_study
from spenra.support.progress import Progress, silent
from spenra.support.timecode import parse_time
from spenra.values.intervals import Strictness
from spenra.values.recording import Detector, Kind, ReadOptions, Unit

_SpanArgument = str | tuple[float | str, float | str]
_SegmentArgument = str | tuple[str, float | str, float | str]


class Analysis(Result):
    """What `analyze` returns. Its public parts are `fit`, `warnings` and `to_dict`."""

    def to_dict(self) -> dict[str, Any]:
        """What `spenra analyze --json` prints."""
        return result_dict(self)


def analyze(
    path: str | PathLike[str],
    *,
    events: str | PathLike[str] | None = None,
    segments: str | Sequence[_SegmentArgument] = (),
    samples: str | Sequence[_SpanArgument] = (),
    sample: str | Sequence[_SpanArgument] = (),
    manoeuvres: str | Sequence[_SegmentArgument] = (),
    protocol: str | None = None,
    tilt_at: float | str | None = None,
    kind: Kind | None = None,
    channel: str | None = None,
    pressure: str | PathLike[str] | None = None,
    pressure_offset: float | None = None,
    roles: str | Sequence[str] = (),
    sheet: str | None = None,
    unit: Unit | None = None,
    fs: float | None = None,
    detector: Detector = "default",
    strictness: Strictness | None = None,
    age: float | None = None,
    estimator: Method | None = None,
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
    reanalyse: bool = False,
    progress: Progress = silent,
) -> Analysis:
    """Analyse a recording or a saved study, as `spenra analyze` does.

    A setting left at None keeps its default, or the value that the study was saved with. A time is
    seconds from the start, or text such as `"5:00"`.

    Parameters
    ----------
    path
        A recording in any format that Spenra reads, or a `.spenra` study.
    events
        A table of times and labels. One named `NAME_events.csv` is found by itself.
    segments
        Postures, each `"KIND:START:END"` or `(kind, start, end)`. They replace those of the events.
    samples, sample
        Spans to measure, each `"START:END"` or `(start, end)`. The two names mean the same.
    manoeuvres
        Reflex tests, each `"KIND:START:END"` or `(kind, start, end)`. The kinds are `"valsalva"`,
        `"deep-breathing"` and `"carotid-massage"`.
    protocol, tilt_at
        A standard protocol by name, and the moment of tilt that anchors it.
    kind, channel, unit, fs
        What the file holds, its column or lead, the unit of its intervals, and its sampling rate in
        Hz. Each is inferred where the file allows.
    pressure
        The pressure channel or file, where it is not found by itself.
    pressure_offset
        Seconds to add to the times of a separate pressure file, in place of matching its pulses.
    roles
        What channels are, each `"NAME=ROLE"` or `"NAME=ROLE:SCALE"`, as `"Finapres=pressure:100"`.
    sheet
        The sheet of a workbook.
    detector
        The beat detector for an ECG: `"default"` or `"af1"`.
    strictness
        How readily doubtful beats are excluded: `"lenient"`, `"normal"` or `"strict"`.
    age
        In years, for the POTS heart-rate criterion.
    estimator
        `"adaptive"` or `"fixed"`: which leads in the text and figures. The result holds both.
    max_order, half_block, order, in_sample, exact
        The model; see `estimate`. `in_sample` leaves no block out of the entropy.
    window_s, skip_s
        The seconds in the entropy's moving mean, and those skipped at the start of each posture.
    spectrum, detrend
        `"welch"`, `"lomb"` or `"ar"`, and whether the standard measures lose their slow trend.
    segment_fits, multiscale
        The costly extensions: a fit to each segment alone, and to the means of 1 to 5 beats.
    reanalyse
        Judge a saved study's beats and findings by today's rules, and not as they were saved.
    progress
        Called often with a message and the share done. An exception from it stops the work.

    Returns
    -------
    Analysis
        `.to_dict()` is the JSON result, whose keys name their units. `.fit` is the fixed
        estimator's fit, or None, and `.warnings` is what needs a look.

    Raises
    ------
    InputError
        With the file's name and the cause.

    Examples
    --------
    >>> import numpy as np, spenra
    >>> rng = np.random.default_rng(0)
    >>> rr_ms = np.r_[rng.normal(1000, 30, 300), rng.normal(750, 15, 400)]
    >>> np.savetxt("rr.txt", rr_ms, "%.1f")
    >>> result = spenra.analyze("rr.txt", segments=["supine:0:5:00", ("tilt", 300, 595)])
    >>> [round(segment["hrv"]["mean_hr_bpm"]) for segment in result.to_dict()["segments"]]
    [60, 80]
    """
    settings = {
        "estimator": estimator,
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
        ReadOptions(
            kind,
            channel,
            unit,
            fs,
            fspath(events) if events else None,
            detector,
            fspath(pressure) if pressure else None,
            (roles,) if isinstance(roles, str) else tuple(roles),
            pressure_offset,
            sheet,
        ),
        _texts(segments),
        protocol,
        None if tilt_at is None else parse_time(str(tilt_at)),
        {name: value for name, value in settings.items() if value is not None},
        age,
        samples=_texts(samples or sample),
        reanalyse=reanalyse,
        strictness=strictness,
        manoeuvres=_texts(manoeuvres),
    )
    result = analyse_file(Path(path), request, progress)
    return Analysis(**{field.name: getattr(result, field.name) for field in fields(result)})


def _texts(spans: str | Sequence[_SpanArgument | _SegmentArgument]) -> tuple[str, ...]:
    """As they would be typed after `--segment` or `--sample`."""
    return (spans,) if isinstance(spans, str) else tuple(map(_text, spans))


def _text(span: _SpanArgument | _SegmentArgument) -> str:
    if isinstance(span, str):
        return span
    kind, times = span[:-2], span[-2:]
    return ":".join((*map(str, kind), *(f"{parse_time(str(time)):f}" for time in times)))


def analyse_file(path: Path, request: Request, progress: Progress) -> Result:
    try:
        study, fits = open_study(path, request, progress)
        return analyse(study, Fitter(fits), progress)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
