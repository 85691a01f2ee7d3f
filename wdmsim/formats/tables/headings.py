"""The columns of each kind of table, and the headings that people give them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Literal

from wdmsim.formats.contents import Kind
from wdmsim.model import limits
from wdmsim.model.fields import UNIT_DAYS


def _units(*groups: tuple[str, float]) -> dict[str, float]:
    return {spelling: factor for spellings, factor in groups for spelling in spellings.split()}


KM = _units(
    ("km kms kilometers kilometres kilometer", 1.0),
    ("mi mile miles", 1.609344),
    ("m meters metres", 1e-3),
    ("ft feet", 0.0003048),
)
GBPS = _units(
    ("gbps gbs gbits gbit gb g gbe ge gbitpersec", 1.0),
    ("mbps mbs mbits mbit mb m mbitpersec", 1e-3),
    ("tbps tbs tbits tbit tb t tbitpersec", 1e3),
    ("kbps kbits kbitpersec", 1e-6),
    ("bps bits bitpersec", 1e-9),
)
_THZ = _units(("thz nm", 1.0), ("ghz", 1e-3))  # a wavelength in nm is told by its size
_DAYS = UNIT_DAYS | _units(("hrs", 1 / 24), ("mins", 1 / 1_440), ("secs", 1 / 86_400))

Holds = Literal[
    "name", "names", "text", "number", "whole", "wholes", "degrees", "flag", "protection",
    "channel", "time", "duration", "course", "ranges", "figures", "limit", "date", "status",
    "growth", "availability", "years", "regenerators",
]  # fmt: skip


@dataclass(frozen=True)
class KnownColumn:
    key: str
    title: str  # the heading that we write
    holds: Holds
    spellings: str = ""
    units: dict[str, float] = field(default_factory=dict)  # may follow a spelling, or a number
    least: float = 0
    most: float = 1e15
    required: bool = False
    written: bool = True  # False if it is only another way to give what other columns hold
    flexible: bool = False  # True if it is of use mainly with bands, modes or several rates
    rare: bool = False  # True if it is written and shown only where it is used
    group: str = ""  # if any: it is in the template, and elsewhere where it is used or asked for


_PLACES = "end site node city location loc pop side point endpoint"
_NOUNS = {*_PLACES.split(), *["name", "id", "code", "clli", "station", "office", "town"]}


def _end(letters: str, words: str) -> str:
    """Every usual heading for one end, such as "A end", "Node A" and "Source site"."""
    nouns = _PLACES.split()
    stems = f"{letters} {words}".split()
    joined = [both for stem in stems for noun in nouns for both in (stem + noun, noun + stem)]
    named = [name + tail for name in stems + joined for tail in ("", "name", "id", "site")]
    return " ".join(name for name in named if not name.removesuffix("id").isdigit())


_A = KnownColumn(
    "a",
    "A end",
    "name",
    _end("a 1", "from source src origin ingress von") + " startnode startsite",
    required=True,
)
_Z = KnownColumn(
    "z",
    "Z end",
    "name",
    _end("z b 2", "to target destination dest dst sink egress nach") + " endnode endsite",
    required=True,
)


def _of_leg(legs: str, words: str) -> str:
    """Every usual heading for one leg's column, such as "Backup path" and "Route (working)"."""
    pairs = product(legs.split(), words.split())
    return " ".join(both for leg, word in pairs for both in (leg + word, word + leg))


_WORKING = "working work primary main current"
_SPARE = "protection protect protecting prot backup standby secondary spare"
_ROUTE = "route path routing"
_CHANNEL = "channel ch lambda wavelength channelnumber channelno"
_MODE = "modename transceivermode transpondermode operationalmode"
_RATE = "gbits mbps mbs mbits tbps tbs rate bitrate datarate linerate bandwidth capacity speed"
_FREQUENCY = "thz frequency freq centrefrequency centerfrequency"
_ITU = "itu itugrid " + _of_leg("itu itut itugrid", "channel ch channelnumber channelno")
_TRAFFIC = (
    "demand demands demandvalue traffic volume value amount bandwidth bw capacity rate bitrate "
    "datarate"
)


