"""Mouth pressure as a signal, and the strains that it shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spenra.concepts.chart import Chart, Curve
from spenra.concepts.curves import padded
from spenra.concepts.manoeuvres import Evidence
from spenra.concepts.signals import Extraction, MeasuredSignal
from spenra.readers.lazy_signals import block_means
from spenra.readers.roles.listing import assignment_for
from spenra.readers.units import is_voltage, mmhg_in
from spenra.support.arrays import Floats, Singles
from spenra.support.progress import Progress
from spenra.values.measures import Values
from spenra.values.recording import Beats, ReadOptions, Recording
from spenra.values.spans import Span, merged, overlapping, runs
from spenra.values.tracks import Track, TrackSource

ENOUGH_MMHG, ENOUGH_S = 30.0, 10.0
STRAIN_S = (5.0, 40.0)  # less is a cough, and more is no strain

_STEP_S = 0.1
_STRAINING_MMHG = 15.0  # over the pressure at rest
_BRIDGED_S = 1.0  # of a leak at the lips
_AT_REST_PERCENTILE = 25
_HIGHEST_MMHG = 150.0  # that anyone can hold


@dataclass(frozen=True, eq=False)
class MouthTrack(Track):
    mmhg: Singles  # over that at rest, every `_STEP_S`

    @cached_property
    def times_s(self) -> Floats:
        return np.arange(len(self.mmhg), dtype=np.float64) * _STEP_S

    @cached_property
    def usable(self) -> Floats:
        is_marked = overlapping(self.times_s, self.times_s, self.marked)
        return np.where(is_marked, np.nan, self.mmhg.astype(float))

    @property
    def has_waveform(self) -> bool:
        """The study holds all that is shown of it."""
        return False

    def between(self, start_s: float, end_s: float) -> Floats:
        return self.usable[slice(*np.searchsorted(self.times_s, (start_s, end_s)))]

    def check(self) -> None:
        if self.mmhg.ndim != 1:
            raise ValueError("its mouth pressure is incomplete")


class MouthPressure(MeasuredSignal):
    key = "mouth_pressure"
    name = "mouth pressure"
    axis_label = "Mouth (mmHg)"
    role = "mouth_pressure"
    track_type = MouthTrack
    measures = ()
    is_prominent = False
    colour = "supine"
    track: MouthTrack

    @classmethod
    def extract(
        cls, recording: Recording, options: ReadOptions, beats: Beats | None, progress: Progress
    ) -> Extraction:
        """The first channel that shows a strain. One with none may be a ventilator's."""
        reasons, unusable = {}, {}
        for wave in cls.waveforms(recording):
            given = assignment_for(wave.name, options.assignments)
            scale = (given and given.scale) or mmhg_in(wave.unit)
            advice = f"Give its scale to mmHg, as in --role {wave.name + '=mouth_pressure:100'!r}."
            if scale is None and is_voltage(wave.unit):
                unusable[wave.name] = f"It is a mouth pressure in volts. {advice}"
                continue
            mmhg = (scale or 1.0) * block_means(wave, 1 / _STEP_S)
            if np.isfinite(mmhg).any():
                mmhg -= np.nanpercentile(mmhg, _AT_REST_PERCENTILE)
            track = MouthTrack(mmhg.clip(-_HIGHEST_MMHG, 10 * _HIGHEST_MMHG).astype(np.float32))
            strains = _strains(track)
            if any(np.nanmedian(track.between(*each)) > _HIGHEST_MMHG for each in strains):
                unusable[wave.name] = (
                    f"Its values are too high for a mouth pressure in mmHg. {advice}"
                )
            elif strains:
                reasons[wave.name] = (
                    "It times the strain of a Valsalva manoeuvre, and shows the effort."
                )
                source = TrackSource(name=wave.name)
                return Extraction(track=track, source=source, reasons=reasons, unusable=unusable)
            else:
                reasons[wave.name] = "It was taken for a mouth pressure, and shows no strain."
        return Extraction(reasons=reasons, unusable=unusable)

    @classmethod
    def waveform(cls, recording: Recording, source: TrackSource) -> None:
        return None

    def quick_measures(self, spans: Sequence[Span]) -> Values:
        return Values()

    def trace(self, frame: Chart) -> Chart:
        track, whole_s = self.track, np.array(frame.x_range)
        series = (
            Curve(track.times_s, track.usable, "line", self.colour),
            Curve(whole_s, np.full(2, ENOUGH_MMHG), "level", "muted", "Enough effort"),
        )
        y_range = padded(np.r_[track.usable, 0, ENOUGH_MMHG])
        return replace(
            frame, series=series, y_range=y_range, spans=track.marked, follows_zoom=False
        )

    def read_out(self, time_s: float) -> str:
        own = self.track.between(time_s - _STEP_S / 2, time_s + _STEP_S / 2)
        return "".join(f"{mmhg:.0f} mmHg" for mmhg in own[np.isfinite(own)][:1])

    @property
    def quality(self) -> str:
        count = len(_strains(self.track))
        return f"{count} {'strain' if count == 1 else 'strains'}"


def _strains(track: MouthTrack) -> list[tuple[float, float]]:
    edges_s = (_STEP_S * runs(track.usable > _STRAINING_MMHG)).round(1).tolist()
    spans = merged((Span(start_s, end_s, "") for start_s, end_s in edges_s), _BRIDGED_S)
    return [(s.start_s, s.end_s) for s in spans if STRAIN_S[0] <= s.duration_s <= STRAIN_S[1]]


def strains_in(evidence: Evidence) -> list[tuple[float, float]]:
    """The start and the release of each strain that a mouth pressure shows."""
    mouth = evidence.signals.get(MouthPressure.key)
    strains = _strains(mouth.track) if isinstance(mouth, MouthPressure) else []
    return [times_s for times_s in strains if times_s[0] < evidence.duration_s]


def effort(evidence: Evidence, start_s: float, release_s: float) -> Values:
    """The median pressure of a strain, and its time at 30 mmHg or more, where all was recorded."""
    mouth = evidence.signals.get(MouthPressure.key)
    mmhg = (
        mouth.track.between(start_s, release_s) if isinstance(mouth, MouthPressure) else np.empty(0)
    )
    if not len(mmhg) or np.isnan(mmhg).any():
        return Values.of(mouth_mmhg=math.nan, effort_s=math.nan)
    return Values.of(
        mouth_mmhg=np.median(mmhg), effort_s=round(_STEP_S * np.sum(mmhg >= ENOUGH_MMHG), 1)
    )
