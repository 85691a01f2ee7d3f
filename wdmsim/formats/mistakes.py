"""Collects a file's mistakes, so that the user hears of all of them at once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from wdmsim.errors import InputError
from wdmsim.model.fields import clean
from wdmsim.model.scenario import Caveat

MOST_MISTAKES = 200


def place_of(path: Sequence[str | int]) -> str:
    """Name a place in a scenario: ("network", "links", 2, "km") is "network.links[3].km"."""
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path]
    return "".join(parts).lstrip(".")


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few of these, and how many more there are."""
    listed = list(names)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def rows_named(numbers: Iterable[object]) -> str:
    """Return "row 4", or "rows 4, 7"."""
    listed = list(map(str, numbers))
    return f"row{'s' * (len(listed) > 1)} {some(listed)}"


def quoted(value: object) -> str:
    """A user's value, cut to a length that suits a message."""
    text = clean(str(value)[:200])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'


@dataclass(frozen=True, slots=True)
class Place:
    """Where something stands: at `path` in a scenario, or in a file's row or `item`."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None  # from 1, as a spreadsheet numbers it
    column: str | None = None  # its heading
    item: str | None = None  # in a file without rows, such as 'link "L1"' or "line 12"
    path: tuple[str | int, ...] = ()  # keys, and positions from 0

    def __str__(self) -> str:
        parts = (
            self.file,
            self.sheet and f'sheet "{self.sheet}"',
            self.row and f"row {self.row}",
            self.column and f'column "{self.column}"',
            self.item,
            place_of(self.path),
        )
        return ", ".join(str(part) for part in parts if part)


@dataclass(frozen=True)
class Question:
    """What a file leaves open. Read it again with an answer among the settings."""

    text: str
    answers: dict[str, dict[str, Any]]  # for each choice, its settings: {"files.decimal": "comma"}
    number_key: str | None = None  # the setting that takes any other number as the answer


@dataclass(frozen=True)
class Mistake:
    place: Place
    message: str
    question: Question | None = None


class MistakesError(InputError):
    """An InputError that also has its mistakes as data."""

    def __init__(self, message: str, mistakes: Sequence[Mistake] = ()) -> None:
        super().__init__(message)
        self.mistakes = tuple(mistakes)


def mistakes_in(error: InputError) -> tuple[Mistake, ...]:
    """The mistakes behind any InputError; one without a place, if it lists none."""
    return error.mistakes if isinstance(error, MistakesError) else (Mistake(Place(), str(error)),)


@dataclass
class Mistakes:
    """The errors and warnings met in reading one source and the files that it names."""

    source: str
    warnings: list[str] = field(default_factory=list)
    found: list[Mistake] = field(default_factory=list)
    lenient: bool = False  # see `formats.lenient`
    set_aside: list[tuple[Mistake, Any]] = field(default_factory=list)  # its wrong settings

    def add(self, place: Place | str, message: str, question: Question | None = None) -> None:
        """Note a mistake at a place, or at a scenario's dotted key."""
        if isinstance(place, str):
            place = Place(path=tuple(place.split(".")))
        if len(self.found) == MOST_MISTAKES:
            raise self.error(complete=False)
        if (mistake := Mistake(place, message, question)) not in self.found:
            self.found.append(mistake)

    def warn(self, message: str, place: Place | None = None) -> None:
        """With a place, the message goes on from it in lower case."""
        if (line := self._sentence(message, place)) not in self.warnings:
            self.warnings.append(line)

    def caveat(self, message: str, place: Place | None = None) -> None:
        """Warn of a loss that could change an answer: ducts, protection, routes, dates, limits."""
        self.warn(Caveat(self._sentence(message, place)))

    def _sentence(self, message: str, place: Place | None) -> str:
        if place is None:
            return message
        line = self._line(Mistake(place, message))
        return line if place.file not in (None, self.source) else line[0].upper() + line[1:]

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Note an InputError raised inside as a mistake at this scenario key, and go on."""
        with self.within(Place(path=path)):
            yield

    @contextmanager
    def within(self, place: Place) -> Iterator[None]:
        try:
            yield
        except MistakesError:
            raise
        except InputError as error:
            self.add(place, str(error))

    def stop_if_any(self) -> None:
        """Raise one InputError that lists the mistakes so far."""
        if self.found:
            raise self.error()

    def has_any_in(self, sheet: Place) -> bool:
        return any((m.place.file, m.place.sheet) == (sheet.file, sheet.sheet) for m in self.found)

    def error(self, complete: bool = True) -> MistakesError:
        count = f"{'' if complete else 'over '}{len(self.found)}"
        sheets = list(dict.fromkeys((m.place.file, m.place.sheet) for m in self.found))
        found = sorted(
            self.found,
            key=lambda m: (sheets.index((m.place.file, m.place.sheet)), m.place.row or 0),
        )
        lines = [self._line(mistake) for mistake in found]
        if len(lines) > 1:
            listing = "".join(f"\n  {line}" for line in lines)
            return MistakesError(f"{self.source} has {count} mistakes:{listing}", found)
        named = lines[0].startswith(self.source)
        return MistakesError(lines[0] if named else f"{self.source}: {lines[0]}", found)

    def _line(self, mistake: Mistake) -> str:
        place = mistake.place
        if place.file == self.source:
            place = replace(place, file=None)
        return f"{place}: {mistake.message}" if str(place) else mistake.message
