"""The planned forecast: a build plan with a bound on its cost, and with each circuit's place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.planning.buying.schedule import joined
from wdmsim.provision.listing import lightpath_entries
from wdmsim.studies.forecast.build_plan import BuildPlan, Entries, Quarter, as_json
from wdmsim.studies.frames import frame

if TYPE_CHECKING:
    import pandas as pd


class Lifetimes(NamedTuple):
    """Every circuit that a plan ever carries."""

    assignment: Assignment  # with no fibers
    starts: list[date]
    lasts: np.ndarray  # the last quarter that each reaches into

    @staticmethod
    def of(quarters: Sequence[Quarter], wanted: Mapping[tuple[int, int], date]) -> "Lifetimes":
        """Return those of a plan that moves nothing. `wanted` dates each (service, unit)."""
        places, circuits, parts, starts, lasts = dict[tuple[int, int], int](), [], [], [], []
        for index, quarter in enumerate(quarters):
            now, new = quarter.assignment, []
            keys = now.circuits[["service", "unit"]].tolist()
            for circuit in np.flatnonzero(now.carried).tolist():
                if (key := keys[circuit]) not in places:
                    places[key] = len(places)
                    in_time = index == 0 or wanted[key] > quarters[index - 1].date
                    starts.append(wanted[key] if in_time else quarter.date)
                    lasts.append(index)
                    new.append(circuit)
                lasts[places[key]] = index
            own = now.lightpaths.of(np.array(new, np.int64))
            parts.append(replace(own, circuits=own.circuits + len(places) - len(new)))
            circuits.append(now.circuits[new])
        whole = Assignment(np.concatenate(circuits), reduce(joined, parts), np.zeros(0))
        return Lifetimes(whole, starts, np.array(lasts, np.int64))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlannedBuild(BuildPlan):
    """A build plan that was made with the whole forecast in view."""

    lifetimes: Lifetimes
    bound: float  # no plan that moves nothing and serves as well has a lower net present cost
    bound_reason: str
    optimal: bool
    early: Entries = field(default_factory=list)  # what a budget brings forward
    slipped: Entries = field(default_factory=list)  # and what it puts off

    @property
    def gap(self) -> float:
        """The share of the net present cost that a better plan might save."""
        return 1 - self.bound / self.npv if self.npv else 0.0

    @cached_property
    def lightpath_entries(self) -> Entries:
        """Each lightpath as a plan lists it, with the margin that it has at the last."""
        whole, starts, lasts = self.lifetimes
        dates = dict(zip(whole.circuits[["service", "unit"]].tolist(), starts, strict=True))
        networks = [id(quarter.network) for quarter in self.quarters]
        states, entries = np.array(list(map(networks.index, networks)))[lasts], []
        for state in np.unique(states).tolist():
            own = np.flatnonzero(states == state)
            part = replace(whole, circuits=whole.circuits[own], lightpaths=whole.lightpaths.of(own))
            entries += lightpath_entries(self.scenario_in(state), part)
        entries.sort(key=lambda entry: (entry["service"], entry["unit"]))
        return [entry | {"start": dates[entry["service"], entry["unit"]]} for entry in entries]

    @property
    def lightpaths(self) -> "pd.DataFrame":
        """Each lightpath that the plan ever has, with the date on which it starts."""
        return frame(self.lightpath_entries)

    def to_dict(self) -> dict[str, Any]:
        lists = {"early": self.early, "slipped": self.slipped, "lightpaths": self.lightpath_entries}
        proof = {"bound": self.bound, "bound_reason": self.bound_reason, "optimal": self.optimal}
        return (
            super().to_dict() | proof | {name: [*map(as_json, own)] for name, own in lists.items()}
        )
