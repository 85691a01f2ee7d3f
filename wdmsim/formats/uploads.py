"""From uploaded files to a scenario, without a look at any file of the server's."""

from collections.abc import Mapping
from dataclasses import replace

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.documents import Opener
from wdmsim.formats.folders import Uploads
from wdmsim.formats.layers import lay_over
from wdmsim.formats.mistakes import Mistakes, Place, some
from wdmsim.formats.network_table import with_listed
from wdmsim.formats.order_book import may_join
from wdmsim.formats.readers.spreadsheet import second_table
from wdmsim.formats.reading import Reading
from wdmsim.formats.scenario_file import is_scenario, parse
from wdmsim.formats.scenario_reader import (
    Draft,
    Opened,
    Settings,
    begin,
    open_source,
    resolve,
)
from wdmsim.model.fields import fold

_PARTS = ("sites", "links", "services", "matrix", "trace")


def read_uploads(files: Mapping[str, bytes], settings: Settings = None) -> Draft:
    """One scenario from these files, by name. `settings` carries the answers to any questions.

    They are a scenario with the files that it names, or the parts of one network: its sites,
    links and traffic. A `base` may be another upload, a shipped example or a built-in topology.
    """
    return resolve(open_uploads(files, settings))


def open_uploads(
    files: Mapping[str, bytes], settings: Settings = None, lenient: bool = False
) -> Opened:
    """As `read_uploads`, up to where names are looked up."""
    if not files:
        raise InputError("Upload at least one file.")
    folder = Uploads(files)
    if len(files) == 1:
        return open_source(next(iter(files)), settings, folder, lenient)
    opener, above = begin("The upload", settings, folder, lenient)
    mistakes = opener.library.mistakes
    readings = [Reading(name, folder.file(name).read(), mistakes, opener.options) for name in files]
    if top := _top_scenario(readings, folder, mistakes):
        return _scenario_among(files, top, settings, lenient)
    contents, name = _combined(readings, opener)
    document = opener.contents(contents, name, folder)
    stem = folder.file(name).stem
    return Opened(lay_over(document, above), stem, opener.library, opener.bare)


def _scenario_among(
    files: Mapping[str, bytes], name: str, settings: Settings, lenient: bool
) -> Opened:
    opened = open_source(name, settings, folder := Uploads(files), lenient)
    if unnamed := [other for other in files if other not in folder.named]:
        opened.library.mistakes.warn(f"Not read, since {name} does not name them: {some(unnamed)}.")
    return opened


def _top_scenario(readings: list[Reading], folder: Uploads, mistakes: Mistakes) -> str | None:
    """The scenario that is no other's base."""
    bases = {}
    for reading in readings:
        with mistakes.within(reading.place()):
            if is_scenario(reading):
                keys = {fold(key): value for key, value in parse(reading).items()}
                bases[reading.name] = folder.file(str(keys.get("base", ""))).name
    mistakes.stop_if_any()
    tops = [name for name in bases if name not in bases.values()] or list(bases)[:1]
    if len(tops) > 1:
        raise InputError(f"Upload one scenario at a time; these are {len(tops)}: {some(tops)}.")
    return tops[0] if tops else None


def _combined(readings: list[Reading], opener: Opener) -> tuple[Contents, str]:
    """All the parts as one source, and the name of the file with the links."""
    whole, mistakes = Contents(), opener.library.mistakes
    givers: dict[str, str] = {}
    readings = sorted(readings, key=opener.library.offer_equipment)  # requests add to its modes
    parts = [(reading.name, opener.library.read(reading)) for reading in readings]
    for name, part in sorted(parts, key=lambda named: not named[1].links):
        # A matrix's own list of nodes, as SNDlib writes one, adds nothing to the network's.
        own = (
            replace(part, sites=[])
            if whole.sites and part.demand_count and not part.links
            else part
        )
        if whole.links and any(link.course for link in whole.links) and not own.links:
            # GIS keeps lines and points in two files, and the lines bring sites of their own.
            whole.sites, own = with_listed(whole.sites, own.sites, mistakes), replace(own, sites=[])
        for kind in (kind for kind in _PARTS if getattr(own, kind)):
            if givers.setdefault(kind, name) == name:
                setattr(whole, kind, getattr(own, kind))
            elif (
                kind == "services"
                and whole.services
                and own.services
                and may_join(whole.services, own.services)
            ):
                whole.orders.append(own.services)
            elif not (kind == "sites" and own.links):
                mistakes.add(Place(file=name), *second_table(kind, name, givers[kind]))
        whole.link_places = whole.link_places or own.link_places
        whole.orders += own.orders
        whole.settings |= own.settings
        whole.aliases |= own.aliases
        whole.loose_ends |= own.loose_ends
        whole.site_disjoint |= own.site_disjoint
        whole.unused_demands += own.unused_demands
    return whole, givers.get("links", readings[0].name)
