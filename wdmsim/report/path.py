"""What is shown of the signal quality between two sites.

A page passes the candidate and the mode that its user has picked. Without them, the route is that
of the answer.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.path import Profile, SiteMark, gsnr_profiles, reach_map
from wdmsim.model.bands import bands_of
from wdmsim.model.catalogue import ILLUSTRATIVE, STANDARD_MODES
from wdmsim.report.columns import LENGTH, LINK, cost, route
from wdmsim.report.fits import arcs_of
from wdmsim.report.parts import UNKNOWN, Chart, Column, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.path.wording import Entry, best, in_band, shortfall
from wdmsim.text import counted, figure, listed

_GSNR = (
    "Signal over all noise, of amplifiers, fiber nonlinearity, transmitter, add and drop. It is "
    "that of the band's worst channel, in the symbol rate, with no regenerator."
)
_MARGIN = "The OSNR to spare on its worst segment, beyond the system margin."
_ILLUSTRATIVE = Column("cost", "Illustrative cost", "number")
_RATE_COLOURS = palette.ACCENT, palette.ORDERED, palette.WARNING, palette.CAUTION


def title(record: Record) -> str:
    return f"Signal quality of {record.summary['a']}–{record.summary['z']}"


def suggested(record: Record) -> int:
    """Return the index of the route that the answer is about."""
    return found[0] if (found := best(record.summary["routes"])) else 0


def figures(record: Record, picked: int | None = None) -> Iterator[KeyFigure]:
    if not (routes := record.summary["routes"]):
        yield KeyFigure("Candidates", 0, "routes", "No chain of links joins the two sites.")
        return
    own = routes[index := suggested(record) if picked is None else picked]
    which = f"route {index + 1} of {len(routes)}"
    if own["km"] is not None:
        hops = counted(len(own["links"]), "link")
        yield KeyFigure("Length", round(own["km"]), "km", "Of the fiber.", f"{hops}, {which}")
        yield KeyFigure("Latency", own["latency_ms"], "ms", "At 4.9 µs a km.", "one way")
    for band, db in own["gsnr_db"].items():
        label = "GSNR" + f" in {band}" * (len(bands_of(record.scenario.network)) > 1)
        detail = f"at {record.scenario.optics.symbol_rate_gbd:g} GBd, end to end"
        yield KeyFigure(label, round(db, 1), "dB", _GSNR, detail)
    meaning = "Of those that need the fewest regenerators on this route, the one of highest rate."
    if not (found := best([own])):
        yield KeyFigure("Mode", "None works", "", meaning)
        return
    mode = found[1]
    stops = counted(len(mode["regenerators"]), "regenerator") if mode["regenerators"] else ""
    yield KeyFigure(
        "Mode",
        mode["name"],
        "",
        meaning,
        (stops or "no regenerator") + in_band(record.scenario, mode),
    )
    if mode["margin_db"] is None:
        yield KeyFigure("Margin", UNKNOWN, "", _MARGIN, "the mode states no OSNR")
    else:
        detail = f"beyond the system's {record.scenario.optics.margin_db:g} dB"
        yield KeyFigure("Margin", round(mode["margin_db"], 1), "dB", _MARGIN, detail)


def charts(record: Record, picked: int | None = None, mode: str | None = None) -> Iterator[Chart]:
    picked = suggested(record) if picked is None else picked
    yield _map(record, picked, mode)
    yield _profiles(record, picked, mode)


def _map(record: Record, picked: int, name: str | None) -> Chart:
    summary, network = record.summary, record.scenario.network
    own = summary["routes"][picked] if summary["routes"] else None

    def mark(sites: Any, label: str, colour: str, symbol: str = "circle") -> SiteMark:
        return SiteMark(sorted(network.site_index[site] for site in sites), label, colour, symbol)

    modes = [mode for mode in summary["modes"] if name in (None, mode["name"])]
    rates = sorted({mode["gbps"] for mode in modes if mode["reaches"]}, reverse=True)
    left, marks = set(network.site_names) - {summary["a"]}, list[SiteMark]()
    for rate in rates:
        if sites := left & {s for mode in modes if mode["gbps"] == rate for s in mode["reaches"]}:
            turn, place = divmod(len(marks), len(_RATE_COLOURS))
            label = "No regenerator" if name else f"{figure(rate)}G"
            marks.append(mark(sites, label, _RATE_COLOURS[place], "diamond" if turn else "circle"))
            left -= sites
    farther = left & {site for mode in modes for site in mode["reaches_regenerated"]}
    marks.append(mark(farther, "With regenerators", palette.ACCENT, "circle-open"))
    marks.append(mark(left - farther, "Out of reach", palette.REJECTED, "x"))
    marks.append(mark([summary["a"]], "Start", palette.ROUTE, "star"))
    working = [mode for mode in own["modes"] if name in (None, mode["name"])] if own else []
    if found := best([{"modes": working}]):
        marks.append(mark(found[1]["regenerators"], "Regenerator", palette.ROUTE, "square-open"))
    drawn = reach_map(network, arcs_of(network, own) if own else [], marks)
    caption = "The route is green. Each site is reached over the best of its own candidate routes"
    if name:
        return Chart(f"How far {name} reaches from {summary['a']}", f"{caption}.", drawn)
    caption += ", and shows the highest rate that gets there with no regenerator."
    return Chart(f"The highest rate from {summary['a']}", caption, drawn)


def _profiles(record: Record, picked: int, name: str | None) -> Chart:
    summary, network = record.summary, record.scenario.network
    steps = network.km if network.lengths_known else np.ones(len(network.links))
    profiles = [
        Profile(
            f"Route {index + 1}, {band} band",
            own["route"],
            [0, *steps[own["links"]].cumsum().tolist()],
            figures,
            index == picked,
        )
        for index, own in enumerate(summary["routes"])
        for band, figures in own["gsnr_db_by_site"].items()
    ]
    modes = [m for m in summary["modes"] if m["least_gsnr_db"] is not None]
    modes = sorted(modes, key=lambda mode: -mode["least_gsnr_db"])
    hardiest = {mode["gbps"]: mode for mode in modes if name in (None, mode["name"])}
    needs = {mode["name"]: mode["least_gsnr_db"] for mode in hardiest.values()}
    caption = (
        "What a receiver at each site would get, with no regenerator. Grey lines are the other "
        "routes. A dotted level is what a mode needs, with the system margin"
    )
    caption += "." if name else ": at each rate, the mode that needs least."
    drawn = gsnr_profiles(profiles, needs, "km" if network.lengths_known else "links")
    return Chart("GSNR along the route", caption, drawn)


def tables(record: Record, picked: int | None = None) -> Iterator[Table]:
    summary, scenario = record.summary, record.scenario
    routes, bands = summary["routes"], [band.name for band in bands_of(scenario.network)]
    picked = suggested(record) if picked is None else picked
    standard = scenario.network.modes == STANDARD_MODES
    number = Column("number", "Candidate", "number", short="No.")
    gsnr = [
        Column(f"gsnr_{index}", "GSNR" + f" in {band}" * (len(bands) > 1), "dB", 1)
        for index, band in enumerate(bands)
    ]

    def by_band(entry: Entry) -> Entry:
        return entry | {c.key: entry["gsnr_db"].get(b) for c, b in zip(gsnr, bands, strict=True)}

    modes = [row | {"number": n} for n, own in enumerate(routes, start=1) for row in _modes(own)]
    columns = [
        *(Column("name", "Mode"), Column("gbps", "Rate", "Gb/s", short="")),
        *[Column("band", "Band")] * (len(bands) > 1),
        *(Column("verdict", "Works"), Column("margin_db", "Margin", "dB", 1)),
        Column("stops", "Regenerated at", optional=True),
        *[_ILLUSTRATIVE if standard else cost(scenario)] * any(row.get("cost") for row in modes),
    ]
    note = f"{_MARGIN} A mode that fails shows its end-to-end margin. A cost is of one circuit."
    note += f" {ILLUSTRATIVE}" * standard
    shown = [row for row in modes if row["number"] == picked + 1]
    yield Table(f"Modes on route {picked + 1}", shown, columns, note, printed=40)
    rows = [
        by_band(own) | {"number": n, "best": _best(record, own)} for n, own in enumerate(routes, 1)
    ]
    about = [
        *(number, route("route", "Route"), LENGTH, Column("latency_ms", "Latency", "ms"), *gsnr),
        Column("dispersion_ps_per_nm", "Dispersion", "ps/nm", 0, short=""),
        Column("best", "Best mode"),
    ]
    empty = "No route joins the two sites."
    yield Table("Candidate routes", rows, about, "In the policy's order.", empty, printed=10)
    about = [
        *(LINK, LENGTH, Column("basis", "Noise rests on", show=_BASES.get)),
        Column("spans_km", "Spans, km", show=_spans),
        Column("span_loss_db", "Highest span loss", "dB", 1, lambda own: max(own, default=None)),
        Column("launch_dbm", "Highest launch", "dBm", 1, lambda own: max(own, default=None)),
        *gsnr,
    ]
    note = "Of all the routes. A link's GSNR leaves out the noise of transmitter, add and drop."
    yield Table("Links", list(map(by_band, summary["links"])), about, note)
    yield Table("Modes on all routes", modes if routes[1:] else [], [number, *columns], _MARGIN)
    about = [
        *(Column("name", "Mode"), Column("gbps", "Rate", "Gb/s")),
        Column("least_gsnr_db", "GSNR needed", "dB", 1),
        Column("reaches", "With no regenerator", "sites", show=len),
        Column("reaches_regenerated", "Only with regenerators", "sites", show=len),
    ]
    note = f"From {summary['a']}, of {counted(len(scenario.network.sites) - 1, 'other site')}."
    yield Table("Reach", list(summary["modes"]), about, note)


_BASES = {"assumed": "Assumed spans", "stated": "Stated spans", "measured": "A measured GSNR"}


def _modes(own: Entry) -> list[Entry]:
    """Return a row for each mode in each lit band: those that work first, the fastest first."""
    working = sorted(own["modes"], key=lambda mode: (len(mode["regenerators"]), -mode["gbps"]))
    return [
        *(mode | {"verdict": "Yes", "stops": ", ".join(mode["regenerators"])} for mode in working),
        *(mode | {"verdict": f"No: {shortfall(mode)}"} for mode in own["failing"]),
    ]


def _best(record: Record, own: Entry) -> str:
    if not (found := best([own])):
        return "None works"
    stops = found[1]["regenerators"]
    return (
        found[1]["name"]
        + in_band(record.scenario, found[1])
        + (f", regenerated at {listed(stops)}" if stops else "")
    )


def _spans(km: Sequence[float]) -> str | None:
    if len(km) > 1 and len(set(km)) == 1:
        return f"{len(km)} × {figure(round(km[0], 1))}"
    return " + ".join(figure(round(span, 1)) for span in km) or None
