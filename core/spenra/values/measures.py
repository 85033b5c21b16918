"""Every measure's name, unit, format and meaning. Tables, CSV, JSON and report all read this."""

import math
from dataclasses import dataclass, field
from typing import Literal, SupportsFloat

from spenra.values.series import RR, Quantity

Group = Literal[
    "Specific entropy rate",
    "Time domain",
    "Frequency domain",
    "Nonlinear",
    "Blood pressure",
    "Baroreflex",
    "Data",
]

TOO_SHORT = "too short"
NO_VALUE = "–"
PENDING = "…"


@dataclass(frozen=True)
class Measure:
    key: str
    name: str
    unit: str
    decimals: int
    group: Group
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

    def text(self, key: str) -> str:
        if key not in self.numbers:
            return PENDING
        return TOO_SHORT if key in self.too_short else MEASURES[key].format(self.numbers[key])


def format_number(value: float, decimals: int, signed: bool = False) -> str:
    if not math.isfinite(value):
        return NO_VALUE
    rounded = round(value, decimals) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''}.{decimals}f}".replace("-", "−")


_NEGENTROPY = "How far the prediction of the next beat is from a bell curve, whatever its width."
_USED = "The share of intervals that have an entropy: neither they nor their past is excluded."
_FLOW = "Transfer entropy: how much the past"
_CHANCE = "The chance of so much apparent flow between unrelated series; 0.005 is the least."

_RATE: Group = "Specific entropy rate"

# fmt: off
_ALL = (
    Measure("adaptive_mean", "Entropy rate, adaptive", "nats", 2, _RATE,
            "How unpredictable the next heartbeat is, on average; lower is more predictable. "
            "This estimator follows changes of rate and spread.", False),
    Measure("entropy_mean", "Entropy rate, fixed", "nats", 2, _RATE,
            "The entropy rate as in Darmon's paper. One set of bandwidths serves all "
            "postures, so it understates their differences.", False),
    Measure("adaptive_negentropy_mean", "Negentropy, adaptive", "nats", 3, _RATE,
            _NEGENTROPY, False, True),
    Measure("negentropy_mean", "Negentropy, fixed", "nats", 3, _RATE, _NEGENTROPY, False, True),
    Measure("own_fit_entropy_mean", "Entropy rate, separate fit", "nats", 2, _RATE,
            "The fixed estimator's mean entropy rate, fitted to these beats alone.", False, True),
    Measure("mean_rr_ms", "Mean RR", "ms", 0, "Time domain",
            "The average time from one beat to the next."),
    Measure("mean_hr_bpm", "Heart rate", "bpm", 1, "Time domain",
            "The mean heart rate: 60,000 divided by the mean RR interval."),
    Measure("min_hr_bpm", "Lowest heart rate", "bpm", 0, "Time domain",
            "The slowest rate over five beats in a row."),
    Measure("max_hr_bpm", "Highest heart rate", "bpm", 0, "Time domain",
            "The fastest rate over five beats in a row."),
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
    Measure("sbp_mmhg", "Systolic", "mmHg", 0, "Blood pressure", "The mean systolic pressure."),
    Measure("dbp_mmhg", "Diastolic", "mmHg", 0, "Blood pressure", "The mean diastolic pressure."),
    Measure("map_mmhg", "Mean pressure", "mmHg", 0, "Blood pressure",
            "The pressure averaged over each beat."),
    Measure("sbp_sd_mmhg", "Systolic SD", "mmHg", 1, "Blood pressure",
            "The spread of systolic pressure."),
    Measure("sbp_lf_mmhg2", "Systolic LF power", "mmHg²", 1, "Blood pressure",
            "Variation of systolic pressure from 0.04 to 0.15 Hz; it needs two minutes."),
    Measure("sbp_entropy_mean", "Entropy rate of systolic", "nats", 2, "Blood pressure",
            "How unpredictable the next systolic pressure is, in mmHg, by the adaptive estimator.",
            True, True),
    Measure("brs_sequence_ms_mmhg", "Sequence sensitivity", "ms/mmHg", 1, "Baroreflex",
            "How much the interval follows pressure, in runs of three or more beats."),
    Measure("brs_sequences", "Sequences", "", 0, "Baroreflex", "The number of those runs."),
    Measure("brs_answered_pct", "Ramps answered", "%", 0, "Baroreflex",
            "The share of runs of rising or falling pressure that the interval followed."),
    Measure("xbrs_ms_mmhg", "xBRS", "ms/mmHg", 1, "Baroreflex",
            "How much the interval follows pressure, in 10 s windows where the two correlate."),
    Measure("brs_transfer_ms_mmhg", "Transfer gain", "ms/mmHg", 1, "Baroreflex",
            "How much the interval follows pressure at 0.04 to 0.15 Hz, where they cohere."),
    Measure("transfer_to_rr", "Flow, pressure to interval", "nats", 3, "Baroreflex",
            f"{_FLOW} pressures add to predicting the next interval.", True, True),
    Measure("transfer_to_rr_p", "p, pressure to interval", "", 3, "Baroreflex", _CHANCE,
            True, True, has_change=False),
    Measure("transfer_to_sbp", "Flow, interval to pressure", "nats", 3, "Baroreflex",
            f"{_FLOW} intervals add to predicting the next pressure.", True, True),
    Measure("transfer_to_sbp_p", "p, interval to pressure", "", 3, "Baroreflex", _CHANCE,
            True, True, has_change=False),
    Measure("measured_s", "Time measured", "s", 0, "Data",
            "The length of the segment, less the settling time at its start."),
    Measure("intervals", "Intervals", "", 0, "Data",
            "The intervals in the time measured, excluded ones too.", False),
    Measure("excluded_pct", "Excluded", "%", 1, "Data",
            "The share of intervals left out as artefact, ectopy, pause or noise."),
    Measure("covered_pct", "Time covered", "%", 1, "Data",
            "The share of the time measured that usable beats cover. The other measures speak "
            "for that time alone."),
    Measure("adaptive_used_pct", "With an entropy", "%", 1, "Data", _USED, False),
    Measure("entropy_used_pct", "With an entropy", "%", 1, "Data", _USED, False),
)
# fmt: on

MEASURES = {measure.key: measure for measure in _ALL}
PRESSURE_KEYS = tuple(m.key for m in _ALL if m.group in ("Blood pressure", "Baroreflex"))
CUFF_KEYS = ("sbp_mmhg", "dbp_mmhg", "map_mmhg")
HEADLINE = (
    "adaptive_mean",
    "entropy_mean",
    "mean_hr_bpm",
    "sbp_mmhg",
    "dbp_mmhg",
    "xbrs_ms_mmhg",
    "rmssd_ms",
    "sdnn_ms",
    "lf_ms2",
    "hf_ms2",
    "lf_hf",
    "sampen",
    "covered_pct",
)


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
