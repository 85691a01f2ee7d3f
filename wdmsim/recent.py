"""A cache of the last few results, whose keys are compared and so need no hash."""

from collections import deque
from typing import Generic, TypeVar

T = TypeVar("T")


class RecentResults(Generic[T]):
    """Threads may share one."""

    def __init__(self, most: int) -> None:
        self._entries: deque[tuple[tuple, T]] = deque(maxlen=most)

    def get(self, key: tuple) -> T | None:
        return next((result for known, result in tuple(self._entries) if known == key), None)

    def put(self, key: tuple, result: T) -> None:
        self._entries.append((key, result))
