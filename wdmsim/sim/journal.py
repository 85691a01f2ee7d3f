"""What happened lately, in words, and what each engine call did."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

EntryKind = Literal["load", "ordered", "lit", "no-dark-pair", "retuned", "cut", "repair"]

_KEPT = 500


@dataclass(frozen=True)
class Entry:
    time: float
    kind: EntryKind
    text: str
    link: int | None = None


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
    def __init__(self) -> None:
        self.entries: deque[Entry] = deque(maxlen=_KEPT)
        self.calls: deque[Call] = deque(maxlen=_KEPT)


def pairs(count: int) -> str:
    return "pair" if count == 1 else f"{count} pairs"
