"""A network that takes on its services' circuits, quarter by quarter."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.engine.verify import BrokenSolutionError
from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import ANY, PINNED, Lightpaths
from wdmsim.provision.listing import numbered
from wdmsim.provision.packing import adopt, searched, send_home, verify_assignment
from wdmsim.provision.posing import pose
from wdmsim.provision.services import place_services, rejections
from wdmsim.provision.standing import standing
from wdmsim.provision.timeline import Timeline
from wdmsim.state.kept_routes import kept_routes
from wdmsim.state.needs import Routing, Scope
from wdmsim.state.network_state import NetworkState
from wdmsim.studies.forecast.triggers import Trigger, triggers_of

# A pair is lit on a candidate route sooner than a circuit is sent far round.
_LIGHTING = Scope(Routing.CANDIDATES_FIRST, lights=True)
_MOVING = Scope(moves=3)
_NONE_SHORT = (0, 0.0, 0)


class GrowingNetwork:
    """A network that grows from today's placement. Pairs are lit late, and stay lit."""

    def __init__(self, timeline: Timeline, *, moves_circuits: bool) -> None:
        self.timeline, self.inventory = timeline, timeline.inventory
        self._moves_circuits, scenario = moves_circuits, timeline.inventory.scenario
        today = standing(scenario).unless_pins_clash()
        self.state = NetworkState(scenario, routes=kept_routes(scenario))
        self.rows = self.state.load(today)  # oldest first
        self._entries = np.arange(len(self.rows))  # where each stands in the timeline
        self.day, self._opened = 0, False
        self.triggers: dict[int, Trigger] = {}  # of the links lit since this was last emptied

    def open(self) -> None:
        """Light what today's services lack. Those that state no channel may move to save pairs."""
        stated = self.inventory.stated(self.state.records(self.rows))
        self._settle(np.isin(np.arange(len(self.rows)), stated.circuits[stated.wavelengths != ANY]))
        self._opened = True

    def go_to(self, day: int, *, retries: bool = True) -> int:
        """End and start the circuits of a day. Return how many lightpaths had to move.

        Those that found no place before are tried again, if this `retries`.
        """
        self.day, starting = day, self.timeline.starting(day)
        self._drop(self.timeline.ending(day))
        self.rows = np.append(self.rows, self.state.open(self.timeline.circuits[starting]))
        self._entries = np.append(self._entries, starting)
        if not (retries or len(starting)):
            return 0
        return self._settle(np.full(len(self.rows), not self._moves_circuits), retries)

    def assignment(self) -> Assignment:
        """Return the network as it stands, once it has passed the verifier."""
        clients = self.timeline.clients_on(self.day)
        left = rejections(self.state, self.inventory, self.rows, False, clients)
        verify_assignment(self.inventory, assignment := self.state.assignment(self.rows))
        return replace(assignment, rejections=left, clients=clients)

    def _drop(self, ending: np.ndarray) -> None:
        """End these circuits. A service's own are alike, so it gives up the unplaced ones first."""
        if len(ending):
            services, owners = (
                self.timeline.circuits["service"][e] for e in (self._entries, ending)
            )
            waves = self.inventory.client_gbps[services] > 0
            counts = np.bincount(owners, minlength=len(self.inventory.services))
            spared = np.where(waves, ~np.isin(self._entries, ending), self.state.holds(self.rows))
            order = np.lexsort((-np.arange(len(services)), spared, services))
            turns = np.arange(len(order)) - services[order].searchsorted(services[order])
            gone = order[turns < counts[services[order]]]
            self.state.release(self.rows[gone])
            self.rows, self._entries = np.delete(self.rows, gone), np.delete(self._entries, gone)

    def _settle(self, held: np.ndarray, retries: bool = True) -> int:
        """Carry what waits. If that takes new pairs, see whether moving circuits takes fewer."""
        state, rows = self.state, self.rows
        before, lit, stood = state.read(rows), state.pairs, state.holds(rows)
        held = (held | (state.circuits["mobility"][rows] == PINNED)) & stood
        waiting = ~stood & (retries | (self.timeline.starts[self._entries] == self.day))
        with state.mark() as mark:
            place_services(state, self.inventory, rows[waiting], _LIGHTING)
            short = self._shortfall(state.holds(rows) | (not retries), state.pairs, lit)
            if (self._moves_circuits or not self._opened) and short != _NONE_SHORT:
                chosen = np.flatnonzero(state.holds(rows) | (retries and self._could_fit()))
                self._search(mark, rows[chosen], before.of(chosen), held[chosen], lit)
        moved = before.differ_from(state.read(rows))
        if held[before.circuits[moved]].any():
            raise BrokenSolutionError("The plan moves a circuit that must stay in place.")
        if (state.pairs > lit).any():
            new = np.flatnonzero(state.holds(rows) & ~stood)
            terms = self._entries[new], state.read(rows[new]), lit, state.pairs
            for link, trigger in triggers_of(self.timeline, self.day, *terms).items():
                self.triggers[link] = self.triggers.get(link, trigger).joined_by(trigger)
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
