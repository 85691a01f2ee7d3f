"""Reads the min-RWA benchmark instances, which are kept outside the project.

A file gives the numbers of sites, arcs and requests, then the two sites of each arc and of each
request. Every link is listed in both directions.
"""

import csv
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.model.network import Link, Network, Site
from wdmsim.model.routes import Routes


@dataclass(frozen=True)
class Instance:
    name: str
    family: str  # W, Y or Z
    best_known: int
    path: Path

    def problem(self) -> Problem:
        """Fewest wavelengths for simplex lightpaths on free routes, with one fiber each way."""
        numbers = np.array(self.path.read_text().split(), dtype=np.int32)
        (sites, arcs, requests), pairs = numbers[:3], numbers[3:].reshape(-1, 2)
        links = tuple(Link(a, z) for a, z in pairs[:arcs].tolist() if a < z)
        network = Network(tuple(Site(str(site)) for site in range(sites)), links, simplex=True)
        a, z = pairs[arcs:].T.copy()
        return Problem(
            Objective.MIN_WAVELENGTHS,
            network,
            a,
            z,
            Routes.none(requests),
            pins=np.full(requests, NONE, dtype=np.int32),
            profits=np.ones(requests),
            fibers=network.fibers,
            costs=np.ones(arcs),
            fiber_limits=network.fiber_limits,
        )


def instances() -> list[Instance]:
    """Those listed in $WDMSIM_TEST_DATA/rwa/best-known.csv; none if it is not there."""
    index = Path(os.environ.get("WDMSIM_TEST_DATA", "")) / "rwa" / "best-known.csv"
    if not index.is_file():
        return []
    rows = csv.DictReader(index.read_text().splitlines())
    return [
        Instance(r["name"], r["set"], int(r["best_known"]), index.parent / r["file"]) for r in rows
    ]