def _of_line(key: str, title: str, spellings: str = "", rare: bool = True) -> KnownColumn:
    """Return a column of a link's line. Its heading counts only with its unit."""
    return KnownColumn(key, title, "figures", spellings, flexible=True, rare=rare)


_LINE = (
    _of_line("spans_km", "Spans (km)", "spanlengthskm", rare=False),
    _of_line("loss_db_per_km", "Loss (dB/km)", "attenuationdbkm fiberlossdbkm", rare=False),
    _of_line("gsnr_db", "Measured GSNR (dB)", rare=False),
    _of_line("max_span_km", "Longest span (km)"),
    _of_line("dispersion_ps_per_nm_km", "Dispersion (ps/nm/km)"),
    _of_line("dispersion_slope_ps_per_nm2_km", "Dispersion slope (ps/nm²/km)"),
    _of_line("gamma_per_w_km", "Gamma (1/W/km)"),
    _of_line("connector_in_db", "Connector in (dB)"),
    _of_line("connector_out_db", "Connector out (dB)"),
    _of_line("noise_figure_db", "Noise figure (dB)"),
    _of_line("booster_noise_figure_db", "Booster noise figure (dB)"),
    _of_line("launch_dbm", "Launch power (dBm)"),
    _of_line("roadm_output_dbm", "ROADM output (dBm)"),
)
_DB = {"db": 1.0}
_MS = _units(("ms msec milliseconds", 1.0), ("us μs microseconds", 1e-3))

CLIENTS, DATES, PROMISES, CANDIDATES = "Clients", "Dates and growth", "Promises", "Candidates"


def _dated(words: str) -> str:
    return f"{_of_leg(words, 'date')} {' '.join(word + 'on' for word in words.split())}"


_TERMS = (
    KnownColumn(
        "status",
        "Status",
        "status",
        "servicestatus circuitstatus orderstatus lifecycle lifecyclestatus",
        written=False,
        group=DATES,
    ),
    KnownColumn(
        "start",
        "RFS date",
        "date",
        "rfs readyforservice plannedrfs targetrfs plannedrfsdate targetrfsdate golive validfrom "
        + _dated("start readyforservice inservice live golive install installation activation")
        + " deliverydate duedate",
        group=DATES,
    ),
    KnownColumn(
        "end",
        "Cease date",
        "date",
        "cease until validto validuntil "
        + _dated("end ceased disconnect disconnection decommission termination"),
        group=DATES,
    ),
    KnownColumn(
        "growth",
        "Growth (% a year)",
        "growth",
        "growthrate annualgrowth yearlygrowth growthperyear growthpa cagr",
        group=DATES,
    ),
    KnownColumn("by_year", "Gb/s by year", "years", units=GBPS, group=DATES),
    KnownColumn("via", "Via", "text", "viasites mustpass include waypoints", group=PROMISES),
    KnownColumn("avoid", "Avoid", "text", "avoidsites mustavoid exclude", group=PROMISES),
    KnownColumn(
        "max_latency_ms",
        "Max latency (ms)",
        "number",
        "latency maximumlatency latencylimit latencymax latencysla slalatency maxdelay",
        _MS,
        least=1e-9,
        group=PROMISES,
    ),
    KnownColumn(
        "min_availability",
        "Availability",
        "availability",
        "minimumavailability availabilitysla slaavailability availabilitytarget targetavailability",
        group=PROMISES,
    ),
    KnownColumn(
        "regenerators",
        "Regenerators",
        "regenerators",
        "regens regeneratorsites regensites regeneratedat",
        flexible=True,
    ),
    KnownColumn(
        "protection_regenerators",
        "Protection regenerators",
        "regenerators",
        _of_leg(_SPARE, "regenerators regens"),
        flexible=True,
    ),
)

