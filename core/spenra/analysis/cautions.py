"""The warnings about a study as a whole: what needs the user's eye, and what to do."""

from itertools import combinations

from spenra.concepts.manoeuvres import first_drug_s
from spenra.studies.fitting import Models
from spenra.studies.study import Study
from spenra.support.timecode import format_duration, format_time
from spenra.tilt.notes import hints_at_a_move
from spenra.tilt.periods import upright_periods
from spenra.tilt.postures import markers, segments_from_events
from spenra.tilt.segments import UPRIGHT
from spenra.values.notices import Notice, Rank

_LEAST_OVERLAP_S = 0.05  # less is rounding
_LONGEST_UNSTATED_S = 60.0  # long enough to hold a sustained rise
_LEAST_PHASE_S = 30.0  # a shorter one barely moves a segment's measures
_NOTABLE_WIDENING = 1.3  # ordinary heavy tails widen k0 by up to a quarter


def cautions(study: Study, models: Models | None, no_entropy: str) -> list[Notice]:
    """The notices about the postures, the notes and the fits."""
    notices = []
    if no_entropy:
        notices.append(Notice(code="no_entropy", text=no_entropy))
    notices += _about_the_postures(study) + _about_the_notes(study) + _about_a_drug(study)
    if any(segment.suggested for segment in study.segments):
        notices.append(
            Notice(
                code="suggested_postures",
                text="The segments are only suggested by the heart rate.",
                advice="Check them against the test's notes.",
            )
        )
    if models:
        notices += _about_the_fits(study, models)
    return notices


def _about_a_drug(study: Study) -> list[Notice]:
    """The findings stop at a drug by themselves, but a segment's measures cover all of it."""
    drug_s = first_drug_s(study.events_with_kinds)
    for segment in study.segments:
        is_inside = segment.start_s + _LEAST_PHASE_S < drug_s < segment.end_s - _LEAST_PHASE_S
        if segment.kind in UPRIGHT and is_inside and not segment.after_drug:
            notice = Notice(
                code="drug_inside_segment",
                rank=Rank.REMARK,
                text=f"The entropy rate and the variability of {segment.label} include the time "
                f"after the drug at {format_time(drug_s)}.",
                advice="To measure each phase alone, choose Add sample or split the segment.",
                values={"at_s": drug_s},
            )
            return [notice]
    return []


def _about_the_postures(study: Study) -> list[Notice]:
    when, notices = study.quantity.axis.format, []
    for earlier, later in combinations(study.segments, 2):
        if (end_s := min(earlier.end_s, later.end_s)) - later.start_s > _LEAST_OVERLAP_S:
            notices.append(
                Notice(
                    code="segments_overlap",
                    text=f"{earlier.label} and {later.label} overlap from {when(later.start_s)} "
                    f"to {when(end_s)}, so those beats count in both.",
                    advice="A span that is no posture can be measured as a sample.",
                    values={"at_s": later.start_s},
                )
            )
    for period in upright_periods(study.segments) if study.beats else ():
        unstated_s = period.end_s - period.start_s - sum(part.duration_s for part in period.parts)
        if unstated_s > _LONGEST_UNSTATED_S:
            notices.append(
                Notice(
                    code="posture_unstated",
                    text=f"The findings take the patient as upright from {when(period.start_s)} "
                    f"to {when(period.end_s)}, since no supine segment lies between. No tilt or "
                    f"stand covers {format_duration(unstated_s)} of that.",
                    values={"at_s": period.start_s, "unstated_s": unstated_s},
                )
            )
    return notices


def _about_the_notes(study: Study) -> list[Notice]:
    """Say what was not understood, but only while the segments are what the notes made them."""
    segments, duration_s = study.segments, study.source.duration_s
    if not study.events:
        return []
    from_notes = segments_from_events(study.events, duration_s, study.start_s)
    if not from_notes:
        if any(not segment.suggested for segment in segments):
            return []
        text = "No note was understood as a tilt or a stand."
        return [
            Notice(code="no_posture_noted", text=text, advice="If one is, say so under Events.")
        ]
    if segments != from_notes:
        return []
    notices = []
    periods = upright_periods(segments)
    if periods and periods[-1].end_s >= duration_s:
        notices.append(
            Notice(
                code="no_end_noted",
                text=f"No note ends {periods[-1].first.label}, so the patient is taken as upright "
                "until the recording ends.",
                advice="If not, move its end or say which note ends it.",
            )
        )
    for event in markers(study.events):
        upright = any(period.start_s < event.time_s < period.end_s for period in periods)
        if event.means is None and hints_at_a_move(event.label, upright):
            notices.append(
                Notice(
                    code="note_not_understood",
                    text=f"The note at {format_time(event.time_s)} may tell of a move, but was "
                    "not wholly understood, and changes no posture.",
                    advice="Choose its kind under Events.",
                    values={"at_s": event.time_s},
                )
            )
    return notices


def _about_the_fits(study: Study, models: Models) -> list[Notice]:
    texts = list(dict.fromkeys((*models.adaptive.warnings, *models.fixed.warnings)))
    if (study.settings.order or 0) > models.fixed.order:
        texts.append(
            f"Order {study.settings.order} was not fitted, so order {models.fixed.order} is used."
        )
    notices = [Notice(code="fit", rank=Rank.REMARK, text=text) for text in texts]
    if (widening := models.widening).factor >= _NOTABLE_WIDENING:
        quantity = study.quantity
        at_s = float(study.intervals.times_s[widening.worst])
        where = quantity.axis.format(at_s)
        few = f"One unusual {quantity.noun}, at {where}, has"
        if widening.count > 1:
            few = f"{widening.count} unusual {quantity.noun}s, the most striking at {where}, have"
        text = (
            f"{few} widened the fixed estimator's bandwidth k0 {widening.factor:.1f} times, which "
            "raises its entropy rate throughout the recording."
        )
        if not models.adaptive.fixed_share:
            text += " The adaptive one is barely affected."
        values = {"at_s": at_s, "factor": widening.factor}
        notices.append(Notice(code="widened_bandwidth", rank=Rank.REMARK, text=text, values=values))
    return notices
