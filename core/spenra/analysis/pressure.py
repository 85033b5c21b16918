"""Pressure in the pipeline: its findings, and its measures for each summary."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spenra.entropy.transfer import transfer_entropy
from spenra.errors import InputError
from spenra.pressure import baroreflex
from spenra.pressure.collapse import Collapse, find_collapse
from spenra.pressure.findings import PressureFindings, pressure_findings
from spenra.pressure.matching import Matched, match
from spenra.studies.study import Study
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.tilt.findings import Findings, baseline_of
from spenra.tilt.periods import upright_periods
from spenra.values.measures import Values
from spenra.values.pulses import Pulses
from spenra.values.spans import Span

_FEWEST_ENTROPIES = 10
_LEAST_MATCHED_PCT = 70.0
_MOST_EXCLUDED_PCT = 20.0


@dataclass(frozen=True, eq=False)
class Pressure:
    pulses: Pulses
    matched: Matched
    findings: tuple[PressureFindings, ...]  # one for each upright period
    collapse: Collapse | None

    @property
    def is_continuous(self) -> bool:
        return self.pulses.origin != "cuff"

    @property
    def excluded(self) -> int:
        """Pulses whose pressure is left out, and those that a calibration hides."""
        held_s = sum(s.end_s - s.start_s for s in self.pulses.spans if s.cause == "calibration")
        usual_s = np.median(np.diff(self.pulses.times_s)) if held_s else math.inf
        return int(self.pulses.excluded.sum()) + round(held_s / usual_s)

    @property
    def warnings(self) -> list[str]:
        remarks = []
        if self.matched.matched_pct < _LEAST_MATCHED_PCT:
            remarks.append(
                f"Only {self.matched.matched_pct:.0f}% of the pulses match a beat. The pressure "
                "may be out of step with the beats, which spoils the baroreflex measures."
            )
        if (share_pct := 100 * self.pulses.excluded.mean()) > _MOST_EXCLUDED_PCT:
            remarks.append(f"The pressure of {share_pct:.0f}% of the pulses is excluded.")
        return remarks


def find_pressure(study: Study, rates: Sequence[Findings], skip_s: float) -> Pressure | None:
    pulses, intervals = study.pressure, study.intervals
    if pulses is None:
        return None
    periods, findings = upright_periods(study.segments), []
    for period, own_rates in zip(periods, rates, strict=False):
        # A cuff's few readings are too precious to skip any.
        baseline_s = baseline_of(study.segments, period, 0.0 if pulses.origin == "cuff" else skip_s)
        collapse = find_collapse(pulses, intervals, period, study.events)
        findings.append(pressure_findings(pulses, period, own_rates, baseline_s, collapse))
    collapses = [found.collapse for found in findings if found.collapse]
    deepest = min(collapses, key=lambda collapse: collapse.lowest_sbp_mmhg, default=None)
    # A suggested tilt may have ended too soon, since a faint lowers the rate as lying down does.
    if deepest is None and all(period.first.suggested for period in periods):
        deepest = find_collapse(pulses, intervals, None, study.events)
    return Pressure(pulses, match(pulses, intervals), tuple(findings), deepest)


def level_measures(pulses: Pulses, spans: Sequence[Span]) -> Values:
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
    """`entropy` is that of systolic pressure. Each array has one value for each interval."""
    rr_ms, entropy = 1000 * rr_s, entropy[np.isfinite(entropy)]
    return (
        baroreflex.sequence_measures(rr_ms, systolic)
        | baroreflex.cross_correlation_gain(times_s, rr_ms, systolic)
        | baroreflex.spectral_measures(times_s, rr_ms, systolic)
        | Values.of(sbp_entropy_mean=entropy.mean() if len(entropy) >= _FEWEST_ENTROPIES else None)
    )


def flow_measures(rr_s: Floats, systolic: Floats, progress: Progress) -> tuple[Values, Floats]:
    """Also each interval's flow: to the interval, and to the pressure, one a row."""
    # Systole comes before the end of its own interval, so it counts as that interval's past.
    pairs = {"to_rr": (np.r_[systolic[1:], np.nan], rr_s), "to_sbp": (rr_s, systolic)}
    values, rates = Values(), np.full((2, len(rr_s)), np.nan)
    for rate, (name, (source, target)) in zip(rates, pairs.items(), strict=True):
        try:
            flow = transfer_entropy(source, target, progress=progress)
        except InputError:
            values |= Values.of(**{f"transfer_{name}": None, f"transfer_{name}_p": None})
            continue
        rate[:] = flow.rate
        values |= Values.of(**{f"transfer_{name}": flow.mean, f"transfer_{name}_p": flow.p_value})
    return values, rates
