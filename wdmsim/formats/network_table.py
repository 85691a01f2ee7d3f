"""From a scenario's [network] table to a Network."""

import math
from collections import Counter
from dataclasses import dataclass

from wdmsim.errors import InputError, suggest
from wdmsim.formats.builtin import read_builtin
from wdmsim.formats.changes import apply_changes
from wdmsim.formats.generators import generate
from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.names import Names
from wdmsim.formats.parallel import merge_parallel
from wdmsim.formats.schema import LinkEntry, NetworkTable, SiteEntry
from wdmsim.formats.topology import Topology
from wdmsim.model import limits
from wdmsim.model.fields import fold
from wdmsim.model.grid import Grid
from wdmsim.model.network import Link, Network, Site

_EARTH_RADIUS_KM = 6_371.0


@dataclass(frozen=True)
class ReadNetwork:
    names: Names  # holds the network
    topology: Topology
    links_to_fit: tuple[int, ...]  # those whose fibers are to be fitted to the traffic


def read_network(table: NetworkTable, mistakes: Mistakes) -> ReadNetwork:
    with mistakes.at("network", *(["topology"] if table.topology else [])):
        topology = _topology(table)
    mistakes.stop_if_any()
    mistakes.warnings += topology.warnings
    sites = _sites(table, topology, mistakes)
    mistakes.stop_if_any()
    default_fibers = 1 if table.fibers == "fit" else table.fibers
    merged = merge_parallel(topology.links, default_fibers, mistakes)
    entries = apply_changes(merged.links, table.changes, list(sites), mistakes)
    _check_whole(table, sites, entries, mistakes)
    mistakes.stop_if_any()

    index = {name: position for position, name in enumerate(sites)}
    network = Network(
        sites=tuple(Site(s.name, s.lat, s.lon, s.x, s.y) for s in sites.values()),
        links=tuple(_link(entry, sites, index, default_fibers) for entry in entries),
        wavelengths=table.wavelengths,
        simplex=table.lightpaths == "simplex",
        grid=_grid(table),
        reach_km=table.reach_km,
        reserved=_wavelengths(table.reserved),
    )
    _check_lengths(network, entries, mistakes)
    named = {entry.name: link for link, entry in enumerate(entries)}
    aliases = {old: named[new] for old, new in merged.renamed.items() if new in named}
    unstated = tuple(link for link, entry in enumerate(entries) if entry.fibers is None)
    return ReadNetwork(Names(network, aliases), topology, unstated if table.fibers == "fit" else ())


def _topology(table: NetworkTable) -> Topology:
    if table.topology is not None and table.links is not None:
        raise InputError(
            "give `topology` or `links`, not both. `changes` adds links to a topology."
        )
    if table.topology is not None:
        return generate(table.topology) if ":" in table.topology else read_builtin(table.topology)
    if table.links is None:
        raise InputError('give a `topology`, such as "germany50", or a list of `links`.')
    return Topology([], table.links)


def _sites(table: NetworkTable, topology: Topology, mistakes: Mistakes) -> dict[str, SiteEntry]:
    """The topology's sites, the listed ones, and those that only the links name."""
    sites = {site.name: site for site in topology.sites}
    for name, times in Counter(site.name for site in table.sites or ()).items():
        if times > 1:
            mistakes.add("network.sites", f'"{name}" is listed {times} times. Keep one.')
    for site in table.sites or ():
        if site.name not in sites or site.model_fields_set != {"name"}:
            sites[site.name] = site
    listed, spellings = bool(sites), {fold(name): name for name in sites}
    for position, link in enumerate(topology.links):
        with mistakes.at("network", "links", position):
            if link.a == link.z:
                raise InputError(f'both ends are "{link.a}". Give two different sites.')
            for end in (name for name in (link.a, link.z) if name not in sites):
                if listed:
                    raise InputError(f'"{end}" is not in `sites`. {suggest(end, sites)}')
                if spellings.setdefault(fold(end), end) != end:
                    raise InputError(f'"{end}" is "{spellings[fold(end)]}" elsewhere. Use one.')
                sites[end] = SiteEntry(name=end)
    return sites


def _check_whole(
    table: NetworkTable, sites: dict[str, SiteEntry], links: list[LinkEntry], mistakes: Mistakes
) -> None:
    if not links:
        mistakes.add("network", "there are no links. Add at least one.")
    for what, count, limit in [
        ("sites", len(sites), limits.MAX_SITES),
        ("links", len(links), limits.MAX_LINKS),
        ("fibers on one link", max((k.fibers or 0 for k in links), default=0), limits.MAX_FIBERS),
    ]:
        if count > limit:
            mistakes.add("network", f"there are {count:,} {what}; the limit is {limit:,}.")
    for name, times in Counter(link.name for link in links if link.name).items():
        if times > 1:
            mistakes.add("network", f'{times} links are named "{name}". Give each its own name.')
    lists = [(f"link {link.a}–{link.z}: reserved", link.reserved) for link in links]
    for place, channels in [("network.reserved", table.reserved), *lists]:
        if channels and max(channels) > table.wavelengths:
            mistakes.add(place, f"channel {max(channels)} is past the last, {table.wavelengths}.")


def _link(
    entry: LinkEntry, sites: dict[str, SiteEntry], index: dict[str, int], default_fibers: int
) -> Link:
    return Link(
        a=index[entry.a],
        z=index[entry.z],
        km=_great_circle_km(sites[entry.a], sites[entry.z]) if entry.km is None else entry.km,
        fibers=default_fibers if entry.fibers is None else entry.fibers,
        dark_pairs=entry.dark_pairs,
        cost=entry.cost,
        build_cost=entry.build_cost or 0.0,
        ducts=entry.ducts or (),
        name=entry.name,
        reserved=_wavelengths(entry.reserved or ()),
    )


def _wavelengths(channels: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted({channel - 1 for channel in channels}))


def _grid(table: NetworkTable) -> Grid | None:
    if table.grid is None:
        return None
    usual = Grid.usual(table.wavelengths)
    return Grid(
        table.grid.first_thz or usual.first_thz, table.grid.spacing_ghz or usual.spacing_ghz
    )


def _great_circle_km(a: SiteEntry, z: SiteEntry) -> float | None:
    if a.lat is None or a.lon is None or z.lat is None or z.lon is None:
        return None
    north, east = math.radians(z.lat - a.lat), math.radians(z.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(z.lat))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return round(2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine))), 2)


def _check_lengths(network: Network, entries: list[LinkEntry], mistakes: Mistakes) -> None:
    unknown = [index for index, link in enumerate(network.links) if link.km is None]
    if derived := sum(entry.km is None for entry in entries) - len(unknown):
        mistakes.warn(
            f"{derived:,} of {len(entries):,} links state no length, and take the straight "
            "distance between their sites."
        )
    if not unknown:
        return
    which = "Link lengths are unknown"
    if len(unknown) < len(entries):
        first = network.link_labels[unknown[0]]
        which += f" for {len(unknown):,} of {len(entries):,} links, such as {first}"
    mistakes.warn(f"{which}, so routes are ordered by hops.")
    if network.reach_km is not None:
        mistakes.add("network.reach_km", f"{which}. Give each link its km, or remove the reach.")
