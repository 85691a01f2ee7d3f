"""What the engine costs in a running simulation, and what its moves buy.

Run as `python -m benchmarks.engine_loop`. It prints Markdown tables.
"""

import math
import time
from statistics import median, quantiles

import wdmsim
from wdmsim.formats.folders import example_names
from wdmsim.model.scenario import Scenario
from wdmsim.sim.baselines import BaselineRuns, without_engine
from wdmsim.sim.engine_loop import ACTIONS
from wdmsim.sim.journal import Call
from wdmsim.sim.result import SimulationResult, result_of
from wdmsim.sim.simulation import Simulation

CALLS = 200
REQUESTS = 1_000_000
REPACK = {"engine.actions": ["repack"], "engine.max_moves": 10}

# Topology, Erlang, channels, fibers and metric, each at a load that rejects a few percent.
NETWORKS = [
    ("nobel-us", 230, 40, 1, "km"),
    ("nobel-us", 245, 40, 1, "hops"),
    ("nobel-us", 30, 8, 1, "km"),
    ("nobel-us", 620, 96, 1, "km"),
    ("nobel-us", 330, 16, 3, "km"),
    ("germany50", 300, 40, 1, "km"),
    ("janos-us", 250, 40, 1, "km"),
    ("geant", 250, 40, 1, "km"),
    ("polska", 260, 40, 1, "km"),
]


def call_times(name: str) -> str:
    """One action's calls, a week apart, on the Germany example at a steady 1,000 Erlang."""
    scenario = wdmsim.load("germany", {"traffic.growth": 0, "engine.actions": []})
    simulation = Simulation(scenario)
    simulation.warm_up()
    times, live = [], []
    for _ in range(CALLS + 1):
        simulation.advance(simulation.now + 7)
        live.append(len(simulation.state.live_lightpaths()))
        began = time.perf_counter()
        ACTIONS[name].run(simulation.engine.context, Call(simulation.now))
        times.append(1000 * (time.perf_counter() - began))
    slow = quantiles(times[1:], n=20)[-1]
    return f"| `{name}` | {median(live):,.0f} | {median(times[1:]):.2f} | {slow:.2f} |"


def gain(label: str, plain: Scenario, helped: Scenario) -> str:
    """Both runs see the same requests."""
    return row(label, wdmsim.simulate(plain), wdmsim.simulate(helped))


def row(label: str, before: SimulationResult, after: SimulationResult) -> str:
    moves = after.to_dict()["engine"]["moves"] / after.offered
    return (
        f"| {label} | {before.blocking.mean:.2%} | {after.blocking.mean:.3%} "
        f"| {before.rejected / max(after.rejected, 1):.1f}× | {moves:.3f} |"
    )


def gain_on_the_same_fibers(label: str, scenario: Scenario) -> str:
    """Against the twin that lights what the engine orders, but moves nothing."""
    twins = BaselineRuns(scenario)
    twins.warm_up()
    while not twins.main.finished:
        twins.proceed(math.inf)
    return row(label, result_of(twins.same_fibers), result_of(twins.main))


def steady(topology: str, erlangs: float, channels: int, fibers: int, metric: str) -> Scenario:
    network = {"topology": topology, "wavelengths": channels, "fibers": fibers}
    tables = {"policy": {"metric": metric}, "run": {"requests": REQUESTS}}
    return wdmsim.load({"network": network, "traffic": {"erlangs": erlangs}, **tables})


def header(first: str) -> str:
    return f"\n| {first} | Blocking without | With | Cut | Moves a request |\n|---|--:|--:|--:|--:|"


def main() -> None:
    print("| Action | Live lightpaths | Median ms | 95th percentile ms |\n|---|--:|--:|--:|")
    for name in ("size", "repack"):
        print(call_times(name), flush=True)

    print(header("`repack`, 10 moves a call, 10 calls a holding time"))
    for case in NETWORKS:
        plain = steady(*case)
        label = "{}, {} Erlang, W={} × {}, by {}".format(*case)
        print(gain(label, plain, wdmsim.load(plain, REPACK)), flush=True)
    for name in example_names():
        example = wdmsim.load(name, {"run.replications": 5})
        if {"repack", "expand"} <= set(example.engine.actions):
            print(gain_on_the_same_fibers(f"Example `{name}`, on the same fibers", example))
        elif "repack" in example.engine.actions:
            others = [action for action in example.engine.actions if action != "repack"]
            plain = wdmsim.load(example, {"engine.actions": others})
            print(gain(f"Example `{name}`, 5 replications", plain, example), flush=True)

    print(header("nobel-us, 230 Erlang, W=40, by km"))
    plain = without_engine(steady(*NETWORKS[0]))
    for most in (1, 2, 3):
        helped = wdmsim.load(plain, {"policy.rearrange": most})
        print(gain(f"`rearrange = {most}`", plain, helped), flush=True)
    plain = wdmsim.load(plain, {"run.requests": REQUESTS // 20})
    for action in ("retune", "admit"):
        print(gain(f"`{action}`", plain, wdmsim.load(plain, {"engine.actions": [action]})))


if __name__ == "__main__":
    main()
