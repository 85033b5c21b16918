"""Lists the stretches of 3 s or more without a beat, and says what is known of each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.support.arrays import Floats
from spenra.values.intervals import PAUSE_S, Edits, Pause, PauseStatus
from spenra.values.recording import Beats
from spenra.values.spans import DOUBTFUL, Span, without

LONGEST_CALIBRATION_S = 8.0
_OF_THE_CUFF = ("restart", "lost", "missing")
_EDGE_S = 0.4  # trouble this close to a bounding beat hides no other beat
_T_WAVE_S = 0.75  # and nor does mere doubt about the last beat's T wave


def find_pauses(times_s: Floats, beats: Beats, edits: Edits) -> tuple[Pause, ...]:
    """`times_s` are the beats after the user's edits."""
    spans = [span for span in (*beats.spans, *edits.marked) if span.cause != "gap"]
    watched = (
        beats.end_s is not None and len(times_s) > 0
    )  # before the first beat and after the last
    edges = np.r_[0.0, times_s, beats.end_s] if watched else times_s
    lengths = np.round(np.diff(edges), 9)
    pauses: list[Pause] = []
    for at in np.flatnonzero(lengths >= PAUSE_S).tolist():
        start_s, length_s = float(edges[at]), float(lengths[at])
        is_first, is_last = watched and at == 0, watched and at == len(lengths) - 1
        trouble = _trouble(spans, start_s, start_s + length_s)
        if _is_calibration(trouble, start_s, start_s + length_s):
            continue
        if beats.from_pulses and any(span.cause in _OF_THE_CUFF for span in trouble):
            pauses += _parted_by_the_cuff(Span(start_s, start_s + length_s, ""), trouble)
            continue
        clear_s = min((span.start_s - start_s for span in trouble), default=length_s)
        if (
            not beats.from_ecg or is_first
        ):  # with no beat before, nothing shows that the lead was on
            status = _status(trouble, start_s, start_s + length_s) if trouble else "unverified"
            if status == "unverified" or not is_first:  # leads that are not yet on are no event
                pauses.append(Pause(start_s, length_s, status, open=is_last))
        elif not trouble:
            pauses.append(Pause(start_s, length_s, "pause", open=is_last))
        elif clear_s >= PAUSE_S:
            pauses.append(Pause(start_s, clear_s, "pause", open=True))
            if length_s - clear_s >= PAUSE_S:
                rest = start_s + clear_s, start_s + length_s
                pauses.append(
                    Pause(rest[0], rest[1] - rest[0], _status(trouble, *rest), open=is_last)
                )
        else:
            status = _status(trouble, start_s, start_s + length_s)
            pauses.append(Pause(start_s, length_s, status, open=is_last))
    return tuple(edits.ruled(_witnessed(pause, beats)) for pause in pauses)


def _parted_by_the_cuff(silence: Span, trouble: Sequence[Span]) -> list[Pause]:
    """A possible pause ends where the cuff stops reading, and how long it went on is not known."""
    lost = [span for span in trouble if span.cause in (*_OF_THE_CUFF, "marked", "refuted")]
    clear = [part for part in without([silence], lost) if part.duration_s >= PAUSE_S]
    rest = [part for part in without([silence], clear) if part.duration_s >= PAUSE_S]
    pauses = [Pause(part.start_s, part.duration_s, "unverified", open=True) for part in clear]
    pauses += [Pause(part.start_s, part.duration_s, "signal_loss") for part in rest]
    return sorted(pauses, key=lambda pause: pause.start_s)


def _witnessed(pause: Pause, beats: Beats) -> Pause:
    shared_s = (
        min(span.end_s, pause.end_s) - max(span.start_s, pause.start_s)
        for span in beats.slow_by_witness
    )
    return replace(pause, slow_by_witness_s=sum((max(0.0, each) for each in shared_s), 0.0))


def _is_calibration(trouble: Sequence[Span], start_s: float, end_s: float) -> bool:
    """A finger cuff hides a few pulses every minute or so, and that is no event."""
    held = [span for span in trouble if span.cause == "calibration"]
    rest = without([Span(start_s, end_s, "")], held)
    brief = end_s - start_s < LONGEST_CALIBRATION_S
    return bool(held) and brief and all(part.end_s - part.start_s < PAUSE_S for part in rest)


def _trouble(spans: Sequence[Span], start_s: float, end_s: float) -> list[Span]:
    return [
        span
        for span in spans
        if span.start_s < end_s - _EDGE_S
        and span.end_s > start_s + (_T_WAVE_S if span.cause in DOUBTFUL else _EDGE_S)
    ]


def _status(trouble: Sequence[Span], start_s: float, end_s: float) -> PauseStatus:
    """Of a stretch that cannot be confirmed. To call an asystole lost signal is the worse error."""
    causes = {span.cause for span in trouble}
    if "pulseless" in causes and "marked" not in causes:
        return "unverified"
    lost = [span for span in trouble if span.cause not in DOUBTFUL]
    rest = without([Span(start_s, end_s, "")], lost)
    room_for_a_pause = any(part.end_s - part.start_s >= PAUSE_S for part in rest)
    return "unverified" if room_for_a_pause else "signal_loss"
