"""Joins the window, the session and the commands."""

import re
from datetime import datetime
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from spenra.analysis.warmup import is_compiled, warm_up
from spenra.errors import InputError
from spenra.studies.assessing import is_outdated
from spenra.studies.classing import reanalysed
from spenra.studies.lab_profile import lab_profile, save_profile
from spenra.studies.moving import movable_keys
from spenra.studies.reopening import SOURCE_NOTICES
from spenra.studies.saving import load_study
from spenra.support.progress import silent
from spenra.values.notices import Notice
from spenra.version import __version__
from spenra_gui.commands.events import EventCommands
from spenra_gui.commands.exporting import Exporting, usual_paper
from spenra_gui.commands.manoeuvres import ManoeuvreCommands
from spenra_gui.commands.marking import tilt_marking
from spenra_gui.commands.opening import Opening
from spenra_gui.commands.reporting import Reporting
from spenra_gui.commands.samples import SampleCommands
from spenra_gui.commands.saving import Saving
from spenra_gui.commands.segments import SegmentCommands
from spenra_gui.commands.signals import SignalCommands
from spenra_gui.commands.warnings import lead_to
from spenra_gui.dialogs.form import choose, confirm
from spenra_gui.dialogs.go_to import GoToDialog
from spenra_gui.dialogs.guide import GuideDialog
from spenra_gui.dialogs.profile import ProfileDialog
from spenra_gui.menus import FOLDS
from spenra_gui.recovery import Recovery
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.worker import Lane
from spenra_gui.workspace import Workspace

if TYPE_CHECKING:
    from spenra_gui.pages.cohort import CohortView

_VIEW_ACTIONS = (
    "overview",
    "beats",
    "compare",
    "model",
    "zoom_in",
    "zoom_out",
    "zoom_all",
    "show_intervals",
    "close_up",
    "manoeuvres",
    *FOLDS,
    "mark_tilt",
)
_CANCELLED = Notice(
    code="cancelled", text="The analysis was cancelled.", advice="Press F5 to go on."
)
_ABOUT = (
    f"Spenra {__version__}\n\nSpecific entropy rate (Darmon 2016, Entropy 18:190) and heart-rate "
    "variability for tilt-table tests.\n\nThis is research software, and no medical device. It "
    "measures, and gives no diagnosis. It is free under the MIT "
    "licence, and uses Qt under the LGPL."
)


