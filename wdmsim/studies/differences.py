"""What differs between two scenarios, in planners' words."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.settings import flatten, value_text
from wdmsim.formats.writers.cells import cell_of
from wdmsim.model.retuning import LEGS, Tuner
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import Build
from wdmsim.studies.matching import match_links
from wdmsim.studies.retuning import carry_over, pins_of
from wdmsim.text import counted, percent

NONE = "none"

_MOST_LISTED = 12  # differences within one list, past which they are only counted
_LABELS = {
    "network.wavelengths": "Channels a fiber",
    "network.bands": "Bands",
    "network.slot_ghz": "Slot width (GHz)",
    "network.guard_slots": "Guard slots",
    "network.reserved_thz": "Reserved spectrum (THz)",
    "equipment.modes": "Mode",
    "network.regenerators": "Regenerators a site",
    "optics.max_span_km": "Longest span (km)",
    "optics.loss_db_per_km": "Fiber loss (dB/km)",
    "optics.dispersion_ps_per_nm_km": "Dispersion (ps/nm/km)",
    "optics.dispersion_slope_ps_per_nm2_km": "Dispersion slope (ps/nm²/km)",
    "optics.gamma_per_w_km": "Nonlinearity (1/W/km)",
    "optics.connector_in_db": "Connector in (dB)",
    "optics.connector_out_db": "Connector out (dB)",
    "optics.noise_figure_db": "Noise figure (dB)",
    "optics.symbol_rate_gbd": "Comb's symbol rate (GBd)",
    "optics.spacing_ghz": "Comb's spacing (GHz)",
    "optics.launch_dbm": "Launch power (dBm)",
    "optics.roadm_output_dbm": "ROADM output (dBm)",
    "optics.add_drop_osnr_db": "Add and drop OSNR (dB)",
    "optics.transmitter_osnr_db": "Transmitter OSNR (dB)",
    "optics.margin_db": "System margin (dB)",
    "traffic.rates": "Rates of requests (Gb/s)",
    "build.band_fixed": "Cost of lighting a band",
    "build.band_per_km": "Cost of lighting a band per km",
    "network.lightpaths": "Lightpaths",
    "network.reach_km": "Reach (km)",
    "network.reserved": "Reserved channels",
    "network.grid.first_thz": "First channel (THz)",
    "network.grid.spacing_ghz": "Channel spacing (GHz)",
    "network.sites": "Site",
    "network.links": "Link",
    "traffic.erlangs": "Load (Erlang)",
    "traffic.holding": "Holding time (days)",
    "traffic.holding_distribution": "Holding time distribution",
    "traffic.growth": "Growth a year",
    "traffic.line_rate_gbps": "Line rate (Gb/s)",
    "traffic.protected_share": "Share of requests protected",
    "traffic.matrix": "Traffic matrix",
    "traffic.trace": "Recorded request",
    "traffic.services": "Service",
    "policy.k": "Candidate routes",
    "policy.metric": "Route metric",
    "policy.routing": "Routing policy",
    "policy.wavelength": "Channel policy",
    "policy.rearrange": "Moves to admit a request",
    "policy.restoration": "Restoration",
    "policy.site_disjoint": "Protection shares no site",
    "failures.cuts_per_1000_km_year": "Cuts (per 1,000 km a year)",
    "failures.repair_time": "Repair time (days)",
    "engine.actions": "Engine actions",
    "engine.every": "Engine period (days)",
    "engine.algorithm": "Engine algorithm",
    "engine.max_moves": "Moves a call",
    "build.lead_time": "Lead time (days)",
    "build.order_at": "Order threshold",
    "build.pair_fixed": "Cost of a pair",
    "build.pair_per_km": "Cost of a pair per km",
    "build.channel_upgrade": "Cost of a channel upgrade",
    "build.transponder": "Cost of a transponder",
    "build.lease_per_km_year": "Lease of a pair per km a year",
    "build.discount_rate": "Discount rate",
    "build.price_erosion": "Price erosion a year",
    "build.currency": "Currency",
    "run.requests": "Requests",
    "run.duration": "Duration (days)",
    "run.warmup": "Warm-up (requests)",
    "run.start": "Start date",
    "run.seed": "Seed",
    "run.replications": "Replications",
    "run.paused_after": "Paused after (requests)",
    "run.play_services": "Services grow during a run",
    "run.stepping": "Stepping",
    "events": "Event",
}
_FIELDS = {
    "cost": "cost a pair",
    "wavelength": "channel",
    "protection_wavelength": "protection channel",
    "bands": "lit bands",
    "reserved_thz": "reserved THz",
    "circuit_gbps": "Gb/s a circuit",
    "reach_km": "reach (km)",
    "add_fiber": "light a pair on",
    "load": "load ×",
    "client_gbps": "Gb/s a client",
    "start": "RFS",
    "end": "cease",
    "a": "from",
    "z": "to",
}
_UNITS = {"km": "km", "gbps": "Gb/s", "ghz": "GHz"}
_COUNTED = {"fibers": "lit pair", "dark_pairs": "dark pair", "count": "lightpath"}
_PLACES = ("route", "protection_route", "add_fiber", "cut", "repair")  # lists of sites
_UNSTATED = {"priority": 0, "count": 1, "profit": 1, "bands": "all", "run.play_services": False}
_UNSTATED |= dict.fromkeys(
    ["traffic.protected_share", "network.guard_slots"]
    + [f"build.{key}" for key, usual in Build() if usual == 0],
    0,
)
_SITE_GROWTH, _BUDGET = "traffic.site_growth.", "build.budget."

Entries = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Difference:
    label: str
    first: str
    second: str
    change: str = ""

    def __str__(self) -> str:
        return f"{self.label}: {self.first} → {self.second}"


def differences(first: Scenario, second: Scenario, most: int = _MOST_LISTED) -> list[Difference]:
    """Return each setting, site, link, service or event that differs, the names aside.

    Where more than `most` entries of one list differ, they are only counted.
    """
    ours, theirs = _inputs(first), _inputs(second)
    _ignore_renumbering(first, second, ours, theirs)
    _spell_out_bands(first, second, ours, theirs)
    found: list[Difference] = []
    for key in ours | theirs:
        one, other = (inputs.get(key, _UNSTATED.get(key)) for inputs in (ours, theirs))
        if one == other:
            continue
        if key == "network.links":
            found += _among(key, *_links(first, second, one or [], other or []), most)
        elif _lists_entries(one) or _lists_entries(other):
            found += _among(key, _named(one or []), _named(other or []), most)
        else:
            found.append(Difference(label_of(key), text_of(one), text_of(other)))
    return found


def label_of(key: str) -> str:
    """Return what planners call a key of a scenario."""
    if key.startswith(_SITE_GROWTH):
        return f"Growth a year at {key.removeprefix(_SITE_GROWTH)}"
    if key.startswith(_BUDGET):
        return f"Budget for {key.removeprefix(_BUDGET)}"
    return "Lit pairs a link" if key == "network.fibers" else _LABELS.get(key, key)


def text_of(value: Any) -> str:
    """Return a key's value as people read it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list) and value and isinstance(value[0], list):
        return ", ".join("–".join(map(text_of, span)) for span in value)
    if isinstance(value, list):
        return ", ".join(map(text_of, value)) or NONE
    return NONE if value is None else value if isinstance(value, str) else value_text(value)


