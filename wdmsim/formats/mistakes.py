"""Collects a file's mistakes, so that the user hears of all of them at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from wdmsim.errors import InputError

_MOST_SHOWN = 25


def place_of(path: Sequence[str | int]) -> str:
    """Name a place in a scenario: ("network", "links", 2, "km") is "network.links[3].km"."""
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path]
    return "".join(parts).lstrip(".")


class Mistakes:
    """The errors and warnings met in reading one source."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.warnings: list[str] = []
        self._shown: list[str] = []
        self._count = 0

    def add(self, place: str, message: str) -> None:
        self._count += 1
        if self._count <= _MOST_SHOWN:
            self._shown.append(f"{place}: {message}" if place else message)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Note an InputError raised inside as a mistake at this place, and go on."""
        try:
            yield
        except InputError as error:
            self.add(place_of(path), str(error))
            if self._count > 4 * _MOST_SHOWN:
                self.stop_if_any(complete=False)

    def stop_if_any(self, complete: bool = True) -> None:
        """Raise one InputError that lists the mistakes so far."""
        if self._count == 1:
            raise InputError(f"{self.source}: {self._shown[0]}")
        if self._count:
            count = f"{self._count:,}" if complete else f"over {self._count - 1}"
            rest = ["…"] if self._count > _MOST_SHOWN else []
            lines = "".join(f"\n  {line}" for line in self._shown + rest)
            raise InputError(f"{self.source} has {count} mistakes:{lines}")
