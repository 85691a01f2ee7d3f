"""A scenario as it is written, before its names and files are looked up."""

import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    PrivateAttr,
    Tag,
    field_validator,
    model_validator,
)

from wdmsim.formats.text import is_code_page
from wdmsim.formats.wkt import course_of, text_of
from wdmsim.model import limits
from wdmsim.model.course import Course
from wdmsim.model.fields import (
    Cost,
    Date,
    Days,
    Flag,
    Folded,
    Name,
    Number,
    Period,
    ScenarioTable,
    Whole,
    fold,
)
from wdmsim.model.grid import NAMED_BANDS, SLOT_GHZ
from wdmsim.model.optics import LINE_KEYS, LinkOptics, Optics, Osnr
from wdmsim.model.settings import Build, Engine, Failures, Policy, Run, Year
from wdmsim.model.traffic import HoldingDistribution

# Where a key takes text or something else, the value's type picks the branch, so that a
# mistake is reported once. These tags are no part of a mistake's place.
TEXT, OTHER = "<text>", "<other>"
_by_type = Discriminator(lambda value: TEXT if isinstance(value, str) else OTHER)
_Text = Annotated[str, Tag(TEXT)]


def _spelt_out(channels: Any) -> Any:
    """Return a list of channels with each range, as "5-8" or [5, 8], written as its numbers."""
    if not isinstance(channels, list | tuple):
        return channels
    numbers: list[Any] = []
    spanned: set[int] = set()
    for ends in channels:
        if isinstance(ends, str) and (
            found := re.fullmatch(r" *(\d{1,9}) *[-–] *(\d{1,9}) *", ends)
        ):
            ends = int(found[1]), int(found[2])
        if not (isinstance(ends, list | tuple) and [*map(type, ends)] == [int, int]):
            numbers.append(ends)
        elif 1 <= min(ends) <= max(ends) <= limits.MAX_SLOTS:
            numbers += sorted(new := {*range(min(ends), max(ends) + 1)} - spanned)
            spanned |= new
        else:
            numbers += ends  # the end that is out of bounds is reported
    return numbers


