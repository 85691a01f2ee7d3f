"""Candidate routes, kept from one run to the next.

On a large network, finding them takes far longer than the run, and a study's runs mostly share
their links. A table has scratch arrays, so each thread keeps its own.
"""

from threading import local

from wdmsim.model.settings import Policy
from wdmsim.sim.plant import Plant

_kept = local()


def reuse_routes(plant: Plant, policy: Policy) -> None:
    """Give a new plant the table of this thread's last run, if the same routes hold."""
    network = plant.network
    rules = network.reach_km, policy.metric, policy.k, len(network.sites)
    key = network.tails.tobytes(), network.km.tobytes(), rules
    if getattr(_kept, "key", None) == key:
        plant.atlas.routes = _kept.table
        plant.set_down(plant.down)  # so that the kernel reads it, and finds its circuits there
    _kept.key, _kept.table = key, plant.table


def forget_routes() -> None:
    vars(_kept).clear()