def _ignore_renumbering(
    first: Scenario, second: Scenario, ours: dict[str, Any], theirs: dict[str, Any]
) -> None:
    """Hide the channel numbers that differ only because the grids do."""
    if Tuner(second.transceivers).has_numbers_of(Tuner(first.transceivers)):
        return
    before, after = pins_of(first), pins_of(second)
    retuned = {(leg.service, leg.thz) for leg in carry_over(first, second)[1]}
    services, others = (inputs.get("traffic.services", []) for inputs in (ours, theirs))
    rows = {name: row for row, name in enumerate(_named(others))}
    for index, name in enumerate(_named(services)):
        for leg in LEGS.keys() & services[index].keys() if name in rows else ():
            thz, other = before[index, leg].thz, others[rows[name]]
            if after[rows[name], leg].thz == thz:
                services[index][leg] = other[leg]
            elif leg not in other and (rows[name], thz) in retuned:
                del services[index][leg]


def _spell_out_bands(
    first: Scenario, second: Scenario, ours: dict[str, Any], theirs: dict[str, Any]
) -> None:
    """Where a band is added on some links, it is those that differ, and not the others."""
    if not any("bands" in link for link in theirs["network.links"]):
        return
    for scenario, inputs in (first, ours), (second, theirs):
        names = [band.name for band in scenario.network.bands or second.network.bands[:1]]
        for link in inputs["network.links"]:
            link.setdefault("bands", names)


