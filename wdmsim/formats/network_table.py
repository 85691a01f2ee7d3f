"""From a scenario's [network] table to a Network."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import TypeVar

from wdmsim.errors import InputError, suggest
from wdmsim.formats.builtin import read_builtin
from wdmsim.formats.changes import apply_changes
from wdmsim.formats.channels import Numbering, channel_plan, check_spectrum, reserved_slots
from wdmsim.formats.contents import Contents
from wdmsim.formats.equipment import read_modes
from wdmsim.formats.generators import generate
from wdmsim.formats.library import Library
from wdmsim.formats.line_ends import place_of, with_courses_checked, with_ends_at_sites
from wdmsim.formats.lookalikes import warn_of_lookalikes
from wdmsim.formats.mistakes import Mistakes, Place, some
from wdmsim.formats.names import Names
from wdmsim.formats.optics import check_optics, length_of, line_of
from wdmsim.formats.parallel import merge_parallel
from wdmsim.formats.schema import ChangeEntry, Document, LinkEntry, Ranges, SiteEntry
from wdmsim.model import course, limits
from wdmsim.model.choices import ReservedRanges
from wdmsim.model.fields import fold
from wdmsim.model.network import Link, Network, Site
from wdmsim.model.retuning import ranges_of, slots_touched

_Entry = TypeVar("_Entry", LinkEntry, ChangeEntry)


@dataclass(frozen=True)
class ReadNetwork:
    names: Names  # holds the network
    default_fiber_links: tuple[int, ...]  # those that state no count of their own
    listed_km: tuple[tuple[float | None, bool], ...]  # before merging; and whether stated
    straight_links: tuple[int, ...]  # those that state no length
    reserved_thz: ReservedRanges


def read_topology(document: Document, library: Library) -> Contents:
    """The sites and links that the [network] table lists or names, before its changes."""
    table, mistakes = document.network, library.mistakes
    topology = Contents()
    key = "topology" if table.topology else "links" if isinstance(table.links, str) else None
    with mistakes.at("network", *([key] if key else [])):
        topology = _topology(document, library)
    if not topology.links and (mistakes.found or not table.changes):
        if not mistakes.found:
            mistakes.add("network", _no_links(topology))
        raise mistakes.error()
    listed = table.sites or []
    if isinstance(listed, str):
        known, sites = len(mistakes.found), []
        with mistakes.at("network", "sites"):
            sites = library.contents(listed, document.files, "sites").sites
            if not sites and len(mistakes.found) == known:
                raise InputError("the file holds no sites.")
        listed = sites
    topology = replace(topology, sites=with_listed(topology.sites, listed, mistakes))
    return with_ends_at_sites(topology, mistakes)


def _no_links(topology: Contents) -> str:
    if topology.demand_count or topology.sites:
        hint = ' If its matrix holds lengths, --set "files.tables.NAME=links".'
        return (
            "there are no links, only sites or traffic. Give a file of links with this one."
            + hint * bool(topology.matrix and topology.matrix.square)
        )
    return "there are no links. Add at least one."


def _topology(document: Document, library: Library) -> Contents:
    table = document.network
    if table.topology is not None and table.links is not None:
        raise InputError(
            "give `topology` or `links`, not both. `changes` adds links to a topology."
        )
    source = table.links if table.topology is None else table.topology
    if source is None:
        raise InputError('give a `topology`, such as "germany50", or a list of `links`.')
    if isinstance(source, list):
        ends = [("network", "links", index) for index in range(len(source))]
        places = [(Place(path=(*path, "a")), Place(path=(*path, "z"))) for path in ends]
        return Contents([], source, places)
    if source in library:
        return library.contents(source, document.files, "links")
    return generate(source) if ":" in source else read_builtin(source, library.mistakes)


def with_listed(
    own: list[SiteEntry], listed: list[SiteEntry], mistakes: Mistakes
) -> list[SiteEntry]:
    sites = {site.name: site for site in own}
    for name, times in Counter(site.name for site in listed).items():
        if times > 1:
            mistakes.add("network.sites", f'"{name}" is listed {times} times. Keep one.')
    for site in listed:
        known = sites.get(site.name)
        if known is None or site.model_fields_set - {"name", "regenerators"}:
            sites[site.name] = site
        most = known.regenerators if known and site.regenerators is None else site.regenerators
        if most is not None:  # a site's place and its regenerators are replaced apart
            sites[site.name] = sites[site.name].model_copy(update={"regenerators": most})
    return list(sites.values())


def read_network(document: Document, topology: Contents, library: Library) -> ReadNetwork:
    """Links that are wrong are noted and left out, so that the traffic can be checked too."""
    table, mistakes = document.network, library.mistakes
    check_spectrum(table, mistakes)
    key, plan = "topology" if table.topology else "links", channel_plan(topology, mistakes)
    numbering = Numbering.of(document, "network", key, own=plan)
    spectrum, listed = numbering.final, isinstance(table.links, list)
    links = [
        on_final_grid(link, numbering, ("network", "links", index) if listed else (), mistakes)
        for index, link in enumerate(topology.links)
    ]
    sites, links = _sites_and_links(replace(topology, links=links), mistakes)
    changes = tuple(
        on_final_grid(change, Numbering.of(document, *path), path, mistakes)
        if change.reserved or change.bands is not None
        else change
        for index, change in enumerate(table.changes)
        for path in [("network", "changes", index)]
    )
    reserved = Numbering.of(document, "network", "reserved").reserved(
        table.reserved, Place(path=("network", "reserved")), mistakes
    )
    default_fibers = 1 if table.fibers == "fit" else table.fibers
    merged = merge_parallel(links, default_fibers, mistakes)
    entries = apply_changes(merged.links, changes, list(sites), mistakes)
    entries = [e.model_copy(update={"km": length_of(e)}) if e.spans_km else e for e in entries]
    _check_size(sites, entries, mistakes)
    _check_names(entries, mistakes)
    entries = with_courses_checked(entries, sites, mistakes)
    if not topology.sites:
        warn_of_lookalikes("sites", sites, mistakes)
    warn_of_lookalikes("ducts", (duct for link in entries for duct in link.ducts or ()), mistakes)

    index = {name: position for position, name in enumerate(sites)}
    network = replace(
        spectrum,
        sites=tuple(Site(s.name, s.lat, s.lon, s.x, s.y, s.regenerators) for s in sites.values()),
        links=tuple(
            _with_spectrum(_link(entry, sites, index, default_fibers), entry, spectrum, mistakes)
            for entry in entries
        ),
        simplex=table.lightpaths == "simplex",
        reach_km=table.reach_km,
        regenerators=table.regenerators,
        reserved=_wavelengths(reserved, table.reserved_thz, spectrum, mistakes),
    )
    _check_lengths(network, entries, mistakes)
    as_listed = listed and not changes and len(entries) == len(topology.links)
    check_optics(document.optics, network, mistakes, as_listed)
    if modes := read_modes(document, network, library):
        network = replace(network, modes=modes)
    ranges: ReservedRanges = {None: table.reserved_thz} | {
        network.link_labels[link]: entry.reserved_thz
        for link, entry in enumerate(entries)
        if entry.reserved_thz
    }
    named = {entry.name: link for link, entry in enumerate(entries)}
    aliases = {old: named[new] for old, new in merged.renamed.items() if new in named}
    unstated = tuple(i for i, e in enumerate(entries) if e.fibers is None and not e.candidate)
    listed_km = tuple(
        (network.links[link].km if part.km is None else part.km, part.km is not None)
        for link, entry in enumerate(entries)
        for part in merged.parts_of(entry)
    )
    names = Names(network, aliases, topology.aliases)
    straight = tuple(link for link, entry in enumerate(entries) if entry.km is None)
    return ReadNetwork(names, unstated, listed_km, straight, ranges)


def _sites_and_links(
    topology: Contents, mistakes: Mistakes
) -> tuple[dict[str, SiteEntry], list[LinkEntry]]:
    """The listed sites, or else those that the links name; and the links that join two."""
    sites = {site.name: site for site in topology.sites}
    if not topology.link_places:
        return sites, topology.links
    listed, links = bool(sites), []
    spellings: dict[str, str] = {}
    for link, places in zip(topology.links, topology.link_places, strict=True):
        for end, place in zip((link.a, link.z), places, strict=True):
            if end in sites:
                continue
            if listed:
                mistakes.add(place, f'"{end}" is not among the sites. {suggest(end, sites)}')
            elif spellings.setdefault(fold(end), end) != end:
                mistakes.add(place, f'"{end}" is "{spellings[fold(end)]}" elsewhere. Use one.')
            else:
                sites[end] = SiteEntry(name=end)
        if link.a == link.z:
            mistakes.add(places[1], f'both ends are "{link.a}". Give two different sites.')
        elif link.a in sites and link.z in sites:
            links.append(link)
    return sites, links


def _check_size(sites: dict[str, SiteEntry], links: list[LinkEntry], mistakes: Mistakes) -> None:
    if not links:
        mistakes.stop_if_any()
        mistakes.add("network", "there are no links. Add at least one.")
        raise mistakes.error()
    for what, count, limit in [
        ("sites", len(sites), limits.MAX_SITES),
        ("links", len(links), limits.MAX_LINKS),
        ("fibers on one link", max(link.fibers or 0 for link in links), limits.MAX_FIBERS),
    ]:
        if count > limit:
            mistakes.add("network", f"there are {count:,} {what}; the limit is {limit:,}.")
            raise mistakes.error()
    joined = {end for link in links for end in (link.a, link.z)}
    if isolated := [name for name in sites if name not in joined]:
        mistakes.warn(f"These sites are isolated, with no link: {some(isolated)}.")


def _check_names(links: list[LinkEntry], mistakes: Mistakes) -> None:
    for name, times in Counter(link.name for link in links if link.name).items():
        if times > 1:
            mistakes.add("network", f'{times} links are named "{name}". Give each its own name.')


def on_final_grid(
    link: _Entry, numbering: Numbering, path: tuple[str | int, ...], mistakes: Mistakes
) -> _Entry:
    """Return a link with its reserved channels and its lit bands as the final grid has them.

    `path` is where the scenario lists it, if it is in no file.
    """

    def place(key: str) -> Place:
        called = f"{link.a}–{link.z}" if link.a else link.name
        return Place(path=(*path, key)) if path else Place(item=f"link {called}: {key}")

    if link.reserved:
        reserved = numbering.reserved(link.reserved, place("reserved"), mistakes)
        link = link.model_copy(update={"reserved": reserved})
    if link.bands is None:
        return link
    stated: Network = numbering.stated
    final: Network = numbering.final
    known = {fold(band.name): band.name for band in (*stated.bands, *final.bands)}
    for name in (name for name in link.bands if fold(name) not in known):
        if not (known or path):
            mistakes.warn("The links' bands were not read, since there are no network.bands.")
            break
        hint = suggest(name, known.values()) if known else "List it in network.bands."
        mistakes.add(place("bands"), f'there is no band "{name}". {hint}')
    if final.bands:
        return link
    lit = [fold(band.name) in map(fold, link.bands) for band in stated.bands]
    unlit = [slot for slot, band in enumerate(stated.band_of().tolist()) if lit and not lit[band]]
    dark: list[int] = slots_touched(
        final, ranges_of(stated, unlit)
    )  # a fixed grid reserves them instead
    reserved = (*(link.reserved or ()), *(slot + 1 for slot in dark))
    return link.model_copy(update={"bands": None, "reserved": reserved or None})


def _with_spectrum(link: Link, entry: LinkEntry, spectrum: Network, mistakes: Mistakes) -> Link:
    """Return a link with what is reserved on it, and its lit bands unless all are."""
    if not (entry.reserved or entry.reserved_thz) and entry.bands is None:
        return link
    names = [fold(band.name) for band in spectrum.bands]
    stated = names if entry.bands is None else [fold(name) for name in entry.bands]
    lit = tuple(index for index, name in enumerate(names) if name in stated)
    reserved = _wavelengths(entry.reserved or (), entry.reserved_thz or (), spectrum, mistakes)
    return replace(link, reserved=reserved, bands=lit if len(lit) < len(names) else None)


def _link(
    entry: LinkEntry, sites: dict[str, SiteEntry], index: dict[str, int], default_fibers: int
) -> Link:
    return Link(
        a=index[entry.a],
        z=index[entry.z],
        km=_derived_km(entry, sites) if entry.km is None else entry.km,
        fibers=0 if entry.candidate else default_fibers if entry.fibers is None else entry.fibers,
        dark_pairs=entry.dark_pairs,
        cost=entry.cost,
        build_cost=entry.build_cost or 0.0,
        ducts=entry.ducts or (),
        name=entry.name,
        course=entry.course or (),
        optics=line_of(entry),
        candidate=bool(entry.candidate),
    )


def _wavelengths(
    channels: tuple[int, ...], ranges: Ranges, spectrum: Network, mistakes: Mistakes
) -> tuple[int, ...]:
    slots = {channel - 1 for channel in channels}
    return tuple(sorted(slots.union(reserved_slots(spectrum, ranges, mistakes))))


def _derived_km(link: LinkEntry, sites: dict[str, SiteEntry]) -> float | None:
    """Return the length of a link's course, or else the distance between its sites."""
    if link.course:
        return round(course.course_km(link.course), 2)
    return great_circle_km(sites[link.a], sites[link.z])


def great_circle_km(a: SiteEntry | Site, z: SiteEntry | Site) -> float | None:
    start, end = place_of(a), place_of(z)
    return round(course.great_circle_km(start, end), 2) if start and end else None


def _check_lengths(network: Network, entries: list[LinkEntry], mistakes: Mistakes) -> None:
    unknown = [index for index, link in enumerate(network.links) if link.km is None]
    if derived := sum(entry.km is None and not entry.course for entry in entries) - len(unknown):
        mistakes.warn(
            f"{derived:,} of {len(entries):,} links state no length, and take the straight "
            "distance between their sites' coordinates."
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
