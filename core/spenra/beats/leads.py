"""The beats of a recording, from all of its leads and pulse waves together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.beats.detection.ecg import LOWEST_FS, best_first, scan
from spenra.beats.detection.morphology import with_shapes
from spenra.beats.pauses.other_channels import with_other_leads, with_pulse_waves
from spenra.support.progress import Progress
from spenra.values.recording import Beats, Detector, Label, Signal
from spenra.values.spans import nearest_of

_SAME_BEAT_S = 0.15


def find_beats(
    leads: Sequence[Signal],
    *,
    witnesses: Sequence[Signal] = (),
    pulse_waves: Sequence[Signal] = (),
    labelled: Beats | None = None,
    detector: Detector = "default",
    progress: Progress,
) -> tuple[list[Signal], Beats]:
    """The leads in order of merit, and the beats, which the first of them times.

    `witnesses` are leads that may confirm or refute a pause, and lend no beats.
    """
    lead, *others = best_first(leads, progress)
    beats = scan(lead, detector, progress)
    others = [other for other in others if other.fs >= LOWEST_FS]
    witnesses = [witness for witness in witnesses if witness.fs >= LOWEST_FS]
    lenders = others if detector == "default" else []
    mere_witnesses = [other for other in (*others, *witnesses) if other not in lenders]
    beats = with_other_leads(beats, lead, lenders, mere_witnesses, progress)
    beats = with_pulse_waves(beats, pulse_waves)
    if labelled and len(beats.times_s):
        beats = _with_labels(beats, labelled)
    return [lead, *others, *witnesses], with_shapes(beats, [lead, *others], progress)


def _with_labels(beats: Beats, labelled: Beats) -> Beats:
    """Our own times, which lie between samples, with the file's labels."""
    if not (labelled.labels == Label.ECTOPIC).any():  # a detector's output calls all normal
        return beats
    nearest = nearest_of(labelled.times_s, beats.times_s)
    labels = labelled.labels[nearest]
    known = np.abs(labelled.times_s[nearest] - beats.times_s) <= _SAME_BEAT_S
    return replace(beats, labels=np.where(known & (labels != Label.UNKNOWN), labels, beats.labels))