class Controller(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window, self.session = window, Session(self)
        session = self.session
        self.workspace = Workspace(session, window.act)
        self.saving = Saving(window, session)
        self.opening = Opening(window, session, self.saving)
        self.exporting = Exporting(window, session, self.workspace)
        self.segments = SegmentCommands(window, session, self.workspace)
        self.events = EventCommands(window, session, self.workspace)
        self.signals = SignalCommands(window, session, self.workspace)
        self.samples = SampleCommands(window, session, self.workspace)
        self.marking = tilt_marking(window, session, self.workspace)
        self.manoeuvres = ManoeuvreCommands(window, session, self.workspace)
        self.reporting = Reporting(window, session, self.workspace, self.exporting)
        self.cohort: CohortView | None = None
        self.recovery = Recovery(self, session)
        self.warming = Lane(self)
        window.pages.addWidget(self.workspace)
        self._on_study = self.exporting.by_action | self.segments.by_action | self.signals.by_action
        self._on_study |= self.samples.by_action | self.reporting.by_action | self.events.by_action
        self._on_study |= self.manoeuvres.by_action | {
            "go_to": self._go_to,
            "save": self.saving.save,
            "save_as": self.saving.save_as,
            "import_options": self.opening.change_options,
            "locate": self.opening.locate,
            "undo": session.history.undo,
            "redo": session.history.redo,
            "resume": session.analyse,
            "reanalyse": lambda: session.replace_study("analyse again", reanalysed(session.study)),
        }
        always = {
            "batch": self.run_batch,
            "guide": lambda: self.guide.show(),
            "about": self._about,
            "profile": self._edit_profile,
        }
        for name, command in (self._on_study | always).items():
            window.on(name, command)
        further = self.workspace.overview.further
        window.submenus["traces"].addActions(list(further.actions.values()))
        window.status.watch(self.warming, None)
        for lane, cancel in (
            (self.opening.lane, None),
            (self.exporting.lane, None),
            (self.reporting.lane, None),
            (session.lane, session.cancel),
            (further.lane, further.cancel),
        ):
            window.status.watch(lane, cancel or lane.cancel)
        window.warnings.chosen.connect(partial(lead_to, window, self.workspace))
        session.saved.connect(self._renew_cohort)
        self.workspace.sidebar.refused.connect(window.complain)
        window.dropped.connect(
            lambda paths: QTimer.singleShot(0, self, lambda: self._take_drop(paths))
        )
        window.may_close = self._may_close
        window.closed.connect(self._close)
        session.opened.connect(self._opened)
        session.history.indexChanged.connect(lambda: window.faults.reset())  # the user has moved on
        lane, history = self.opening.lane, session.history
        for signal in (
            session.changed,
            session.unsaved_changed,
            history.indexChanged,
            lane.progressed,
            lane.ended,
        ):
            signal.connect(self._refresh)
        self._refresh()

    @cached_property
    def guide(self) -> GuideDialog:
        return GuideDialog(self.window)

    def begin(self, path: Path | None, demo: bool) -> None:
        """What happens at launch."""
        self.window.status.say("")
        if not is_compiled():
            self.warming.start(lambda task: warm_up(task.progress))
        if self._offer_recovery():
            return
        if path:
            self.opening.open(path)
        elif demo:
            self.opening.open_demo()
        elif not self.warming.busy:
            self.warming.start(lambda task: warm_up(silent))
        self.workspace.overview.prepare()

    def run_batch(self, folder: Path | None = None) -> None:
        from spenra_gui.dialogs.batch import BatchDialog
        from spenra_gui.pages.cohort import CohortView

        try:
            dialog = BatchDialog(self.window, usual_paper(), folder)
        except InputError as error:  # the lab's profile is damaged
            self.window.complain(error)
            return
        dialog.ask()
        if dialog.cohort and dialog.cohort.patients:
            if self.cohort:
                for lane in self.cohort.findChildren(Lane):
                    lane.close()
                self.cohort.deleteLater()
            self.cohort = view = CohortView(self.window, dialog.cohort)
            view.chosen.connect(self.opening.open_as_analysed)
            view.show()

    def _renew_cohort(self, saved_at: Path) -> None:
        if self.cohort:
            self.cohort.take_study(self.session.study, saved_at)

    def _edit_profile(self) -> None:
        try:
            dialog = ProfileDialog(self.window, lab_profile())
            if dialog.ask():
                save_profile(dialog.value())
                if self.session.is_open:
                    self.session.edit("apply the lab's limits", lab_limits=dialog.value().limits)
        except InputError as error:
            self.window.complain(error)

    def _go_to(self) -> None:
        dialog = GoToDialog(self.window, self.session.study.source, self.session.cursor_s)
        if dialog.ask():
            self.workspace.go_to(dialog.value())

    def _offer_recovery(self) -> bool:
        for copy in self.recovery.left_behind():
            try:
                name = load_study(copy)[0].source.name
            except InputError:
                continue
            when = f"{datetime.fromtimestamp(copy.stat().st_mtime):%d %B, %H:%M}"
            question = (
                f"Spenra closed unexpectedly with unsaved work on {name}, from {when}. Recover it?"
            )
            answers = {"recover": "&Recover", "discard": "&Discard", "later": "Later"}
            answer = choose(self.window, "Recover work", question, answers)
            if answer == "recover":
                self.opening.recover(copy, partial(self._adopt, copy))
                return True
            if answer == "discard":
                copy.unlink(missing_ok=True)
        return False

    def _adopt(self, copy: Path) -> None:
        if self.recovery.keep():
            copy.unlink(missing_ok=True)

    def _take_drop(self, paths: list[Path]) -> None:
        """A folder is a cohort. Several files are one recording's parts, and its events."""
        events = (
            [path for path in paths if re.search(r"(?i)event", path.name)] if len(paths) > 1 else []
        )
        recordings = [path for path in paths if path not in events] or paths
        if paths[0].is_dir():
            self.run_batch(paths[0])
        elif len({path.name.partition(".")[0] for path in recordings}) > 1:
            self.window.complain("Drop one recording at a time, or a folder to analyse a cohort.")
        else:
            self.opening.open(recordings[0], next(iter(events), None))

    def _opened(self) -> None:
        self.window.warnings.show()
        self.window.status.say("")
        self.window.pages.setCurrentWidget(self.workspace)
        self.workspace.page.setFocus()

    def _refresh(self) -> None:
        window, session, history = self.window, self.session, self.session.history
        ready = session.is_open and not self.opening.lane.busy  # it is about to be replaced
        self.workspace.setEnabled(ready)
        has_tests = ready and bool(session.result.reflex_tests)
        window.submenus["manoeuvres"].menuAction().setEnabled(
            ready and session.study.beats is not None
        )
        only_if = dict.fromkeys(("manoeuvres", *self.manoeuvres.by_action), has_tests) | {
            "undo": history.canUndo(),
            "redo": history.canRedo(),
            "resume": session.stopped,
            "visits_report": session.other_visit is not None,
            "add_reading": ready and session.study.beats is not None,
            "exclude_signal": ready and bool(session.study.tracks),
            "restore_signal": ready and any(t.marked for t in session.study.tracks.values()),
            "move_signal": ready and bool(movable_keys(session.study)),
            "locate": ready and any(n.code in SOURCE_NOTICES for n in session.study.notices),
            "reanalyse": ready and is_outdated(session.study),
        }
        for name in (*self._on_study, *_VIEW_ACTIONS):
            window.act[name].setEnabled(ready and only_if.get(name, True))
        for name, text in (("undo", history.undoText()), ("redo", history.redoText())):
            window.act[name].setText(f"&{name.capitalize()} {text.replace('&', '&&')}".strip())
        if session.is_open:
            study = session.study
            name = session.path.name if session.path else study.source.name
            needs_saying = study.source.simulated and bool(session.path or study.source.files)
            simulated = " (simulated)" if needs_saying else ""
            window.setWindowTitle(f"{name}[*]{simulated} — Spenra")
            window.setWindowModified(session.unsaved)
            window.act["anonymous"].setChecked(study.anonymous)
            if session.result.study is study:  # a banner that came and went would jolt a drag
                stopped = [_CANCELLED] if session.stopped else []
                window.warnings.show_notices([*stopped, *session.result.notices])

    def _about(self) -> None:
        choose(self.window, "About Spenra", _ABOUT, {"close": "Close"})

    def _may_close(self) -> bool:
        question = "An export is still being written. Quit without it?"
        if self.exporting.lane.busy and not confirm(self.window, "Quit", question, "Quit"):
            return False
        return self.saving.may_discard()

    def _close(self) -> None:
        self.session.stop()
        if self.cohort:
            self.cohort.close()
        self.recovery.close()
        lanes = [
            *self.findChildren(Lane),
            self.opening.lane,
            self.exporting.lane,
            self.reporting.lane,
            self.workspace.overview.further.lane,
            *(self.cohort.findChildren(Lane) if self.cohort else ()),
        ]
        for lane in lanes:
            lane.cancel()
        for lane in lanes:
            lane.close()
        self.session.history.blockSignals(True)  # it clears itself when it is destroyed