def _inputs(scenario: Scenario) -> dict[str, Any]:
    document = to_document(scenario)
    for link in document["network"]["links"]:
        link.pop("course", None)  # it only shapes the map
    if bands := scenario.network.bands:
        named = zip(bands, document["network"]["bands"], strict=True)
        document["network"]["bands"] = [
            b.name
            if b.name == entry
            else f"{b.name} ({b.slots:,} slots from {b.first_thz:.9g} THz)"
            for b, entry in named
        ]
    if rates := scenario.traffic.rates:
        mixed, total = len({rate.weight for rate in rates}) > 1, sum(rate.weight for rate in rates)
        shares = [f"{r.gbps:,g}" + f" ({percent(r.weight / total)})" * mixed for r in rates]
        document["traffic"]["rates"] = shares
    else:
        document["traffic"]["rates"] = "the line rate"
    document["optics"] = {key: cell_of(key, value) for key, value in scenario.optics}
    aside = "format", "name", "description"
    return flatten({k: v for k, v in document.items() if k not in aside})


def _lists_entries(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _links(
    first: Scenario, second: Scenario, ours: list[dict[str, Any]], theirs: list[dict[str, Any]]
) -> tuple[Entries, Entries]:
    """Return both networks' links by label. One that both have takes the first's label."""
    old, new = first.network.link_labels, second.network.link_labels
    matched = match_links(first.network, second.network)
    labels = [
        old[matched[index]] if index in matched else f"{label} (new)" if label in old else label
        for index, label in enumerate(new)
    ]
    return (
        dict(zip(old, map(_without_ends, ours), strict=True)),
        dict(zip(labels, map(_without_ends, theirs), strict=True)),
    )


def _without_ends(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in ("a", "z", "at")}


def _named(entries: list[dict[str, Any]]) -> Entries:
    """Return entries by name, ends or time, so that one more does not shift the rest."""
    seen: Counter[str] = Counter()
    named = {}
    for entry in entries:
        where = f"{entry['a']}–{entry['z']}" if "a" in entry else f"on day {entry.get('at', 0):g}"
        seen[name := entry.get("name", where)] += 1
        fields = entry if "name" in entry else _without_ends(entry)
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = fields
    return named


def _among(key: str, ours: Entries, theirs: Entries, most: int) -> Iterator[Difference]:
    label = label_of(key)
    names = [name for name in ours | theirs if ours.get(name) != theirs.get(name)]
    if 0 < len(names) <= most:
        yield from (_entry(f"{label} {name}", ours.get(name), theirs.get(name)) for name in names)
        return
    label += "" if key == "traffic.matrix" else "s"
    change = f"{len(names):,} differ" if names else "in another order"
    added, removed = len(theirs.keys() - ours.keys()), len(ours.keys() - theirs.keys())
    if key == "traffic.services" and (added or removed):
        counts = {"added": added, "removed": removed, "changed": len(names) - added - removed}
        change = ", ".join(f"{count:,} {how}" for how, count in counts.items() if count)
    yield Difference(label, _summary(key, ours), _summary(key, theirs), change)


def _summary(key: str, entries: Entries) -> str:
    if key == "network.links":
        pairs = sum(entry["fibers"] for entry in entries.values())
        return f"{len(entries):,}, with {counted(pairs, 'lit pair')}"
    if key == "traffic.matrix":
        return counted(len(entries), "weighted pair") if entries else "uniform"
    return f"{len(entries):,}"


def _entry(label: str, one: dict[str, Any] | None, other: dict[str, Any] | None) -> Difference:
    ours, theirs = one or {}, other or {}
    keys = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
    if label.startswith((_LABELS["equipment.modes"], _LABELS["traffic.services"])):
        keys = [key for key in keys if key != "name"]
    first, second = (
        NONE if entry is None else ", ".join(_field(key, entry) for key in keys)
        for entry in (one, other)
    )
    change = "added" if one is None else "removed" if other is None else ""
    return Difference(label, first, second, change)


def _field(key: str, entry: dict[str, Any]) -> str:
    """Return text such as "2 lit pairs", "186 km" or "cut A–B"."""
    value: Any = _UNSTATED.get(key) if entry.get(key) is None else entry[key]
    if key == "count" and "client_gbps" in entry:
        return counted(value or 0, "client")
    if key in _COUNTED and value is not None:
        return counted(value, _COUNTED[key])
    if key in _PLACES and isinstance(value, list):
        value = "–".join(value)
    text = f"{value:,.10g}" if type(value) in (int, float) else text_of(value)
    if key in _UNITS and value is not None:
        return f"{text} {_UNITS[key]}"
    return f"{_FIELDS.get(key, key.replace('_', ' '))} {text}"
