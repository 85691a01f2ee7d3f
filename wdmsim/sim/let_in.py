"""`let_in` events, which carry a rejected request by the very pairs and moves that they name."""

import math

import numpy as np

from wdmsim.model.events import LetIn, StatedMove
from wdmsim.model.legs import legs_of, whole_route
from wdmsim.model.lightpaths import ANY, MOVABLE, NOBODY, PINNED, Lightpaths, Position
from wdmsim.model.risks import shared_risks
from wdmsim.model.routes import Route
from wdmsim.routing.graph import reach_cm
from wdmsim.sim.fiber_orders import FiberOrders
from wdmsim.sim.journal import Journal
from wdmsim.sim.kernel.tally import take_back_rejection
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.state.kernel.tables import CARRIED, REJECTED
from wdmsim.text import counted


class LetIns:
    """An event is due once its time has come and its request has been offered.

    It suits one run only. In another, nothing moves and there is a warning, but pairs are lit.
    """

    def __init__(self, state: RunningNetwork, fiber_orders: FiberOrders, journal: Journal) -> None:
        self._state, self._fiber_orders, self._journal = state, fiber_orders, journal
        self._pending = [event for event in state.scenario.events if isinstance(event, LetIn)]
        self.warnings: list[str] = []

    def next_count(self) -> float:
        """Return after how many requests the run must next stop for an event."""
        counts = (event.request + 1 for event in self._pending)
        return min((n for n in counts if n > self._state.totals["offered"]), default=math.inf)

    def make_due(self) -> None:
        state = self._state
        for event in tuple(self._pending):
            if event.at <= state.now and event.request < state.totals["offered"]:
                self._pending.remove(event)
                with self._journal.made_by("scenario"):
                    self._make(event)

    def _make(self, event: LetIn) -> None:
        state, who = self._state, f"Request {event.request + 1:,}"
        for link in event.to_light:
            self._fiber_orders.add_pair(link)
        with state.mark() as mark:
            if obstacle := self._carry(event):
                state.rollback(mark)
        if obstacle:
            self.warnings.append(f"{who} was not let in as its event states: {obstacle}.")
            self._journal.note(state.now, "not-made", f"{who} not let in: {obstacle}")
        else:
            moves = f", by {counted(len(event.moves), 'move')}" if event.moves else ""
            self._journal.note(state.now, "placed", f"{who} let in{moves}")

    def _carry(self, event: LetIn) -> str | None:
        """Make the moves and carry the request, or return what stands in the way."""
        state = self._state
        rows = self._rows_of(event.request, NOBODY, REJECTED)
        if len(rows) == 0:
            return "it does not stand rejected at that time"
        row, legs = int(rows[0]), legs_of(state.network, event.positions)
        routes = [whole_route(leg) for leg in legs]
        if len(routes) != 1 + state.circuits[row]["protected"] or not self._suit(row, routes):
            return "the stated route does not suit it"
        for number, move in enumerate(event.moves, start=1):
            candidates = self._rows_of(move.request, move.service, CARRIED).tolist()
            if not any(self._move(candidate, move) for candidate in candidates):
                return f"move {number} cannot be made"
        if not self._put(row, legs):
            channels = [str(position.wavelength + 1) for position in event.positions]
            return f"channel {' or '.join(dict.fromkeys(channels))} is not free"
        if not take_back_rejection(state.tally, event.request):
            return "its rejection lies too far back"
        protected = state.circuits[row]["protected"]
        state.tally.booked_days[protected] += state.departures[row] - state.now
        state.totals["rearranged"] += len(event.moves)
        for call in list(self._journal.calls)[-1:]:
            if call.rejected and call.time == state.now:
                call.admitted, call.rejected = (call.admitted or 0) + 1, call.rejected - 1
        return None

    def _put(self, row: int, legs: list[list[Position]]) -> bool:
        """Put a request on these lightpaths, if they are free and its signal works on them."""
        state, rows = self._state, []
        for leg, chain in enumerate(legs):
            mode = ANY
            if len(chain) > 1 and state.network.regenerates:
                mode = state.breaks(whole_route(chain), state.signal(row))[0]
            rows += [(0, leg, place.route, place.wavelength, mode) for place in chain]
        exist = all(wavelength < state.network.wavelengths for *_, wavelength, _ in rows)
        allowed = len(rows) == len(legs) or state.network.regenerates
        return exist and allowed and bool(state.move(np.array([row]), Lightpaths.listed(rows))[0])

    def _move(self, row: int, move: StatedMove) -> bool:
        """Move this circuit's lightpath, if it has the one that is meant and that may go there."""
        state, rows = self._state, np.array([row])
        held, mobility = state.read(rows), state.circuits[row]["mobility"]
        places = [Position(*place[:2]) for place in held.positions()]
        if (
            old := Position(*move.old[:2])
        ) not in places or move.new.wavelength >= state.network.wavelengths:
            return False
        places[places.index(old)] = move.new
        routes = [whole_route(leg) for leg in legs_of(state.network, places)]
        is_chained = held.chained[places.index(move.new)]
        may_reroute = mobility == MOVABLE and not is_chained and self._suit(row, routes)
        if move.new.route != move.old.route and not may_reroute:
            return False
        modes = state.lightpaths["held_to"][state.lightpath_rows(rows)].tolist()
        moved = Lightpaths.listed(
            (0, leg, *place[:2], mode)
            for leg, place, mode in zip(held.legs.tolist(), places, modes, strict=True)
        )
        return mobility != PINNED and bool(state.move(rows, moved)[0])

    def _suit(self, row: int, routes: list[Route]) -> bool:
        """Return whether these routes join a circuit's ends, within reach, uncut and diverse."""
        state, network = self._state, self._state.network
        ends = state.circuits[row][["a", "z"]].item()
        for route in routes:
            links = np.array(route) >> 1
            if (network.tails[route[0]], network.heads[route[-1]]) != ends:
                return False
            too_long = network.cm[links].sum() > reach_cm(network)
            if too_long or not state.down.isdisjoint(links.tolist()):
                return False
        site_disjoint = state.scenario.policy.site_disjoint
        return len(routes) == 1 or not shared_risks(network, routes[0], routes[1], site_disjoint)

    def _rows_of(self, request: int, service: int, status: int) -> np.ndarray:
        circuits = self._state.circuits
        named = (circuits["service"] == service) & (circuits["status"] == status)
        return np.flatnonzero(named & ((circuits["request"] == request) | (service != NOBODY)))
