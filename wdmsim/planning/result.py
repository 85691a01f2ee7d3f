"""A finished plan, as plain data."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.engine.problem import NONE, Objective
from wdmsim.engine.solution import Solution
from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment, Rejection
from wdmsim.model.lightpaths import ANY
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import CostObjective, Goal, circuit_word, wavelength_word
from wdmsim.provision.as_built import as_built
from wdmsim.provision.bill import EQUIPMENT, BillItem, itemised
from wdmsim.provision.listing import (
    lightpath_entries,
    lightpath_table,
    numbered,
    rejection_entries,
    rejection_rows,
)
from wdmsim.provision.pairing import exposure_warnings
from wdmsim.provision.waves import wave_entries, wave_table
from wdmsim.text import counted, figure, listed

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """A route, a channel and fibers for each lightpath, with a proven bound on the value.

    Its arrays are by resource.
    """

    scenario: Scenario
    objective: Goal
    score: float
    assignment: Assignment  # with the circuits as the scenario lists them
    to_build: np.ndarray  # fibers past the dark ones, which the rejected circuits would need
    algorithm: str
    routes: str  # "free" or "shortest": the problem that the bound holds for
    solution: (
        Solution  # with a lightpath for each leg or segment, as the scenario lists the services
    )
    first_fit: float | None  # the value of plain first-fit on the same problem
    seconds: float  # compilation aside
    time_limit: float
    seed: int
    built: Scenario | None = None  # with the bands and the candidate links that `min-cost` adds
    purchases: tuple[BillItem, ...] | None = None  # all that `min-cost` buys

    def __repr__(self) -> str:
        return f"<Plan: {self.answer}>"

    @property
    def value(self) -> float:
        """The objective's value: wavelengths, fibers, their cost, or the profit carried."""
        return plain(self.score)

    @property
    def rejections(self) -> tuple[Rejection, ...]:
        return self.assignment.rejections

    @property
    def fibers(self) -> np.ndarray:
        return self.assignment.fibers

    @cached_property
    def load(self) -> np.ndarray:
        """The channels, or the slots, that the carried lightpaths hold."""
        return self.assignment.loads(self.scenario.network)

    @cached_property
    def wavelengths(self) -> int:
        """The channels, or the slots, of a fiber: as many as it has, or as the plan needs."""
        lightpaths = self.assignment.lightpaths
        highest = (lightpaths.wavelengths + lightpaths.widths).max(initial=0)
        return max(self.scenario.network.wavelengths, int(highest))

    @cached_property
    def utilization(self) -> np.ndarray:
        """The load as a share of what is usable on the plan's fibers; 0 where it has none."""
        usable = self._then.network.usable(self.wavelengths).sum(axis=1) * self.fibers
        return self.load / np.maximum(usable, 1)

    @cached_property
    def needed(self) -> np.ndarray:
        """The fibers that would do: the most lightpaths that share one wavelength."""
        network, needed = self.scenario.network, np.zeros_like(self.fibers)
        if ANY not in (lightpaths := numbered(network, self.assignment.lightpaths)).wavelengths:
            np.maximum.at(
                needed, network.resources_of(lightpaths.routes.arcs), lightpaths.fibers + 1
            )
        return needed

    @cached_property
    def added(self) -> np.ndarray:
        """The fibers to light, beyond those that are lit."""
        return np.maximum(self.needed - self.scenario.network.fibers, 0)

    @property
    def bound(self) -> float:
        """A value that no plan beats: a lower bound, or an upper one for `max-accepted`."""
        assert self.solution.bound
        return self.value if self.optimal else plain(self.solution.bound.value)

    @property
    def bound_reason(self) -> str:
        """Why the bound holds, in a sentence."""
        assert self.solution.bound
        return self.solution.bound.reason

    @property
    def optimal(self) -> bool:
        """Whether the plan is proven best, for the kind of `routes` that it was asked for."""
        return bool(self.solution.optimal)

    @property
    def gap(self) -> float:
        """The share of the value by which a better plan might differ."""
        return abs(self.value - self.bound) / (max(self.value, self.bound) or 1)

    @property
    def guarantee_limit(self) -> float | None:
        """What the algorithm's theorem promises on this problem, where it has one."""
        limit = self.solution.guarantee_limit
        return None if limit is None else plain(limit)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.solution.notes

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        if not self.scenario.traffic.services:
            return "There are no services to plan for."
        clauses = [f"{_outcome(self)}{_proof(self)}", _shortfall(self), _baseline(self)]
        if self.objective is CostObjective.MIN_COST:
            clauses = [_not_carried(self), _purchases(self)]
        return "; ".join(filter(None, clauses)) + "."

    @property
    def design(self) -> Scenario:
        """The planned network as a scenario, with every circuit on its route and channel."""
        if self.objective is Objective.FRACTIONAL:
            raise InputError(
                "In a fractional plan no lightpath has a channel, so it is no network to write. "
                "Plan for min-wavelengths instead."
            )
        return as_built(self._then, self.assignment)

    @cached_property
    def carried(self) -> np.ndarray:
        """The indices of the lightpaths that are carried, counted through the services."""
        fractional = self.objective is Objective.FRACTIONAL
        return np.flatnonzero((self.solution.wavelengths != NONE) | fractional)

    @property
    def lightpaths(self) -> "pd.DataFrame":
        """The channel plan: each carried lightpath's role, route, channel, frequency and fibers."""
        table = lightpath_table(self._then, self.assignment).drop(columns="circuit")
        services, owners = self.scenario.traffic.services, self.assignment.owners["service"]
        table = table.assign(service=[services[i].name or str(i + 1) for i in owners.tolist()])
        return table[list(dict.fromkeys(["service", "a", "z", *table.columns]))]

    @property
    def waves(self) -> "pd.DataFrame":
        """Each wave that clients share, with its clients and its fill."""
        return wave_table(wave_entries(self.scenario, self.assignment))

    @property
    def links(self) -> "pd.DataFrame":
        """Each link's load, and its fibers: lit, needed, to add and to build.

        Where lightpaths have widths the load is in slots, and their count and share are added.
        """
        import pandas as pd

        network, resources = self.scenario.network, range(len(self.fibers))
        rows = ((network.resource_label(r), *network.resource_ends(r)) for r in resources)
        crossing = network.resources_of(self.assignment.lightpaths.routes.arcs)
        in_slots = {
            "lightpaths": np.bincount(crossing, minlength=len(resources)),
            "utilization": self.utilization.round(4),
        }
        return pd.DataFrame(rows, columns=["link", "a", "z"]).assign(
            km=network.per_resource(network.km).round(1),
            load=self.load,
            **(in_slots if self.scenario.is_flexible else {}),
            lit=network.fibers,
            needed=self.needed,
            to_add=self.added,
            added_cost=self.added * network.per_resource(self._then.pair_costs),
            to_build=self.to_build,
        )

    @property
    def rejected(self) -> "pd.DataFrame":
        """The services that are not carried in full, each with its cause and bottleneck."""
        import pandas as pd

        rows = rejection_rows(self.scenario, self.rejections)
        columns = ["service", "a", "z", "count", "cause", "bottleneck"]
        columns += ["clients"] * any(left.clients for left in self.rejections)
        return pd.DataFrame(rows, columns=columns).astype({"count": np.int64})

    @property
    def bill(self) -> "pd.DataFrame":
        """What `min-cost` buys, by kind and place. It is empty for the other objectives."""
        import pandas as pd

        columns = ["kind", "place", "mode", "count", "unit_cost", "cost"]
        return pd.DataFrame([item.entry() for item in self.purchases or ()], columns=columns)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim plan`."""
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
            "first_fit": None if self.first_fit is None else plain(self.first_fit),
            "seconds": round(self.seconds, 3),
            "notes": list(self.notes),
            "warnings": [
                *self.scenario.warnings,
                *exposure_warnings(self.scenario, self.assignment),
                *_unpriced(self.purchases or ()),
            ],
            "lightpaths": lightpath_entries(self._then, self.assignment),
            "waves": wave_entries(self.scenario, self.assignment),
            "rejected": rejection_entries(self.scenario, self.rejections),
            "links": links,
            "needs_build": [
                {"a": link["a"], "z": link["z"], "link": index, "fibers": more}
                for index, (link, more) in enumerate(
                    zip(links, self.to_build.tolist(), strict=True)
                )
                if more
            ],
            **(colouring.to_dict(self.scenario.network) if colouring else {}),
            **({} if self.purchases is None else {"bill": [i.entry() for i in self.purchases]}),
        }

    @property
    def _then(self) -> Scenario:
        """The scenario whose bands and links the plan's lightpaths have."""
        return self.built or self.scenario

    def _link_entries(self) -> list[dict[str, Any]]:
        network = self.scenario.network
        columns = {
            "fibers": self.fibers,
            "load": self.load,
            "lit": network.fibers,
            "added": self.added,
        }
        rows = np.column_stack(list(columns.values())).tolist()
        entries: list[dict[str, Any]] = [
            dict(zip(["a", "z", *columns], [*network.resource_ends(resource), *row], strict=True))
            for resource, row in enumerate(rows)
        ]
        for resource, entry in enumerate(entries) if self.built and network.bands else ():
            lit = self._then.network.links[resource // network.resources_per_link].bands
            entry["bands"] = [
                b.name for i, b in enumerate(network.bands) if lit is None or i in lit
            ]
        return entries


def plain(number: float) -> float:
    """Return a Python number without rounding dust, and an int if it is whole."""
    rounded = float(f"{number:.12g}")
    return int(rounded) if rounded.is_integer() else rounded


def _unpriced(items: Iterable[BillItem]) -> list[str]:
    is_free = any(item.kind in EQUIPMENT and item.count and not item.unit_cost for item in items)
    fix = "set build.transponder, or each mode's cost"
    return [f"Transponders have no price, so the cost leaves them out: {fix}."] * is_free


def _outcome(plan: Plan) -> str:
    fiber = "fiber" if plan.scenario.network.simplex else "fiber pair"
    match plan.objective:
        case Objective.MIN_WAVELENGTHS:
            return counted(plan.value, wavelength_word(plan.scenario))
        case Objective.FRACTIONAL:
            return f"{counted(plan.value, 'wavelength')}, if lightpaths may share them in time"
        case Objective.MIN_UNIFORM_FIBERS:
            return f"{counted(plan.value, fiber)} on the fullest link"
        case Objective.MIN_FIBERS:
            return counted(plan.fibers.sum(), fiber) + _cost(plan)
        case Objective.MIN_ADDED_FIBERS:
            return f"{counted(plan.added.sum(), fiber)} to add{_cost(plan)}"
        case _:
            offered = counted(len(plan.assignment.circuits), circuit_word(plan.scenario))
            profit = f", for a profit of {figure(plan.value)}" if _has_profits(plan) else ""
            return f"{plan.assignment.carried.sum():,} of {offered} carried{profit}"


def _not_carried(plan: Plan) -> str | None:
    if not (left := sum(own.count for own in plan.rejections)):
        return None
    causes = listed(list(dict.fromkeys(own.cause.value for own in plan.rejections)))
    offered = counted(len(plan.assignment.circuits), "circuit")
    return f"{left:,} of {offered} cannot be carried ({causes})"


def _purchases(plan: Plan) -> str:
    if not plan.purchases:
        return (
            "nothing else needs to be bought" if plan.rejections else "Nothing needs to be bought"
        )
    cost = f"{figure(plan.value)} {plan.scenario.build.currency or ''}".rstrip()
    bought = f"{itemised(plan.purchases)}, at a cost of {cost}{_proof(plan)}"
    return f"the rest take {bought}" if plan.rejections else bought


def _cost(plan: Plan) -> str:
    if (plan.scenario.pair_costs == 1).all():
        return ""
    return f", at a cost of {figure(plan.value)} {plan.scenario.build.currency or ''}".rstrip()


def _has_profits(plan: Plan) -> bool:
    return any(service.profit != 1 for service in plan.scenario.traffic.services)


def _proof(plan: Plan) -> str:
    maximising = plan.objective is Objective.MAX_ACCEPTED
    fixed = plan.scenario.network.regenerates and plan.objective is not CostObjective.MIN_COST
    scope = " for this choice of regenerators" * fixed
    if plan.optimal:
        return f", proven {'maximal' if maximising else 'minimal'}{scope}"
    if plan.solution.may_carry_more:
        return ""
    return f", and no plan can go {'above' if maximising else 'below'} {figure(plan.bound)}{scope}"


def _shortfall(plan: Plan) -> str | None:
    if not (plan.rejections and plan.objective.counts_fibers):
        return None
    left_out = counted(sum(left.count for left in plan.rejections), circuit_word(plan.scenario))
    links = counted((plan.to_build > 0).sum(), "link")
    return f"{left_out} left out for want of dark pairs on {links}"


def _baseline(plan: Plan) -> str | None:
    if plan.first_fit is None or figure(plan.first_fit) == figure(plan.value):
        return None
    if plan.objective is Objective.MAX_ACCEPTED:
        verb = "earns" if _has_profits(plan) else "carries"
    else:
        verb = (
            "costs"
            if plan.objective in (Objective.MIN_FIBERS, Objective.MIN_ADDED_FIBERS) and _cost(plan)
            else "needs"
        )
    return f"first-fit {verb} {figure(plan.first_fit)}"