COLUMNS: dict[Kind, tuple[KnownColumn, ...]] = {
    "links": (
        _A,
        _Z,
        KnownColumn(
            "km",
            "Length (km)",
            "number",
            "km kms kilometers kilometres mi miles length len distance dist linklength spanlength "
            "routelength fiberlength fibrelength fiberdistance route fiber fibre span lange",
            KM,
            most=limits.MAX_LINK_KM,
        ),
        KnownColumn(
            "fibers",
            "Lit pairs",
            "whole",
            "fibers fibres pairs lit litfibers litfibres fiberpairs fibrepairs litfiberpairs "
            "litfibrepairs fibercount fibrecount numfibers numberoffibers numberoffibres",
            most=limits.MAX_FIBERS,
        ),
        KnownColumn(
            "dark_pairs",
            "Dark pairs",
            "whole",
            "dark darkfibers darkfibres darkfiberpairs darkfibrepairs spare sparepairs",
            most=limits.MAX_FIBERS,
        ),
        KnownColumn(
            "ducts", "Ducts", "names", "duct ductid conduit conduits srlg srlgs srg cableid"
        ),
        KnownColumn("cost", "Cost per pair", "number", "paircost price", most=1e12),
        KnownColumn("build_cost", "Build cost", "number", most=1e12),
        KnownColumn("candidate", "Candidate", "flag", "candidatelink", group=CANDIDATES),
        KnownColumn(
            "reserved",
            "Reserved channels",
            "wholes",
            "reservedslots",
            least=1,
            most=limits.MAX_SLOTS,
        ),
        KnownColumn(
            "reserved_thz",
            "Reserved THz",
            "ranges",
            "reservedspectrum reservedspectrumthz reservedfrequencies reservedfrequenciesthz",
            flexible=True,
        ),
        KnownColumn("bands", "Lit bands", "names", "band litband bandslit", flexible=True),
        KnownColumn("name", "Name", "name", "link linkname linkid id spanid spanname label"),
        *_LINE,
        KnownColumn("course", "Course", "course", "wkt geometry geom thegeom", written=False),
    ),
    "services": (
        KnownColumn(
            "name",
            "Name",
            "name",
            "service servicename serviceid circuit circuitid circuitname id demandid label "
            "opportunity",
        ),
        _A,
        _Z,
        KnownColumn(
            "count",
            "Lightpaths",
            "whole",
            "quantity qty circuits wavelengths lambdas waves channels units numberoflightpaths",
            most=limits.MAX_SERVICES,
        ),
        KnownColumn(
            "gbps",
            "Gb/s",
            "number",
            f"gbits mbps mbs mbits tbps tbs speed size weight {_TRAFFIC}",
            GBPS,
        ),
        KnownColumn(
            "client_gbps",
            "Client rate (Gb/s)",
            "number",
            "clientsignal clientinterface clientspeed",
            GBPS,
            least=1e-9,
            group=CLIENTS,
        ),
        KnownColumn(
            "circuit_gbps",
            "Circuit rate (Gb/s)",
            "number",
            "ratepercircuit gbpspercircuit gbspercircuit",
            GBPS,
            least=1e-9,
            flexible=True,
        ),
        KnownColumn("mode", "Mode", "text", f"{_MODE} {_of_leg(_WORKING, 'mode')}", flexible=True),
        KnownColumn(
            "route", "Route", "text", f"{_ROUTE} requiredroute {_of_leg(_WORKING, _ROUTE)}"
        ),
        KnownColumn(
            "wavelength",
            "Channel",
            "channel",
            f"{_CHANNEL} firstslot firstslotnumber startslot nm channelinuse "
            f"{_of_leg(_WORKING, _CHANNEL)}",
            _THZ,
        ),
        KnownColumn(
            "thz",
            "Frequency (THz)",
            "channel",
            f"{_FREQUENCY} {_ITU} {_of_leg(_WORKING, f'{_FREQUENCY} {_ITU}')}",
            _THZ,
            flexible=True,
        ),
        KnownColumn("slots", "Slots", "text", "widthslots slotcount numberofslots", written=False),
        KnownColumn("pinned", "Pinned", "flag", "pin fixed locked"),
        KnownColumn("protection", "Protection", "protection", "protected protectiontype prot"),
        KnownColumn("protection_route", "Protection route", "text", _of_leg(_SPARE, _ROUTE)),
        KnownColumn(
            "protection_wavelength",
            "Protection channel",
            "channel",
            _of_leg(_SPARE, _CHANNEL),
            _THZ,
        ),
        KnownColumn(
            "protection_thz",
            "Protection frequency (THz)",
            "channel",
            _of_leg(_SPARE, f"{_FREQUENCY} {_ITU}"),
            _THZ,
            flexible=True,
        ),
        KnownColumn("protection_mode", "Protection mode", "text", flexible=True),
        KnownColumn("segment", "Segment", "text", "", written=False),
        KnownColumn("role", "Role", "text", "leg legrole pathrole pathtype legtype", written=False),
        KnownColumn(
            "priority", "Priority", "whole", "restorationpriority", most=limits.MAX_PRIORITY
        ),
        KnownColumn("profit", "Profit", "number", "revenue", most=1e12),
        *_TERMS,
    ),
    "matrix": (
        _A,
        _Z,
        KnownColumn(
            "weight",
            "Weight",
            "number",
            f"erlang erlangs share load count lightpaths gbps gbs gbits mbps mbs mbits tbps tbs "
            f"{_TRAFFIC}",
            GBPS,
        ),
    ),
    "trace": (
        KnownColumn(
            "arrival",
            "Arrival (days)",
            "time",
            "arrivaltime arrivaldate arrives arrived time timestamp date datetime start starttime "
            "startdate orderdate ordered at t day",
            _DAYS,
            most=limits.MAX_DAYS,
            required=True,
        ),
        KnownColumn(
            "holding",
            "Holding (days)",
            "duration",
            "holdingtime hold holdtime duration lifetime term",
            _DAYS,
            least=1e-12,
            most=limits.MAX_DAYS,
        ),
        KnownColumn(
            "departure",
            "Departure",
            "time",
            "departuretime departuredate end endtime enddate until release ceasedate",
            _DAYS,
            most=limits.MAX_DAYS,
            written=False,
        ),
        _A,
        _Z,
        KnownColumn("gbps", "Gb/s", "number", _RATE, GBPS, least=1e-9, flexible=True),
    ),
    "sites": (
        KnownColumn(
            "name",
            "Name",
            "name",
            "site sitename node nodename city location pop label id siteid nodeid code sitecode",
            required=True,
        ),
        KnownColumn("lat", "Latitude", "degrees", "latdeg latitudedeg breite", least=-90, most=90),
        KnownColumn(
            "lon", "Longitude", "degrees", "long lng londeg longitudedeg", least=-180, most=180
        ),
        KnownColumn("x", "X", "number", "xcoord", least=-1e15),
        KnownColumn("y", "Y", "number", "ycoord", least=-1e15),
        KnownColumn(
            "regenerators", "Regenerators", "limit", most=limits.MAX_REGENERATORS, flexible=True
        ),
    ),
    "modes": (
        KnownColumn(
            "name",
            "Name",
            "name",
            f"mode {_MODE} item product model transceiver transponder optic",
            required=True,
        ),
        KnownColumn("gbps", "Gb/s", "number", _RATE, GBPS, least=1e-9, required=True),
        KnownColumn(
            "ghz",
            "Width (GHz)",
            "number",
            "spacing minspacing channelwidth channelspacing spectrum",
            {"ghz": 1.0},
            least=1e-9,
            required=True,
        ),
        KnownColumn("reach_km", "Reach (km)", "number", "maxreach distance", KM, least=1e-9),
        KnownColumn(
            "cost", "Cost", "number", "price unitcost unitprice listprice netprice", most=1e12
        ),
        KnownColumn("watts", "Power (W)", "number", "", {"w": 1.0, "watts": 1.0}),
        KnownColumn("gbd", "Symbol rate (GBd)", "number", "baudrate", {"gbd": 1.0, "gbaud": 1.0}),
        KnownColumn("osnr_db", "OSNR (dB)", "number", "requiredosnr rosnr minosnr", _DB),
        KnownColumn(
            "max_dispersion_ps_per_nm",
            "Dispersion limit (ps/nm)",
            "number",
            "maxdispersion dispersion cdtolerance maxcd",
            {"psnm": 1.0, "nsnm": 1e3},
        ),
        KnownColumn(
            "transmitter_osnr_db", "Transmitter OSNR (dB)", "number", "txosnr", _DB, rare=True
        ),
    ),
}


