"""The methods paragraphs of the report, with every setting that shaped the numbers."""

from spenra.analysis.bootstrap import SHORTEST_BLOCK
from spenra.analysis.result import Result
from spenra.beats.classification.rules import rules_for
from spenra.display.facts import how_read
from spenra.entropy.fit import EntropyFit
from spenra.hrv import autoregression, dfa, recurrence, resampling
from spenra.hrv.frequency import LONGEST_WINDOW_S
from spenra.studies.fitting import SCALES, Models
from spenra.studies.study import Study
from spenra.values.series import RR
from spenra.version import __version__

_REFLEX_TESTS = (
    "The time of each reflex test, with its aftermath, was left out of the supine baseline and of "
    "every measure of a segment, and a slowing in it was not classed as ectopic. A test's "
    "extremes were read only from sinus intervals that the pulses confirm, or that are like their "
    "neighbours."
)


def methods(result: Result) -> list[str]:
    study = result.study
    paragraphs = [f"The analysis was made with Spenra {__version__}. Input was {how_read(result)}."]
    if study.source.simulated:
        paragraphs[0] += " The recording is simulated."
    if study.beats:
        paragraphs[0] += " " + _beats(result)
    if result.models:
        paragraphs += [_entropy(result, result.models.fixed), _estimators(result, result.models)]
    else:
        paragraphs.append(f"No entropy rate was estimated. {result.no_entropy}")
    if study.beats:
        paragraphs.append(_variability(result))
    if result.reflex_tests:
        paragraphs.append(_REFLEX_TESTS)
    paragraphs += [signal.methods for signal in study.signals.values() if signal.methods]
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
        if study.beats and len(study.beats.borrowed_s):
            detected += f"Other leads supplied {len(study.beats.borrowed_s):,} of the beats. "
    elif study.beats and study.beats.from_pulses:
        detected = "The beats are timed by the pulse, so the measures are of pulse variability. "
    edits = study.edits
    counts = {
        "beats added": edits.added_s,
        "beats deleted": edits.deleted_s,
        "beats accepted": edits.accepted_s,
        "beats marked as ectopic": edits.ectopic_s,
        "spans excluded": edits.marked,
        "pauses classified": edits.rulings,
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
    rules = rules_for(study.edits.strictness)
    return (
        f"with thresholds of {rules.quartile_deviations:.3g} quartile deviations over "
        f"{rules.spread_beats} beats, a median over {rules.median_beats} beats, "
        f"c1 = {rules.c1:g} and c2 = {rules.c2:g}; early beats were also sought by their timing"
        f"{' and shape' if study.source.kind == 'ecg' else ''}, at {study.edits.strictness} "
        "strictness"
    )


def _estimators(result: Result, models: Models) -> str:
    adaptive, fixed = models.adaptive, models.fixed
    mixed = ""
    if adaptive.fixed_share:
        mixed = f" The fixed density was mixed in, with a weight of {adaptive.fixed_share:.2f}."
    return " ".join(
        (
            "The adaptive estimator fits a linear prediction to the moments that are alike in "
            "level, size of step and roughness, and adds a cubic correction. Its density is a "
            "kernel density of those moments' errors, scaled to the errors just before. All "
            f"earlier values count as its past.{mixed} Its order was {adaptive.order}.",
            *adaptive.remarks,
            "The fixed estimator is the paper's Gaussian conditional kernel density, with "
            "bandwidths chosen by leave-one-out cross-validation and none below half the timing "
            f"step. Its order was {fixed.order}.",
            *fixed.remarks,
        )
    )


def _entropy(result: Result, fit: EntropyFit) -> str:
    settings, quantity = result.study.settings, result.study.quantity
    chosen = f"chosen from 1 to {len(fit.cv)} by {fit.half_block}-block cross-validation"
    held_out = f"with a block of {fit.leave_out} values left out"
    used_pct = result.whole.values.text(result.leading.estimator.used_key)
    sentences = [
        "The specific entropy rate (Darmon 2016, Entropy 18:190) was estimated in nats"
        f"{', from intervals in seconds,' if quantity is RR else ''} by two estimators, of which "
        f"the {settings.estimator} one leads in the figures.",
        f"Their orders were {'set by the user' if settings.order else chosen}.",
        f"Each value's entropy was computed {'in-sample' if fit.leave_out is None else held_out}; "
        f"rows that touch an exclusion were dropped, which left {used_pct}% of them.",
        f"The windowed mean spans {settings.window_s:g} {quantity.axis.unit}.",
        f"The long-record approximation was used: {fit.approximation}."
        if fit.approximation
        else "No approximation for long records was used.",
        "The 95% interval of a change takes its standard error from the held-out log loss, by a "
        f"circular block bootstrap in blocks of {SHORTEST_BLOCK} values or three correlation "
        "times, with Welch's t quantile. It is centred between the changes in entropy and in log "
        "loss, and widened by their difference.",
    ]
    if settings.segment_fits:
        sentences.append(
            "As an extension, the fixed estimator was also fitted to each segment alone."
        )
    if settings.multiscale:
        sentences.append(
            f"As an extension, the fixed estimator was fitted to the means of 1 to {SCALES} values."
        )
    return " ".join(sentences)


def _variability(result: Result) -> str:
    settings = result.study.settings
    spline = f"a {resampling.RATE_HZ:g} Hz cubic spline"
    windows = f"windows of up to {LONGEST_WINDOW_S:g} s that overlap by half"
    spectrum = {
        "welch": f"Welch's method on {spline}, with Hann {windows}",
        "lomb": f"Lomb-Scargle periodograms of the usable intervals, in {windows}",
        "ar": f"an autoregressive model of order {autoregression.ORDER} (Burg) of {spline}",
    }[settings.spectrum]
    trend = "No trend was removed, but for the stress index."
    if settings.detrend:
        trend = (
            f"A smoothness-priors trend (λ = {resampling.SMOOTHNESS:g}) was removed for all "
            "of these but the rates, and not for the entropy rate."
        )
    short, long = (f"{boxes[0]}–{boxes[-1]}" for boxes in (dfa.SHORT_BOXES, dfa.LONG_BOXES))
    return (
        "Mean heart rate is 60,000 over mean RR, and its extremes are over five beats. No "
        "difference was taken across an exclusion; pNN50 is a share of the differences, and the "
        f"triangular index has bins of 1/128 s. Spectra are by {spectrum}, split at holes of over "
        f"{resampling.LONGEST_BRIDGE_S:g} s, with band edges at 0.04, 0.15 and 0.40 Hz. ApEn and "
        f"SampEn use m = 2 and r = 0.2 SD, and DFA uses boxes of {short} and {long} beats. "
        f"Recurrence uses runs of {recurrence.DIMENSION} intervals within √{recurrence.DIMENSION} "
        f"SD, and lines of 2 or more. {trend}"
    )
