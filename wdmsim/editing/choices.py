"""A scenario as the user chose it: "by gravity" and "fit", in place of what they came to."""

from typing import Any

import numpy as np

from wdmsim.formats.network_table import great_circle_km
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.traffic_table import gravity
from wdmsim.loading import load
from wdmsim.model.course import course_km
from wdmsim.model.grid import Grid
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario


def chosen_document(scenario: Scenario) -> dict[str, Any]:
    """Return the scenario's document with each choice in place of its result.

    A study may have changed the scenario since it was read, so a choice is put back only where it
    still gives what the scenario holds.
    """
    document = to_document(scenario)
    _restore_network(document["network"], scenario)
    _restore_traffic(document["traffic"], scenario)
    return document


def _restore_network(table: dict[str, Any], scenario: Scenario) -> None:
    network, choices, links = scenario.network, scenario.choices, table["links"]
    for index in choices.straight_links:
        if index < len(links) and network.links[index].km == _derived_km(network, index):
            links[index].pop("km", None)
    fitted = choices.fibers == "fit" and _is_fitted(scenario)
    if choices.fibers != 1 and (fitted or choices.fibers != "fit"):
        table["fibers"] = choices.fibers
    for index in scenario.default_fiber_links:
        if fitted or links[index]["fibers"] == table.get("fibers", 1):
            del links[index]["fibers"]
    for key in choices.usual_grid_keys if network.grid else ():
        if table["grid"][key] == getattr(Grid.usual(network.wavelengths), key):
            del table["grid"][key]


def _derived_km(network: Network, index: int) -> float | None:
    if (link := network.links[index]).course:
        return round(course_km(link.course), 2)
    return great_circle_km(network.sites[link.a], network.sites[link.z])


def _is_fitted(scenario: Scenario) -> bool:
    return load(scenario, {"network.fibers": "fit"}).network.links == scenario.network.links


def _restore_traffic(table: dict[str, Any], scenario: Scenario) -> None:
    traffic, choices = scenario.traffic, scenario.choices
    if choices.gravity and traffic.matrix:
        anew = gravity(scenario.network)
        if all(map(np.array_equal, vars(anew).values(), vars(traffic.matrix).values())):
            table["matrix"] = "gravity"
    arrivals = choices.arrivals_per_day
    if arrivals and arrivals * traffic.holding_days == traffic.erlangs:
        del table["erlangs"]
        table["arrivals_per_day"] = arrivals
    usual = float(traffic.trace.holding.mean()) if traffic.trace else 30.0
    if not choices.holding_stated and traffic.holding_days == usual:
        del table["holding"]
