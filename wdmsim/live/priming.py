"""Compiles what a live run needs in several processes at once, and then the rest.

Each process runs one part of the scenario for no time at all, only to leave machine code in the
cache. The run's own worker waits for code that one of them is compiling, and then loads it.
"""

import gc
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from threading import Lock, Thread

import numpy as np

from wdmsim.compiled.jit import on_compile
from wdmsim.model.scenario import Scenario
from wdmsim.processes import connect_to_parent, start_worker

# The page comes before the run's kernels, and those come before the ones for later.
_NICENESS, _FURTHER_NICENESS = 5, 10
_busy = Lock()


def prime(scenario: Scenario) -> None:
    """Start compiling for a scenario, and return at once. Nothing happens if that is under way."""
    if (cores := _cores()) > 1 and _busy.acquire(blocking=False):
        Thread(target=_supervise, args=(scenario, min(cores, len(_PARTS))), daemon=True).start()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _supervise(scenario: Scenario, count: int) -> None:
    try:
        workers = [start_worker("wdmsim.live.priming") for _ in range(count)]
        for index, worker in enumerate(workers):
            if worker.stdin:
                with suppress(OSError):
                    worker.stdin.write(pickle.dumps((scenario, index, count)))
                    worker.stdin.flush()
        for worker in workers:
            worker.wait()  # before its input is closed, which would end it
            with suppress(OSError), worker:
                pass
    finally:
        _busy.release()


def _request_loop(scenario: Scenario) -> None:
    from wdmsim.sim.simulation import Simulation

    simulation = Simulation(_without_services(scenario))
    if scenario.traffic.has_requests:
        simulation.engine.context.driver.handle(-np.inf, np.inf)
    simulation.assignment()


def _repacking(scenario: Scenario) -> None:
    from wdmsim.sim.actions.repack import repack
    from wdmsim.sim.journal import Call
    from wdmsim.sim.simulation import Simulation

    if "repack" in scenario.engine.actions:
        repack(Simulation(_without_services(scenario)).engine.context, Call(0.0))


def _sizing(scenario: Scenario) -> None:
    from wdmsim.engine.algorithm import Effort
    from wdmsim.engine.problem import Objective, Problem
    from wdmsim.engine.solve import solve
    from wdmsim.loading import load
    from wdmsim.model.routes import Routes

    # An odd cycle of clashes, which only the search can settle.
    ring = load("ring:5", {"network.wavelengths": 2}).network
    routes = Routes.from_lists([(2 * link, 2 * ((link + 1) % 5)) for link in range(5)])
    solve(Problem.on_routes(Objective.MIN_FIBERS, ring, routes), "search", Effort(work=50))


def _routing(scenario: Scenario) -> None:
    from wdmsim.routing.table import RouteTable

    RouteTable(scenario.network, 1, "km").find(np.array([0]), np.array([1]))


def _cutting(scenario: Scenario) -> None:
    """Compile what placing services and restoring them takes, which a user soon asks for."""
    from wdmsim.model.traffic import Service
    from wdmsim.provision.standing import standing
    from wdmsim.studies.failures.cutting import Cutter, risks_of

    link = scenario.network.links[0]
    traffic = replace(scenario.traffic, services=(Service(link.a, link.z),))
    scenario = replace(scenario, traffic=traffic)
    Cutter(scenario, standing(scenario).assignment).cut(risks_of(scenario.network, ["link"])[0])


def _without_services(scenario: Scenario) -> Scenario:
    return replace(scenario, traffic=replace(scenario.traffic, services=()))


# With two processes, each takes every other part, and they finish at about the same time.
_PARTS: tuple[Callable[[Scenario], None], ...] = _request_loop, _repacking, _sizing, _routing


def _give_way(niceness: int) -> None:
    if hasattr(os, "nice"):
        os.nice(niceness)


def main() -> None:
    _give_way(_NICENESS)
    gc.disable()  # the process is short-lived, and little of what it makes is garbage
    inbox, _ = connect_to_parent()
    on_compile(lambda: None)
    scenario, index, count = inbox.get()
    with suppress(Exception):  # the run itself reports whatever is wrong with the scenario
        for part in _PARTS[index::count]:
            part(scenario)
        if index == 0:
            _give_way(_FURTHER_NICENESS)
            _cutting(scenario)
    os._exit(0)


if __name__ == "__main__":
    main()
