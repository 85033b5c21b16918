"""A few words for each kind of notice, so that a line can name them all."""

from textwrap import shorten

from spenra.values.notices import Notice

_LONGEST = 28  # characters

TITLES = {
    "alternating": "Alternating intervals",
    "asystole": "Asystole",
    "bounded_by_timing": "Timing too coarse",
    "breathing_outside_hf": "Breathing outside HF",
    "cancelled": "Analysis cancelled",
    "compared_unlike": "Breathing differs",
    "coupled_by_breathing": "Coupled by breathing",
    "damped": "Damped pressure",
    "drug_inside_segment": "Drug inside a segment",
    "few_steps": "Few beats carry RMSSD",
    "fit": "About the fit",
    "irregular": "Irregular rhythm",
    "level_not_credible": "Pressure not credible",
    "level_step": "Step in the pressure",
    "long_interval": "Long interval",
    "long_run": "Long intervals",
    "low_coverage": "Low coverage",
    "manoeuvre_after_drug": "Manoeuvre after a drug",
    "manoeuvre_too_soon": "Manoeuvre too soon",
    "manoeuvre_while_upright": "Manoeuvre while upright",
    "many_excluded": "Many beats excluded",
    "no_end_noted": "No end of tilt noted",
    "no_entropy": "No entropy rate",
    "no_posture_noted": "No tilt noted",
    "not_aligned": "Pressure not aligned",
    "note_not_understood": "Note not understood",
    "older_classes": "Older beat classes",
    "older_findings": "Older findings",
    "older_format": "Older study",
    "out_of_step": "Pressure out of step",
    "paced": "Paced rhythm",
    "possible_asystole": "Possible asystole",
    "posture_unstated": "Posture not stated",
    "pressure_runs_on": "Pressure runs on",
    "protocol_differs": "Protocol differs",
    "pulses_excluded": "Many pulses excluded",
    "rate_halves": "Rate halves",
    "segments_overlap": "Segments overlap",
    "short_segment": "Short segment",
    "signal_loss": "Signal loss",
    "source_changed": "Recording changed: locate",
    "source_missing": "Recording missing: locate",
    "span_cut": "Span cut short",
    "suggested_manoeuvre": "Manoeuvre only estimated",
    "suggested_postures": "Tilt only suggested",
    "tilt_assumed": "Tilt assumed",
    "unread_reading": "Cuff reading unread",
    "widened_bandwidth": "Bandwidth widened",
}


def title_of(notice: Notice) -> str:
    """A reader's warnings are of too many kinds to name, and give their first words."""
    if notice.code == "possible_asystole":
        # The length shows that it is another than one which was just classified.
        return f"{TITLES[notice.code]} of {notice.values['longest_s']:.1f} s"
    return TITLES.get(notice.code) or shorten(notice.text, _LONGEST, placeholder=" …")
