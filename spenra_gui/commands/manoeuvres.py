"""Marking, confirming, editing and deleting the reflex tests."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from spenra import catalogue
from spenra.concepts.reflex_tests import ReflexTest
from spenra.errors import InputError
from spenra.studies.markings import with_marking, with_side_of_notes
from spenra.values.markings import Marking
from spenra_gui.commands.marking import SpanMarking
from spenra_gui.dialogs.manoeuvre import ManoeuvreDialog
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace


class ManoeuvreCommands:
    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._workspace = window, session, workspace
        self.by_action: dict[str, Callable[[], object]] = {
            "confirm_manoeuvre": partial(self._on_the_shown, self._confirm),
            "edit_manoeuvre": partial(self._on_the_shown, lambda own: self._ask(own, own)),
            "delete_manoeuvre": partial(
                self._on_the_shown, lambda own: self._change("delete", own, None)
            ),
        }
        self.marking = {}
        for kind, test in catalogue.reflex_tests().items():
            action = window.submenus["manoeuvres"].addAction(test.name)
            action.setCheckable(True)
            first, last = (moment.lower() for moment in test.moments)
            self.marking[kind] = SpanMarking(
                window,
                session,
                workspace,
                action=action,
                prompts=(
                    f"{test.name}: click on a trace at its {first}. Zoom in first, to be "
                    "exact. Esc cancels.",
                    f"Its {first} is at {{}}. Now click at its {last}. Esc cancels.",
                ),
                decimals=1,
                on_marked=partial(self._add, test),
            )
        workspace.refused.connect(window.complain)

    def _add(self, test: ReflexTest, start_s: float, end_s: float) -> None:
        new = with_side_of_notes(Marking(test.kind, start_s, end_s), self._session.study)
        if (test.has_sides and not new.side) or test.problem_with(end_s - start_s):
            self._ask(new, None)
        else:
            self._change("mark", None, new)

    def _on_the_shown(self, command: Callable[[Marking], None]) -> None:
        """Elsewhere in the window nothing says which is meant, so its view is shown first."""
        page = self._workspace.manoeuvres
        if self._workspace.page is not page:
            self._workspace.show_manoeuvre(self._session.cursor_s)
        elif page.marking:
            command(page.marking)

    def _confirm(self, marking: Marking) -> None:
        self._change("confirm", marking, replace(marking, suggested=False))

    def _ask(self, offered: Marking, old: Marking | None) -> None:
        dialog = ManoeuvreDialog(self._window, self._session.study, offered, old)
        dialog.complain(
            catalogue.reflex_tests()[offered.kind].problem_with(offered.end_s - offered.start_s)
        )
        if dialog.ask():
            self._session.edit(
                f"{'edit' if old else 'mark'} the manoeuvre", markings=dialog.value()
            )
            self._workspace.show_manoeuvre(dialog.times_s()[0])

    def _change(self, verb: str, old: Marking | None, new: Marking | None) -> None:
        try:
            markings = with_marking(self._session.study, old, new)
        except InputError as error:
            self._window.complain(error)
            return
        self._session.edit(f"{verb} the manoeuvre", markings=markings)
        if new:
            self._workspace.show_manoeuvre(new.start_s)
