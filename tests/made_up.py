"""A signal and a manoeuvre that Spenra does not have, declared as a new folder of it would be."""

from dataclasses import dataclass, replace

import numpy as np

from spenra.concepts.chart import Curve
from spenra.concepts.findings import Criterion
from spenra.concepts.manoeuvres import Examination, Headline, Reading, Section
from spenra.concepts.reflex_tests import ReflexTest
from spenra.concepts.signals import Extraction, MeasuredSignal
from spenra.support.arrays import Floats
from spenra.values.measures import Measure, Values
from spenra.values.spans import Span, overlapping
from spenra.values.tracks import Track, TrackSource


@dataclass(frozen=True, eq=False)
class Temperatures(Track):
    celsius: Floats  # at each second

    @property
    def seconds(self):
        return np.arange(float(len(self.celsius)))

    def between(self, start_s, end_s):
        usable = ~overlapping(self.seconds, self.seconds, self.marked)
        return self.celsius[usable & (self.seconds >= start_s) & (self.seconds < end_s)]


class SkinTemperature(MeasuredSignal):
    key = "skin"
    name = "skin temperature"
    axis_label = "Skin (°C)"
    channel_names = r"\bskin\b"
    track_type = Temperatures
    measures = (Measure("skin_celsius", "Mean skin", "°C", 1, "Skin", "Its mean temperature."),)

    @classmethod
    def extract(cls, recording, options, beats, progress):
        if (wave := next(iter(cls.waveforms(recording)), None)) is None:
            return Extraction()
        celsius = np.asarray(wave.samples[:], float)[:: round(wave.fs)]
        return Extraction(track=Temperatures(celsius), source=TrackSource(name=wave.name))

    def quick_measures(self, spans):
        own = np.concatenate([self.track.between(span.start_s, span.end_s) for span in spans])
        return Values.of(skin_celsius=own.mean() if len(own) else None)

    def per_beat(self):
        at_beats = np.interp(self.intervals.times_s, self.track.seconds, self.track.celsius)
        return {"skin_celsius": at_beats.round(1)}

    def trace(self, frame):
        curve = Curve(self.track.seconds, self.track.celsius, "line", "ink")
        return replace(frame, series=(curve,), y_range=(20.0, 40.0), spans=self.track.marked)


CHILL = Criterion(
    key="chill",
    name="chilling of the skin",
    short_name="chilling",
    unit="°C",
    limit=28.0,
    definition="A skin temperature of 28 °C or less.",
    source="Made up for a test.",
)


def _examine(evidence, episode):
    track = evidence.signals["skin"].track
    end_s = episode.watched_end_s(evidence.duration_s)
    unseen = (*track.marked, Span(evidence.duration_s, np.inf, ""))
    coverage = episode.coverage(
        "skin", start_s=episode.start_s, end_s=end_s, unseen=unseen, evidence=evidence
    )
    coldest = float(min(track.between(episode.start_s, end_s), default=np.nan))
    reason = f"The skin reached {coldest:.1f} °C."
    if coldest <= CHILL.limit:
        finding = CHILL.met(reason, value=coldest, at_s=episode.start_s, coverage=coverage)
    else:
        hidden = bool(coverage.gaps)
        finding = CHILL.not_met(reason, value=coldest, coverage=coverage, could_be_hidden=hidden)
    return Values.of(coldest_celsius=coldest), [finding]


_COLDEST = Reading(key="coldest_celsius", name="Coldest", unit="°C", decimals=1)
ICE_PACK = ReflexTest(
    kind="ice-pack",
    name="Ice pack",
    words=("ice pack",),
    usual_s=30.0,
    lengths_s=(10.0, 120.0),
    after_s=0.0,
    examinations=(
        Examination(
            key="skin",
            topic="Skin",
            signal="skin",
            sections=(Section("Skin", (_COLDEST, CHILL)),),
            examine=_examine,
            headline=lambda values: Headline(title="Coldest (°C)", value=_COLDEST.text(values)),
        ),
    ),
)
