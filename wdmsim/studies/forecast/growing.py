"""A network that takes on its services' circuits, quarter by quarter."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.engine.verify import BrokenSolutionError
from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import ANY, PINNED, Lightpaths
from wdmsim.model.scenario import Scenario
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.listing import numbered
from wdmsim.provision.packing import adopt, searched, send_home, verify_assignment
from wdmsim.provision.posing import pose
from wdmsim.provision.services import place_services, rejections
from wdmsim.provision.standing import standing
from wdmsim.state.kept_routes import kept_routes
from wdmsim.state.needs import Routing, Scope
from wdmsim.state.network_state import NetworkState

# A pair is lit on a candidate route sooner than a circuit is sent far round.
_LIGHTING = Scope(Routing.CANDIDATES_FIRST, lights=True)
_MOVING = Scope(moves=3)
_NONE_SHORT = (0, 0.0, 0)


class GrowingNetwork:
    """A network that grows from today's placement. Pairs are lit late, and stay lit."""

    def __init__(self, scenario: Scenario, *, moves_circuits: bool) -> None:
        self.inventory, self._moves_circuits = Inventory(scenario), moves_circuits
        today = standing(scenario).unless_pins_clash()
        self.state = NetworkState(scenario, routes=kept_routes(scenario))
        self.rows = self.state.load(today)  # oldest first
        self._counts, self._units = self.inventory.counts, self.inventory.counts
        self._opened = False

    def open(self) -> None:
        """Light what today's services lack. Those that state no channel may move to save pairs."""
        stated = self.inventory.stated(self.state.records(self.rows))
        self._settle(np.isin(np.arange(len(self.rows)), stated.circuits[stated.wavelengths != ANY]))
        self._opened = True

    def grow_to(self, counts: np.ndarray) -> int:
        """Give each service so many circuits. Return how many lightpaths had to move."""
        self._drop(np.maximum(self._counts - counts, 0))
        units = self._units + np.maximum(counts - self._counts, 0)
        self.rows = np.append(
            self.rows, self.state.open(self.inventory.circuits(self._units, units))
        )
        self._counts, self._units = counts, units
        return self._settle(np.full(len(self.rows), not self._moves_circuits))

    def assignment(self) -> Assignment:
        """Return the network as it stands, once it has passed the verifier."""
        left = rejections(self.state, self.inventory, self.rows, anywhere=False)
        verify_assignment(self.inventory, assignment := self.state.assignment(self.rows))
        return replace(assignment, rejections=left)

    def _drop(self, counts: np.ndarray) -> None:
        """Take so many circuits from each service: first those not carried, then the newest."""
        if counts.any():
            services = self.state.circuits["service"][self.rows]
            order = np.lexsort((-np.arange(len(services)), self.state.holds(self.rows), services))
            turns = np.arange(len(order)) - services[order].searchsorted(services[order])
            gone = order[turns < counts[services[order]]]
            self.state.release(self.rows[gone])
            self.rows = np.delete(self.rows, gone)

    def _settle(self, held: np.ndarray) -> int:
        """Carry what waits. If that takes new pairs, see whether moving circuits takes fewer."""
        state, rows = self.state, self.rows
        before, lit = state.read(rows), state.pairs
        held = (held | (state.circuits["mobility"][rows] == PINNED)) & state.holds(rows)
        may_search = self._moves_circuits or not self._opened
        with state.mark() as mark:
            place_services(state, self.inventory, rows[~state.holds(rows)], _LIGHTING)
            if may_search and self._shortfall(state.holds(rows), state.pairs, lit) != _NONE_SHORT:
                chosen = np.flatnonzero(state.holds(rows) | self._could_fit())
                self._search(mark, rows[chosen], before.of(chosen), held[chosen], lit)
        moved = before.differ_from(state.read(rows))
        if held[before.circuits[moved]].any():
            raise BrokenSolutionError("The plan moves a circuit that must stay in place.")
        return int(moved.sum())

    def _search(
        self, mark: int, rows: np.ndarray, before: Lightpaths, held: np.ndarray, lit: np.ndarray
    ) -> None:
        """Find the pairs first, and then a plan on them that strays little from `before`."""
        state = self.state
        fallback = best, pairs = state.read(rows), state.pairs
        if (plain := self._shortfall(state.holds(rows), pairs, lit)) == _NONE_SHORT:
            return
        if not self._pack(mark, rows, held, lit):
            found = self._searched(Objective.MIN_ADDED_FIBERS, rows, best, held, lit)
            if not np.isin(before.circuits, found.circuits).all():  # it gave up a live circuit
                weights = 1.0 + len(rows) * np.isin(np.arange(len(rows)), before.circuits)
                terms = held, self._pairs_for(found, lit), weights
                found = self._searched(Objective.MAX_ACCEPTED, rows, found, *terms)
            carried = np.isin(np.arange(len(rows)), found.circuits)
            needed = self._pairs_for(found, lit)
            gains = carried[before.circuits].all() and self._shortfall(carried, needed, lit) < plain
            best, pairs = (found, needed) if gains else (best, pairs)
            if not (gains and carried.all() and self._pack(mark, rows, held, pairs)):
                state.rollback(mark)
                state.set_pairs(pairs)
                if not adopt(state, rows, best, renumbers=not self._opened):
                    state.rollback(mark)
                    state.set_pairs(fallback[1])
                    adopt(state, rows, fallback[0])
        away = np.unique(before.circuits[before.differ_from(state.read(rows))])
        send_home(state, rows[away], before.of(away))

    def _pack(self, mark: int, rows: np.ndarray, held: np.ndarray, pairs: np.ndarray) -> bool:
        """Start again from the mark, and return whether all can be carried on these pairs."""
        state = self.state
        state.rollback(mark)
        state.set_pairs(pairs)
        place_services(state, self.inventory, rows[~state.holds(rows)], Scope())
        # Moving just those in the way disturbs far fewer circuits than a search does.
        for row in rows[~state.holds(rows), None] if self._opened else ():
            place_services(state, self.inventory, row, _MOVING)
            if not state.holds(row).all():
                break
        if not state.holds(rows).all():
            found = self._searched(Objective.MAX_ACCEPTED, rows, state.read(rows), held, pairs)
            adopt(state, rows, found, renumbers=not self._opened)
        return bool(state.holds(rows).all())

    def _searched(
        self,
        objective: Objective,
        rows: np.ndarray,
        present: Lightpaths,
        held: np.ndarray,
        pairs: np.ndarray,
        weights: np.ndarray | float = 1.0,
    ) -> Lightpaths:
        scenario, circuits = self.inventory.scenario, self.state.records(rows)
        fibers = scenario.network.per_resource(pairs)
        posing = pose(self.inventory, circuits, objective, fibers, present, held)
        try:
            return searched(posing, present, np.full(len(rows), weights), scenario.run.seed)
        except InputError:  # no room was found for a pin, so there is nothing better to offer
            return present

    def _could_fit(self) -> np.ndarray:
        """Return which circuits the engine may be asked for: alone, each would have a channel."""
        if self.state.holds(self.rows).all():
            return np.ones(len(self.rows), dtype=bool)
        circuits, network = self.state.records(self.rows), self.state.network
        posing = pose(
            self.inventory,
            circuits,
            Objective.MAX_ACCEPTED,
            network.per_resource(self.state.limits),
        )
        return posing.possible() & (circuits["mobility"] != PINNED)

    def _pairs_for(self, lightpaths: Lightpaths, lit: np.ndarray) -> np.ndarray:
        pairs, fibers = lit.copy(), numbered(self.state.network, lightpaths).fibers
        np.maximum.at(pairs, lightpaths.routes.arcs >> 1, fibers + 1)
        return pairs

    def _shortfall(self, carried: np.ndarray, pairs: np.ndarray, lit: np.ndarray) -> tuple:
        """Return what to keep low, in this order: circuits left out, cost, and pairs."""
        cost = round(float(self.inventory.scenario.pair_costs @ (pairs - lit)), 9)
        return int((~carried).sum()), cost, int((pairs - lit).sum())
