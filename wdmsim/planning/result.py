"""A finished plan, as plain data."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.engine.problem import NONE, Objective
from wdmsim.engine.solution import Solution
from wdmsim.model.scenario import Scenario
from wdmsim.planning.leftovers import Rejection
from wdmsim.planning.problem import protection_lightpaths, services_by_lightpath

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class LinkNeeds:
    """By resource."""

    load: np.ndarray  # carried lightpaths
    needed: np.ndarray  # fibers: the most lightpaths that share one wavelength
    to_build: np.ndarray  # fibers past the dark ones, which the rejected lightpaths would need


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A route, a channel and fibers for each lightpath, with a proven bound on the value."""

    scenario: Scenario
    objective: Objective
    algorithm: str
    routes: str  # "free" or "shortest": the problem that the bound holds for
    solution: Solution
    figures: LinkNeeds
    rejections: tuple[Rejection, ...]
    first_fit: float | None  # the value of plain first-fit on the same problem
    seconds: float  # compilation aside
    time_limit: float
    seed: int

    def __repr__(self) -> str:
        return f"<Plan: {self.answer}>"

    @property
    def value(self) -> float:
        return _plain(self.solution.value)

    @property
    def bound(self) -> float:
        """No plan beats this: a lower bound, or an upper one for `max-accepted`."""
        assert self.solution.bound
        return self.value if self.optimal else _plain(self.solution.bound.value)

    @property
    def bound_reason(self) -> str:
        assert self.solution.bound
        return self.solution.bound.reason

    @property
    def optimal(self) -> bool:
        return bool(self.solution.optimal)

    @property
    def gap(self) -> float:
        """The share of the value by which a better plan might differ."""
        return abs(self.value - self.bound) / (max(self.value, self.bound) or 1)

    @property
    def guarantee_limit(self) -> float | None:
        """What the algorithm's theorem promises on this problem, where it has one."""
        limit = self.solution.guarantee_limit
        return None if limit is None else _plain(limit)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.solution.notes

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        from wdmsim.planning.answer import answer_of

        return answer_of(self)

    @cached_property
    def carried(self) -> np.ndarray:
        """The indices of the lightpaths that are carried, counted through the services."""
        fractional = self.objective is Objective.FRACTIONAL
        return np.flatnonzero((self.solution.wavelengths != NONE) | fractional)

    @cached_property
    def protecting(self) -> np.ndarray:
        """Whether each lightpath is the protection one of a pair. It follows its working one."""
        return protection_lightpaths(self.scenario)

    @cached_property
    def fibers(self) -> np.ndarray:
        """The fibers that each resource has in this plan."""
        lit, needed = self.scenario.network.fibers, self.figures.needed
        from_nothing = self.objective in (Objective.MIN_FIBERS, Objective.MIN_UNIFORM_FIBERS)
        return needed if from_nothing else np.maximum(lit, needed)

    @cached_property
    def added(self) -> np.ndarray:
        """The fibers to light on each resource, beyond those that are lit."""
        return np.maximum(self.figures.needed - self.scenario.network.fibers, 0)

    @property
    def lightpaths(self) -> "pd.DataFrame":
        """The channel plan: each carried lightpath's role, route, channel, frequency and fibers."""
        from wdmsim.planning import tables

        return tables.lightpaths(self)

    @property
    def links(self) -> "pd.DataFrame":
        """Each link's load, and its fibers: lit, needed, to add and to build."""
        from wdmsim.planning import tables

        return tables.links(self)

    @property
    def rejected(self) -> "pd.DataFrame":
        """The services that are not carried in full, each with its cause and bottleneck."""
        from wdmsim.planning import tables

        return tables.rejected(self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `wdmsim plan`."""
        colouring, limit = self.solution.colouring, self.guarantee_limit
        links = self._link_entries()
        return {
            "scenario": self.scenario.name,
            "objective": str(self.objective),
            "algorithm": self.algorithm,
            "routes": self.routes,
            "answer": self.answer,
            "value": self.value,
            "bound": self.bound,
            "bound_reason": self.bound_reason,
            "optimal": self.optimal,
            **({} if limit is None else {"guarantee_limit": limit}),
            "first_fit": None if self.first_fit is None else _plain(self.first_fit),
            "seconds": round(self.seconds, 3),
            "notes": list(self.notes),
            "warnings": list(self.scenario.warnings),
            "lightpaths": self.lightpath_entries(),
            "rejected": [
                {"service": left.service, "count": left.count, "cause": left.cause}
                for left in self.rejections
            ],
            "links": links,
            "needs_build": [
                {"a": link["a"], "z": link["z"], "link": index, "fibers": more}
                for index, (link, more) in enumerate(
                    zip(links, self.figures.to_build.tolist(), strict=True)
                )
                if more
            ],
            **(colouring.to_dict(self.scenario.network) if colouring else {}),
        }

    def lightpath_entries(self) -> list[dict[str, Any]]:
        """The `lightpaths` of the JSON."""
        network, routes = self.scenario.network, self.solution.routes.take(self.carried)
        service_of = services_by_lightpath(self.scenario)
        circuits = np.cumsum(~self.protecting)
        units = circuits - circuits[np.searchsorted(service_of, service_of)]
        channels = self.solution.wavelengths[self.carried] + 1
        resources = network.resources_of(routes.arcs)
        fibers = _fiber_numbers(resources, channels[routes.owners]).tolist()
        names = np.array(network.site_names, dtype=object)
        tails, heads = (
            names[network.tails[routes.arcs]].tolist(),
            names[network.heads[routes.arcs]].tolist(),
        )
        links = resources.tolist()
        columns = (
            service_of[self.carried],
            units[self.carried],
            self.protecting[self.carried],
            channels,
            routes.starts[:-1],
            routes.starts[1:],
        )
        return [
            {
                "service": service,
                "unit": unit,
                "role": "protection" if spare else "working",
                "route": [tails[start], *heads[start:end]],
                "links": links[start:end],
                **({"wavelength": channel, "fibers": fibers[start:end]} if channel else {}),
            }
            for service, unit, spare, channel, start, end in np.column_stack(columns).tolist()
        ]

    def _link_entries(self) -> list[dict[str, Any]]:
        network = self.scenario.network
        columns = {
            "fibers": self.fibers,
            "load": self.figures.load,
            "lit": network.fibers,
            "added": self.added,
        }
        rows = np.column_stack(list(columns.values())).tolist()
        return [
            dict(zip(["a", "z", *columns], [*network.resource_ends(resource), *row], strict=True))
            for resource, row in enumerate(rows)
        ]


def _fiber_numbers(resources: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """Number the hops that share a resource and a channel 1, 2, 3 and so on."""
    cells = resources.astype(np.int64) * (channels.max(initial=0) + 1) + channels
    order = np.argsort(cells, kind="stable")
    numbers = np.empty(len(cells), dtype=np.int64)
    numbers[order] = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order]) + 1
    return numbers


def _plain(number: float) -> float:
    """A Python number without rounding dust, and an int if it is whole."""
    rounded = float(f"{number:.12g}")
    return int(rounded) if rounded.is_integer() else rounded
