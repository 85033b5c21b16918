"""The name, unit, format and meaning of each measure of the beats. Every view reads this."""

import math
from dataclasses import dataclass, field
from typing import Literal, SupportsFloat

from spenra.values.series import RR, Quantity

ENTROPY_GROUP, DATA_GROUP = "Specific entropy rate", "Data"
RESEARCH_GROUP = "Further measures for research"

TOO_SHORT = "too short"
NO_VALUE = "–"
PENDING = "…"


@dataclass(frozen=True)
class Measure:
    key: str
    name: str
    unit: str
    decimals: int
    group: str  # its heading in a table
    meaning: str
    cardiac: bool = True
    extension: bool = False  # goes beyond the results of Darmon's paper
    has_change: bool = True  # a difference of two p-values means nothing

    def applies_to(self, quantity: Quantity) -> bool:
        return quantity is RR or not self.cardiac

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def format(self, value: float, signed: bool = False) -> str:
        return format_number(value, self.decimals, signed)


@dataclass(frozen=True)
class Values:
    """Measures by key. NaN has no value, and a key that is absent is still being computed."""

    numbers: dict[str, float] = field(default_factory=dict)
    too_short: frozenset[str] = frozenset()

    @classmethod
    def of(cls, **measured: SupportsFloat | None) -> "Values":
        """None is a measure for which the data are too short."""
        numbers = {
            key: math.nan if value is None else float(value) for key, value in measured.items()
        }
        return cls(numbers, frozenset(key for key, value in measured.items() if value is None))

    def __getitem__(self, key: str) -> float:
        return self.numbers.get(key, math.nan)

    def __or__(self, other: "Values") -> "Values":
        return Values(self.numbers | other.numbers, self.too_short | other.too_short)

    def text(self, measure: "Measure | str") -> str:
        """Show one measure. A key will do for those of the beats, which this module lists."""
        if isinstance(measure, str):
            measure = MEASURES[measure]
        if measure.key not in self.numbers:
            return PENDING
        if measure.key in self.too_short:
            return TOO_SHORT
        return measure.format(self.numbers[measure.key])


def format_number(value: float, decimals: int, signed: bool = False) -> str:
    if not math.isfinite(value):
        return NO_VALUE
    rounded = round(value, decimals) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''}.{decimals}f}".replace("-", "−")


_NEGENTROPY = "How far the prediction of the next beat is from a bell curve, whatever its width."
_USED = "The share of intervals that have an entropy: neither they nor their past is excluded."


