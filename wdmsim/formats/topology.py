"""A topology as a source gives it: a built-in name, a generator or a scenario's own lists."""

from dataclasses import dataclass, field

from wdmsim.formats.schema import LinkEntry, SiteEntry, WeightEntry


@dataclass
class Topology:
    """Sites and links by name, and the source's own demands, in no stated unit."""

    sites: list[SiteEntry]
    links: list[LinkEntry]
    demands: list[WeightEntry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
