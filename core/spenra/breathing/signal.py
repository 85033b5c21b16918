"""Breathing as a signal: its rate, and what that means for the measures of the beats."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spenra.breathing import conditioning
from spenra.breathing.extraction import extract_breathing
from spenra.breathing.track import Breaths
from spenra.breathing.windows import STEP_S, WINDOW_S
from spenra.concepts.chart import Chart, Curve
from spenra.concepts.curves import padded
from spenra.concepts.signals import Extraction, MeasuredSignal, SeriesByName, Stretch
from spenra.hrv.frequency import BANDS
from spenra.pressure.signal import Pressure
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.measures import Measure, Values
from spenra.values.notices import Notice
from spenra.values.recording import Beats, ReadOptions, Recording
from spenra.values.spans import Span

RATE = Measure(
    "breathing_per_min",
    "Breathing rate",
    "per min",
    1,
    "Breathing",
    "The median of the minutes that have a rate, from a breathing channel or else from the ECG.",
)

_HF_PER_MIN = 60 * BANDS["hf"][0], 60 * BANDS["hf"][1]
_LEAST_SHARE = 1 / 3  # of a segment's minutes: that give it a rate, or that are worth a warning
_MUCH_PER_MIN, _MUCH_RATIO = 3.0, 1.25  # a change of both is enough to move the HF power


class Breathing(MeasuredSignal):
    key = "breathing"
    name = "breathing"
    axis_label = "Breathing (per min)"
    role = "breathing"
    track_type = Breaths
    measures = (RATE, *conditioning.MEASURES)
    headline_keys = trend_keys = (RATE.key,)
    is_prominent = False
    colour = "stand"
    track: Breaths

    @classmethod
    def extract(
        cls, recording: Recording, options: ReadOptions, beats: Beats | None, progress: Progress
    ) -> Extraction:
        if beats is None:
            return Extraction()
        return extract_breathing(cls.waveforms(recording), recording, beats, progress)

    @property
    def wave_label(self) -> str:
        return "Breathing"

    @property
    def measure_keys(self) -> tuple[str, ...]:
        return super().measure_keys if self.has_slow_measures else (RATE.key,)

    def quick_measures(self, spans: Sequence[Span]) -> Values:
        rates = self._rates_within(spans)
        known = rates[np.isfinite(rates)]
        if not len(rates):
            return Values.of(**{RATE.key: None})
        is_enough = len(known) >= _LEAST_SHARE * len(rates)
        return Values.of(**{RATE.key: np.median(known) if is_enough else math.nan})

    def _rates_within(self, spans: Sequence[Span]) -> Floats:
        """Those of the windows that lie in a span, to within half a step."""
        inset_s = (WINDOW_S - STEP_S) / 2
        edges = (
            np.searchsorted(self.track.centres_s, (span.start_s + inset_s, span.end_s - inset_s))
            for span in spans
        )
        return np.concatenate([np.empty(0), *(self.track.usable[a:b] for a, b in edges)])

    @property
    def _pressure(self) -> Pressure | None:
        pressure = self.beside.get(Pressure.key)
        return pressure if isinstance(pressure, Pressure) and pressure.is_in_step else None

    @property
    def has_slow_measures(self) -> bool:
        """The ECG's own trace of the breathing rests on the intervals, and cannot serve."""
        return self.track.has_waveform and self._pressure is not None

    def slow_measures(self, stretch: Stretch) -> tuple[Values, SeriesByName]:
        # A channel that shows no breaths would take nothing out, and give false comfort.
        if self._pressure is None or math.isnan(self.quick_measures(stretch.spans)[RATE.key]):
            return conditioning.NO_VALUES, {}
        rr_s, systolic = map(stretch.take, (self.intervals.usable, self._pressure.matched.systolic))
        wave, progress = self.track.usable_wave, stretch.progress
        return conditioning.flow_given_breathing(
            stretch.times_s, rr_s, systolic, wave, progress
        ), {}

    def trace(self, frame: Chart) -> Chart:
        track = self.track
        frame = replace(frame, title=f"Breathing rate, from {self._origin}", spans=track.marked)
        if not np.isfinite(track.usable).any():
            return replace(frame, message=f"No minute of {self._origin} gives a sure rate.")
        whole_s = np.array(frame.x_range)
        edges = [Curve(whole_s, np.full(2, edge), "level", "muted") for edge in _HF_PER_MIN]
        series = (
            replace(edges[0], label="Edges of the HF band"),
            edges[1],
            Curve(track.centres_s, track.usable, "line", self.colour),
            Curve(track.centres_s, track.usable, "dots", self.colour),
        )
        return replace(
            frame,
            series=series,
            y_range=padded(np.r_[track.usable, _HF_PER_MIN]),
            follows_zoom=False,
        )

    def level(self) -> tuple[Floats, Floats]:
        return self.track.centres_s, self.track.usable

    def read_out(self, time_s: float) -> str:
        rates = self._rates_within([Span(time_s - WINDOW_S / 2, time_s + WINDOW_S / 2, "")])
        return "".join(f"{rate:.0f} per min" for rate in rates[np.isfinite(rates)])

    @property
    def _origin(self) -> str:
        return "the breathing channel" if self.track.has_waveform else "the ECG"

    @property
    def _measured_pct(self) -> float:
        return float(100 * np.isfinite(self.track.usable).sum() / max(1, len(self.track.usable)))

    @property
    def quality(self) -> str:
        return f"from {self._origin}, with a rate in {self._measured_pct:.0f}% of the minutes"

    @property
    def methods(self) -> str:
        how = "by counting its breaths, where those are regular"
        if not self.track.has_waveform:
            how = (
                "from the shape of the QRS complex, the baseline and the intervals, where their "
                "spectra share one clear peak and a count of the breaths agrees with it"
            )
        text = (
            f"The breathing rate was taken from {self._origin} in {WINDOW_S:g} s windows, {how}. "
            "A segment's rate is the median of its windows, of which a third must have one."
        )
        if self.has_slow_measures:
            text += (
                " The transfer entropy given breathing adds the channel, from 5 s before each "
                "interval to 1.5 s after its start, to both predictions."
            )
        return text

    def notices_of(self, label: str, spans: Sequence[Span]) -> list[Notice]:
        rates, (slowest, fastest) = self._rates_within(spans), _HF_PER_MIN
        outside = max(rates[rates < slowest], rates[rates > fastest], key=len)
        if not len(outside) or len(outside) < _LEAST_SHARE * len(rates):
            return []
        rate = float(np.median(outside))
        counted = "as LF power" if rate < slowest else "in neither band"
        text = (
            f"{label}: for much of the time the breathing rate is about {rate:.1f} a minute, "
            f"outside the HF band of {slowest:.0f} to {fastest:.0f}. Its effect then counts "
            f"{counted}, so HF power and LF/HF mislead."
        )
        return [Notice(code="breathing_outside_hf", text=text, values={"per_min": rate})]

    def about_a_change(self, before: Values, after: Values) -> str:
        slower, faster = sorted((before[RATE.key], after[RATE.key]))
        if not (faster - slower >= _MUCH_PER_MIN and faster >= _MUCH_RATIO * slower):
            return ""
        return (
            f"The breathing rates differ ({before[RATE.key]:.0f} and {after[RATE.key]:.0f} a "
            "minute). That alone changes HF power, LF/HF, RMSSD and the baroreflex gains."
        )

    @property
    def json_facts(self) -> dict[str, Any]:
        origin = "channel" if self.track.has_waveform else "ecg"
        return {"origin": origin, "measured_pct": self._measured_pct}
