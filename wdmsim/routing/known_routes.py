"""The answers of searches for diverse routes, kept for whoever asks next.

A search takes far longer than a short run does. One plan asks for the same pairs several times,
and a study's runs mostly share their links.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock

Answer = tuple[tuple[int, ...], ...]  # routes, each as its arcs

_OVERHEAD = 10  # an entry takes about as much memory as so many arcs


class KnownRoutes:
    """A thread-safe cache of routes. Past `most_arcs`, it drops the least recently used."""

    def __init__(self, most_arcs: int) -> None:
        self._answers: OrderedDict[Hashable, Answer] = OrderedDict()
        self._room, self._lock = most_arcs, Lock()

    def answer(self, question: Hashable, search: Callable[[], Answer]) -> Answer:
        with self._lock:
            if (known := self._answers.get(question)) is not None:
                self._answers.move_to_end(question)
                return known
        found = search()
        with self._lock:
            if question not in self._answers:
                self._answers[question] = found
                self._room -= _size(found)
            while self._room < 0:
                self._room += _size(self._answers.popitem(last=False)[1])
        return found


def _size(answer: Answer) -> int:
    return _OVERHEAD + sum(map(len, answer))