# fmt: off
_ALL = (
    Measure("adaptive_mean", "Entropy rate, adaptive", "nats", 2, ENTROPY_GROUP,
            "How unpredictable the next heartbeat is, on average; lower is more predictable. "
            "This estimator follows changes of rate and spread.", False),
    Measure("entropy_mean", "Entropy rate, fixed", "nats", 2, ENTROPY_GROUP,
            "The entropy rate as in Darmon's paper. One set of bandwidths serves all "
            "postures, so it understates their differences.", False),
    Measure("adaptive_size_mean", "Adaptive, from size of swings", "nats", 2, ENTROPY_GROUP,
            "The entropy rate that unrelated beats with the same local spread would have. It falls "
            "by 0.69 when every swing is halved.", False, True),
    Measure("adaptive_regularity_mean", "Adaptive, from regularity", "nats", 2, ENTROPY_GROUP,
            "The adaptive entropy rate less its part from size. It is 0 for unrelated beats, and "
            "lower the more regular they are.", False, True),
    Measure("adaptive_negentropy_mean", "Negentropy, adaptive", "nats", 3, ENTROPY_GROUP,
            _NEGENTROPY, False, True),
    Measure("negentropy_mean", "Negentropy, fixed", "nats", 3, ENTROPY_GROUP,
            _NEGENTROPY, False, True),
    Measure("own_fit_entropy_mean", "Entropy rate, separate fit", "nats", 2, ENTROPY_GROUP,
            "The fixed estimator's mean entropy rate, fitted to these beats alone.", False, True),
    Measure("mean_rr_ms", "Mean RR", "ms", 0, "Time domain",
            "The average time from one beat to the next."),
    Measure("mean_hr_bpm", "Heart rate", "bpm", 1, "Time domain",
            "The mean heart rate: 60,000 divided by the mean RR interval."),
    Measure("min_hr_bpm", "Lowest sinus rate", "bpm", 0, "Time domain",
            "The slowest rate over five usable beats in a row; an asystole is not among those."),
    Measure("max_hr_bpm", "Highest sinus rate", "bpm", 0, "Time domain",
            "The fastest rate over five usable beats in a row."),
    Measure("sdnn_ms", "SDNN", "ms", 1, "Time domain",
            "The overall spread of the intervals, which grows with the length of the segment."),
    Measure("rmssd_ms", "RMSSD", "ms", 1, "Time domain",
            "The typical change from one interval to the next."),
    Measure("pnn50_pct", "pNN50", "%", 1, "Time domain",
            "The share of changes from one interval to the next that exceed 50 ms."),
    Measure("triangular_index", "Triangular index", "", 1, "Time domain",
            "The number of intervals over the height of their histogram; higher is more varied."),
    Measure("vlf_ms2", "VLF power", "ms²", 0, "Frequency domain",
            "Variation slower than 0.04 Hz; it needs four minutes."),
    Measure("lf_ms2", "LF power", "ms²", 0, "Frequency domain",
            "Variation from 0.04 to 0.15 Hz, the pace of "
            "blood-pressure waves; it needs two minutes."),
    Measure("hf_ms2", "HF power", "ms²", 0, "Frequency domain",
            "Variation from 0.15 to 0.40 Hz, the pace of breathing; it needs one minute."),
    Measure("lf_nu", "LF, normalised", "n.u.", 1, "Frequency domain",
            "LF power as a percentage of LF and HF together."),
    Measure("hf_nu", "HF, normalised", "n.u.", 1, "Frequency domain",
            "HF power as a percentage of LF and HF together."),
    Measure("lf_hf", "LF/HF", "", 2, "Frequency domain", "LF power divided by HF power."),
    Measure("vlf_peak_hz", "VLF peak", "Hz", 3, "Frequency domain",
            "The frequency with the most power in the VLF band."),
    Measure("lf_peak_hz", "LF peak", "Hz", 3, "Frequency domain",
            "The frequency with the most power in the LF band."),
    Measure("hf_peak_hz", "HF peak", "Hz", 3, "Frequency domain",
            "The frequency with the most power in the HF band, usually the breathing rate."),
    Measure("sd1_ms", "SD1", "ms", 1, "Nonlinear",
            "The width of the Poincaré cloud, which is beat-to-beat variation."),
    Measure("sd2_ms", "SD2", "ms", 1, "Nonlinear",
            "The length of the Poincaré cloud, which is slower variation."),
    Measure("apen", "ApEn", "nats", 2, "Nonlinear",
            "Approximate entropy: how rarely a pattern of two beats "
            "goes on the same way again.", False),
    Measure("sampen", "SampEn", "nats", 2, "Nonlinear",
            "Sample entropy: like ApEn, but less dependent on the number of beats.", False),
    Measure("apen_loo", "ApEn, normalised", "nats", 2, "Nonlinear",
            "Leave-one-out ApEn put on the scale of the specific entropy rate.", False, True),
    Measure("dfa_alpha1", "DFA α1", "", 2, "Nonlinear",
            "How smoothly the intervals wander over 4 to 12 beats; 0.5 is random and 1.5 a drift."),
    Measure("dfa_alpha2", "DFA α2", "", 2, "Nonlinear",
            "How smoothly the intervals wander over 13 to 64 beats."),
    Measure("deceleration_capacity_ms", "Deceleration capacity", "ms", 1, RESEARCH_GROUP,
            "How far the heart slows around each beat that is later than the one before."),
    Measure("stress_index", "Stress index", "", 1, RESEARCH_GROUP,
            "The root of Baevsky's index, after detrending; it rises as the intervals vary less."),
    Measure("recurrence_pct", "Recurrence rate", "%", 1, RESEARCH_GROUP,
            "The share of pairs of ten-beat runs that are alike. The recurrence measures are "
            "given for up to 10,000 intervals."),
    Measure("determinism_pct", "Determinism", "%", 1, RESEARCH_GROUP,
            "The share of those recurrences that last for two beats or more."),
    Measure("recurrence_mean_line", "Mean recurrence line", "beats", 1, RESEARCH_GROUP,
            "How long such a recurrence lasts, on average."),
    Measure("recurrence_longest_line", "Longest recurrence line", "beats", 0, RESEARCH_GROUP,
            "How long the longest recurrence lasts."),
    Measure("recurrence_line_entropy", "Entropy of recurrence lines", "nats", 2, RESEARCH_GROUP,
            "How varied the lengths of the recurrences are."),
    Measure("measured_s", "Time measured", "s", 0, DATA_GROUP,
            "The length of the segment, less the settling time at its start and any reflex test."),
    Measure("intervals", "Intervals", "", 0, DATA_GROUP,
            "The intervals in the time measured, excluded ones too.", False),
    Measure("excluded_pct", "Excluded", "%", 1, DATA_GROUP,
            "The share of intervals left out as artefact, ectopy, pause or noise."),
    Measure("covered_pct", "Signal coverage", "%", 1, DATA_GROUP,
            "The share of the time measured that usable beats cover. The other measures speak "
            "for that time alone."),
    Measure("adaptive_used_pct", "With an entropy", "%", 1, DATA_GROUP, _USED, False),
    Measure("entropy_used_pct", "With an entropy", "%", 1, DATA_GROUP, _USED, False),
)
# fmt: on

MEASURES = {measure.key: measure for measure in _ALL}
PART_KEYS = ("adaptive_size_mean", "adaptive_regularity_mean")
HEADLINE_FIRST = ("adaptive_mean", *PART_KEYS, "entropy_mean", "mean_hr_bpm")
HEADLINE_LAST = ("rmssd_ms", "sdnn_ms", "lf_ms2", "hf_ms2", "lf_hf", "sampen", "covered_pct")
"""The measures of the short tables. Those of the other signals stand between the two."""


@dataclass(frozen=True)
class Estimator:
    """One estimator of the specific entropy rate, and the keys of its measures."""

    name: Literal["adaptive", "fixed"]
    prefix: str  # of its keys; the fixed one's were released as "entropy"
    negentropy_key: str

    @property
    def mean_key(self) -> str:
        return f"{self.prefix}_mean"

    @property
    def used_key(self) -> str:
        return f"{self.prefix}_used_pct"


ADAPTIVE = Estimator("adaptive", "adaptive", "adaptive_negentropy_mean")
FIXED = Estimator("fixed", "entropy", "negentropy_mean")
ESTIMATORS = {estimator.name: estimator for estimator in (ADAPTIVE, FIXED)}


def format_interval(interval: tuple[float, float]) -> str:
    """Its two ends, of which one may be open."""
    low, high = (format_number(end, 2, signed=True) for end in interval)
    if math.isinf(interval[0]):
        return "no bound" if math.isinf(interval[1]) else f"{high} or less"
    return f"{low} or more" if math.isinf(interval[1]) else f"{low} to {high}"
