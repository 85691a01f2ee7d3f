"""What has happened, in words, and what each engine call did."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from heapq import merge
from typing import Literal, NamedTuple

EntryKind = Literal[
    "load",
    "ordered",
    "lit",
    "no-dark-pair",
    "retuned",
    "cut",
    "repair",
    "placed",
    "not-made",
    "carried",
    "ceased",
]
Source = Literal["user", "scenario", "plan", "engine", "chance", "sales"]
_USUAL_SOURCES: dict[str, Source] = {
    "cut": "chance",
    "repair": "chance",
    "carried": "sales",
    "ceased": "sales",
}

KEPT_ENTRIES = 5_000  # of those that are neither the user's nor the scenario's
_KEPT_CALLS = 500


class Entry(NamedTuple):
    number: int  # from 1
    time: float
    kind: EntryKind
    text: str
    link: int | None
    source: Source


@dataclass
class Call:
    """One engine call. A figure is None where its action is off."""

    time: float
    repacked: int | None = None  # lightpaths moved
    retuned: int | None = None  # lightpaths moved
    channels_freed: int | None = None
    admitted: int | None = None
    rejected: int | None = None
    needed: int | None = None  # fibers
    bound: int | None = None
    ordered: int | None = None  # pairs

    @property
    def moves(self) -> int:
        return (self.repacked or 0) + (self.retuned or 0)


class Journal:
    """Keeps every change that the user or the scenario has made, and the latest of the others."""

    def __init__(self) -> None:
        self.calls: deque[Call] = deque(maxlen=_KEPT_CALLS)
        self.source: Source | None = None  # whose change is being made
        self._stated: list[Entry] = []
        self._others: deque[Entry] = deque(maxlen=KEPT_ENTRIES)
        self.count = 0

    @property
    def entries(self) -> tuple[Entry, ...]:
        """The entries that are kept, oldest first."""
        return tuple(merge(self._stated, self._others))

    def note(self, time: float, kind: EntryKind, text: str, link: int | None = None) -> None:
        self.count += 1
        source = self.source or _USUAL_SOURCES.get(kind, "engine")
        entry = Entry(self.count, float(time), kind, text, link, source)
        (self._stated if self.source else self._others).append(entry)

    @contextmanager
    def made_by(self, source: Source | None) -> Iterator[None]:
        """Put down to this source whatever is noted while the block lasts."""
        self.source = source
        try:
            yield
        finally:
            self.source = None

    def forget_warmup(self) -> None:
        self.calls.clear()
        self._others.clear()
        self.count = 0


def pairs(count: int) -> str:
    return "pair" if count == 1 else f"{count} pairs"
