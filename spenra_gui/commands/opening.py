"""Opening recordings, studies and the demo. The study on show stays until its successor is read."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from spenra.analysis.pipeline import sketch
from spenra.analysis.result import Result
from spenra.display.facts import who_and_when
from spenra.errors import AmbiguousInputError, EventsFileError, InputError, LabFileError
from spenra.studies.importing import import_demo
from spenra.studies.lab_channels import keep_choices
from spenra.studies.reopening import changed_file, located
from spenra.studies.request import Request, open_study
from spenra.studies.saving import is_study, study_beside
from spenra.studies.study import Source, Study
from spenra.values.recording import ReadOptions
from spenra_gui.commands.saving import Saving, checksum_of
from spenra_gui.dialogs.form import choose, confirm, file_to_open
from spenra_gui.dialogs.importing import FileContents, ImportDialog, look_into
from spenra_gui.places import forget_recent_files, recent_files, remember_file
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.worker import Lane, Task

_OF_THE_PATIENT = ("details", "conclusion", "conduct", "anonymous", "settings")


class _Opened(NamedTuple):
    result: Result
    checksum: str  # of a study's file; empty for a recording
    beside: Path | None  # a study of the recording


class Opening:
    def __init__(self, window: MainWindow, session: Session, saving: Saving) -> None:
        self._window, self._session, self._saving = window, session, saving
        self.lane = Lane(window)
        self._given_up: Study | None = None
        window.on("open", self.choose_file)
        window.on("open_with_options", partial(self.choose_file, with_options=True))
        window.on("demo", self.open_demo)
        window.on("faint_demo", partial(self.open_demo, "faint"))
        window.on("reflex_demo", partial(self.open_demo, "reflexes"))
        window.start.chosen.connect(self.open)
        window.submenus["recent"].aboutToShow.connect(self._list_recent)

    def choose_file(self, with_options: bool = False) -> None:
        path = file_to_open(self._window, "Open a recording or a study")
        if path and with_options and not is_study(path):
            if self._may_replace():
                self._ask_how(path, ReadOptions(), None)
        elif path:
            self.open(path)

    def open(self, path: Path, events: Path | None = None) -> None:
        if self._may_replace():
            self._read(path, ReadOptions(events=str(events) if events else None))

    def open_as_analysed(self, path: Path, request: Request) -> None:
        """A member of a cohort, with the protocol that its row was worked out by."""

        def show(opened: _Opened) -> None:
            answer = self._offer_study(path, opened.beside) if opened.beside else "recording"
            if opened.beside and answer == "study":
                self._read(opened.beside, ReadOptions())
            elif answer == "recording" and self._may_still_replace():
                self._show(opened, path)

        self._window.raise_()
        self._window.activateWindow()
        if self._may_replace():
            self._start(partial(_opened, path, request), show, self._window.complain)

    def open_demo(self, demo: str = "tilt") -> None:
        def work(task: Task) -> Result:
            return sketch(import_demo(ReadOptions(), task.progress, demo))

        def show(result: Result) -> None:
            if self._may_still_replace():
                self._session.open(result, None)

        if self._may_replace():
            self._start(work, show, self._window.complain)

    def recover(self, path: Path, then: Callable[[], None]) -> None:
        """Open a copy that a crash left behind, as unsaved work."""

        def show(opened: _Opened) -> None:
            if self._may_still_replace():
                self._session.open(opened.result, None, recovered=True)
                then()

        self._start(partial(_opened, path, Request()), show, self._window.complain)

    def change_options(self) -> None:
        """Read the source again in another way, as one step that can be undone."""
        source, self._given_up = self._session.study.source, None
        if not source.files:
            self._window.complain("The demo has no file to import.")
            return
        lost = (
            "Reading the file again drops your edits to the beats and the signals. Undo brings "
            "them back, unless the recording's length changes."
        )
        study = self._session.study
        is_edited = study.edits or any(
            t.marked or t.aligned == "stated" for t in study.tracks.values()
        )
        if is_edited and not confirm(self._window, "Import options", lost, "Go on"):
            return
        self._ask_how(Path(source.paths[0]), source.asked_options, None, again=True)

    def locate(self) -> None:
        """Ask where the study's recording now is, and take its waveform from there."""
        study = self._session.study
        if not (path := file_to_open(self._window, f"Locate {study.source.name}")):
            return

        def show(found: Study) -> None:
            parts = ("source", "lead", "beside_lead", "waves", "notices")
            changes = {name: getattr(found, name) for name in parts}
            self._session.replace_study(
                "locate the recording", replace(self._session.study, **changes)
            )

        self._start(lambda task: located(study, path, task.progress), show, self._window.complain)

    def _may_replace(self) -> bool:
        """Ask about unsaved work, and remember which study the answer was for."""
        agreed = self._saving.may_discard()
        self._given_up = self._session.study if agreed and self._session.is_open else None
        return agreed

    def _may_still_replace(self) -> bool:
        """Ask again only if the study has been edited since, as while a slow file was read."""
        given_up, self._given_up = self._given_up, None
        unchanged = self._session.is_open and self._session.study is given_up
        return unchanged or self._saving.may_discard()

    def _read(self, path: Path, options: ReadOptions, again: bool = False) -> None:
        def show(opened: _Opened) -> None:
            if again:
                self._take_again(opened, path)
            elif (
                opened.beside and (answer := self._offer_study(path, opened.beside)) != "recording"
            ):
                if answer == "study":
                    self._read(opened.beside, ReadOptions())
            elif self._may_still_replace():
                self._show_and_remember(opened, path)

        def refused(error: InputError) -> None:
            if isinstance(error, EventsFileError):
                self._offer_recording(error)
            elif isinstance(error, LabFileError):
                self._window.complain(error)
            elif isinstance(error, AmbiguousInputError) or options != ReadOptions():
                self._ask_how(path, options, error, again)
            else:
                self._window.complain(f"{path.name}: {error}")

        self._start(partial(_opened, path, Request(options)), show, refused)

    def _take_again(self, opened: _Opened, path: Path) -> None:
        """The source was read in another way. It may meanwhile hold another patient's test."""
        old, new = self._session.study, opened.result.study
        if name := changed_file(old.source, new.source):
            question = (
                f"{name} has changed since this study was made from it, and may now hold another "
                "patient's test. As a new test it takes over no details, events or conclusion."
            )
            answers = {
                "new": "Open it as a &new test",
                "same": "It is the &same test",
                "": "Cancel",
            }
            answer = choose(self._window, "The recording has changed", question, answers)
            if answer == "new" and self._may_still_replace():
                self._show_and_remember(opened, path)
            if answer != "same":
                return
        if new.source.duration_s == old.source.duration_s:
            self._replace_beats(new)
        elif self._may_still_replace():  # its times have changed, so it starts afresh
            kept = {name: getattr(old, name) for name in _OF_THE_PATIENT}
            self._show_and_remember(opened._replace(result=sketch(replace(new, **kept))), path)

    def _offer_study(self, recording: Path, study: Path) -> str:
        question = (
            f"{study.name} is a saved study of {recording.name}, with any corrections and "
            "conclusion that were entered."
        )
        answers = {
            "study": "Open the &study",
            "recording": "Open the &recording afresh",
            "": "Cancel",
        }
        return choose(self._window, "There is a study of this recording", question, answers)

    def _show_and_remember(self, opened: _Opened, path: Path) -> None:
        remember_file(path, ", ".join(filter(None, who_and_when(opened.result.study))))
        self._show(opened, path)

    def _show(self, opened: _Opened, path: Path) -> None:
        """Only a study has a checksum, and only a study is saved back to its file."""
        self._session.open(opened.result, path if opened.checksum else None, opened.checksum)

    def _offer_recording(self, error: EventsFileError) -> None:
        events, recording = Path(error.events), Path(error.recording) if error.recording else None
        offer = (
            f"Open {recording.name}".replace("&", "&&") if recording else "Choose its recording…"
        )
        told = f"{events.name} is a table of events, and holds no beats."
        if confirm(self._window, "Events", told, offer):
            recording = recording or file_to_open(self._window, f"The recording for {events.name}")
            if recording:
                self._read(recording, ReadOptions(events=str(events)))

    def _replace_beats(self, new: Study) -> None:
        """Details and settings stay, and so do segments and events unless their source changed."""
        fields = [
            "source",
            "series",
            "made_by",
            "beats",
            "lead",
            "beside_lead",
            "tracks",
            "waves",
            "notices",
            "outdated",
        ]
        old = self._session.study.source
        if new.source.options.events != old.options.events or (
            old.channel_list and _notes_in(new.source) != _notes_in(old)
        ):
            fields += ["segments", "events"]
        self._session.replace_study(
            "change the import options",
            replace(self._session.study, **{name: getattr(new, name) for name in fields}),
        )

    def _ask_how(
        self, path: Path, options: ReadOptions, problem: InputError | None, again: bool = False
    ) -> None:
        def ask(contents: FileContents) -> None:
            read = self._session.study.source.channel_list if again else ()
            dialog = ImportDialog(self._window, path, contents, options, problem, read)
            if dialog.ask():
                if dialog.keep.isChecked():
                    self._keep(list(dialog.glimpses), dialog.value())
                self._read(path, dialog.value(), again)
            elif problem:
                self._window.status.say(f"{path.name} was not opened.")

        self._start(
            lambda task: look_into(path, options.pressure),
            ask,
            lambda error: self._window.complain(f"{path.name}: {error}"),
        )

    def _keep(self, headings: list[str], options: ReadOptions) -> None:
        try:
            keep_choices(headings, options)
        except InputError as error:
            self._window.complain(error)

    def _start(
        self,
        work: Callable[[Task], object],
        on_done: Callable[..., object],
        on_refused: Callable[[InputError], object],
    ) -> None:
        self._window.faults.reset()
        self.lane.start(work, on_done, on_refused)
        self.lane.progressed.emit("Opening", 0.0)

    def _list_recent(self) -> None:
        menu = self._window.submenus["recent"]
        menu.clear()
        for path in recent_files():
            menu.addAction(path.name.replace("&", "&&"), partial(self.open, path, None))
        menu.addSeparator()
        menu.addAction("Clear this list", forget_recent_files)


def _notes_in(source: Source) -> set[str]:
    """The channels that events were taken from. A study of an older format does not say."""
    return {entry.name for entry in source.channel_list if entry.role in ("events", "cuff")}


def _opened(path: Path, request: Request, task: Task) -> _Opened:
    checksum = checksum_of(path) if is_study(path) else ""  # first, so that no later save is missed
    study, fits = open_study(path, request, task.progress)
    beside = None if checksum else study_beside(path, study.source.files[0].sha256)
    return _Opened(replace(sketch(study), fits=fits), checksum, beside)
