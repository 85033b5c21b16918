"""Remembers recent fits, so that an undo, a moved marker or an export costs none."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

Value = TypeVar("Value")

_KEPT_BYTES = 200 * 2**20
_BETWEEN_TICKS_S = 0.05


def search_of(key: str) -> str:
    """The part of a key that fits of the same values share, at whatever order."""
    return key.partition(":")[0]


def same_search(key: str, other: str) -> bool:
    return search_of(key) == search_of(other)


class FitStore(Generic[Value]):
    """Any thread may use it. One that wants what another is computing waits for that."""

    def __init__(self, known: Mapping[str, Value], size_of: Callable[[Value], int]) -> None:
        self._known, self._size_of = OrderedDict(known), size_of
        self._running: set[str] = set()  # searches
        self._changed = threading.Condition()

    def known(self) -> dict[str, Value]:
        with self._changed:
            return dict(self._known)

    def once(self, key: str, compute: Callable[[], Value], tick: Callable[[], None]) -> Value:
        """`tick` is called while waiting, and may raise to give up."""
        with self._changed:
            while key not in self._known and search_of(key) in self._running:
                tick()
                self._changed.wait(_BETWEEN_TICKS_S)
            if key in self._known:
                self._known.move_to_end(key)
                return self._known[key]
            self._running.add(search_of(key))
        try:
            value = compute()
            with self._changed:
                self._known[key] = value
                self._forget_the_oldest()
            return value
        finally:
            with self._changed:
                self._running.remove(search_of(key))
                self._changed.notify_all()

    def _forget_the_oldest(self) -> None:
        while len(self._known) > 1 and sum(map(self._size_of, self._known.values())) > _KEPT_BYTES:
            self._known.popitem(last=False)
