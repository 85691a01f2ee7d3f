"""Routes, positions and fixes as entries of JSON, and as rows of tables."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.lightpaths import Position
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.studies import frames
from wdmsim.studies.fits import wording
from wdmsim.studies.fits.fixes import Fix

if TYPE_CHECKING:
    import pandas as pd

Entry = dict[str, Any]


def route(scenario: Scenario, arcs: Route) -> Entry:
    network, links = scenario.network, np.array(arcs) >> 1
    km = round(float(network.km[links].sum()), 1)
    return {
        "route": network.sites_along(np.array(arcs)),
        "links": links.tolist(),
        "hops": len(arcs),
        "km": None if np.isnan(km) else km,
    }


def position(scenario: Scenario, place: Position) -> Entry:
    return route(scenario, place.route) | {
        "wavelength": place.wavelength + 1,
        "thz": wording.thz(scenario, place),
        "slots": place.width,
        "mode": scenario.transceivers.modes[place.mode].name,
    }


def lightpaths(scenario: Scenario, places: Sequence[Position], protected: bool) -> list[Entry]:
    roles = cycle(("working", "protection")[: 1 + protected])
    return [{"role": next(roles)} | position(scenario, place) for place in places]


def fix(scenario: Scenario, found: Fix, candidates: Sequence[Route]) -> Entry:
    """Return a fix as JSON lists it. Routes among the `candidates` go by their numbers."""
    network, costs = scenario.network, scenario.pair_costs.tolist()
    return {
        "kind": found.kind,
        "action": wording.action(scenario, found),
        "place": wording.where(scenario, found.positions, found.protected, candidates),
        "cost": found.cost,
        "moves": [
            {
                "circuit": wording.circuit(scenario, move),
                "from": position(scenario, move.old),
                "to": position(scenario, move.new),
            }
            for move in found.moves
        ],
        "pairs": [
            frames.link_entry(network, link) | {"fibers": pairs, "cost": pairs * costs[link]}
            for link, pairs in found.pairs.items()
        ],
        "lightpaths": lightpaths(scenario, found.positions, found.protected),
    }


def frame(entries: list[Entry], *columns: str) -> "pd.DataFrame":
    """Return entries as a table, with each route as text and each wavelength as a `channel`."""
    rows = [
        {
            key.replace("wavelength", "channel"): " – ".join(value) if "route" in key else value
            for key, value in entry.items()
        }
        for entry in entries
    ]
    return frames.frame(rows, *columns)
