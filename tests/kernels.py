"""Compiles the kernels before the tests start, so that their workers do not each do so.

`make test` runs this. Only whole kernels are cached, and each process compiles anew the steps that
are merged into them. So one process takes every kernel for flexible grids, and another the rest.
"""

import contextlib
import io
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import tests.conftest  # noqa: F401  (chooses the cache's folder)
import wdmsim

NETWORK = {"topology": "ring:5", "wavelengths": 2}
SERVICES = [
    {"a": a, "z": z, "count": 3, "protection": guard}
    for a, z, guard in [("1", "3", "none"), ("2", "4", "none"), ("3", "5", "1+1")]
]
EVENTS = [{"at": 5, "cut": ["1", "2"]}, {"at": 9, "repair": ["1", "2"]}]
ACTIONS = [["retune", "repack"], ["admit"]]


def simulator():
    traffic = {"erlangs": 9, "services": SERVICES, "protected_share": 0.2}
    for routing, moves, actions in product(["first-available", "adaptive"], [0, 1], ACTIONS):
        policy = {"routing": routing, "rearrange": moves, "restoration": "reroute"}
        run = {"requests": 50, "warmup": 20, "stepping": "event"}
        tables = {"policy": policy, "engine": {"actions": actions}, "run": run, "events": EVENTS}
        for offered in (traffic, {"erlangs": 9}):
            wdmsim.simulate({"network": NETWORK, "traffic": offered, **tables})
    priced(NETWORK, traffic)


def flexible():
    network = {"topology": "ring:5", "bands": [{"name": "C", "slots": 12}]}
    traffic = {"erlangs": 9, "rates": [100, 200], "services": SERVICES, "protected_share": 0.2}
    run = {"requests": 50, "warmup": 20, "stepping": "event"}
    moving = {"routing": "adaptive", "rearrange": 1, "restoration": "reroute"}
    full = {"network": network, "traffic": traffic, "policy": moving, "run": run, "events": EVENTS}
    plain = full | {"traffic": traffic | {"protected_share": 0}, "policy": {}}
    for scenario, actions in product([full, plain], ACTIONS):
        wdmsim.simulate(scenario | {"engine": {"actions": actions}})
    wdmsim.failures(plain)
    priced(network, traffic)


def priced(network, traffic):
    for moves in (1, 0):
        policy = {"routing": "priced", "rearrange": moves}
        run = {"requests": 50, "warmup": 20}
        wdmsim.simulate({"network": network, "traffic": traffic, "policy": policy, "run": run})


def engine():
    rounds = [(str(a), str((a + 1) % 5 + 1)) for a in range(1, 6)]  # an odd cycle of clashes
    clashing = [{"a": a, "z": z} for a, z in rounds]
    slots = {"topology": "ring:5", "bands": [{"name": "C", "first_thz": 191.325, "slots": 8}]}
    for network, services, objective, routes in product(
        [slots, NETWORK],
        [clashing, SERVICES],
        ["max-accepted", "min-wavelengths", "min-fibers"],
        ["free", "shortest"],
    ):
        scenario = {"network": network, "traffic": {"services": services}}
        wdmsim.plan(scenario, objective, "search", routes, time_limit=0.05)
    wdmsim.failures(scenario)
    wdmsim.forecast(scenario, 1, plans="planned")


def quietly(work):
    with contextlib.redirect_stderr(io.StringIO()):
        work()


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(quietly, [flexible, simulator, engine]))
