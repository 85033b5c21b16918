"""What a note says of the reflex tests."""

from functools import lru_cache
from typing import NamedTuple

from spenra import catalogue
from spenra.concepts.reflex_tests import ReflexTest
from spenra.tilt.kinds import manoeuvre_in
from spenra.tilt.vocabulary import words_of
from spenra.values.recording import Event

_SIDES = {
    "left": "left l lt links gauche izquierdo izquierda sinistro sinistra sx esquerdo esquerda",
    "right": "right r rt rechts droit droite derecho derecha destro destra dx direito direita",
}
SIDES = tuple(_SIDES)


class Mention(NamedTuple):
    test: ReflexTest
    ends: bool  # the note tells of its end, and not of its start
    side: str

    @property
    def in_our_words(self) -> str:
        """Words that say the same, and nothing else."""
        return f"{'end of ' * self.ends}{self.test.words[0]} {self.side}".strip()


def mentions_in(event: Event) -> list[Mention]:
    """Once its kinds are settled, only a note of a manoeuvre counts."""
    if event.kinds and "manoeuvre" not in event.kinds:
        return []
    return list(_mentions(event.label, tuple(catalogue.reflex_tests().values())))


@lru_cache(maxsize=4096)  # each change of a study asks about every event
def _mentions(label: str, tests: tuple[ReflexTest, ...]) -> tuple[Mention, ...]:
    words = set(words_of(label))
    sides = [side for side, names in _SIDES.items() if words.intersection(names.split())]
    side = sides[0] if len(sides) == 1 else ""
    told = ((test, manoeuvre_in(label, test.words)) for test in tests)
    return tuple(
        Mention(test, what == "ends", side * test.has_sides) for test, what in told if what
    )
