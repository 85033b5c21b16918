"""Blood pressure as a signal: a waveform, a row for each beat, or cuff readings."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, Self

import numpy as np

from spenra.concepts.chart import Chart, Range
from spenra.concepts.signals import MOMENT_S, Extraction, MeasuredSignal, SeriesByName, Stretch
from spenra.entropy.transfer import SURROGATES
from spenra.entropy.window import windowed_mean
from spenra.pressure import baroreflex, charts
from spenra.pressure.aligning import misplacement_s
from spenra.pressure.cautions import (
    LEAST_MATCHED_PCT,
    about_the_clock,
    about_the_level,
    about_the_reflex,
)
from spenra.pressure.course import MEAN_S, mean_between
from spenra.pressure.cuff import FEWEST_READINGS, cuff_readings, note_of, unread_notices
from spenra.pressure.extraction import extract_pressure
from spenra.pressure.matching import Matched, match
from spenra.pressure.measures import (
    LEVEL_KEYS,
    MEASURES,
    flow_measures,
    format_pressure,
    level_measures,
    reflex_measures,
    tested_xbrs,
)
from spenra.pressure.refuting import with_pauses_refuted
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.support.timecode import format_time
from spenra.values.intervals import Intervals
from spenra.values.measures import NO_VALUE, Measure, Values
from spenra.values.notices import Notice
from spenra.values.pulses import Pulses
from spenra.values.recording import Beats, Event, ReadOptions, Recording, Signal
from spenra.values.spans import Span
from spenra.values.tracks import Alignment, Track, TrackSource

_NEAREST_READING_S = 60.0  # a cuff reading further from a note says nothing of it
_LAST_S = 0.6  # around the beat that a pause follows; its pulse lies within that
_NEAR_S = 3.0  # a pulse further from the mouse is not read out
_ALIGNMENTS: dict[Alignment, str] = {
    "same_clock": "",
    "matched": "aligned by the beats",
    "stated": "aligned as stated",
    "unknown": "not aligned",
}

_CUFF_METHODS = (
    "Pressures are cuff readings, and mean pressure is diastolic plus a third of the difference."
)
_BAROREFLEX_METHODS = (
    "Baroreflex sensitivity by sequences is the mean slope of runs of 3 or more beats, with steps "
    "of 1 mmHg and 5 ms and r over 0.85, at the best lag of 0 to 2 beats. xBRS is the geometric "
    "mean ratio of SDs in 10 s windows at 1 Hz, at the best delay of 0 to 5 s with a significant "
    "positive correlation. The transfer gain is over 0.04 to 0.15 Hz, where coherence is 0.5 or "
    "more. A gain is given only where the interval follows the pressure more closely than it does "
    f"when shifted in time (p of {baroreflex.CHANCE:g} or less). Breathing can drive both series, "
    "and so give a gain or a transfer entropy with no reflex. Specific transfer entropy (Darmon "
    "and Rapp 2017) compares Gaussian predictions with and "
    f"without the other series' past, and its p is from {SURROGATES} shifts in time."
)


class Pressure(MeasuredSignal):
    """The measures are of the continuous pressure where there is one, and else of the cuff's."""

    key = "pressure"
    name = "blood pressure"
    axis_label = "Pressure (mmHg)"
    track_type = Pulses
    measures = MEASURES
    headline_keys = ("sbp_mmhg", "dbp_mmhg", "xbrs_ms_mmhg")
    trend_keys = ("xbrs_ms_mmhg",)
    colour = "warm"
    least_strip_range = 30.0

    def __init__(
        self,
        continuous: Pulses | None,
        cuff: Pulses | None,
        events: tuple[Event, ...],
        intervals: Intervals,
        beats: Beats,
    ) -> None:
        pulses = continuous or cuff
        assert pulses is not None
        super().__init__(pulses, intervals, beats)
        self.pulses, self.drawn, self.cuff = pulses, continuous, cuff
        self.events, self.is_unaligned = events, pulses.aligned == "unknown"
        self.continuous = None if self.is_unaligned else continuous  # which can be judged

    @classmethod
    def waveform(cls, recording: Recording, source: TrackSource) -> Signal | None:
        return recording.pressure_wave

    @classmethod
    def extract(
        cls, recording: Recording, options: ReadOptions, beats: Beats | None, progress: Progress
    ) -> Extraction:
        return extract_pressure(recording, options, beats, progress)

    @classmethod
    def of_study(
        cls, track: Track | None, events: tuple[Event, ...], intervals: Intervals, beats: Beats
    ) -> Self | None:
        assert track is None or isinstance(track, Pulses)
        if track and (track.origin != "cuff" or track.aligned == "unknown"):
            return cls(track, cuff_readings(events), events, intervals, beats)
        cuff = cuff_readings(events, track)
        if cuff is None or len(cuff.times_s) < FEWEST_READINGS:
            return None
        return cls(None, cuff, events, intervals, beats)

    @classmethod
    def beats_reconsidered(cls, beats: Beats, track: Track, source: TrackSource) -> Beats:
        assert isinstance(track, Pulses)
        return with_pauses_refuted(beats, track, has_own_clock=source.is_another_file)

    @classmethod
    def reading_in(cls, event: Event) -> str:
        return note_of(event).text

    @classmethod
    def notices_of_notes(cls, events: tuple[Event, ...]) -> list[Notice]:
        return unread_notices(events)

    @property
    def matched(self) -> Matched:
        """The pulse that each beat made."""
        return match(self.pulses, self.intervals)

    @property
    def is_in_step(self) -> bool:
        """Whether each pulse can be set against its own beat, as the baroreflex needs."""
        if self.continuous is None or self.pulses.aligned != "stated":
            return self.continuous is not None
        return self.matched.matched_pct >= LEAST_MATCHED_PCT and not self._better_by_s

    @property
    def _better_by_s(self) -> float:
        """How far a stated offset is from one at which the pulses clearly match; else 0."""
        return misplacement_s(self.pulses, self.beats) if self.pulses.aligned == "stated" else 0.0

    @property
    def excluded(self) -> int:
        """Count the pulses whose pressure is left out, and those that a calibration hides."""
        held_s = sum(span.duration_s for span in self.pulses.spans if span.cause == "calibration")
        usual_s = np.median(np.diff(self.pulses.times_s)) if held_s else math.inf
        return int(self.pulses.excluded.sum()) + round(held_s / usual_s)

    @property
    def measure_keys(self) -> tuple[str, ...]:
        has_values = [np.isfinite(row).any() for row in self.pulses.usable]
        levels = [key for key, has in zip(LEVEL_KEYS, has_values, strict=True) if has]
        if not self.is_in_step:
            return tuple(levels)
        return (*levels, *(m.key for m in self.measures if m.key not in LEVEL_KEYS))

    def quick_measures(self, spans: Sequence[Span]) -> Values:
        if not self.is_unaligned:
            return level_measures(self.pulses, spans)
        beats_s = self.intervals.beats_s
        if any(span.start_s <= beats_s[0] and span.end_s >= beats_s[-1] for span in spans):
            return level_measures(self.pulses, [Span(-math.inf, math.inf, "")])
        # Nothing says which of the pulses lie in a part of the recording.
        return level_measures(self.pulses, [])

    @property
    def has_slow_measures(self) -> bool:
        return self.is_in_step

    def slow_measures(self, stretch: Stretch) -> tuple[Values, SeriesByName]:
        entropy = stretch.take(stretch.entropy_of(self.matched.systolic))
        rr_s, systolic = stretch.take(self.intervals.usable), stretch.take(self.matched.systolic)
        flow, per_beat = flow_measures(rr_s, systolic, stretch.progress)
        return reflex_measures(stretch.times_s, rr_s, systolic, entropy) | flow, per_beat

    def trend_measures(self, stretch: Stretch) -> Values:
        rr_s, systolic = stretch.take(self.intervals.usable), stretch.take(self.matched.systolic)
        return tested_xbrs(stretch.times_s, rr_s, systolic)

    def per_beat(self) -> SeriesByName:
        return {"sbp_mmhg": self.matched.systolic.round(2)} if self.is_in_step else {}

    def trace(self, frame: Chart) -> Chart:
        if self.is_unaligned:
            frame = replace(frame, title=f"{frame.title}, not aligned with the beats")
        if self.drawn and self.drawn.origin == "cuff":
            return charts.pressure_trace(frame, None, self.drawn)
        return charts.pressure_trace(frame, self.drawn, self.cuff)

    def level(self) -> tuple[Floats, Floats]:
        if self.is_unaligned:
            return super().level()
        times_s = self.pulses.times_s
        return times_s, windowed_mean(times_s, self.pulses.usable[0], MEAN_S)

    def slow_trace(self, frame: Chart, per_beat: SeriesByName, window_s: float) -> Chart | None:
        if not self.is_in_step:
            return None
        return charts.flow_trace(frame, self.intervals.times_s, per_beat, window_s)

    def with_marks(self, strip: Chart, shown: Range) -> Chart:
        return charts.with_systoles(strip, self.pulses, shown)

    @property
    def levels(self) -> tuple[Measure, ...]:
        return tuple(each for each in self.measures if each.key in ("sbp_mmhg", "dbp_mmhg"))

    def level_text(self, values: Values) -> str:
        return format_pressure(values["sbp_mmhg"], values["dbp_mmhg"])

    def level_at(self, time_s: float) -> tuple[str, str]:
        """By the pulses, or else by the last before a pause or a cuff reading, with its time."""
        if self.continuous:
            around_s = time_s - MOMENT_S / 2, time_s + MOMENT_S / 2
            systolic, diastolic = mean_between(self.continuous, *around_s)
            if math.isfinite(systolic):
                return format_pressure(systolic, diastolic), ""
            for pause in self.intervals.pauses_touching(time_s, time_s):
                last = mean_between(
                    self.continuous, pause.start_s - _LAST_S, pause.start_s + _LAST_S
                )
                if pause.status != "signal_loss" and math.isfinite(last[0]):
                    return format_pressure(
                        *last
                    ), f"in the last pulse, at {format_time(pause.start_s)}"
        if self.cuff and len(self.cuff.times_s):
            nearest = int(np.abs(self.cuff.times_s - time_s).argmin())
            at_s = float(self.cuff.times_s[nearest])
            if abs(at_s - time_s) <= _NEAREST_READING_S:
                reading = format_pressure(*self.cuff.usable[:2, nearest])
                return reading, f"by cuff at {format_time(at_s)}"
        return NO_VALUE, ""

    def read_out(self, time_s: float) -> str:
        nearest = int(np.abs(self.pulses.times_s - time_s).argmin())
        text = f"{format_pressure(*self.pulses.usable[:2, nearest])} mmHg"
        at_s = float(self.pulses.times_s[nearest])
        if self.drawn is None:
            return f"{text} at {format_time(at_s)}"
        if abs(at_s - time_s) > _NEAR_S:
            return ""
        return "excluded" if self.pulses.excluded[nearest] else text

    @property
    def quality(self) -> str:
        parts = []
        if self.drawn:
            parts += [f"{len(self.pulses.times_s):,} pulses", f"{self.excluded:,} excluded"]
        parts += filter(None, [_ALIGNMENTS[self.pulses.aligned]])
        if math.isfinite(self._delay_s):
            parts.append(f"systole {self._delay_s:.2f} s after the beat")
        if self.cuff:
            count = len(self.cuff.times_s)
            parts.append(f"{count} cuff {'reading' if count == 1 else 'readings'}")
        return ", ".join(parts)

    @property
    def _delay_s(self) -> float:
        """From the beat to systole. It says nothing where the pulses are the beats."""
        return math.nan if self.beats.from_pulses else self.matched.delay_s

    @property
    def equipment(self) -> str:
        return "with continuous pressure" if self.drawn else "with a cuff"

    @property
    def methods(self) -> str:
        if self.drawn is None:
            return _CUFF_METHODS
        origin = "found in the waveform" if self.pulses.origin == "waveform" else "read as given"
        return (
            f"Pulses were {origin}. The pressure of calibrations and artefacts was excluded, as "
            f"were {len(self.pulses.marked)} spans by the user. {_BAROREFLEX_METHODS}"
        )

    @property
    def notices(self) -> list[Notice]:
        if self.drawn is None:
            return []
        last_beat_s = float(self.intervals.beats_s[-1])
        notices = about_the_clock(
            self.pulses, self.matched.matched_pct, self._better_by_s, last_beat_s
        )
        notices += about_the_level(self.pulses, self.events)
        return notices + (about_the_reflex(self.pulses, self.intervals) if self.is_in_step else [])

    @property
    def json_facts(self) -> dict[str, Any]:
        pulses = self.pulses
        return {
            "origin": pulses.origin,
            "pulses": len(pulses.times_s),
            "excluded": self.excluded,
            "excluded_spans": [asdict(span) for span in sorted((*pulses.spans, *pulses.marked))],
            "delay_s": self._delay_s,
            "aligned": pulses.aligned,
        }
