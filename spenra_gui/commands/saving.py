"""Saving the study, and asking before changes are lost."""

from pathlib import Path

from spenra.errors import InputError
from spenra.studies.importing import checksum
from spenra.studies.saving import SUFFIX, save_study
from spenra.support.progress import silent
from spenra_gui.dialogs.form import choose, file_to_write, last_folder
from spenra_gui.places import remember_file
from spenra_gui.session import Session
from spenra_gui.window import MainWindow


def suggested_path(session: Session, ending: str, *, anonymous: bool = False) -> Path:
    """Beside the study or its recording, and under its name unless that must be left out."""
    origin = session.path or next(
        map(Path, session.study.source.paths), last_folder() / "simulated"
    )
    return origin.with_name(
        ("recording" if anonymous else Path(origin.name.removesuffix(".gz")).stem) + ending
    )


def checksum_of(study_path: Path) -> str:
    """Empty where there is no file to lose."""
    try:
        return checksum(study_path, silent)
    except OSError:
        return ""


class Saving:
    def __init__(self, window: MainWindow, session: Session) -> None:
        self._window, self._session = window, session

    def save(self) -> bool:
        path = self._session.path
        if path is None:
            return self.save_as()
        if checksum_of(path) in ("", self._session.file_checksum):
            return self._write(path)
        question = (
            f"{path.name} has been saved elsewhere since this window opened it. Saving over it "
            "would erase those changes."
        )
        answers = "Save &as…", "Save &over it", "Cancel"
        answer = choose(self._window, "The study has changed", question, *answers)
        if answer == "Save &over it":
            return self._write(path)
        return answer == "Save &as…" and self.save_as()

    def save_as(self) -> bool:
        path = file_to_write(self._window, "Save study", suggested_path(self._session, SUFFIX))
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        if not self._session.unsaved:
            return True
        question = f"Save the changes to {self._session.study.source.name}?"
        answer = choose(self._window, "Unsaved changes", question, "&Save", "&Discard", "Cancel")
        return self.save() if answer == "&Save" else answer == "&Discard"

    def _write(self, path: Path) -> bool:
        try:
            save_study(path, self._session.study, self._session.fits)
        except InputError as error:
            self._window.complain(error)
            return False
        self._session.note_saved(path, checksum_of(path))
        remember_file(path)
        self._window.faults.reset()
        self._window.status.say(f"Saved {path.name}")
        return True
