"""`admit`: the requests that have waited since the last call are admitted together."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.model.routes import Routes
from wdmsim.provision.posing import signals_of
from wdmsim.sim.actions.context import Action, Context
from wdmsim.sim.journal import Call
from wdmsim.sim.kernel import by_hand
from wdmsim.state.kernel.tables import CARRIED, WAITING
from wdmsim.state.needs import Needs, Scope

_SEARCH_STEPS = 2_000

Placements = dict[int, tuple[np.ndarray, int]]  # by position in the queue: route and wavelength


def admit(context: Context, call: Call) -> None:
    state = context.state
    queue = state.with_status(WAITING)
    records = state.circuits[queue]
    for position, (route, wavelength) in _Admission(context, queue).place().items():
        state.make_room(hops=len(route))
        by_hand.try_to_carry(state.running(), int(queue[position]), route, wavelength, call.time)
    for circuit in queue.tolist():
        if state.circuits[circuit]["status"] == WAITING:
            context.decider.decide(circuit, call.time, context.rng.random())
        context.driver.started(circuit)
    call.admitted = int((state.circuits["status"][queue] == CARRIED).sum())
    call.rejected = len(queue) - call.admitted
    waits, figures = call.time - records["arrival"], context.figures
    figures.waited += len(waits)
    figures.wait_days += float(waits.sum())
    figures.longest_wait_days = float(waits.max(initial=figures.longest_wait_days))


class _Admission:
    """Finds room for as many waiting requests as it can. Live lightpaths stay where they are.

    Requests that ask for protection are left to be decided one by one.
    """

    def __init__(self, context: Context, queue: np.ndarray) -> None:
        state, waiting = context.state, context.state.circuits[queue]
        self._context, self._waiting, self._network = context, waiting, context.scenario.network
        routes, counts = state.candidates(waiting["a"], waiting["z"])
        listed, ends = list(routes), np.cumsum(counts).tolist()
        self._candidates = {
            position: listed[end - count : end]
            for position, (end, count) in enumerate(zip(ends, counts.tolist(), strict=True))
            if count and not waiting["protected"][position]
        }
        self._rows = queue

    def place(self) -> Placements:
        name = self._context.algorithm_for(Objective.MAX_ACCEPTED)
        if not self._candidates:
            return {}
        if not algorithm_named(name).chooses_routes:
            if signals_of(self._context.scenario, self._waiting, np.zeros(1)):
                self._context.refuse(name, "it takes only lightpaths of one slot.")
                return {}
            return self._wavelength_by_wavelength()
        greedy = self._shortest_first()
        if name == "auto" and len(greedy) == len(self._candidates):
            return greedy
        return max(self._all_at_once(greedy), greedy, key=len)

    def _shortest_first(self) -> Placements:
        state = self._context.state
        turns = sorted(self._candidates, key=lambda position: len(self._candidates[position][0]))
        rows, waiting = self._rows[turns], self._waiting[turns]
        with state.trial():
            state.place(Needs.between(waiting["a"], waiting["z"], circuit=rows), Scope())
            found = state.read(rows)
        state.circuits["status"][rows] = WAITING
        found = found.take(np.flatnonzero(~found.chained))  # those are decided one by one
        places = zip(found.circuits.tolist(), found.routes, found.wavelengths.tolist(), strict=True)
        return {turns[turn]: (route, wavelength) for turn, route, wavelength in places}

    def _all_at_once(self, start: Placements) -> Placements:
        """Pose the live lightpaths as pinned, and the waiting ones as free to take any route."""
        context, positions = self._context, list(self._candidates)
        live = context.carried(context.state.live_lightpaths())
        nowhere = np.zeros(0, dtype=np.int32), NONE
        options = [self._candidates[position] for position in positions]
        given = Routes.from_lists(only[0] if len(only) == 1 else [] for only in options)
        ends = np.concatenate([live.owners, self._waiting[positions]], dtype=live.owners.dtype)
        problem = replace(
            context.problem(Objective.MAX_ACCEPTED, live),
            a=ends["a"].copy(),
            z=ends["z"].copy(),
            routes=live.routes.join(given),
            pins=np.append(live.wavelengths, np.full(len(positions), NONE, dtype=np.int32)),
            profits=np.ones(len(ends)),
            metric=context.scenario.policy.metric,
            signals=signals_of(context.scenario, ends, np.pad(live.legs, (0, len(positions)))),
        )
        routes, wavelengths = zip(*(start.get(p, nowhere) for p in positions), strict=True)
        begun = replace(
            live.as_start(),
            routes=live.routes.join(Routes.from_lists(routes)),
            wavelengths=np.append(live.wavelengths, np.array(wavelengths, dtype=np.int32)),
        )
        solution = context.solve(problem, begun, _SEARCH_STEPS)
        # A long detour admits one request now, at the cost of several later.
        return {
            position: (solution.routes[index], int(solution.wavelengths[index]))
            for index, position in enumerate(positions, start=len(live.routes))
            if solution.wavelengths[index] != NONE
            and len(solution.routes[index]) <= max(map(len, self._candidates[position]))
        }

    def _wavelength_by_wavelength(self) -> Placements:
        """Fill each wavelength's free fibers in turn, since a paper's algorithm takes no pins."""
        network, placed, state = replace(self._network, wavelengths=1), {}, self._context.state
        room = state.fibers[:, None] * state.usable - state.occupancy()
        positions = np.array(list(self._candidates))
        routes = Routes.from_lists(options[0] for options in self._candidates.values())
        left, resources = np.ones(len(positions), dtype=bool), network.resources_of(routes.arcs)
        for wavelength, fibers in enumerate(room.T):
            fits = np.minimum.reduceat(fibers[resources], routes.starts[:-1]) > 0
            if len(trying := np.flatnonzero(left & fits)) == 0:
                continue
            problem = Problem.on_routes(Objective.MAX_ACCEPTED, network, routes.take(trying))
            suited = self._context.on_fibers_that_suit(replace(problem, fibers=fibers.copy()))
            if suited is None:
                continue
            for index in trying[self._context.solve(suited).wavelengths != NONE]:
                placed[int(positions[index])], left[index] = (routes[index], wavelength), False
        return placed


ADMIT = Action(admit, (Objective.MAX_ACCEPTED,))