def _as_range(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("should be a range of THz, such as [193.0, 193.2]")
    return value


def _not_flat(ranges: Any) -> Any:
    """[193.0, 193.2] could be one range or two frequencies."""
    if isinstance(ranges, str):
        raise ValueError("should list ranges of THz, as [[193.0, 193.2]]")
    flat = isinstance(ranges, list | tuple) and len(ranges) == 2
    if flat and all(isinstance(thz, int | float) for thz in ranges):
        raise ValueError(f"should list ranges, each in its own brackets, as [{list(ranges)}]")
    return ranges


Channel = Annotated[Whole, Field(ge=1, le=limits.MAX_SLOTS)]
Channels = Annotated[tuple[Channel, ...], BeforeValidator(_spelt_out)]
Frequency = Annotated[Number, Field(ge=100, le=400)]
_Range = Annotated[
    tuple[Frequency, Frequency],
    BeforeValidator(_as_range),
    AfterValidator(lambda ends: tuple(sorted(ends))),
]
Ranges = Annotated[
    tuple[_Range, ...], Field(max_length=limits.MAX_SLOTS), BeforeValidator(_not_flat)
]
Pairs = Annotated[Whole, Field(ge=0, le=limits.MAX_FIBERS)]
Amount = Annotated[Number, Field(ge=0, le=1e15)]
Positive = Annotated[Number, Field(gt=0, le=1e15)]
Growth = Annotated[Number, Field(gt=-1, le=100)]


def _regenerators(value: Any) -> Any:
    if isinstance(value, str) and fold(value) == "any":
        return "any"
    whole = type(value) is int or (isinstance(value, float) and value.is_integer())
    if not (whole and 0 <= value <= limits.MAX_REGENERATORS):
        raise ValueError(f'should be a whole number up to {limits.MAX_REGENERATORS:,}, or "any"')
    return int(value)


Regenerators = Annotated[Any, PlainValidator(_regenerators)]


class SiteEntry(ScenarioTable):
    name: Name
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    x: Number | None = None
    y: Number | None = None
    regenerators: Regenerators = None

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> "SiteEntry":
        if (self.lat is None) != (self.lon is None) or (self.x is None) != (self.y is None):
            raise ValueError("should give both coordinates, or neither")
        return self


class _LinkFields(LinkOptics):
    name: Name | None = None
    km: Annotated[Number, Field(ge=0, le=limits.MAX_LINK_KM)] | None = None
    fibers: Pairs | None = None
    dark_pairs: Pairs | None = None
    cost: Cost | None = None
    build_cost: Cost | None = None
    ducts: tuple[Name, ...] | None = None
    reserved: Channels | None = None
    reserved_thz: Ranges | None = None
    bands: tuple[Name, ...] | None = None
    course: Annotated[Course, PlainValidator(course_of), PlainSerializer(text_of)] | None = None
    candidate: Flag | None = None

    @model_validator(mode="after")
    def _candidate_is_unlit(self) -> "_LinkFields":
        if self.candidate and self.fibers:
            raise ValueError(
                "should have no lit fibers, since a candidate is not built. "
                "Its dark_pairs are what a plan may light"
            )
        return self


class LinkEntry(_LinkFields):
    a: Name
    z: Name


class ChangeEntry(_LinkFields):
    """Adds, edits or removes the link that its ends or its name pick out."""

    a: Name | None = None
    z: Name | None = None
    remove: Flag = False


class GridEntry(ScenarioTable):
    first_thz: Frequency | None = None
    spacing_ghz: Annotated[Number, Field(ge=1, le=5_000)] | None = None


class BandEntry(ScenarioTable):
    """A band that is given by its name alone, or lacks a key, takes those of the C or L band."""

    name: Annotated[Name, AfterValidator(lambda n: n.upper() if n.upper() in NAMED_BANDS else n)]
    first_thz: Frequency | None = None
    slots: Channel | None = None

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_name(cls, band: Any) -> Any:
        return {"name": band} if isinstance(band, str) else band

    @model_validator(mode="after")
    def _is_known_or_whole(self) -> "BandEntry":
        if self.name not in NAMED_BANDS and None in (self.first_thz, self.slots):
            known = " or ".join(f'"{name}"' for name in NAMED_BANDS)
            raise ValueError(f'should be {known}, or give the first_thz and slots of "{self.name}"')
        return self


class ModeEntry(ScenarioTable):
    name: Name
    gbps: Positive
    ghz: Annotated[Number, Field(gt=0, le=100_000)]
    reach_km: Positive | None = None
    cost: Cost | None = None
    watts: Amount | None = None
    gbd: Annotated[Number, Field(ge=0.1, le=100_000)] | None = None
    osnr_db: Annotated[Number, Field(ge=0, le=60)] | None = None
    max_dispersion_ps_per_nm: Positive | None = None
    transmitter_osnr_db: Osnr | None = None

    @model_validator(mode="after")
    def _signal_fits_its_width(self) -> "ModeEntry":
        if self.gbd and self.gbd > self.ghz:
            raise ValueError(f"should be at least as wide as its {self.gbd:g} GBd")
        return self


class EquipmentTable(ScenarioTable):
    modes: Annotated[_Text | Annotated[list[ModeEntry], Tag(OTHER)], _by_type] | None = None


class NetworkTable(ScenarioTable):
    topology: str | None = None
    links: Annotated[_Text | Annotated[list[LinkEntry], Tag(OTHER)], _by_type] | None = None
    sites: Annotated[_Text | Annotated[list[SiteEntry], Tag(OTHER)], _by_type] | None = None
    changes: tuple[ChangeEntry, ...] = ()
    wavelengths: Annotated[Whole, Field(ge=1, le=limits.MAX_WAVELENGTHS)] = 40
    bands: Annotated[list[BandEntry], Field(min_length=1)] | None = None
    slot_ghz: Annotated[Number, Field(ge=1, le=1_000)] = SLOT_GHZ
    guard_slots: Annotated[Whole, Field(ge=0, le=limits.MAX_SLOTS)] = 0
    fibers: Annotated[
        Annotated[Literal["fit"], Folded, Tag(TEXT)] | Annotated[Pairs, Tag(OTHER)], _by_type
    ] = 1
    lightpaths: Annotated[Literal["duplex", "simplex"], Folded] = "duplex"
    grid: GridEntry | None = None
    reach_km: Positive | None = None
    reserved: Channels = ()
    reserved_thz: Ranges = ()
    regenerators: Regenerators = 0


class RateEntry(ScenarioTable):
    gbps: Positive
    weight: Amount = 1.0

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_number(cls, rate: Any) -> Any:
        return rate if isinstance(rate, dict | RateEntry) else {"gbps": rate}


class WeightEntry(ScenarioTable):
    a: Name
    z: Name
    weight: Amount = 1.0


class RequestEntry(ScenarioTable):
    arrival: Days
    holding: Period
    a: Name
    z: Name
    gbps: Positive | None = None


class RegeneratorEntry(ScenarioTable):
    """A site on a stated route, and the channel and mode of the segment that starts there."""

    site: Name
    wavelength: Channel | None = None
    thz: Frequency | None = None
    mode: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_name(cls, site: Any) -> Any:
        return site if isinstance(site, dict | RegeneratorEntry) else {"site": site}


def _availability(share: float) -> float:
    if not 0 < share < 1:
        raise ValueError("should lie between 0 and 1, as 0.9999 for 99.99%")
    return share


class ServiceEntry(ScenarioTable):
    a: Name
    z: Name
    name: Name | None = None
    count: Annotated[Whole, Field(ge=0, le=limits.MAX_SERVICES)] | None = None
    gbps: Amount | None = None
    route: tuple[Name, ...] = ()
    wavelength: Channel | None = None
    pinned: Flag | None = None
    profit: Cost = 1.0
    protection: Annotated[Literal["none", "restored", "1+1"], Folded] | None = None
    protection_route: tuple[Name, ...] = ()
    protection_wavelength: Channel | None = None
    priority: Annotated[Whole, Field(ge=0, le=limits.MAX_PRIORITY)] = 0
    circuit_gbps: Positive | None = None
    mode: Name | None = None
    protection_mode: Name | None = None
    thz: Frequency | None = None
    protection_thz: Frequency | None = None
    regenerators: tuple[RegeneratorEntry, ...] = ()
    protection_regenerators: tuple[RegeneratorEntry, ...] = ()
    client_gbps: Positive | None = None
    via: tuple[Name, ...] = ()
    avoid: tuple[Name, ...] = ()
    max_latency_ms: Positive | None = None
    min_availability: Annotated[Number, AfterValidator(_availability)] | None = None
    start: Date | None = None
    end: Date | None = None
    growth: Growth | None = None
    by_year: dict[Year, Amount] | None = None


def _listed(files: Any) -> Any:
    return [files] if isinstance(files, str) else files


class TrafficTable(ScenarioTable):
    erlangs: Annotated[Number, Field(ge=0, le=limits.MAX_ERLANGS)] | None = None
    arrivals_per_day: Amount | None = None
    holding: Annotated[Period, Field(ge=1e-9)] = 30.0
    holding_distribution: Annotated[HoldingDistribution, Folded] = "exponential"
    matrix: Annotated[_Text | Annotated[list[WeightEntry], Tag(OTHER)], _by_type] = "uniform"
    growth: Growth = 0.0
    site_growth: dict[Name, Growth] = Field(default_factory=dict)
    trace: Annotated[_Text | Annotated[list[RequestEntry], Tag(OTHER)], _by_type] | None = None
    services: Annotated[_Text | Annotated[list[ServiceEntry], Tag(OTHER)], _by_type] | None = None
    orders: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()  # files of further services
    line_rate_gbps: Positive = 100.0
    rates: list[RateEntry] = Field(default_factory=list)
    demand_unit_gbps: Positive | None = None
    protected_share: Annotated[Number, Field(ge=0, le=1)] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _services_may_be_files(cls, table: Any) -> Any:
        """Of several files, the first holds the services and the others hold orders."""
        files = table.get("services") if isinstance(table, dict) and "orders" not in table else None
        if isinstance(files, list | tuple) and files and all(isinstance(f, str) for f in files):
            return {**table, "services": files[0], "orders": files[1:]}
        return table


LinkReference = Annotated[
    Annotated[Name, Tag(TEXT)] | Annotated[tuple[Name, Name], Tag(OTHER)], _by_type
]


Steps = Annotated[tuple[Name, ...], Field(min_length=1)]


class MoveEntry(ScenarioTable):
    request: Annotated[Whole, Field(ge=-limits.MAX_REQUESTS, le=limits.MAX_REQUESTS)] | None = None
    service: Annotated[Whole, Field(ge=1, le=limits.MAX_SERVICES)] | None = None
    route: Steps
    wavelength: Channel
    to_route: Steps
    to_wavelength: Channel

    @model_validator(mode="after")
    def _names_one_circuit(self) -> "MoveEntry":
        if (self.request is None) == (self.service is None):
            raise ValueError("should give the number of either a request or a service")
        return self


class LetInEntry(ScenarioTable):
    request: Annotated[Whole, Field(ge=1, le=limits.MAX_REQUESTS)]
    route: Steps
    wavelength: Channel
    protection_route: Steps | None = None
    protection_wavelength: Channel | None = None
    add_fibers: tuple[LinkReference, ...] = ()
    moves: tuple[MoveEntry, ...] = ()

    @model_validator(mode="after")
    def _protection_is_whole(self) -> "LetInEntry":
        if (self.protection_route is None) != (self.protection_wavelength is None):
            raise ValueError("should give protection_route and protection_wavelength, or neither")
        return self


class EventEntry(ScenarioTable):
    at: Days
    load: Annotated[Number, Field(ge=0, le=1e6)] | None = None
    add_fiber: LinkReference | None = None
    cut: LinkReference | None = None  # or a duct's name
    repair: LinkReference | None = None
    let_in: LetInEntry | None = None

    @model_validator(mode="after")
    def _makes_one_change(self) -> "EventEntry":
        changes = [key for key in type(self).model_fields if key != "at"]
        if len(self.model_fields_set & set(changes)) != 1:
            raise ValueError(f"should make one change, by one of: {', '.join(changes)}")
        return self


TableKind = Literal["sites", "links", "services", "matrix", "trace", "modes", "ignore"]


class FilesTable(ScenarioTable):
    """Answers to what the files that a scenario names leave open."""

    columns: dict[Name, Name] = Field(
        default_factory=dict
    )  # for a heading, a known one or "ignore"
    tables: dict[Name, Annotated[TableKind, Folded]] = Field(default_factory=dict)
    decimal: Annotated[Literal["point", "comma"], Folded] | None = None
    dates: Annotated[Literal["day-first", "month-first"], Folded] | None = None
    encoding: Name | None = None  # of text that is not Unicode

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if not is_code_page(name):
            raise ValueError('should name an encoding, such as "cp1250"')
        return name


class Document(ScenarioTable):
    """A whole scenario file."""

    format: Whole = 1
    name: Name | None = None
    description: Annotated[str, Field(max_length=2_000)] = ""
    base: str | None = None
    network: NetworkTable = Field(default_factory=NetworkTable)
    equipment: EquipmentTable = Field(default_factory=EquipmentTable)
    optics: Optics = Field(default_factory=Optics)
    traffic: TrafficTable = Field(default_factory=TrafficTable)
    policy: Policy = Field(default_factory=Policy)
    engine: Engine = Field(default_factory=Engine)
    build: Build = Field(default_factory=Build)
    run: Run = Field(default_factory=Run)
    failures: Failures = Field(default_factory=Failures)
    events: tuple[EventEntry, ...] = ()
    files: FilesTable = Field(default_factory=FilesTable)
    # For each inherited key with channel numbers, the grid and modes stated with it or below it.
    _grids: dict[tuple[str | int, ...], dict[str, Any]] = PrivateAttr(default_factory=dict)

    def grid_under(self, *path: str | int) -> dict[str, Any] | None:
        """Return the keys of the grid that a key was stated on; None if it is not inherited."""
        return self._grids.get(path)


# Lists are counted before they are read, so that an oversized one is refused at once.
LIST_LIMITS = {
    ("network", "sites"): limits.MAX_SITES,
    ("network", "links"): limits.MAX_LINKS,
    ("network", "changes"): limits.MAX_LINKS,
    ("network", "bands"): limits.MAX_BANDS,
    ("equipment", "modes"): limits.MAX_MODES,
    ("traffic", "rates"): limits.MAX_RATES,
    ("traffic", "services"): limits.MAX_SERVICES,
    ("traffic", "matrix"): limits.MAX_SITES**2,
    ("traffic", "trace"): limits.MAX_TRACE_ROWS,
}


SHORT_ENTRIES: dict[tuple[str, ...], str] = {
    ("network", "bands"): "name",
    ("traffic", "rates"): "gbps",
}


_FORMAT_1_BUILD = {
    *("lead_time", "order_at", "pair_fixed", "pair_per_km", "channel_upgrade", "transponder"),
    "currency",
}
# The keys that format 1 lacks, by the table or the list whose entries take them.
FORMAT_2_KEYS: dict[tuple[str, ...], set[str]] = {
    ("run",): {"paused_after", "play_services"},
    ("events",): {"let_in"},
    ("network",): {"bands", "slot_ghz", "guard_slots", "reserved_thz", "regenerators"},
    ("network", "sites"): {"regenerators"},
    ("network", "links"): {"course", "bands", "reserved_thz", "candidate", *LINE_KEYS},
    ("optics",): set(Optics.model_fields),
    ("equipment",): {"modes"},
    ("traffic",): {"rates", "orders"},
    ("traffic", "trace"): {"gbps"},
    ("traffic", "services"): {
        *("protection_route", "protection_wavelength", "protection_mode", "protection_thz"),
        *("circuit_gbps", "mode", "thz", "regenerators", "protection_regenerators", "client_gbps"),
        *("via", "avoid", "max_latency_ms", "min_availability", "start", "end", "growth"),
        "by_year",
    },
    ("build",): set(Build.model_fields) - _FORMAT_1_BUILD,
}


def as_table(path: tuple[str, ...], entry: Any) -> Any:
    """Return a list's entry as a table, where a band's name or a rate may stand for one."""
    key = SHORT_ENTRIES.get(path)
    return {key: entry} if key and not isinstance(entry, dict) else entry


def stated(table: ScenarioTable) -> dict[str, Any]:
    """The keys that a table's author wrote, with their checked values."""
    return {key: getattr(table, key) for key in table.model_fields_set}
