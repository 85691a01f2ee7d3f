"""Sites and links, and the indices by which the rest of wdmsim refers to them.

An *arc* is a link travelled one way: arc 2i runs along link i from `a` to `z`, and arc 2i + 1
back. A route is a list of arcs. A *resource* is what a lightpath occupies and what has a fiber
count: the link when lightpaths are duplex, the arc when they are simplex.

A *wavelength* is an index into a fiber's spectrum: a channel of a fixed grid, or a slot of a band.
Slots are numbered through the bands in the order in which those are listed.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from wdmsim.model.course import Course
from wdmsim.model.grid import SLOT_GHZ, Band, Grid
from wdmsim.model.modes import Mode

if TYPE_CHECKING:
    from wdmsim.model.optics import LinkOptics

CM_PER_KM = 100_000
LATENCY_MS_PER_KM = 0.0049  # one way

Regenerators = int | Literal["any"]  # the most that a site may hold


@dataclass(frozen=True, slots=True)
class Site:
    """A place where lightpaths end or turn. `x` and `y` place it on a diagram that is no map."""

    name: str
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    regenerators: Regenerators | None = None  # None: as the network says


@dataclass(frozen=True, slots=True)
class Link:
    """Fiber pairs between two sites, which are given by index."""

    a: int
    z: int
    km: float | None = None
    fibers: int = 1
    dark_pairs: int | None = None  # None: no limit
    cost: float | None = None  # of one pair; None: by the scenario's build table
    build_cost: float = 0.0
    ducts: tuple[str, ...] = ()
    name: str | None = None
    reserved: tuple[int, ...] = ()  # wavelengths, from 0
    course: Course = ()  # where it really runs, for the map
    bands: tuple[int, ...] | None = None  # those of the network's that are lit; None: all
    optics: "LinkOptics | None" = field(default=None, hash=False)  # None: it states none
    candidate: bool = False  # not built: it has no lit pair, and only a plan may build it


@dataclass(frozen=True)
class Network:
    """A topology with its channel plan. The arrays that it offers are shared: do not edit them."""

    sites: tuple[Site, ...]
    links: tuple[Link, ...]
    wavelengths: int = 40  # with bands, the slots of them all
    simplex: bool = False
    grid: Grid | None = None  # None: the usual plan
    reach_km: float | None = None
    reserved: tuple[int, ...] = ()  # wavelengths, from 0, that nothing may use on any link
    bands: tuple[Band, ...] = ()  # in place of `grid`
    slot_ghz: float = SLOT_GHZ  # of the bands
    guard_slots: int = 0  # added to each lightpath
    modes: tuple[Mode, ...] = ()  # as stated; `Scenario.transceivers` has those in effect
    regenerators: Regenerators = 0  # at a site that states none

    def __getstate__(self) -> dict[str, object]:
        """Leave the cached properties out of a pickle, since another thread may be filling them."""
        return {own.name: getattr(self, own.name) for own in fields(self)}

    @property
    def resources_per_link(self) -> int:
        return 2 if self.simplex else 1

    @property
    def resource_count(self) -> int:
        return len(self.links) * self.resources_per_link

    def resources_of(self, arcs: np.ndarray) -> np.ndarray:
        """Return the resource that each arc occupies."""
        return arcs if self.simplex else arcs >> 1

    def per_resource(self, per_link: np.ndarray) -> np.ndarray:
        """Spread one value (or row) a link into one a resource."""
        return np.repeat(per_link, self.resources_per_link, axis=0)

    @cached_property
    def tails(self) -> np.ndarray:
        """The site at which each arc starts. Arc i ends at `tails[i ^ 1]`."""
        return np.array([(link.a, link.z) for link in self.links], dtype=np.int32).ravel()

    @cached_property
    def heads(self) -> np.ndarray:
        """The site at which each arc ends."""
        return self.tails.reshape(-1, 2)[:, ::-1].flatten()

    @cached_property
    def km(self) -> np.ndarray:
        """Each link's length, NaN where it is unknown."""
        return np.array([np.nan if link.km is None else link.km for link in self.links], float)

    @cached_property
    def lengths_known(self) -> bool:
        return not np.isnan(self.km).any()

    @cached_property
    def cm(self) -> np.ndarray:
        """Each link's length in whole centimetres; all 0 unless every length is known."""
        km = self.km if self.lengths_known else np.zeros(len(self.links))
        return np.round(km * CM_PER_KM).astype(np.int64)

    @cached_property
    def longest_km(self) -> float | None:
        """The longest lightpath that `reach_km` and some mode allow, or None for no limit."""
        farthest = max((mode.reach_km or np.inf for mode in self.modes), default=np.inf)
        return None if (km := min(farthest, self.reach_km or np.inf)) == np.inf else km

    @cached_property
    def limits_quality(self) -> bool:
        """Whether noise or dispersion limits some mode."""
        return any(mode.limits_quality for mode in self.modes)

    @cached_property
    def has_reach(self) -> bool:
        """Whether anything limits how far a lightpath goes."""
        return bool(self.reach_km) or self.limits_quality or any(m.reach_km for m in self.modes)

    @cached_property
    def regenerates(self) -> bool:
        """Whether some site allows regenerators."""
        return bool(self.regenerator_limits.any())

    @property
    def longest_leg_km(self) -> float | None:
        """The longest route from end to end. With regenerators there is no limit."""
        return None if self.regenerates else self.longest_km

    @cached_property
    def unbuilt(self) -> frozenset[int]:
        """The candidate links, which no route may take."""
        return frozenset(index for index, link in enumerate(self.links) if link.candidate)

    @cached_property
    def geographic(self) -> bool:
        """Whether every site has a place on the globe."""
        return all(site.lat is not None and site.lon is not None for site in self.sites)

    @cached_property
    def fibers(self) -> np.ndarray:
        """The lit fibers of each resource."""
        return self.per_resource(np.array([link.fibers for link in self.links], dtype=np.int64))

    @cached_property
    def fiber_limits(self) -> np.ndarray:
        """The lit and dark fibers of each resource together; infinite where none is stated."""
        dark = [np.inf if link.dark_pairs is None else link.dark_pairs for link in self.links]
        built = [not link.candidate for link in self.links]
        return self.fibers + self.per_resource(np.where(built, dark, 0.0))

    @cached_property
    def regenerator_limits(self) -> np.ndarray:
        """The most regenerators at each site; infinite where any number may stand."""
        most = (self.regenerators if s.regenerators is None else s.regenerators for s in self.sites)
        return np.array([np.inf if count == "any" else count for count in most], dtype=float)

    @cached_property
    def ducts(self) -> dict[str, tuple[int, ...]]:
        """The links in each duct."""
        links = defaultdict(list)
        for index, link in enumerate(self.links):
            for duct in dict.fromkeys(link.ducts):
                links[duct].append(index)
        return {duct: tuple(inside) for duct, inside in links.items()}

    @cached_property
    def has_reserved(self) -> bool:
        """Whether some link lacks a wavelength, because that is reserved or its band is unlit."""
        lacking = (link.reserved or link.bands is not None for link in self.links)
        return bool(self.reserved) or any(lacking)

    @property
    def spacing_ghz(self) -> float:
        """The width of one slot or channel."""
        if self.bands:
            return self.slot_ghz
        return (self.grid or Grid.usual(self.wavelengths)).spacing_ghz

    def band_of(self, wavelengths: int | None = None) -> np.ndarray:
        """Return the band of each wavelength. Any beyond the last band count as more of it."""
        count = self.wavelengths if wavelengths is None else wavelengths
        ends = np.cumsum([band.slots for band in self.bands[:-1]])
        return ends.searchsorted(np.arange(count), "right")

    def usable(self, wavelengths: int | None = None) -> np.ndarray:
        """Return a new Boolean [resource, wavelength] table of what is lit and not reserved."""
        count = self.wavelengths if wavelengths is None else wavelengths
        table = np.ones((len(self.links), count), dtype=bool)
        if self.has_reserved:
            table[:, [w for w in self.reserved if w < count]] = False
            bands = self.band_of(count)
            for row, link in zip(table, self.links, strict=True):
                row[[w for w in link.reserved if w < count]] = False
                if link.bands is not None:
                    row &= np.isin(bands, link.bands)
        return self.per_resource(table)

    def frequencies_thz(self, wavelengths: int | None = None) -> np.ndarray:
        """Return the centre frequency of each wavelength."""
        count = self.wavelengths if wavelengths is None else wavelengths
        if not self.bands:
            return (self.grid or Grid.usual(max(count, self.wavelengths))).frequencies_thz(count)
        sizes = np.bincount(self.band_of(count), minlength=len(self.bands)).tolist()
        grids = (band.grid(self.slot_ghz) for band in self.bands)
        return np.concatenate(list(map(Grid.frequencies_thz, grids, sizes)))

    def centres_thz(self, wavelengths: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """Return the centre frequency of each run of slots, given its first and its width."""
        lasts = wavelengths + widths - 1
        thz = self.frequencies_thz(int(lasts.max(initial=0)) + 1)
        return np.round((thz[wavelengths] + thz[lasts]) / 2, 6)

    @cached_property
    def site_names(self) -> tuple[str, ...]:
        return tuple(site.name for site in self.sites)

    @cached_property
    def site_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.site_names)}

    @cached_property
    def link_labels(self) -> tuple[str, ...]:
        """What to call each link: its name, or its ends, numbered where several share them."""
        seen: Counter[tuple[int, int]] = Counter()
        labels = []
        for link in self.links:
            label = f"{self.site_names[link.a]}–{self.site_names[link.z]}"
            if len(self.arcs_between(link.a, link.z)) > 1:
                seen[ends := (min(link.a, link.z), max(link.a, link.z))] += 1
                label += f" ({seen[ends]})"
            labels.append(link.name or label)
        return tuple(labels)

    def resource_ends(self, resource: int) -> tuple[str, str]:
        """Return the names of a resource's two sites, in its direction when it has one."""
        arc = resource if self.simplex else 2 * resource
        return self.site_names[self.tails[arc]], self.site_names[self.heads[arc]]

    def resource_label(self, resource: int) -> str:
        """Return a resource's label: "A–B" when duplex, "A→B" when simplex."""
        if not self.simplex:
            return self.link_labels[resource]
        link = self.links[resource >> 1]
        arrow = "→".join(self.resource_ends(resource))
        plain = link.name is None and len(self.arcs_between(link.a, link.z)) == 1
        return arrow if plain else f"{self.link_labels[resource >> 1]}, {arrow}"

    def arcs_between(self, a: int, z: int) -> list[int]:
        """Return the arcs from site `a` to site `z`: more than one where ducts differ."""
        return self._arcs_by_ends.get((a, z), [])

    def sites_along(self, arcs: np.ndarray) -> list[str]:
        """Return the names of the sites that a route visits, from its start."""
        if len(arcs) == 0:
            return []
        visited = [self.tails[arcs[0]], *self.heads[arcs].tolist()]
        return [self.site_names[site] for site in visited]

    @cached_property
    def _arcs_by_ends(self) -> dict[tuple[int, int], list[int]]:
        arcs = defaultdict(list)
        for index, link in enumerate(self.links):
            arcs[link.a, link.z].append(2 * index)
            arcs[link.z, link.a].append(2 * index + 1)
        return dict(arcs)
