"""The one shape in which any result is saved and reported."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, singledispatch
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from wdmsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from wdmsim.model.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record:
    """What `wdmsim.<kind>(scenario, *variants, **arguments)` answered, as plain data."""

    kind: str
    name: str
    scenario: "Scenario"
    variants: tuple["Scenario", ...] = ()
    arguments: Mapping[str, Any]
    answer: str
    summary: Mapping[str, Any]  # the command's JSON
    tables: Mapping[str, "pd.DataFrame"]
    long_lists: tuple[str, ...] = ()  # keys of the summary whose like entries are kept as Parquet

    @property
    def caveats(self) -> list[str]:
        """The warnings that could change the answer, and so stand beside it.

        They are the result's own, and then those about input that was left out or changed.
        """
        from wdmsim.model.risks import NO_DUCT_DATA

        scenarios = self.scenario, *self.variants
        on_reading = {w for scenario in scenarios for w in scenario.warnings} - {NO_DUCT_DATA}
        own = (w for w in self.summary.get("warnings", ()) if w not in on_reading)
        return list(dict.fromkeys([*own, *(w for scenario in scenarios for w in scenario.caveats)]))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SavedRun(Record):
    """A record as read from its folder."""

    id: str
    saved: datetime
    version: str  # of the wdmsim that made it

    def __repr__(self) -> str:
        return f"<SavedRun {self.id}: {self.answer}>"

    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command printed when it saved the run."""
        return {**self.summary, "run": self.id}


@dataclass(frozen=True)
class RunEntry:
    """A line in the list of runs. One that cannot be opened has only its id and its problem."""

    id: str
    kind: str | None = None
    name: str | None = None
    saved: datetime | None = None
    answer: str | None = None
    problem: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """An entry in the JSON of `wdmsim runs`."""
        return vars(self) | {"saved": self.saved and self.saved.isoformat(timespec="seconds")}


def dated(scenario: "Scenario") -> "Scenario":
    """With its start stated. Otherwise time 0 is today, and a saved run would shift each day."""
    return replace(scenario, run=scenario.run.model_copy(update={"start": scenario.start.date()}))


class LazyTables(Mapping[str, "pd.DataFrame"]):
    """A result's tables, each made on first use: pandas is slow to load, and JSON needs none."""

    def __init__(self, result: object, *names: str, **others: str | Callable[[Any], Any]) -> None:
        """`names` are the result's attributes. Each of `others` is an attribute or a function."""
        makers = {name: name for name in names} | others
        self._makers = {k: attrgetter(m) if isinstance(m, str) else m for k, m in makers.items()}
        self._made = cache(lambda name: self._makers[name](result))

    def __getitem__(self, name: str) -> "pd.DataFrame":
        return self._made(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


def recorded(
    kind: str, result: Any, tables: LazyTables, /, *scenarios: "Scenario", **arguments: Any
) -> Record:
    """Return a result's record. By default, `scenarios` is the result's one `scenario`."""
    base, *variants = scenarios or [result.scenario]
    return Record(
        kind=kind,
        name=base.name,
        scenario=base,
        variants=tuple(variants),
        arguments={key: value for key, value in arguments.items() if value is not None},
        answer=result.answer,
        summary=result.to_dict(),
        tables=tables,
    )


@singledispatch
def record_of(result: object) -> Record:
    """Each kind of result registers the function that makes its record."""
    if isinstance(result, Record):
        return result
    raise InputError(
        f"A run is the result of wdmsim.simulate, plan or a study; found {type(result).__name__}."
    )
