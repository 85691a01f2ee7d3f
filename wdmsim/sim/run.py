"""Runs a scenario to its end, with its replications side by side on threads."""

from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event

from wdmsim.engine.search.threads import cores
from wdmsim.model.scenario import Scenario
from wdmsim.sim.actions.size import size_if_possible
from wdmsim.sim.engine_loop import check_algorithm
from wdmsim.sim.observation import Observation, observe
from wdmsim.sim.policies import check_policy, is_users
from wdmsim.sim.result import SimulationResult
from wdmsim.sim.simulation import Simulation


def check_runnable(scenario: Scenario) -> None:
    """Raise InputError if a policy is unknown, or the engine's algorithm does not apply."""
    check_policy(scenario.policy)
    check_algorithm(scenario)


def play(simulation: Simulation, tick: Callable[[float], None]) -> Simulation:
    """Run a new simulation to its end. `tick` gets the share done, and may raise to stop it."""
    simulation.warm_up(lambda: tick(simulation.progress))
    while not simulation.finished:
        simulation.proceed()
        tick(simulation.progress)
    simulation.finish()
    return simulation


def run_scenario(
    scenario: Scenario,
    report: Callable[[float], None] | None = None,
    threads: int | None = None,
    sized: bool = False,
) -> SimulationResult:
    """Simulate a scenario. `report` is often called with the share done, and may raise to stop.

    With `sized`, the fibers needed are counted at the very end, as when a live run is saved.
    """
    check_runnable(scenario)
    count, stop = scenario.run.replications, Event()
    shares, first_plan = [0.0] * count, []

    def replicate(replication: int) -> Observation:
        def tick(share: float) -> None:
            if stop.is_set():
                raise CancelledError
            shares[replication] = share
            if report:
                report(sum(shares) / count)

        simulation = play(Simulation(scenario, replication), tick)
        if sized:
            size_if_possible(simulation.engine.context)
        if replication == 0:
            first_plan.append(simulation.assignment())
        return observe(simulation)

    # Only the kernel runs without the GIL, and a user's policy may not expect threads.
    in_python = is_users(scenario.policy) or scenario.run.stepping == "event"
    threads = 1 if in_python else min(threads or cores(), count)
    if threads == 1:
        return SimulationResult(scenario, tuple(map(replicate, range(count))), first_plan[0], sized)
    with ThreadPoolExecutor(threads) as pool:
        try:
            return SimulationResult(
                scenario, tuple(pool.map(replicate, range(count))), first_plan[0], sized
            )
        finally:
            stop.set()
