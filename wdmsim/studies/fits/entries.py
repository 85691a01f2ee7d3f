"""Routes, positions and fixes as entries of JSON, and as rows of tables."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.legs import legs_of
from wdmsim.model.lightpaths import Position
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.reach import reach_of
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
    where = Routes.from_lists([place.route]), np.array([place.wavelength]), np.array([place.mode])
    margin_db = float(reach_of(scenario).margins_db(*where)[0])
    return route(scenario, place.route) | {
        "wavelength": place.wavelength + 1,
        "thz": wording.thz(scenario, place),
        "slots": place.width,
        "mode": scenario.transceivers.modes[place.mode].name,
        "margin_db": None if np.isnan(margin_db) else round(margin_db, 3),
    }


def lightpaths(scenario: Scenario, places: Sequence[Position], protected: bool) -> list[Entry]:
    roles = cycle(("working", "protection")[: 1 + protected])
    return [
        {"role": role, "segment": segment} | position(scenario, place)
        for role, leg in zip(roles, legs_of(scenario.network, places), strict=False)
        for segment, place in enumerate(leg)
    ]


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
