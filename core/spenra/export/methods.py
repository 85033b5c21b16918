"""The methods paragraphs of the report, with every setting that shaped the numbers."""

from spenra.analysis.result import Result
from spenra.beats import artefacts
from spenra.display.facts import how_read
from spenra.entropy.fit import EntropyFit
from spenra.hrv import dfa, resampling
from spenra.hrv.frequency import LONGEST_WINDOW_S
from spenra.studies.fitting import SCALES
from spenra.studies.study import Study
from spenra.values.series import RR
from spenra.version import __version__


def methods(result: Result) -> list[str]:
    study = result.study
    paragraphs = [f"The analysis was made with Spenra {__version__}. Input was {how_read(result)}."]
    if study.source.simulated:
        paragraphs[0] += " The recording is simulated."
    if study.beats:
        paragraphs[0] += " " + _beats(result)
    paragraphs.append(
        _entropy(result, result.fit)
        if result.fit
        else f"No entropy rate was estimated. {result.no_entropy}"
    )
    if study.beats:
        paragraphs.append(_variability(result))
    return paragraphs


def _beats(result: Result) -> str:
    study, intervals = result.study, result.intervals
    detected = ""
    if study.source.kind == "ecg":
        detector = (
            "AF1 (Friesen et al. 1990)"
            if study.source.options.detector == "af1"
            else "Spenra's own detector"
        )
        detected = (
            f"R peaks were found with {detector} and timed between samples; flat, "
            "saturated, missing and noisy ECG was excluded. "
        )
    edits = study.edits
    counts = {
        "beats added": edits.added_s,
        "beats deleted": edits.deleted_s,
        "beats accepted": edits.accepted_s,
        "spans excluded": edits.marked,
        "pauses ruled on": edits.rulings,
    }
    edited = "; ".join(f"{what}, {len(items)}" for what, items in counts.items() if items)
    return (
        f"{detected}Intervals of 3 s or more were set aside, and artefacts were classed after "
        f"Lipponen and Tarvainen (2019), on log intervals, {_artefact_rules(study)}. This excluded "
        f"{intervals.excluded.sum():,} of {intervals.read.sum():,} intervals, and none was "
        f"corrected automatically. Edits by the user: {edited or 'none'}. Measures of a posture "
        f"skip its first {study.settings.skip_s:g} s, or less where under 30 s would remain."
    )


def _artefact_rules(study: Study) -> str:
    """Those that classed these beats, which in a saved study may be an earlier release's."""
    if study.outdated:
        return f"by the rules of Spenra {study.made_by.release}, with which the study was saved"
    rules = artefacts.RULES
    return (
        f"with thresholds of {rules.quartile_deviations:g} quartile deviations over "
        f"{rules.spread_beats} beats, a median over {rules.median_beats} beats, "
        f"c1 = {rules.c1:g} and c2 = {rules.c2:g}"
    )


def _entropy(result: Result, fit: EntropyFit) -> str:
    settings, quantity = result.study.settings, result.study.quantity
    chosen = (
        "set by the user"
        if settings.order
        else f"the minimum of {fit.half_block}-block cross-validation"
    )
    held_out = (
        "in-sample"
        if fit.leave_out is None
        else f"with {fit.leave_out} values left out on each side"
    )
    sentences = [
        "The specific entropy rate (Darmon 2016, Entropy 18:190) was estimated in nats"
        f"{', from intervals in seconds,' if quantity is RR else ''} with a "
        "Gaussian conditional kernel density.",
        f"Bandwidths for orders 1 to {len(fit.cv)} were chosen by leave-one-out "
        "cross-validation, and none was allowed below half the timing step.",
        f"The order, {fit.order}, was {chosen}.",
        f"Each value's entropy was computed {held_out}; rows that touch an exclusion were "
        f"dropped, which left {result.whole.values.text('entropy_used_pct')}% of them.",
        f"The windowed mean spans {settings.window_s:g} {quantity.axis.unit}.",
        f"The long-record approximation was used: {fit.approximation}."
        if fit.approximation
        else "No approximation for long records was used.",
        *fit.remarks,
        "Intervals for changes in entropy are 95% circular block-bootstrap intervals, with "
        "blocks of 101 values or three correlation times, at most a third of the segment, and "
        "Welch's t quantile; they hold the fitted model fixed.",
    ]
    if settings.segment_fits:
        sentences.append("As an extension, each segment was also fitted alone.")
    if settings.multiscale:
        sentences.append(
            f"As an extension, the means of 1 to {SCALES} values were each fitted anew."
        )
    return " ".join(sentences)


def _variability(result: Result) -> str:
    settings = result.study.settings
    spectrum = "Lomb-Scargle periodograms of the usable intervals, in"
    if settings.spectrum == "welch":
        spectrum = f"Welch's method on a {resampling.RATE_HZ:g} Hz cubic spline, with Hann"
    trend = "No trend was removed."
    if settings.detrend:
        trend = (
            f"A smoothness-priors trend (λ = {resampling.SMOOTHNESS:g}) was removed for all "
            "of these but the rates, and not for the entropy rate."
        )
    short, long = (f"{boxes[0]}–{boxes[-1]}" for boxes in (dfa.SHORT_BOXES, dfa.LONG_BOXES))
    return (
        "Mean heart rate is 60,000 over mean RR, and its extremes are over five beats. No "
        "difference was taken across an exclusion; pNN50 is a share of the differences, and the "
        f"triangular index has bins of 1/128 s. Spectra are by {spectrum} windows of up to "
        f"{LONGEST_WINDOW_S:g} s that overlap by half, split at holes of over "
        f"{resampling.LONGEST_BRIDGE_S:g} s, with band edges at 0.04, 0.15 and 0.40 Hz. ApEn and "
        f"SampEn use m = 2 and r = 0.2 SD, and DFA uses boxes of {short} and {long} beats. {trend}"
    )
