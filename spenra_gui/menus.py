"""Every action, with its menu entry and shortcut. The commands connect to these by name."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from spenra_gui.icons import icon
from spenra_gui.widgets.basics import configured

FOLDS = ("side_panel", "segment_table", "side_plots")  # the actions that fold a part away

_BEATS_MENU = "&Beats"  # its plain keys work in the Beats view alone
_ICON_SIDE = 16
_KEY = QKeySequence.StandardKey
_Entry = tuple[str, str, str | QKeySequence.StandardKey, str] | None

# Name, menu text, shortcut, and a shorter text for a button. ">" starts the name of a submenu.
# fmt: off
_MENUS: dict[str, tuple[_Entry, ...]] = {
    "&File": (
        ("open", "&Open…", _KEY.Open, "Open"),
        ("open_with_options", "Open with import o&ptions…", "Ctrl+Shift+O", ""),
        (">recent", "Open re&cent", "", ""),
        ("demo", "Try a simulated &tilt test", "", "A tilt test"),
        ("faint_demo", "Try a si&mulated faint", "", "A faint"),
        ("reflex_demo", "Try simulated reflex tests", "", "Reflex tests"),
        None,
        ("import_options", "Change &import options…", "Ctrl+I", ""),
        ("locate", "Locate the recordin&g…", "", ""),
        ("details", "Patient and test &details…", "Ctrl+D", "Details"),
        ("conclusion", "Co&nclusion and protocol…", "Ctrl+J", "Conclusion"),
        None,
        ("save", "&Save study", _KEY.Save, "Save"),
        ("save_as", "Save study &as…", "Ctrl+Shift+S", ""),
        None,
        ("report", "&Report: preview, print or save…", "Ctrl+R", "Report"),
        ("export_figure", "Export &figure…", "Ctrl+E", ""),
        ("export_tables", "E&xport tables…", "Ctrl+Shift+E", ""),
        ("anonymous", "&Leave identifying details out of exports", "", ""),
        None,
        ("other_visit", "Compare with another &visit…", "", "Choose the other visit…"),
        ("visits_report", "Report of &both visits…", "", "Report of both…"),
        ("batch", "Analyse a co&hort…", "", ""),
        None,
        ("profile", "Lab profil&e…", "", ""),
        None,
        ("quit", "&Quit", "Ctrl+Q", ""),
    ),
    "&Edit": (
        ("undo", "&Undo", _KEY.Undo, "Undo"),
        ("redo", "&Redo", _KEY.Redo, "Redo"),
        None,
        ("copy_figure", "&Copy figure", "Ctrl+Shift+C", ""),
        None,
        ("cancel", "Cancel &what is running", "Esc", ""),
        ("resume", "&Go on with the analysis", "F5", ""),
        ("reanalyse", "&Analyse again by today's rules", "", "Analyse again"),
    ),
    "&Segments": (
        ("mark_tilt", "Mark ti&lt", "Ctrl+L", "Mark tilt"),
        ("add_segment", "&Add segment…", "Ctrl+N", "Add segment"),
        ("edit_segment", "&Edit segment…", "Ctrl+Return", ""),
        ("split_segment", "&Split segment at the cursor", "Ctrl+K", ""),
        ("delete_segment", "&Delete segment", "", ""),
        None,
        ("protocol", "Fill from a &protocol…", "Ctrl+T", ""),
        ("from_events", "Fill from the e&vents", "", ""),
        ("suggest", "Suggest from the &heart rate", "", ""),
        ("confirm_segments", "&Confirm suggested segments", "", ""),
        None,
        (">manoeuvres", "Mark a manoe&uvre", "", ""),
        ("confirm_manoeuvre", "Confirm the manoeuvre's times", "", "Confirm times"),
        ("edit_manoeuvre", "Edit the manoeuvre…", "", "Edit…"),
        ("delete_manoeuvre", "Delete the manoeuvre", "", "Delete"),
        None,
        ("add_sample", "Add sample…", "Ctrl+Shift+N", "Add sample"),
        ("edit_sample", "Edit sample…", "", ""),
        ("delete_sample", "Delete sample", "", ""),
        None,
        ("add_event", "Add eve&nt…", "Ctrl+M", "Add event"),
        ("edit_event", "Ed&it event…", "", ""),
        ("add_reading", "Add cuff &reading…", "Ctrl+B", ""),
        ("explain_event", "Change an event's &kind…", "", "Kind"),
        ("delete_event", "Delete even&t", "", ""),
        None,
        ("exclude_signal", "E&xclude a span of the signal…", "", ""),
        ("restore_signal", "Rest&ore the signal at the cursor", "", ""),
        ("move_signal", "&Move the signal in time…", "", ""),
    ),
    _BEATS_MENU: (
        ("previous_flagged", "&Previous flagged beat", "P", "◂ Flagged"),
        ("next_flagged", "&Next flagged beat", "N", "Flagged ▸"),
        None,
        ("add_beat", "&Add beat", "A", "Add"),
        ("delete_beat", "&Delete beat", "Del", "Delete"),
        ("earlier", "Move beat &earlier", "Shift+Left", ""),
        ("later", "Move beat &later", "Shift+Right", ""),
        ("accept_beat", "A&ccept beat as genuine", "G", "Accept"),
        ("ectopic_beat", "Mark beat as ec&topic", "E", "Ectopic"),
        ("mark_span", "&Mark or unmark a span as noise", "M", "Mark span"),
        None,
        ("previous_item", "Pre&vious to review", "[", ""),
        ("next_item", "Ne&xt to review", "]", "Skip"),
        ("accept_item", "Keep all &of this row in", "Shift+G", ""),
        ("exclude_item", "Exclude all of t&his row", "Shift+E", ""),
        None,
        ("rule_pause", "Classify as a t&rue asystole", "1", "Asystole"),
        ("rule_signal_loss", "Classify as &signal loss", "2", "Signal loss"),
        ("rule_unverified", "Classify as &unverified", "3", "Unverified"),
    ),
    "&View": (
        ("overview", "&Overview", "Ctrl+1", ""),
        ("beats", "&Beats", "Ctrl+2", ""),
        ("compare", "&Compare", "Ctrl+3", ""),
        ("model", "&Model", "Ctrl+4", ""),
        ("close_up", "Close-&up", "Ctrl+5", ""),
        ("manoeuvres", "Ma&noeuvres", "Ctrl+6", ""),
        None,
        ("show_intervals", "Inte&rvals in place of the rate", "I", "Intervals"),
        (">traces", "&Further traces", "", ""),
        ("side_panel", "Side &panel", "F9", ""),
        ("segment_table", "T&able of segments", "T", ""),
        ("side_plots", "&Side plots", "S", ""),
        None,
        ("zoom_in", "Zoom &in", _KEY.ZoomIn, "Zoom in"),
        ("zoom_out", "Zoom ou&t", _KEY.ZoomOut, "Out"),
        ("zoom_all", "Show the &whole recording", "Ctrl+0", "All"),
        ("go_to", "&Go to time…", "Ctrl+G", ""),
        None,
        (">theme", "T&heme", "", ""),
    ),
    "&Help": (
        ("guide", "&Guide", "F1", ""),
        ("about", "&About Spenra", "", ""),
    ),
}
_TOOLBAR = ("open", "save", "|", "undo", "redo", "|", "mark_tilt", "Protocol", "Manoeuvre",
            "add_event", "add_sample", "|", "zoom_in", "zoom_out", "zoom_all", "|",
            "details", "conclusion", "report", "Export")
_WITHOUT_WORDS = ("undo", "redo", "zoom_in", "zoom_out", "zoom_all")
_ICONS = {
    "open": "folder-open", "save": "save", "undo": "undo-2", "redo": "redo-2",
    "mark_tilt": "move-horizontal", "Protocol": "list-ordered", "add_event": "flag",
    "add_sample": "ruler", "zoom_in": "zoom-in", "zoom_out": "zoom-out", "zoom_all": "maximize",
    "details": "user", "conclusion": "pen-line", "report": "file-text", "Export": "download",
    "side_panel": "panel-left", "segment_table": "panel-bottom", "side_plots": "panel-right",
    "Manoeuvre": "wind",
}
_DROP_DOWNS = {
    "Protocol": ("protocol", "from_events", "suggest"),
    "Export": ("export_figure", "copy_figure", "export_tables", "anonymous"),
}
# fmt: on


def build_menus(window: QMainWindow) -> tuple[dict[str, QAction], dict[str, QMenu]]:
    """The actions, all disabled at first, and the submenus."""
    actions: dict[str, QAction] = {}
    submenus: dict[str, QMenu] = {}
    for title, entries in _MENUS.items():
        menu = window.menuBar().addMenu(title)
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif entry[0].startswith(">"):
                submenus[entry[0][1:]] = menu.addMenu(entry[1])
            else:
                action = actions[entry[0]] = _action(window, *entry[1:])
                if title == _BEATS_MENU:
                    action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
                menu.addAction(action)
    for name in ("anonymous", "mark_tilt", "show_intervals", *FOLDS):
        actions[name].setCheckable(True)
        actions[name].setChecked(name in FOLDS)
    for name, extra in (
        ("delete_beat", "Backspace"),
        ("zoom_in", "Ctrl+="),
        ("redo", "Ctrl+Y"),
        ("report", "Ctrl+P"),
    ):
        keys = actions[name].shortcuts()
        actions[name].setShortcuts(
            keys if QKeySequence(extra) in keys else [*keys, QKeySequence(extra)]
        )
    window.addToolBar(_toolbar(actions, submenus["manoeuvres"]))
    return actions, submenus


def paint_icons(window: QMainWindow, actions: dict[str, QAction]) -> None:
    """In the colours of the present theme."""
    for name, picture in _ICONS.items():
        if name in actions:
            actions[name].setIcon(icon(picture))
            actions[name].setIconVisibleInMenu(False)
        elif button := window.findChild(QToolButton, name):
            button.setIcon(icon(picture))


def _action(
    window: QMainWindow, text: str, keys: str | QKeySequence.StandardKey, short: str
) -> QAction:
    action = QAction(text, window, enabled=False)
    action.setShortcuts(
        [QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys)
    )
    shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    tip = text.replace("&", "").rstrip("…")
    action.setToolTip(f"{tip} ({shown})" if shown else tip)
    if short:
        action.setIconText(short)
    return action


def _toolbar(actions: dict[str, QAction], manoeuvres: QMenu) -> QToolBar:
    bar = configured(QToolBar("Tools", movable=False), objectName="tools")
    bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.setIconSize(QSize(_ICON_SIDE, _ICON_SIDE))
    for name in _TOOLBAR:
        if name == "|":
            bar.addSeparator()
        elif name == "Manoeuvre":
            manoeuvres.menuAction().setEnabled(False)
            button = _drop_down(name, manoeuvres.menuAction())
            button.setMenu(manoeuvres)
            bar.addWidget(button)
        elif name in _DROP_DOWNS:
            button = _drop_down(name, actions[_DROP_DOWNS[name][0]])
            button.addActions([actions[each] for each in _DROP_DOWNS[name]])
            bar.addWidget(button)
        else:
            bar.addAction(actions[name])
            if name in _WITHOUT_WORDS and isinstance(
                own := bar.widgetForAction(actions[name]), QToolButton
            ):
                own.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
    return bar


def _drop_down(name: str, enabled_with: QAction) -> QToolButton:
    button = configured(
        QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup),
        text=f"{name} ▾",
        objectName=name,
        enabled=False,
    )
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    enabled_with.enabledChanged.connect(button.setEnabled)
    return button
