"""A seeded state machine: a user who does anything, in any order, and often without waiting."""

import json
import random

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from spenra.analysis.pipeline import analyse
from spenra.display.tables import segment_table
from spenra.export.json_document import result_dict
from spenra.export.privacy import for_export
from spenra.studies.classing import reanalysed
from spenra.studies.saving import load_study
from spenra.studies.usual_samples import usual_samples
from spenra.tilt.segments import with_edge_moved
from spenra.values.measures import PENDING
from spenra_gui.dialogs.conclusion import ConclusionDialog
from spenra_gui.dialogs.event import EventDialog
from tests.making import rr_ms, write_lines

STEPS = 70


def content(study):
    """All that the user can change."""
    parts = study.edits, study.segments, study.events_with_kinds, study.settings, study.details
    return (
        study.source.name,
        *parts,
        study.anonymous,
        study.samples,
        study.conclusion,
        study.conduct,
    )


class Machine:
    """`kept` is our own record of what the open study's file holds, or None if it has no file."""

    def __init__(self, seed, new_user, folder, chooser):
        self.rng, self.new_user, self.folder, self.chooser = (
            random.Random(seed),
            new_user,
            folder,
            chooser,
        )
        self.files = [write_lines(folder / "bad.txt", "no numbers")]
        for number in range(2):
            self.files.append(write_lines(folder / f"p{number}.csv", "rr_ms", rr_ms(260, number)))
            write_lines(folder / f"p{number}_events.csv", "90,Tilt up", "170,Tilt down")
        self.fresh_results, self.exported, self.forced_answer = {}, None, None
        self.start_window()
        self.user.open(self.files[-1])

    def start_window(self):
        self.user = self.new_user()
        self.session = self.user.session
        self.session.opened.connect(self.note_opened)
        self.recovering, self.left = False, None
        self.answering = QTimer(self.user.window, interval=5, timeout=self.answer_any_dialog)
        self.answering.start()

    def note_opened(self):
        """The study that goes must have been saved, or given up in so many words."""
        if self.left is not None:
            assert self.left in (self.kept, self.discarded)
        self.kept = None if self.recovering else content(self.session.study)
        self.recovering, self.discarded = False, None

    def answer_any_dialog(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox):
            buttons = {button.text().replace("&", ""): button for button in dialog.buttons()}
            answer = self.forced_answer or self.rng.choice(sorted(buttons))
            if answer == "Discard":
                self.discarded = content(self.session.study)
            if answer == "Save":
                self.chooser(self.folder / "kept.spenra")
            buttons[answer].click()
        elif dialog:
            if isinstance(dialog, EventDialog):
                words = "Nitroglycerin", "Nausea", "Syncope", "Conscious again", "Tilt down"
                dialog.text.setEditText(self.rng.choice(words))
            if isinstance(dialog, ConclusionDialog):
                dialog.response_type.setCurrentIndex(self.rng.randrange(4))
                dialog.text.setPlainText(f"Opinion {self.rng.randrange(9)}")
                dialog.angle.setText(self.rng.choice(["", "60", "70"]))
            dialog.accept()
            if dialog.isVisible():  # it was refused, as a sample of no length is
                dialog.reject()

    def act(self, name):
        if self.user.window.act[name].isEnabled():
            self.user.window.act[name].trigger()

    def open(self):
        self.user.app.opening.open(
            self.rng.choice([*self.files, *sorted(self.folder.glob("*.spenra"))])
        )

    def edit_beats(self):
        self.act("beats")
        self.session.move_cursor(self.rng.choice(self.session.result.intervals.beats_s))
        self.act(self.rng.choice(["delete_beat", "add_beat", "later", "accept_beat", "mark_span"]))

    def edit_segments(self):
        self.session.move_cursor(self.rng.uniform(0, 200))
        segments = self.session.study.segments
        if segments and self.rng.random() < 0.5:
            at, time_s = self.rng.randrange(len(segments)), self.rng.uniform(0, 220)
            self.session.edit_segments("move", with_edge_moved(segments, at, "end", time_s))
        else:
            self.act(
                self.rng.choice(["split_segment", "delete_segment", "from_events", "anonymous"])
            )

    def edit_settings(self):
        choices = {
            "order": (1, 2),
            "max_order": (2, 4),
            "skip_s": (0, 20),
            "estimator": ("fixed", "adaptive"),
        }
        name = self.rng.choice(sorted(choices))
        self.session.edit_settings(name, **{name: self.rng.choice(choices[name])})

    def edit_events(self):
        events, time_s = self.session.study.events, round(self.rng.uniform(0, 200), 1)
        self.session.move_cursor(time_s)
        self.user.views.sidebar.events.setCurrentCell(self.rng.randrange(len(events) or 1), 0)
        how = self.rng.choice(["add_event", "add_event", "edit_event", "delete_event", "drag"])
        if how != "drag":
            self.act(how)
        elif events and self.user.views.isEnabled():
            self.user.views.overview.lane.moved.emit(self.rng.randrange(len(events)), time_s)

    def conclude_or_sample(self):
        self.act(self.rng.choice(["conclusion", "add_sample"]))

    def undo_or_redo(self):
        self.act(self.rng.choice(["undo", "undo", "redo"]))

    def look(self):
        self.act(
            self.rng.choice(
                ["overview", "beats", "compare", "model", "close_up", "side_panel", "segment_table"]
            )
        )

    def save(self):
        self.chooser(self.folder / f"study{self.rng.randrange(2)}.spenra")
        self.act(self.rng.choice(["save", "save_as"]))

    def export(self):
        lane = self.user.app.exporting.lane
        if not lane.busy:
            self.chooser(self.folder / "tables")
            self.act("export_tables")
            self.exported = self.session.study if lane.busy else self.exported

    def cancel(self):
        if self.user.app.exporting.lane.busy:
            self.exported = None
        self.act("cancel")

    def crash_and_recover(self):
        self.wait()
        if not self.is_unsaved():
            return
        lost, crashed = content(self.session.study), self.user
        self.answering.stop()
        crashed.app.recovery._lock.unlock()  # as the death of its process does
        crashed.window.hide()
        self.start_window()
        self.recovering, self.forced_answer = True, "Recover"
        self.user.app.begin(None, False)
        self.forced_answer = None
        self.user.settle()
        assert content(self.session.study) == lost

    def wait(self):
        """Let all work end, and then check all that must hold at rest."""
        opening, exporting = self.user.app.opening.lane, self.user.app.exporting.lane
        self.user.bot.waitUntil(lambda: not (opening.busy or exporting.busy), timeout=60_000)
        self.act("resume")
        self.user.settle()
        assert result_dict(self.session.result) == result_dict(self.fresh(self.session.study))
        if self.exported:
            written = json.loads((self.folder / "tables/result.json").read_text())
            assert written == result_dict(for_export(self.fresh(self.exported)))
        if self.is_unsaved():
            copy = self.user.app.recovery._copy
            self.user.bot.waitUntil(
                lambda: (
                    copy.exists() and content(load_study(copy)[0]) == content(self.session.study)
                )
            )

    def is_unsaved(self):
        """By the disk, and not by what the window believes."""
        path = self.session.path
        if path:
            self.kept = content(load_study(path)[0])
        return content(self.session.study) != self.kept

    def fresh(self, study):
        if study not in self.fresh_results:
            self.fresh_results[study] = analyse(reanalysed(study))
        return self.fresh_results[study]

    def check(self):
        """Even in the midst of work, a number on show is absent or right."""
        self.left = content(self.session.study)
        assert self.user.window.isWindowModified() or not self.is_unsaved()
        usual = {sample.label: sample for sample in usual_samples(self.session.study).values()}
        for sample in self.session.study.samples:
            assert sample.label.startswith("Sample") or sample == usual[sample.label]
        overview = self.user.views.overview
        shown = overview.table.table if overview.isVisible() else segment_table(self.session.result)
        right = segment_table(self.fresh(self.session.study))
        for row, right_row in zip(shown.rows, right.rows, strict=True):
            assert all(a in (b, PENDING) for a, b in zip(row, right_row, strict=True))

    def step(self):
        edits = [
            self.edit_beats,
            self.edit_segments,
            self.edit_settings,
            self.edit_events,
            self.conclude_or_sample,
        ]
        others = [self.open, self.undo_or_redo, self.look, self.save, self.export, self.cancel]
        self.rng.choice(
            [*edits, *edits, *others, *others, self.wait, self.wait, self.crash_and_recover]
        )()
        self.check()
        self.user.bot.wait(self.rng.choice([0, 0, 5, 150]))
        self.check()


@pytest.mark.parametrize("seed", range(3))
def test_whatever_the_user_does_the_numbers_are_right_and_the_work_is_kept(
    seed, new_user, tmp_path, chooser
):
    """pytest-qt fails the test for any exception that reaches Qt or the crash handler."""
    machine = Machine(seed, new_user, tmp_path, chooser)
    for _ in range(STEPS):
        machine.step()
    machine.wait()
    machine.answering.stop()
