"""The engine in the loop: a SimPy process that calls the scenario's actions in turn."""

import math
from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solve import why_not
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.routing.table import RouteTable
from wdmsim.sim.actions.admit import ADMIT
from wdmsim.sim.actions.context import Action, Context, Figures
from wdmsim.sim.actions.expand import EXPAND
from wdmsim.sim.actions.repack import REPACK
from wdmsim.sim.actions.retune import RETUNE
from wdmsim.sim.actions.size import SIZE, size
from wdmsim.sim.clock import Clock, Turn
from wdmsim.sim.drivers import Process
from wdmsim.sim.journal import Call
from wdmsim.state import ROAMING_RULES

# In the order in which they run: first make room, then fill it, then take stock.
ACTIONS = {"retune": RETUNE, "repack": REPACK, "admit": ADMIT, "size": SIZE, "expand": EXPAND}

_MOST_PAIRS_CHECKED = 5_000


def actions_of(scenario: Scenario) -> list[Action]:
    return [action for name, action in ACTIONS.items() if name in scenario.engine.actions]


class EngineLoop:
    def __init__(self, clock: Clock, context: Context) -> None:
        self._clock, self.context = clock, context
        self._actions = actions_of(context.scenario)
        self._period = context.scenario.engine_period
        self._warming = [action for action in self._actions if action.in_warmup]
        if self._warming and (clock.now < 0 or not context.orders):
            clock.process(self._calls(math.floor(clock.now / self._period) + 1, self._warming))

    def start_counting(self) -> None:
        """End the warm-up with a last call, and begin the counted ones."""
        self._call(self._warming)
        self.context.figures = Figures()
        self.context.journal.forget_warmup()
        self.take_stock()
        if self._actions:
            self._clock.process(self._calls(1, self._actions))

    def take_stock(self) -> None:
        """Bring the sizing up to date. It changes nothing, so it counts as no call."""
        if SIZE in self._actions:
            size(self.context, Call(self._clock.now))

    @property
    def next_call(self) -> float:
        return (self.context.figures.calls + 1) * self._period

    def _calls(self, number: int, actions: list[Action]) -> Process:
        while number != 0:
            yield self._clock.at(number * self._period, Turn.ENGINE)
            self._call(actions)
            number += 1

    def _call(self, actions: list[Action]) -> None:
        call = Call(float(self._clock.now))
        self.context.figures.calls += 1
        for action in actions:
            action.run(self.context, call)
        self.context.journal.calls.append(call)
        if call.moves and self.context.orders and call.time > 0:
            self.context.orders.after_freeing()


def check_algorithm(scenario: Scenario) -> None:
    """Make sure, before the clock starts, that a named algorithm can serve its actions."""
    algorithm = algorithm_named(scenario.engine.algorithm)
    objectives = [
        objective
        for action in actions_of(scenario)
        for objective in action.objectives
        if objective in algorithm.objectives
    ]
    if algorithm.chooses_routes or not scenario.engine.actions:
        return
    if not objectives:
        served = [n for n, a in ACTIONS.items() if set(a.objectives) & set(algorithm.objectives)]
        fix = f"Add {' or '.join(served)} to engine.actions" if served else "Choose another"
        raise InputError(f"engine.algorithm: {algorithm.name} serves none of the actions. {fix}.")
    routes, pins = _possible_lightpaths(scenario)
    for objective in objectives:
        problem = replace(Problem.on_routes(objective, scenario.network, routes), pins=pins)
        if reason := why_not(algorithm, problem):
            raise InputError(f"engine.algorithm: {algorithm.name} does not apply: {reason}")


def _possible_lightpaths(scenario: Scenario) -> tuple[Routes, np.ndarray]:
    """Return one lightpath on each route that the traffic may take, and their pins."""
    network, traffic = scenario.network, scenario.traffic
    pairs = {(service.a, service.z) for service in traffic.services if not service.route}
    everywhere = scenario.policy.routing in ROAMING_RULES
    if traffic.has_requests:
        ends = traffic.trace or traffic.pairs(len(network.sites), network.simplex)
        step = len(ends.a) // (100 * _MOST_PAIRS_CHECKED) + 1
        pairs |= set(zip(ends.a[::step].tolist(), ends.z[::step].tolist(), strict=True))
        everywhere |= step > 1
    step = len(pairs) // _MOST_PAIRS_CHECKED + 1
    a, z = np.array(sorted(pairs)[::step], dtype=np.int32).reshape(-1, 2).T
    table = RouteTable(network, scenario.policy.k, scenario.policy.metric)
    routes = table.routes(a, z, scenario.policy.k)[0]
    stated = {r for s in traffic.services for r in (s.route, s.protection_route) if r}
    if everywhere or step > 1:
        stated |= {(2 * link,) for link in range(len(network.links))}
    routes = routes.join(Routes.from_lists(sorted(stated)))
    pins = np.full(len(routes), NONE, dtype=np.int32)
    if any(service.pinned for service in traffic.services):
        pins[:1] = 0
    return routes, pins
