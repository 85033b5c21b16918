"""The measures of blood pressure and of the baroreflex, for any stretch of a recording."""

import math
from collections.abc import Sequence

import numpy as np

from spenra.entropy.transfer import conditional_transfer_entropy
from spenra.errors import InputError
from spenra.pressure import baroreflex
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.measures import NO_VALUE, Measure, Values
from spenra.values.pulses import Pulses
from spenra.values.spans import Span

LEVEL_KEYS = ("sbp_mmhg", "dbp_mmhg", "map_mmhg")

_GAINS = ("brs_sequence_ms_mmhg", "xbrs_ms_mmhg", "brs_transfer_ms_mmhg")
_FEWEST_ENTROPIES = 10
_FLOW = "Transfer entropy: how much the past"
ABOUT_ITS_P = "The chance of so much apparent flow between unrelated series; 0.005 is the least."

# fmt: off
MEASURES = (
    Measure("sbp_mmhg", "Systolic", "mmHg", 0, "Blood pressure", "The mean systolic pressure."),
    Measure("dbp_mmhg", "Diastolic", "mmHg", 0, "Blood pressure", "The mean diastolic pressure."),
    Measure("map_mmhg", "Mean arterial pressure", "mmHg", 0, "Blood pressure",
            "The pressure averaged over each beat."),
    Measure("sbp_sd_mmhg", "Systolic SD", "mmHg", 1, "Blood pressure",
            "The spread of systolic pressure."),
    Measure("sbp_lf_mmhg2", "Systolic LF power", "mmHg²", 1, "Blood pressure",
            "Variation of systolic pressure from 0.04 to 0.15 Hz; it needs two minutes."),
    Measure("sbp_entropy_mean", "Entropy rate of systolic", "nats", 2, "Blood pressure",
            "How unpredictable the next systolic pressure is, in mmHg, by the adaptive estimator.",
            True, True),
    Measure("brs_sequence_ms_mmhg", "Baroreflex sensitivity, sequences", "ms/mmHg", 1, "Baroreflex",
            "How much the interval follows pressure, in runs of three or more beats."),
    Measure("brs_sequences", "Sequences", "", 0, "Baroreflex", "The number of those runs."),
    Measure("brs_answered_pct", "Baroreflex effectiveness index", "%", 0, "Baroreflex",
            "The share of runs of rising or falling pressure that the interval followed."),
    Measure("xbrs_ms_mmhg", "xBRS", "ms/mmHg", 1, "Baroreflex",
            "How much the interval follows pressure, in 10 s windows where the two correlate."),
    Measure("brs_transfer_ms_mmhg", "Transfer gain", "ms/mmHg", 1, "Baroreflex",
            "How much the interval follows pressure at 0.04 to 0.15 Hz, where they cohere."),
    Measure("transfer_to_rr", "Transfer entropy, pressure to interval", "nats", 3, "Baroreflex",
            f"{_FLOW} pressures add to predicting the next interval.", True, True),
    Measure("transfer_to_rr_p", "p, pressure to interval", "", 3, "Baroreflex", ABOUT_ITS_P,
            True, True, has_change=False),
    Measure("transfer_to_sbp", "Transfer entropy, interval to pressure", "nats", 3, "Baroreflex",
            f"{_FLOW} intervals add to predicting the next pressure.", True, True),
    Measure("transfer_to_sbp_p", "p, interval to pressure", "", 3, "Baroreflex", ABOUT_ITS_P,
            True, True, has_change=False),
    Measure("brs_p", "p, baroreflex", "", 3, "Baroreflex",
            "The chance of so close a following between unrelated series. Above 0.05 no gain is "
            "given. Breathing can drive both series, and give a gain with no reflex.",
            has_change=False),
)
# fmt: on


def format_pressure(systolic: float, diastolic: float) -> str:
    """Write a pressure as 118/72, or as one number where it has no diastolic value or no pulse."""
    if math.isnan(systolic):
        return NO_VALUE
    if math.isnan(diastolic) or diastolic == systolic:
        return f"{systolic:.0f}"
    return f"{systolic:.0f}/{diastolic:.0f}"


def level_measures(pulses: Pulses, spans: Sequence[Span]) -> Values:
    """The mean pressures inside the spans, and the spread of the systolic one."""
    inside = np.zeros(len(pulses.times_s), bool)
    for span in spans:
        inside[slice(*np.searchsorted(pulses.times_s, (span.start_s, span.end_s)))] = True
    systolic, diastolic, mean = (row[np.isfinite(row)] for row in pulses.usable[:, inside])
    return Values.of(
        sbp_mmhg=systolic.mean() if len(systolic) else math.nan,
        dbp_mmhg=diastolic.mean() if len(diastolic) else math.nan,
        map_mmhg=mean.mean() if len(mean) else math.nan,
        sbp_sd_mmhg=systolic.std(ddof=1)
        if len(systolic) > 2 and pulses.origin != "cuff"
        else math.nan,
    )


def reflex_measures(times_s: Floats, rr_s: Floats, systolic: Floats, entropy: Floats) -> Values:
    """The baroreflex gains, from arrays with a value a beat. `entropy` is the systolic one's."""
    rr_ms, entropy = 1000 * rr_s, entropy[np.isfinite(entropy)]
    values = (
        baroreflex.sequence_measures(rr_ms, systolic)
        | baroreflex.cross_correlation_gain(times_s, rr_ms, systolic)
        | baroreflex.spectral_measures(times_s, rr_ms, systolic)
        | Values.of(sbp_entropy_mean=entropy.mean() if len(entropy) >= _FEWEST_ENTROPIES else None)
    )
    return _without_chance_gains(values, baroreflex.coupling_p(rr_ms, systolic))


def tested_xbrs(times_s: Floats, rr_s: Floats, systolic: Floats) -> Values:
    """xBRS alone, as `reflex_measures` gives it."""
    gain = baroreflex.cross_correlation_gain(times_s, 1000 * rr_s, systolic)
    return _without_chance_gains(gain, baroreflex.coupling_p(1000 * rr_s, systolic))


def _without_chance_gains(values: Values, p: float) -> Values:
    by_chance = [key for key in _GAINS if p > baroreflex.CHANCE and math.isfinite(values[key])]
    return values | Values.of(
        brs_p=None if math.isnan(p) else p, **dict.fromkeys(by_chance, math.nan)
    )


def flow_measures(
    rr_s: Floats, systolic: Floats, progress: Progress, given: Floats | None = None
) -> tuple[Values, dict[str, Floats]]:
    """The transfer entropy both ways: its means and p-values, and its value at each interval.

    `given` has a row for each interval, of what else may drive both series.
    """
    # Systole comes before the end of its own interval, so it counts as that interval's past.
    directions = {
        "transfer_to_rr": (np.r_[systolic[1:], np.nan], rr_s),
        "transfer_to_sbp": (rr_s, systolic),
    }
    values, per_beat = Values(), {}
    for key, (source, target) in directions.items():
        try:
            flow = conditional_transfer_entropy(source, target, given, progress)
        except InputError:
            values |= Values.of(**{key: None, f"{key}_p": None})
            per_beat[key] = np.full(len(rr_s), np.nan)
        else:
            values |= Values.of(**{key: flow.mean, f"{key}_p": flow.p_value})
            per_beat[key] = flow.rate
    return values, per_beat
