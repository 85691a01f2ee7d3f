"""What algorithms are compared on: a scenario or a generated family, at several loads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.families import Family, family_named
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service, Traffic
from wdmsim.planning.demand import scaled

_SIZES = {"load": (2, 4, 8, 16, 32, 64), "copies": (1, 2, 4, 8, 16, 32), "level": (1, 2, 3, 4, 5)}
_FACTORS = (0.125, 0.25, 0.5, 1.0, 2.0)


@dataclass(frozen=True)
class Recipe:
    """One instance of a family. Whatever is None takes the family's own setting."""

    family_name: str
    size: int | None = None
    sites: int = 12
    simplex: bool | None = None
    wavelengths: int | None = None
    fibers: int | None = None
    seed: int = 1

    @property
    def family(self) -> Family:
        return family_named(self.family_name)

    def scenario(self) -> Scenario:
        """Return the instance as a scenario, with a service on a fixed route for each lightpath."""
        problem = self.family.problem(
            self.size,
            self.seed,
            sites=self.sites,
            simplex=self.simplex,
            wavelengths=self.wavelengths,
            fibers=self.fibers,
        )
        paths = zip(problem.a.tolist(), problem.z.tolist(), problem.routes, strict=True)
        services = tuple(Service(a, z, route=tuple(arcs.tolist())) for a, z, arcs in paths)
        sites = tuple(replace(site, name=f"S{site.name}") for site in problem.network.sites)
        network = replace(problem.network, sites=sites)
        return Scenario(self.family_name, network, Traffic(services=services))


def at_growing_loads(source: Recipe | Scenario) -> Iterator[Scenario]:
    """Yield a family at growing sizes, or a scenario with an eighth to twice its lightpaths."""
    if isinstance(source, Scenario):
        versions = (scaled(source, factor) for factor in _FACTORS)
        yield from (version for version in versions if version.traffic.services)
    else:
        yield from (
            replace(source, size=size).scenario() for size in _SIZES[source.family.size_means]
        )


def is_mesh(network: Network) -> bool:
    """Return whether it has both a loop and a branch, and so is neither a tree nor a ring."""
    return len(network.links) >= len(network.sites) and bool(np.bincount(network.tails).max() > 2)
