"""What a file, scenario or built-in name holds, in a few figures."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import MistakesError
from wdmsim.formats.scenario_reader import Draft, Settings, Source, open_source, resolve
from wdmsim.formats.services import UNIT_KEY
from wdmsim.model.network import Network


@dataclass(frozen=True)
class Survey:
    name: str
    format: str
    sites: int
    demands: int  # entries read: services, demands and recorded requests
    warnings: list[str]
    links: int = 0  # pairs of sites joined
    fibers: int = 0  # lit pairs
    total_km: float | None = None  # parallel links count each, and a link's fibers do not
    stated_km: float | None = None  # the same, unless any length came from coordinates
    shape: str = "none"
    components: int = 0
    ducts: int = 0
    lightpaths: int = 0  # that the services need

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def read_for_survey(source: Source, settings: Settings = None) -> Draft | Survey:
    """The draft to survey; or the survey itself, of a file that holds no network.

    Demands whose unit is unknown can still be counted, so that question is only a warning.
    """
    opened = open_source(source, settings)
    mistakes, bare = opened.library.mistakes, opened.bare
    if bare and not bare.links and (bare.sites or bare.demand_count) and not settings:
        mistakes.stop_if_any()
        return _without_network(opened.name, bare, mistakes.warnings)
    try:
        return resolve(opened)
    except MistakesError as error:
        if not bare or any(
            getattr(m.question, "number_key", None) != UNIT_KEY for m in error.mistakes
        ):
            raise
        doubts = [f"{mistake.place}: {mistake.message}" for mistake in error.mistakes]
    opened = open_source(source, {**(settings or {}), "traffic.services": []})
    opened.library.mistakes.warnings += doubts
    return resolve(opened)


def _without_network(name: str, contents: Contents, warnings: list[str]) -> Survey:
    note = "It holds no links. Name it in a scenario, or upload it with its network."
    return Survey(
        name, contents.format, len(contents.sites), contents.demand_count, [*warnings, note]
    )


def survey(draft: Draft) -> Survey:
    scenario, network = draft.scenario, draft.scenario.network
    pairs = {frozenset((link.a, link.z)) for link in network.links}
    lengths = [km for km, _ in draft.listed_km if km is not None]
    total = round(sum(lengths), 2) if network.lengths_known else None
    components = _components(network)
    return Survey(
        name=scenario.name,
        format=draft.format,
        sites=len(network.sites),
        demands=draft.demands_read,
        warnings=list(scenario.warnings),
        links=len(pairs),
        fibers=sum(link.fibers for link in network.links),
        total_km=total,
        stated_km=total if all(stated for _, stated in draft.listed_km) else None,
        shape=_shape(pairs, len(network.sites)) if components == 1 else "disconnected",
        components=components,
        ducts=len({duct for link in network.links for duct in link.ducts}),
        lightpaths=sum(service.count for service in scenario.traffic.services),
    )


def _components(network: Network) -> int:
    parts = [{site} for site in range(len(network.sites))]
    for link in network.links:
        smaller, larger = sorted((parts[link.a], parts[link.z]), key=len)
        if smaller is not larger:
            larger |= smaller
            for site in smaller:
                parts[site] = larger
    return len({id(part) for part in parts})


def _shape(pairs: set[frozenset[int]], sites: int) -> str:
    """The narrowest name for a connected network."""
    hubs = [degree for degree in Counter(s for pair in pairs for s in pair).values() if degree > 2]
    if len(pairs) >= sites:
        return "mesh" if hubs else "ring"
    if len(hubs) == 1:
        return "star" if hubs[0] == sites - 1 else "spider"
    return "tree" if hubs else "chain"
