"""Stroke volume and peripheral resistance as signals."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from spenra.concepts.chart import Chart, Curve
from spenra.concepts.curves import joined, padded
from spenra.concepts.signals import Extraction, MeasuredSignal, SeriesByName
from spenra.haemodynamics.log_ratios import log_ratio_chart, log_ratios
from spenra.haemodynamics.track import BeatTrack, columns_with_role
from spenra.pressure.signal import Pressure
from spenra.readers.units import is_voltage
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.measures import Measure, Values
from spenra.values.recording import Beats, BeatValues, ReadOptions, Recording
from spenra.values.spans import Span
from spenra.values.tracks import TrackSource

_GROUP = "From the device"
_FEWEST_BEATS = 10
_LONGEST_JOINED_S = 6.0  # a calibration is shorter


class _DeviceValue(MeasuredSignal):
    """A value for each beat, taken as the device gives it."""

    # Devices misname their units, so those are told by the usual value: its range, and the factor.
    scales: ClassVar[tuple[tuple[float, float, float], ...]]
    track_type = BeatTrack
    is_prominent = False
    track: BeatTrack

    @classmethod
    def extract(
        cls, recording: Recording, options: ReadOptions, beats: Beats | None, progress: Progress
    ) -> Extraction:
        if beats is None or cls.role is None:
            return Extraction()
        columns = list(columns_with_role(cls.role, recording, beats))
        factors = {column: cls._factor(column) for column in columns}
        usable = [column for column in columns if factors[column]]
        why = f"Its values are missing, or are those of no {cls.name} in a usual unit."
        if not usable:
            return Extraction(unusable={column.name: why for column in columns})
        best = min(usable, key=lambda column: factors[column] != 1)
        reasons = {column.name: f"Another column gives the {cls.name}." for column in columns}
        return Extraction(
            track=BeatTrack(best.times_s, factors[best] * best.values.astype(float)),
            source=TrackSource(name=best.name),
            reasons=reasons | {best.name: f"It is the device's own {cls.name}."},
        )

    @classmethod
    def _factor(cls, column: BeatValues) -> float:
        """To our unit; 0 where none fits."""
        if len(column.values) < _FEWEST_BEATS or is_voltage(column.unit):
            return 0.0
        usual = np.median(column.values)
        return next((factor for low, high, factor in cls.scales if low <= usual < high), 0.0)

    @classmethod
    def waveform(cls, recording: Recording, source: TrackSource) -> None:
        return None

    def quick_measures(self, spans: Sequence[Span]) -> Values:
        edges = (np.searchsorted(self.track.times_s, (span.start_s, span.end_s)) for span in spans)
        own = np.concatenate([np.empty(0), *(self.track.usable[first:end] for first, end in edges)])
        known = own[np.isfinite(own)]
        return Values.of(**{self.measures[0].key: known.mean() if len(known) else math.nan})

    def at_each_interval(self) -> Floats:
        """The value of the beat that starts it."""
        return self.track.at(self.intervals.beats_s[:-1])

    def per_beat(self) -> SeriesByName:
        return {self.measures[0].key: self.at_each_interval().round(2)}

    def trace(self, frame: Chart) -> Chart:
        times_s, values = joined(self.track.times_s, self.track.usable[None], _LONGEST_JOINED_S)
        return replace(
            frame,
            title=f"{frame.title}, by the device",
            series=(Curve(times_s, values, "line", self.colour),),
            y_range=padded(values),
            spans=self.track.marked,
        )

    def read_out(self, time_s: float) -> str:
        measure = self.measures[0]
        mean = self.quick_measures([Span(time_s - 1, time_s + 1, "")])[measure.key]
        return f"{measure.format(mean)} {measure.unit}" if math.isfinite(mean) else ""

    @property
    def quality(self) -> str:
        return f"{len(self.track.times_s):,} beats, by the device"


class Resistance(_DeviceValue):
    key = role = "resistance"
    name = "peripheral resistance"
    axis_label = "Resistance (dyn·s/cm⁵)"
    measures = (
        Measure(
            "resistance_dyn_s_cm5",
            "Peripheral resistance",
            "dyn·s/cm⁵",
            0,
            _GROUP,
            "The mean of the device's own total peripheral resistance.",
        ),
    )
    colour = "accent"
    scales = ((250, 8000, 1.0), (5, 100, 79.99), (0.2, 5, 1333.2))  # then mmHg·min/l and mmHg·s/ml


class StrokeVolume(_DeviceValue):
    key = role = "stroke_volume"
    name = "stroke volume"
    axis_label = "Stroke volume (ml)"
    measures = (
        Measure(
            "stroke_volume_ml",
            "Stroke volume",
            "ml",
            0,
            _GROUP,
            "The mean of the device's own stroke volume.",
        ),
    )
    colour = "supine"
    scales = ((10, 300, 1.0), (0.01, 0.3, 1000.0))  # then litres

    @property
    def explains_pressure(self) -> bool:
        pressure = self.beside.get(Pressure.key)
        return isinstance(pressure, Pressure) and pressure.is_in_step

    def log_ratios(self, baseline: Span) -> dict[str, Floats]:
        """Of the mean pressure and its factors, for each interval."""
        pressure, resistance = self.beside[Pressure.key], self.beside.get(Resistance.key)
        assert isinstance(pressure, Pressure)
        resistances = resistance.at_each_interval() if isinstance(resistance, Resistance) else None
        return log_ratios(pressure, self.at_each_interval(), resistances, baseline)

    def explanation(self, frame: Chart, baseline: Span) -> Chart:
        return log_ratio_chart(frame, self.intervals.times_s, self.log_ratios(baseline), baseline)
