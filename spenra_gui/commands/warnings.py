"""Leads from a warning to the place that it is about."""

from spenra.studies.reopening import SOURCE_NOTICES
from spenra.values.notices import Notice
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace

_ABOUT_PAUSES = ("asystole", "possible_asystole", "signal_loss", "long_run", "long_interval")
_ABOUT_BEATS = ("alternating", "few_steps", "irregular", "many_excluded", "paced", "rate_halves")
_ABOUT_POSTURES = (
    "no_end_noted",
    "posture_unstated",
    "protocol_differs",
    "segments_overlap",
    "short_segment",
    "suggested_postures",
    "tilt_assumed",
)
_ABOUT_MANOEUVRES = (
    "manoeuvre_after_drug",
    "manoeuvre_too_soon",
    "manoeuvre_while_upright",
    "suggested_manoeuvre",
)
_ABOUT_NOTES = ("no_posture_noted", "note_not_understood", "unread_reading")
_ABOUT_THE_FIT = ("bounded_by_timing", "fit", "no_entropy", "widened_bandwidth")


def lead_to(window: MainWindow, workspace: Workspace, notice: Notice) -> None:
    code, at_s, sidebar = notice.code, notice.values.get("at_s"), workspace.sidebar
    if code in SOURCE_NOTICES:
        window.act["locate"].trigger()
    elif code == "cancelled":
        window.act["resume"].trigger()
    elif code in _ABOUT_MANOEUVRES and at_s is not None:
        workspace.show_manoeuvre(at_s)
    elif code in _ABOUT_THE_FIT:
        workspace.show_page(workspace.model)
    elif code in (*_ABOUT_PAUSES, *_ABOUT_BEATS):
        workspace.show_page(workspace.beats)
        if at_s is None or code == "many_excluded":
            workspace.beats.review.go_to_waiting()
        elif not workspace.beats.review.go_to_stretch(at_s):
            workspace.go_to(at_s)
    else:
        workspace.show_page(workspace.overview)
        if code in _ABOUT_POSTURES:
            sidebar.bring_up(sidebar.segments)
        elif code in _ABOUT_NOTES:
            sidebar.bring_up(sidebar.events)
        elif at_s is None:
            sidebar.bring_up(sidebar.channels)
        if at_s is not None:
            workspace.go_to(at_s)
