"""Adding, editing and deleting samples."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from spenra.studies.usual_samples import usual_samples
from spenra.tilt.samples import Sample
from spenra_gui.dialogs.sample import SampleDialog
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace

_USUAL_S = 300.0


class SampleCommands:
    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._sidebar = window, session, workspace.sidebar
        self.by_action: dict[str, Callable[[], object]] = {
            "add_sample": self.add,
            "edit_sample": self.edit,
            "delete_sample": self.delete,
        }
        self._sidebar.samples.cellDoubleClicked.connect(self.edit)

    def add(self) -> None:
        study = self._session.study
        start_s = max(0.0, min(self._session.cursor_s, study.source.duration_s - _USUAL_S))
        end_s = min(study.source.duration_s, start_s + _USUAL_S)
        own = Sample(start_s, end_s, f"Sample {len(study.samples) + 1}")
        taken = {sample.label for sample in study.samples}
        offered = [s for s in usual_samples(study).values() if s.label not in taken]
        self._ask("Add sample", [*offered, own], len(study.samples))

    def edit(self) -> None:
        if (at := self._chosen()) is not None:
            self._ask("Edit sample", [self._session.study.samples[at]], at)

    def delete(self) -> None:
        if (at := self._chosen()) is not None:
            samples = self._session.study.samples
            self._session.edit("delete the sample", samples=(*samples[:at], *samples[at + 1 :]))

    def _ask(self, title: str, offered: list[Sample], at: int) -> None:
        study = self._session.study
        dialog = SampleDialog(self._window, title, offered, study.source)
        if not dialog.ask():
            return
        new, before, after = dialog.value(), study.samples[:at], study.samples[at + 1 :]
        taken = {summary.label for summary in self._session.result.summaries}
        taken -= {sample.label for sample in study.samples[at : at + 1]}
        names = (f"{new.label} {number}" if number > 1 else new.label for number in count(1))
        new = replace(new, label=next(name for name in names if name not in taken))
        self._session.edit(title.lower().replace(" ", " the "), samples=(*before, new, *after))
        self._sidebar.bring_up(self._sidebar.samples)

    def _chosen(self) -> int | None:
        self._sidebar.bring_up(self._sidebar.samples)
        if self._sidebar.samples.currentRow() < 0:
            self._window.status.say("Choose a sample in the list first.")
            return None
        return self._sidebar.samples.currentRow()
