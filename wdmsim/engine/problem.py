"""What the engine is asked: lightpaths to place on a network, and what to make best."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from wdmsim.engine.reach import ModeLimits, ReachSearch, least_sums
from wdmsim.engine.spectrum import Stretches, fillable, longest, stretches_in
from wdmsim.model.network import CM_PER_KM, Network
from wdmsim.model.routes import Route, Routes, spans
from wdmsim.optics.signals import Signals
from wdmsim.routing.diverse import Diversity
from wdmsim.routing.graph import Graph, build_graph
from wdmsim.routing.shortest import shortest_routes

NONE = -1  # in an array of wavelengths: not pinned, or not carried


class Objective(StrEnum):
    MIN_WAVELENGTHS = "min-wavelengths"
    MIN_FIBERS = "min-fibers"
    MIN_ADDED_FIBERS = "min-added-fibers"
    MIN_UNIFORM_FIBERS = "min-uniform-fibers"
    MAX_ACCEPTED = "max-accepted"
    FRACTIONAL = "fractional"

    @property
    def counts_fibers(self) -> bool:
        """Whether the engine chooses how many fibers each link has."""
        return self.endswith("-fibers")

    @property
    def prices_fibers(self) -> bool:
        """Whether the value is a sum of fiber costs."""
        return self in (Objective.MIN_FIBERS, Objective.MIN_ADDED_FIBERS)


@dataclass(frozen=True, eq=False)
class Problem:
    """One entry of `a`, `z`, `routes`, `pins` and `profits` for each lightpath.

    The network gives W, the reserved channels, the reach and whether lightpaths are simplex.
    Fiber counts come from here, since they change as a simulation runs.

    With `signals`, a lightpath takes a run of slots, whose width follows from its route and its
    band. Its wavelength, or its pin, is then the first of them.

    The two lightpaths of a protected pair have the same ends and half of its profit each. They take
    diverse routes, and are carried together or not at all. The second has a fixed route only if the
    first has one, and a pin only if the first has a pin or a fixed route.

    No lightpath is regenerated. A circuit that is comes as a *chain*: a lightpath on a fixed route
    for each segment of its legs. They share its profit equally, and are carried together or not at
    all. None of them is in a pair.
    """

    objective: Objective
    network: Network
    a: np.ndarray  # int32 sites
    z: np.ndarray
    routes: Routes  # from a to z; an empty one is for the engine to choose
    pins: np.ndarray  # int32: the wavelength to keep, or NONE. A pinned lightpath is carried
    profits: np.ndarray  # float64
    fibers: np.ndarray  # int64: lit on each resource
    costs: np.ndarray  # float64: of one fiber on each resource
    fiber_limits: np.ndarray  # float64: the most that a fiber objective may use; inf: no limit
    metric: str = "km"  # what "shortest" means where an algorithm needs fixed routes
    names: Callable[[int], str] | None = None  # what messages call the lightpath at an index
    pairs: np.ndarray = field(default_factory=lambda: np.zeros((0, 2), dtype=np.int64))  # in order
    exposed: np.ndarray | None = None  # the lightpaths of circuits whose fixed legs share a risk
    site_disjoint: bool = False  # whether a pair's routes must also avoid each other's inner sites
    signals: Signals | None = None  # None: every lightpath takes one wavelength, on any route
    chains: np.ndarray | None = None  # a number for each lightpath's chain, or NONE
    barred: np.ndarray | None = None  # the lightpaths whose stated regenerators cannot be had

    @staticmethod
    def on_routes(objective: Objective, network: Network, routes: Routes) -> "Problem":
        """Fixed routes on the network's lit fibers: no pins or limits, unit costs and profits."""
        return Problem(
            objective,
            network,
            a=network.tails[routes.arcs[routes.starts[:-1]]],
            z=network.heads[routes.arcs[routes.starts[1:] - 1]],
            routes=routes,
            pins=np.full(len(routes), NONE, dtype=np.int32),
            profits=np.ones(len(routes)),
            fibers=network.fibers,
            costs=np.ones(network.resource_count),
            fiber_limits=np.full(network.resource_count, np.inf),
        )

    def __len__(self) -> int:
        return len(self.a)

    @property
    def wavelengths(self) -> int:
        return self.network.wavelengths

    @property
    def unit(self) -> str:
        """What messages call one wavelength."""
        return "slot" if self.network.bands else "channel"

    @property
    def protects(self) -> bool:
        return len(self.pairs) > 0

    def widths_on(self, routes: Routes, wavelengths: np.ndarray | None = None) -> np.ndarray:
        """Return the slots that each lightpath takes on its route; 0 if no mode reaches.

        That is in the band of its wavelength or, if it has none, in the band that suits it best.
        """
        if self.signals is None:
            return np.ones(len(routes), dtype=np.int64)
        table = self.widths_by_band(routes)
        if wavelengths is None or table.shape[1] == 1:
            return _narrowest(table)
        own = table[np.arange(len(table)), self.bands_of(wavelengths)]
        return np.where(wavelengths == NONE, _narrowest(table), own)

    def widths_by_band(self, routes: Routes) -> np.ndarray:
        """Return the [lightpath, band] widths on these routes, with 0 where no mode reaches.

        Unless noise limits some mode, all bands count as one. A pin allows only its own band.
        """
        if self.signals is None:
            return np.ones((len(routes), 1), dtype=np.int64)
        if routes is self.routes and self.routes_fixed:
            return self.least_widths
        return self._widths_after(self.signals, self.signals.reach.sums(routes))

    def bands_of(self, wavelengths: np.ndarray) -> np.ndarray:
        """Return the column of `widths_by_band` for each of these wavelengths."""
        if self.signals is None:
            return np.zeros(len(wavelengths), dtype=np.int64)
        return self.signals.reach.band_of.take(wavelengths, mode="clip")

    @cached_property
    def least_widths(self) -> np.ndarray:
        """As `widths_by_band` on each fixed route. No route does better for a free lightpath."""
        if self.signals is None:
            return np.ones((len(self), 1), dtype=np.int64)
        sums = (reach := self.signals.reach).sums(self.routes)
        if (free := self.routes.hops == 0).any():
            sources, rows = np.unique(self.a[free], return_inverse=True)
            sums[free] = least_sums(reach, self._graph, sources.tolist())[rows, self.z[free]]
        return self._widths_after(self.signals, sums)

    def _widths_after(self, signals: Signals, sums: np.ndarray) -> np.ndarray:
        works = np.asarray((sums[:, :, None] <= signals.reach.budgets).all(axis=-1))
        table = np.column_stack([signals.best_of(own)[1] for own in works.swapaxes(0, 1)])
        in_band = self.bands_of(self.pins)[:, None] == np.arange(table.shape[1])
        return table * (in_band | (self.pins == NONE)[:, None])

    @cached_property
    def widths(self) -> np.ndarray:
        """The fewest slots that each can take, in any band and on any route that it may have."""
        return _narrowest(self.least_widths)

    @cached_property
    def widest(self) -> int:
        """The most slots that a lightpath can take."""
        if self.signals is None:
            return 1
        widths = self.least_widths if self.routes_fixed else self.signals.options[1]
        return int(widths.max(initial=1))

    def loads_on(self, routes: Routes) -> np.ndarray:
        """Return how many wavelengths the lightpaths take of each resource, on these routes."""
        resources, count = self.network.resources_of(routes.arcs), self.network.resource_count
        if self.signals is None:
            return np.bincount(resources, minlength=count)
        return np.bincount(resources, self.widths_on(routes)[routes.owners], count).astype(np.int64)

    def cells_held(self, routes: Routes, wavelengths: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the lightpath, the resource and the wavelength of each slot held on each hop."""
        carried = wavelengths[routes.owners] != NONE
        owners, resources = routes.owners[carried], self.network.resources_of(routes.arcs[carried])
        if self.signals is None:
            return owners, resources, wavelengths[owners]
        widths = self.widths_on(routes, wavelengths)[owners]
        return owners.repeat(widths), resources.repeat(widths), spans(wavelengths[owners], widths)

    @cached_property
    def partners(self) -> np.ndarray:
        """The other lightpath of each one's pair, or NONE."""
        partners = np.full(len(self), NONE, dtype=np.int32)
        partners[self.pairs] = self.pairs[:, ::-1]
        return partners

    @property
    def diverse_pairs(self) -> np.ndarray:
        """The rows of `pairs` that must share no risk."""
        return self.pairs if self.exposed is None else self.pairs[~self.exposed[self.pairs[:, 0]]]

    @cached_property
    def chain_members(self) -> list[list[int]]:
        """The lightpaths of each chain."""
        members: dict[int, list[int]] = {}
        if self.chains is not None:
            for lightpath in np.flatnonzero(self.chains != NONE).tolist():
                members.setdefault(self.chains[lightpath], []).append(lightpath)
        return list(members.values())

    @cached_property
    def ties(self) -> np.ndarray:
        """Rows of two lightpaths that are carried together: the pairs, and neighbours in chains."""
        neighbours = [tie for members in self.chain_members for tie in pairwise(members)]
        return np.vstack([self.pairs, neighbours]) if neighbours else self.pairs

    @cached_property
    def circuits(self) -> np.ndarray:
        """For each lightpath, the first of its pair or chain, or else itself."""
        firsts = np.arange(len(self))
        firsts[self.pairs[:, 1]] = self.pairs[:, 0]
        for members in self.chain_members:
            firsts[members] = members[0]
        return firsts

    @cached_property
    def mates(self) -> np.ndarray:
        """For each lightpath, the next round its pair or chain, or else itself."""
        mates = self.circuits.astype(np.int32)
        mates[self.ties[:, 0]] = self.ties[:, 1]
        return mates

    def with_partners(self, mask: np.ndarray) -> np.ndarray:
        """The lightpaths in the mask, and all others of their pairs and chains."""
        touched = np.zeros(len(self), dtype=bool)
        touched[self.circuits[mask]] = True
        return touched[self.circuits]

    def evened(self, amounts: np.ndarray) -> np.ndarray:
        """An amount for each lightpath, with those of a pair or a chain shared out equally."""
        return np.bincount(self.circuits, amounts)[self.circuits] / self._sizes

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.bincount(self.circuits)[self.circuits]

    @cached_property
    def required(self) -> np.ndarray:
        """The lightpaths that even `max-accepted` must carry: the pinned, and their partners."""
        return self.with_partners(self.pins != NONE)

    @cached_property
    def stakes(self) -> np.ndarray:
        """The profit that is lost with each lightpath: that of its whole pair or chain."""
        return self.profits * self._sizes

    @cached_property
    def routes_fixed(self) -> bool:
        return bool((self.routes.hops > 0).all())

    @cached_property
    def resources(self) -> np.ndarray:
        """The resource of each entry of `routes.arcs`."""
        return self.network.resources_of(self.routes.arcs)

    @cached_property
    def loads(self) -> np.ndarray:
        """How many wavelengths the fixed routes take of each resource."""
        return self.loads_on(self.routes)

    @property
    def fibers_allowed(self) -> np.ndarray:
        """The most lightpaths that may share one wavelength on each resource."""
        return self.fiber_limits if self.objective.counts_fibers else self.fibers

    @property
    def paid_fibers(self) -> np.ndarray:
        """The fibers on each resource that a plan has at no cost."""
        from_nothing = self.objective in (Objective.MIN_FIBERS, Objective.MIN_UNIFORM_FIBERS)
        return np.zeros_like(self.fibers) if from_nothing else self.fibers

    @cached_property
    def kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """Interchangeable lightpaths are of one kind: the first of each, and each one's kind."""
        routes = map(np.ndarray.tobytes, self.routes)
        signals = [self.signals.kinds[1]] if self.signals else []
        traits = (trait.tolist() for trait in (self.a, self.z, self.pins, self.profits, *signals))
        seen: dict[tuple, int] = {}
        keys: list[tuple] = list(zip(routes, *traits, strict=True))
        for working, protection in self.pairs.tolist():
            both = keys[working], keys[protection]
            keys[working], keys[protection] = (both, "working"), (both, "protection")
        for members in self.chain_members:
            whole = tuple(keys[member] for member in members)
            for place, member in enumerate(members):
                keys[member] = whole, place
        first_like = [seen.setdefault(key, index) for index, key in enumerate(keys)]
        return np.unique(np.array(first_like, dtype=np.int64), return_inverse=True)

    @cached_property
    def open_channels(self) -> np.ndarray:
        """How many of the W channels are not reserved, on each resource."""
        if not self.network.has_reserved:
            return np.full(len(self.fibers), self.wavelengths)
        return self.network.usable().sum(axis=1)

    @cached_property
    def stretches(self) -> Stretches:
        """The stretches of usable slots, by resource."""
        return stretches_in(self.network.usable(), self.network.band_of())

    @cached_property
    def capacities(self) -> np.ndarray:
        """How much of one fiber's open channels the lightpaths' `widths` can fill, by resource."""
        if self.signals is None:
            return self.open_channels
        resources, lengths = self.stretches
        filled = fillable(lengths, self.widths)
        return np.bincount(resources, filled, len(self.fibers)).astype(np.int64)

    @cached_property
    def closed(self) -> np.ndarray:
        """The resources that nothing can use: unlit if fibers are given, or wholly reserved."""
        if self.objective in (Objective.MIN_WAVELENGTHS, Objective.FRACTIONAL):
            return self.fibers == 0
        closed = self.open_channels == 0
        if self.signals and self.network.has_reserved:
            narrowest = self.signals.narrowest
            least = narrowest.min(where=narrowest > 0, initial=self.wavelengths)
            closed = longest(self.stretches, len(closed)) < least
        return closed | (self.fibers == 0) if self.objective is Objective.MAX_ACCEPTED else closed

    @cached_property
    def first_routes(self) -> Routes:
        """Each lightpath's fixed route, or else its shortest on open links. Empty if none.

        A pair takes the diverse routes of least total length.
        """
        if self.routes_fixed:
            return self.routes
        routes = self._shortest_routes(self.metric)
        routes = self._with_first_pairs(routes) if self.protects else routes
        if self.signals and (short := (self.widths_on(routes) == 0) & (routes.hops > 0)).any():
            return self._within_reach(self.signals, routes, short & (self.routes.hops == 0))
        return routes

    def diversity(self, reach_cm: int | None = None) -> Diversity:
        """Return a new search for diverse routes over the open links, perhaps of a lesser reach."""
        network = self.network
        if reach_cm is not None and reach_cm < network.cm.sum():
            sites = tuple(replace(site, regenerators=0) for site in network.sites)
            network = replace(network, sites=sites, reach_km=reach_cm / CM_PER_KM)
        return Diversity(network, self.metric, self.site_disjoint, down=self._down)

    @cached_property
    def reach_search(self) -> ReachSearch:
        """A search of the open links for routes within a signal's budgets. For one thread."""
        assert self.signals
        return ReachSearch(self.signals.reach, self._graph, self.diversity)

    @cached_property
    def _down(self) -> frozenset[int]:
        closed = self.closed.reshape(-1, self.network.resources_per_link).all(axis=1)
        return frozenset(np.flatnonzero(closed).tolist())

    @cached_property
    def _graph(self) -> Graph:
        return build_graph(self.network, self.metric, self._down)

    def _within_reach(self, signals: Signals, routes: Routes, short: np.ndarray) -> Routes:
        """Return these routes, with each that falls short replaced by one that works, if any."""
        search, found, kinds = self.reach_search, routes.as_tuples(), self.kinds[1].tolist()

        @cache
        def ways(kind: int) -> tuple[Route, ...]:
            partner = self.partners[first := self.kinds[0][kind]]
            legs = [first] if partner == NONE else [first, partner]
            if not self.widths[legs].all():
                return ((),) * len(legs)
            ends = int(self.a[first]), int(self.z[first])
            allowed = [ModeLimits.of(signals, leg, self.pins[leg]) for leg in legs]
            if given := tuple(self.routes[first].tolist()):
                return given, search.route(*ends, allowed[1], given)
            return search.pair(*ends, *allowed) if legs[1:] else (search.route(*ends, allowed[0]),)

        for lightpath in np.setdiff1d(np.flatnonzero(short), self.pairs).tolist():
            (found[lightpath],) = ways(kinds[lightpath])
        for one, other in self.pairs[short[self.pairs].any(axis=1)].tolist():
            found[one], found[other] = ways(kinds[one])
        return self.routes.filled_from(Routes.from_lists(found))

    def _with_first_pairs(self, routes: Routes) -> Routes:
        """Return these routes with each pair on its shortest diverse ones, or else on none."""
        diversity, given = self.diversity(), self.routes.as_tuples()
        best_pair, a, z = cache(diversity.pair), self.a.tolist(), self.z.tolist()
        found: list[Route] = []
        for working, protection in self.pairs.tolist():
            one, other = given[working], given[protection]
            if not one:
                one, other = best_pair(a[working], z[working]) or ((), ())
            elif not other:
                other = diversity.partner(one)
            found += [one, other]
        sources = np.arange(len(self))
        sources[self.pairs.ravel()] = len(self) + np.arange(len(found))
        return routes.join(Routes.from_lists(found)).take(sources)

    def _shortest_routes(self, metric: str) -> Routes:
        network = self.network
        kept = np.flatnonzero(~self.closed.reshape(-1, network.resources_per_link).all(axis=1))
        if len(kept) == 0:
            return self.routes
        if len(kept) < len(network.links):
            network = replace(network, links=tuple(network.links[link] for link in kept))
        found = shortest_routes(network, self.a, self.z, metric)
        arcs = (2 * kept[found.arcs >> 1] + (found.arcs & 1)).astype(np.int32)
        return self.routes.filled_from(Routes(found.starts, arcs))

    def on_first_routes(self) -> "Problem":
        """The same problem with no route left to choose."""
        return self if self.routes_fixed else replace(self, routes=self.first_routes)

    def as_packing(self, fibers: np.ndarray, wavelengths: int) -> "Problem":
        """The problem of carrying as many of these lightpaths as possible on so many channels."""
        return replace(
            self,
            objective=Objective.MAX_ACCEPTED,
            network=replace(self.network, wavelengths=wavelengths),
            profits=np.ones(len(self)),
            fibers=np.minimum(fibers, len(self)).astype(np.int64),
        )

    def label(self, lightpath: int) -> str:
        """What to call a lightpath in a message."""
        if self.names:
            return self.names(lightpath)
        sites = self.network.site_names
        return f"lightpath {lightpath + 1} ({sites[self.a[lightpath]]}–{sites[self.z[lightpath]]})"

    def take(self, lightpaths: np.ndarray) -> "Problem":
        """The same problem for the lightpaths at these indices alone. Half a pair is no pair."""
        pairs = self.pairs
        if self.protects:
            places = np.full(len(self), NONE)
            places[lightpaths] = np.arange(len(lightpaths))
            pairs = places[pairs][(places[pairs] != NONE).all(axis=1)]
        return replace(
            self,
            a=self.a[lightpaths],
            z=self.z[lightpaths],
            routes=self.routes.take(lightpaths),
            pins=self.pins[lightpaths],
            profits=self.profits[lightpaths],
            names=lambda index: self.label(lightpaths[index]),
            pairs=pairs,
            exposed=None if self.exposed is None else self.exposed[lightpaths],
            signals=self.signals and self.signals.take(lightpaths),
            chains=None if self.chains is None else self.chains[lightpaths],
            barred=None if self.barred is None else self.barred[lightpaths],
        )


def _narrowest(widths: np.ndarray) -> np.ndarray:
    """Return the least of each row that is not 0, if it has one."""
    return np.where(widths > 0, widths, widths.max(axis=1, keepdims=True)).min(axis=1)
