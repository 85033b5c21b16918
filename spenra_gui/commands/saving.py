"""Saving the study, and asking before changes are lost."""

import re
from datetime import date
from pathlib import Path

from spenra.display.facts import who_and_when
from spenra.errors import InputError
from spenra.studies.importing import checksum
from spenra.studies.saving import SUFFIX, save_study
from spenra.support.dates import date_readings
from spenra.support.progress import silent
from spenra_gui.dialogs.form import choose, file_to_write, last_folder
from spenra_gui.places import remember_file
from spenra_gui.session import Session
from spenra_gui.window import MainWindow

_LONGEST_PART = 40  # of a file's name


def suggested_path(session: Session, ending: str, *, anonymous: bool = False) -> Path:
    """Beside the study or its recording. It is named by the patient's ID and the date, if known."""
    study = session.study
    origin = session.path or next(map(Path, study.source.paths), last_folder() / "simulated")
    if anonymous:
        return origin.with_name("recording" + ending)
    days = date_readings(study.details.test_date, date.today())
    day = str(next(iter(days))) if len(days) == 1 else study.details.test_date
    who = study.details.patient_id
    stem = "_".join(
        re.sub(r"[^\w-]+", "-", part).strip("-")[:_LONGEST_PART] for part in (who, day) if part
    )
    keeps_its_name = not who or (session.path and ending == SUFFIX)
    return origin.with_name(
        (Path(origin.name.removesuffix(".gz")).stem if keeps_its_name else stem) + ending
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
        answers = {"elsewhere": "Save &as…", "over": "Save &over it", "cancel": "Cancel"}
        answer = choose(self._window, "The study has changed", question, answers)
        if answer == "over":
            return self._write(path)
        return answer == "elsewhere" and self.save_as()

    def save_as(self) -> bool:
        path = file_to_write(self._window, "Save study", suggested_path(self._session, SUFFIX))
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        if not self._session.unsaved:
            return True
        if self._session.path:
            question = f"Save the changes to the study {self._session.path.name}?"
        else:
            question = "Save your work as a study? The recording's own file is never changed."
        answers = {"save": "&Save", "discard": "&Discard", "cancel": "Cancel"}
        answer = choose(self._window, "Unsaved changes", question, answers)
        return self.save() if answer == "save" else answer == "discard"

    def _write(self, path: Path) -> bool:
        try:
            save_study(path, self._session.study, self._session.fits)
        except InputError as error:
            self._window.complain(error)
            return False
        self._session.note_saved(path, checksum_of(path))
        remember_file(path, ", ".join(filter(None, who_and_when(self._session.study))))
        self._window.faults.reset()
        self._window.status.say(f"Saved {path.name}")
        return True
