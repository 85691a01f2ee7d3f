"""Candidate routes, kept from one run to the next.

On a large network, finding them takes far longer than the run, and a study's runs mostly share
their links. A table has scratch arrays, so each thread keeps its own.
"""

from threading import local

from wdmsim.model.scenario import Scenario
from wdmsim.routing.table import RouteTable

_kept = local()


def kept_routes(scenario: Scenario) -> RouteTable:
    """Return the table of this thread's last run if its routes still hold, or else a new one."""
    network, policy = scenario.network, scenario.policy
    rules = network.longest_leg_km, network.unbuilt, policy.metric, policy.k, len(network.sites)
    key = network.tails.tobytes(), network.km.tobytes(), rules
    if getattr(_kept, "key", None) != key:
        _kept.key, _kept.table = key, RouteTable(network, policy.k, policy.metric)
    return _kept.table


def forget_routes() -> None:
    vars(_kept).clear()
