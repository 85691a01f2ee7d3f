"""The network as it stands, and the one search for a route and a channel outside the engine."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from wdmsim.model.causes import CAPACITY, CAUSES, CONTINUITY, Cause
from wdmsim.model.lightpaths import BOTH_LEGS, NOBODY, Position, Signal
from wdmsim.model.limits import MAX_FIBERS
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.routing.diverse import Pair
from wdmsim.routing.pair_table import no_pairs
from wdmsim.routing.table import RouteTable
from wdmsim.state.holdings import Holdings
from wdmsim.state.kernel import placing, rearrange, tables
from wdmsim.state.kernel.choice import Rules
from wdmsim.state.kernel.detours import Detours, has_room, new_detours
from wdmsim.state.kernel.options import new_openings
from wdmsim.state.kernel.placing import Core
from wdmsim.state.kernel.prices import new_prices
from wdmsim.state.kernel.rules import PRICED, ROUTING_RULES, WAVELENGTH_RULES
from wdmsim.state.kernel.search import Finder, Openings, new_finder
from wdmsim.state.needs import Move, Need, Needs, Offer, Routing, Scope, entry_of
from wdmsim.state.regenerating import ChainSearch
from wdmsim.state.route_cache import RouteCache
from wdmsim.state.widths import usual_widths

_MOST_STORED_HOPS = 2**26  # past this, routes are forgotten and found again
_LEAST_TOLL = 1e-9  # so that fewer pairs are lit even where they cost nothing
_NEEDS_A_CALL = 20_000  # compiled code cannot be interrupted, so it is called in short turns
_NO_PAIRS = no_pairs()


class NetworkState(Holdings):
    """A scenario's network with circuits on it, which every command and study works on.

    `find` makes an offer and changes nothing, and `commit` takes one up. `place` does both for
    many needs at once.
    """

    def __init__(
        self, scenario: Scenario, fibers: np.ndarray | None = None, routes: RouteTable | None = None
    ) -> None:
        """`routes` is a table for the same links and policy, which earlier work has filled."""
        network, policy = scenario.network, scenario.policy
        super().__init__(scenario, fibers)
        self.protects = False
        limits = np.minimum(network.fiber_limits, MAX_FIBERS)[:: network.resources_per_link]
        self.limits = limits.astype(np.int64)  # by link: the most pairs that may be lit
        self.tolls = np.maximum(scenario.pair_costs, _LEAST_TOLL)
        self._whole = self.route_cache = RouteCache(network, policy, routes=routes)
        free = np.zeros(self.usable_words.shape[1], dtype=np.uint64)
        self._first_fit = Rules(0, 0, False, free, np.zeros(network.resource_count, np.int32))
        self.rules = self._first_fit._replace(
            routing=_code(policy.routing, ROUTING_RULES),
            wavelength=_code(policy.wavelength, WAVELENGTH_RULES),
            prices=new_prices(network, *usual_widths(scenario))
            if policy.routing == PRICED
            else None,
        )

    def core(self, by_policy: bool = True) -> Core:
        """Return the arrays as compiled code takes them, with room for every known route."""
        cache = self.route_cache
        pairs, hops = _NO_PAIRS, cache.routes.most_hops
        if self.protects:
            pairs, hops = cache.pairs.candidates, max(hops, cache.pairs.most_hops)
        if hops > self.tables.arcs.shape[1]:
            self.make_room(hops=hops)
        rules = self.rules if by_policy else self._first_fit
        return Core(self.spectrum, self.tables, cache.routes.candidates, pairs, rules)

    def find_routes(self, a: np.ndarray, z: np.ndarray) -> None:
        """Have the candidates of these pairs of sites at hand."""
        cache = self.route_cache
        if cache.routes.candidates.used[0] > _MOST_STORED_HOPS:
            cache.routes.forget()
            self.find_present_routes()
        cache.find_routes(a, z)

    def find_present_routes(self) -> None:
        """Have the candidates of every circuit at hand, as moving circuits requires."""
        present = self.circuits["status"] != tables.VACANT
        self.route_cache.find_routes(self.circuits["a"][present], self.circuits["z"][present])

    def candidates(self, a: np.ndarray, z: np.ndarray) -> tuple[Routes, np.ndarray]:
        """Return the candidates of one pair of sites after another, and how many each has."""
        self.find_routes(a, z)
        return self.route_cache.routes.routes(a, z, self.scenario.policy.k)

    def routes_between(self, a: int, z: int) -> list[Route]:
        return self.candidates(np.array([a]), np.array([z]))[0].as_tuples()

    def first_routes(self, a: np.ndarray, z: np.ndarray) -> Routes:
        """Return the first candidate of each pair of sites, or an empty route."""
        self.find_routes(a, z)
        return self.route_cache.routes.first_routes(a, z)

    def find_pairs(self, a: int, z: int) -> list[Pair]:
        """Have two sites' diverse pairs at hand, and return them."""
        self.protects = True
        return self.route_cache.find_pairs(a, z)

    def find(self, need: Need, scope: Scope) -> Offer | None:
        """Offer free channels, or else the fewest moves, or else the cheapest pairs to light.

        A leg is regenerated only where that takes less of those.
        """
        whole = None if need.stops else self.find_lightpath(need, scope)
        if not self.network.regenerates or (whole and not (whole.to_light or whole.moves)):
            return whole
        offers = filter(None, (whole, self._chains.find(need, scope)))
        return min(offers, key=lambda own: (round(own.price, 12), bool(own.moves)), default=None)

    def find_lightpath(self, need: Need, scope: Scope) -> Offer | None:
        """As `find`, with no regenerator."""
        listed = need.bound or scope.routing is not Routing.SHORTEST
        roams = scope.anywhere and not need.bound
        priced = self._cheapest_candidate(need) if listed and scope.lights else None
        if listed and (scope.by_policy or not scope.lights):
            priced = self._free_candidate(need, scope) or priced
        if priced and not priced.to_light:
            return priced
        if roams and not (priced and scope.routing is Routing.CANDIDATES_FIRST):
            other = self._shortest(need, scope.lights)
            if other and not (priced and priced.price <= other.price * (1 + 1e-12)):
                priced = other
        if scope.moves and not (priced and not priced.to_light):
            return self._by_moving(need, scope.moves) or priced
        return priced

    def offer(self, signal: Signal, route: Route, wavelength: int) -> Offer:
        """Offer one route and wavelength, with a new pair wherever that is not free."""
        arcs, full = np.array(route, dtype=np.int32), np.empty(len(route), dtype=bool)
        mode, width = placing.appraise(self.spectrum, signal, arcs, wavelength, full)
        links, place = arcs[full] >> 1, Position(route, wavelength, width, mode)
        return Offer(place, (), tuple(links.tolist()), float(self.tolls[links].sum()))

    def commit(self, circuit: int, leg: int, offer: Offer) -> None:
        """Make an offer's moves, light its pairs, and add its lightpaths to a circuit's leg."""
        self.make_moves(offer.moves)
        if offer.to_light:
            self.light(list(offer.to_light))
        for route, wavelength, _, mode in offer.positions:
            needs = Needs.of(Need(0, 0, wavelength, (route,), signal=Signal(0.0, mode)))
            needs.records["circuit"], needs.records["leg"] = circuit, leg
            self.make_room(spare=1, hops=len(route))
            placing.on_candidates(self.core(False), needs.records, needs.given, 0, False, self.now)
            self._note_added(needs.records)
            if not needs.met[0]:
                raise ValueError("The offer's channels have been taken since it was made.")

    def make_moves(self, moves: tuple[Move, ...]) -> None:
        for move in moves:
            self._remember(self.lightpaths["circuit"][[move.row]].astype(np.int64))
            self.make_room(hops=len(move.new.route))
            arcs = np.array(move.new.route, dtype=np.int32)
            tables.move(self.tables, self.spectrum, move.row, arcs, move.new.wavelength, self.now)

    def route_through_regenerators(self, need: Need, mode: int, band: int, lights: bool) -> Route:
        """Return the shortest route with room on which free regenerators let a mode work."""
        finder, known, gbps = self._finder, self.scenario.transceivers, need.signal.gbps
        free, usable = np.zeros((2, len(self.resources), 1), dtype=np.uint64)
        room = self._openings(lights)._replace(free=free, usable=usable)
        finder.stations[:] = self.pools["limit"] - self.pools["used"] >= known.carriers(gbps, mode)
        finder.barred[list(need.barred)] = True
        ends, option = (need.a, need.z), (mode, int(known.widths(gbps, mode)), band)
        hops = placing.through_regenerators(self.spectrum, finder, room, ends, option)
        finder.barred[:] = False
        return tuple(finder.route[:hops].tolist())

    def place(self, needs: Needs, scope: Scope) -> np.ndarray:
        """Meet each need in turn, and return which were met.

        A need that names no circuit takes nothing. One for both legs gets free channels on a
        candidate pair, or nothing.
        """
        records = needs.records
        if len(records):
            self.make_room(spare=len(records) + int((records["leg"] == BOTH_LEGS).sum()))
            self._place(needs, scope)
        return needs.met

    def diagnose(
        self,
        a: int,
        z: int,
        ways: Sequence[Sequence[Route]],
        signals: Sequence[Signal],
        anywhere: bool = False,
    ) -> tuple[Cause, int | None]:
        """Return why a circuit has no place, and the resource that is most to blame.

        Each leg has a signal, and a route in each of the `ways`. With `anywhere`, a route that has
        room on every link makes the cause continuity, even if it is none of these.
        """
        store, entry = entry_of([route for way in ways for route in way]), 1
        legs, both = len(signals), (signals[0], signals[-1])
        if not ways:
            self.find_pairs(a, z) if legs == 2 else self.routes_between(a, z)
            table = self.core().pairs if legs == 2 else self.core().candidates
            store, entry = table.store, int(table.entry[a, z])
        cause, resource = placing.blame(self.rules, self.spectrum, both, store, entry, legs == 2)
        if anywhere and cause == CAPACITY and has_room(self.detours, self.spectrum, both[0], a, z):
            cause = CONTINUITY
        return Cause(CAUSES[cause]), None if resource == NOBODY else resource

    @cached_property
    def detours(self) -> Detours:
        return new_detours(
            self.network, self.spectrum, self.scenario.policy.metric, self.reach.lengths
        )

    @cached_property
    def _finder(self) -> Finder:
        return new_finder(self.network, self.scenario.policy.metric, self.reach.lengths)

    @cached_property
    def _chains(self) -> ChainSearch:
        return ChainSearch(self, self)

    def _set_down(self, links: frozenset[int]) -> None:
        super()._set_down(links)
        self.route_cache = self._whole.without(links)

    def _openings(self, lights: bool) -> Openings:
        usable, tolls = self.usable_words, self.tolls
        if lights:
            links = self.resources[:: self.network.resources_per_link]
            tolls = np.where((links["fibers"] < self.limits) & links["up"], tolls, np.inf)
        return new_openings(self.spectrum, usable, tolls, lights)

    def _place(self, needs: Needs, scope: Scope) -> None:
        records = needs.records
        if scope.routing is Routing.SHORTEST:
            self._place_anywhere(needs, scope)
            return
        for first in range(0, len(records), _NEEDS_A_CALL):
            part = Needs(records[first : first + _NEEDS_A_CALL], needs.given)
            self._place_on_candidates(part, scope)
        left = ~needs.met & (records["entry"] == 0) & (records["leg"] != BOTH_LEGS)
        if scope.anywhere and not self._insists(scope) and left.any():
            self._place_anywhere(rest := Needs(records[left], needs.given), scope)
            records[left] = rest.records

    def _place_on_candidates(self, needs: Needs, scope: Scope) -> None:
        records, given = needs.records, needs.given
        paired = records["leg"] == BOTH_LEGS
        plain = ~paired & (records["entry"] == 0)
        self.find_routes(records["a"][plain], records["z"][plain])
        for a, z in dict.fromkeys(records[paired][["a", "z"]].tolist()):
            self.find_pairs(a, z)
        self.make_room(hops=int(given[records["entry"][~paired & ~plain] + 1].max(initial=0)))
        insists, index, hopeless = self._insists(scope), -1, set[Need]()
        while True:
            core, start = self.core(scope.by_policy), index + 1
            index, _ = placing.on_candidates(core, records, given, start, insists, self.now)
            self._note_added(records[start:index])
            if index == len(records):
                return
            if not paired[index]:
                self._insist(needs, index, scope, hopeless)

    def _place_anywhere(self, needs: Needs, scope: Scope) -> None:
        index, hopeless, insists = 0, set[Need](), scope.lights or self.network.regenerates
        while index < len(needs.records):
            arrays = self.tables, self.spectrum, self._finder, self._openings(False)
            start, records = index, needs.records
            index, hops = placing.on_any_route(*arrays, records, start, insists, self.now)
            self._note_added(records[start:index])
            if index < len(needs.records) and hops:
                self.make_room(hops=hops)
            elif index < len(needs.records):
                self._insist(needs, index, scope, hopeless)
                index += 1

    def _insists(self, scope: Scope) -> bool:
        return bool(scope.lights or scope.moves or self.network.regenerates)

    def _insist(self, needs: Needs, index: int, scope: Scope, hopeless: set[Need]) -> None:
        """Meet by regenerators, moves or new pairs a need that found no free channel."""
        circuit, leg = (record := needs.records[index])[["circuit", "leg"]].item()
        need = needs.one(index)
        need = need if circuit == NOBODY else replace(need, signal=self.signal(circuit, leg))
        if (kind := replace(need, luck=0.0)) not in hopeless and (offer := self.find(need, scope)):
            if circuit != NOBODY:
                self.commit(circuit, leg, offer)
                self.make_room(spare=2 * (len(needs.records) - index) * bool(offer.onward))
            record["found"] = offer.position.wavelength
        else:
            hopeless.add(kind)

    def _entry(self, need: Need) -> tuple[np.ndarray, int]:
        """Return a store and the entry in it that lists a need's routes."""
        if need.routes is not None:
            return entry_of(need.routes), 1
        self.find_routes(np.array([need.a]), np.array([need.z]))
        entries, store, _ = self.route_cache.routes.candidates
        return store, int(entries[need.a, need.z])

    def _free_candidate(self, need: Need, scope: Scope) -> Offer | None:
        needs, (store, _) = Needs.of(need), self._entry(need)
        core = self.core(scope.by_policy)
        _, place = placing.on_candidates(core, needs.records, needs.given, 0, False, self.now)
        if place == NOBODY:
            return None
        route, wavelength = _route(store, place), int(needs.records["found"][0])
        if self.spectrum.flex is None:
            return Offer(Position(route, wavelength))
        return self.offer(need.signal, route, wavelength)

    def _cheapest_candidate(self, need: Need) -> Offer | None:
        store, entry = self._entry(need)
        arrays = self.spectrum, self._openings(True), need.signal, store
        place, first = placing.cheapest_to_light(*arrays, entry, need.wavelength)
        return None if place == NOBODY else self.offer(need.signal, _route(store, place), first)

    def _shortest(self, need: Need, lights: bool) -> Offer | None:
        finder, records = self._finder, Needs.of(need).records
        finder.barred[list(need.barred)] = True
        arrays = self.tables, self.spectrum, finder, self._openings(lights)
        _, hops = placing.on_any_route(*arrays, records, 0, False, self.now)
        finder.barred[:] = False
        route = tuple(finder.route[:hops].tolist())
        return self.offer(need.signal, route, int(records["found"][0])) if hops else None

    def _by_moving(self, need: Need, most: int) -> Offer | None:
        self.find_present_routes()
        (store, entry), core = self._entry(need), self.core()
        mover = rearrange.new_mover(self.network, most, True, need.wavelength)
        arrays = mover, core.tables, core.spectrum
        place, wavelength, count = rearrange.make_room(
            *arrays, core.candidates, need.signal, store, entry, (most, len(store)), self.now
        )
        rows = mover.blockers[:count].tolist()
        new = [self._position(row) for row in rows]
        rearrange.take_back(*arrays, count, self.now)
        owners = self.records(self.lightpaths["circuit"][rows])
        moves = tuple(
            Move(owner, int(self.lightpaths["leg"][row]), self._position(row), position, row)
            for owner, row, position in zip(owners, rows, new, strict=True)
        )
        if not count:
            return None
        return Offer(self.offer(need.signal, _route(store, place), wavelength).position, moves)

    def _position(self, lightpath: int) -> Position:
        hops, *slots = self.lightpaths[lightpath][["hops", "wavelength", "width", "mode"]].item()
        return Position(tuple(self.tables.arcs[lightpath, :hops].tolist()), *slots)


def _route(store: np.ndarray, place: int) -> Route:
    return tuple(store[place + 1 : place + 1 + store[place]].tolist())


def _code(name: str, rules: tuple[str, ...]) -> int:
    """Return a rule's number. In place of a user's own policy, services go by the first rule."""
    return rules.index(name) if name in rules else 0
