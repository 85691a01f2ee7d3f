"""`expand`: order the cheapest fiber pairs that keep ahead of the need."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.engine.solution import fibers_used
from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.model.lightpaths import MOVABLE, NOBODY, WORKING
from wdmsim.model.routes import Routes
from wdmsim.sim.actions.context import Action, Context, LiveLightpaths
from wdmsim.sim.journal import Call


def expand(context: Context, call: Call) -> None:
    network, fiber_orders = context.scenario.network, context.fiber_orders
    outlook = _Outlook(context)
    for link in np.flatnonzero(outlook.pairs_short() > fiber_orders.dark).tolist():
        fiber_orders.note_exhausted(link)
    outlook.divert_from_dear_links()
    short = outlook.pairs_short()

    # Room on every link is not enough: each lightpath also needs one wavelength end to end.
    planned = outlook.planned + network.per_resource(short)
    wanted = replace(outlook.wanted, routes=outlook.routes)
    problem = replace(
        context.problem(Objective.MIN_ADDED_FIBERS, wanted),
        fibers=planned,
        costs=network.per_resource(context.scenario.pair_costs),
    )
    solution = context.solve(problem, wanted.as_start())
    missing = fibers_used(problem, solution.routes, solution.wavelengths) - planned
    short += np.maximum(missing, 0).reshape(len(short), -1).max(axis=1)

    orders = np.minimum(short, fiber_orders.dark)
    for link in np.flatnonzero(short > orders).tolist():
        fiber_orders.note_exhausted(link)
    for link in np.flatnonzero(orders).tolist():
        fiber_orders.order(link, int(orders[link]))
    call.ordered = int(orders.sum())


class _Outlook:
    """Each resource's need once the lead time has passed, against what will be lit by then."""

    def __init__(self, context: Context) -> None:
        self._context, self._network = context, context.scenario.network
        scenario, network = context.scenario, self._network
        self.wanted: LiveLightpaths = context.wanted_ahead()
        self.routes = self.wanted.routes
        self.planned = context.state.fibers + network.per_resource(context.fiber_orders.on_order)
        channels = np.maximum(context.state.usable.sum(axis=1), 1)
        self._fill = scenario.build.order_at * channels  # what one fiber may carry
        owners = self.wanted.owners
        growth = scenario.traffic.growth_between(owners["a"], owners["z"], len(network.sites))
        exponents = np.log1p(growth) * scenario.build.lead_time / DAYS_A_YEAR
        self._weights = np.where(owners["service"] == NOBODY, np.exp(np.minimum(exponents, 20)), 1)
        self._widths = context.widths(self.routes, owners, self.wanted.legs)
        resources, weights = network.resources_of(self.routes.arcs), self._weights * self._widths
        self._need = np.bincount(resources, weights[self.routes.owners], network.resource_count)

    def pairs_short(self) -> np.ndarray:
        """Return the pairs that each link needs to stay under `build.order_at`."""
        fibers = np.ceil(self._need / self._fill - 1e-9).astype(np.int64)
        short = np.maximum(fibers - self.planned, 0)
        return short.reshape(len(self._network.links), -1).max(axis=1)

    def divert_from_dear_links(self) -> None:
        """Send a link's excess round it where it has no dark pair, or pairs cost less that way."""
        network, dark = self._network, self._context.fiber_orders.dark
        prices = self._context.scenario.pair_costs
        resources, diverted = network.resources_of(self.routes.arcs), {}
        for resource in np.flatnonzero(self._need > self.planned * self._fill).tolist():
            link = resource // network.resources_per_link
            if dark[link] and prices[link] <= prices.min():
                continue
            for lightpath in self.routes.owners[resources == resource].tolist():
                if self._need[resource] <= (self.planned[resource]) * self._fill[resource]:
                    break
                if lightpath in diverted:
                    continue
                detour = self._detour(lightpath, link, prices[link] if dark[link] else np.inf)
                if detour is not None:
                    diverted[lightpath], width = detour
                    old, new = map(network.resources_of, (self.routes[lightpath], detour[0]))
                    self._need[old] -= self._weights[lightpath] * self._widths[lightpath]
                    self._need[new] += self._weights[lightpath] * width
        if diverted:
            own = (diverted.get(index, route) for index, route in enumerate(self.routes))
            self.routes = Routes.from_lists(own)

    def _detour(self, lightpath: int, link: int, ceiling: float) -> tuple[np.ndarray, int] | None:
        """Return the cheapest candidate round a link, and its width, if it is below `ceiling`."""
        context, owner = self._context, self.wanted.owners[lightpath : lightpath + 1]
        if owner["mobility"][0] != MOVABLE or owner["protected"][0]:
            return None
        routes, _ = context.state.candidates(owner["a"], owner["z"])
        best, present = None, self.routes[lightpath]
        legs = routes, owner.repeat(len(routes)), np.full(len(routes), WORKING)
        for route, width in zip(
            routes, context.widths(*legs) * context.can_be_lit(*legs), strict=True
        ):
            new = route[~np.isin(route, present)]
            resources = self._network.resources_of(new)
            most = (self.planned[resources] + context.fiber_orders.dark[new >> 1]) * self._fill[
                resources
            ]
            fits = (self._need[resources] + self._weights[lightpath] * width <= most).all()
            price = context.scenario.pair_costs[new >> 1].sum()
            if width and fits and link not in route >> 1 and price < ceiling:
                best, ceiling = (route, int(width)), price
        return best


EXPAND = Action(expand, (Objective.MIN_ADDED_FIBERS,), in_warmup=False)