@dataclass(frozen=True)
class Meaning:
    column: KnownColumn
    unit: float | None = None  # what the heading says that its numbers are in


def squeeze(heading: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading[:200]).casefold()))


@cache
def _meanings(kind: Kind) -> dict[str, Meaning]:
    meanings = {}
    for column in COLUMNS[kind]:
        title = squeeze(column.title if column in _LINE else column.title.partition("(")[0])
        for spelling in (squeeze(column.key), title, *column.spellings.split()):
            if (column.key, spelling) not in _NEED_A_UNIT:
                meanings[spelling] = Meaning(
                    column, column.units.get(spelling) if len(spelling) > 1 else None
                )
            for unit, factor in column.units.items() if len(spelling) > 2 else ():
                for joined in (spelling + unit, f"{spelling}in{unit}"):
                    if meanings.get(joined, Meaning(column)) == Meaning(column):  # as "reach_km"
                        meanings[joined] = Meaning(column, factor)
    return meanings


_NEED_A_UNIT = {("km", word) for word in ("route", "fiber", "fibre", "span")}
_YEAR = re.compile(r"([a-z]*?)(?:fy|cy|year|y|1?jan)?(20\d\d)(?:0101(?:t?000000)?)?(?:in)?([a-z]*)")


@cache
def year_column(year: int) -> KnownColumn:
    """Return the column of a service's Gb/s on 1 January of a year."""
    return KnownColumn(str(year), str(year), "number", units=GBPS, group=DATES)


def _year(heading: str) -> Meaning | None:
    parts = _YEAR.fullmatch(squeeze(heading))
    words = [word for word in (parts[1], parts[3]) if word] if parts else []
    units = [GBPS[word] for word in words if word in GBPS]
    if not parts or not all(word in GBPS or word in ("demand", "forecast") for word in words):
        return None
    return Meaning(year_column(int(parts[2])), units[0] if units else 1.0)


def meaning_of(heading: str, kind: Kind) -> Meaning | None:
    meanings = _meanings(kind)
    if whole := meanings.get(squeeze(heading)):
        return whole
    if kind == "services" and (year := _year(heading)):
        return year
    # An end may be called by any nouns, as in "Node code (A)".
    words = [squeeze(word) for word in re.findall(r"[^\W_]+", heading[:200])]
    stems = [word for word in words if word not in _NOUNS]
    end = meanings.get(f"{stems[0]}end") if len(stems) == 1 < len(words) else None
    if end and end.column in (_A, _Z) and not (stems[0].isdigit() and "id" in words):
        return end
    # A remark in brackets is passed over, unless it might be a unit that we do not know.
    plain = meanings.get(squeeze(re.split(r"[(\[\uff08]", heading)[0]))
    return plain if plain and (plain.unit or not plain.column.units) else None


def is_known(heading: str) -> bool:
    """Whether this is a heading by which a header is told. A year may as well be a site."""
    return any(meaning_of(heading, kind) for kind in COLUMNS) and not _year(heading)


def is_header(cells: Sequence[str]) -> bool:
    return sum(map(is_known, cells[:50])) > 1


def gbps_of_unit(name: str) -> float | None:
    """The size of a unit such as "Mb/s". A lone letter is too little to go by."""
    return GBPS.get(squeeze(name)) if len(squeeze(name)) > 2 else None
