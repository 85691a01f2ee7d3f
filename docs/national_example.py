"""Writes scenarios/national.xlsx, a made-up operator's inventory on SNDlib's germany50.

Run `python docs/national_example.py`. The sites and links are real, and circuits follow the
network's published demands. Everything else is drawn from one seed.
"""

import random
from datetime import date, timedelta
from typing import Any

import wdmsim
from wdmsim.formats.scenario_writer import network_document
from wdmsim.formats.writers.workbook import workbook_of
from wdmsim.locations import app_folder
from wdmsim.model.distances import Distances
from wdmsim.model.network import CM_PER_KM, LATENCY_MS_PER_KM

Entry = dict[str, Any]

START = date(2027, 1, 1)
ROWS, PAIRS, ORDERS, CEASES = 1_500, 220, 60, 12
RATES = {"10GE": 52, "STM-64": 6, "100GE": 31, "OTU4": 5, "400GE": 6}
CLASSES = {"none": 58, "restored": 24, "1+1": 18}
STATUSES = {"In service": 93, "Pending cease": 3, "Ceased": 4}
AVAILABILITY = {"none": 0.995, "restored": 0.9995, "1+1": 0.9999}
SALES = {  # Gb/s in the first year, and growth
    ("Frankfurt", "Berlin"): (400, 0.5),
    ("Frankfurt", "Muenchen"): (400, 0.4),
    ("Frankfurt", "Hamburg"): (400, 0.4),
    ("Frankfurt", "Duesseldorf"): (800, 0.45),
    ("Berlin", "Hamburg"): (200, 0.35),
    ("Stuttgart", "Muenchen"): (200, 0.3),
}
DUCTS = {  # a site, and the neighbours to which its links leave together
    "Frankfurt north": ("Frankfurt", {"Giessen", "Fulda"}),
    "Elbe crossing": ("Hamburg", {"Hannover", "Braunschweig"}),
    "Muenchen north": ("Muenchen", {"Nuernberg", "Regensburg"}),
}
TWO_PAIRS = (  # the busiest links
    *({"Darmstadt", "Frankfurt"}, {"Dortmund", "Muenster"}, {"Duesseldorf", "Essen"}),
    *({"Duesseldorf", "Koeln"}, {"Karlsruhe", "Stuttgart"}, {"Koblenz", "Koeln"}),
)
MODES = [
    {"name": "100G", "gbps": 100, "ghz": 75, "reach_km": 2_500, "cost": 5_000, "watts": 18},
    {"name": "400G ZR+", "gbps": 400, "ghz": 75, "reach_km": 500, "cost": 8_000, "watts": 23},
    {
        "name": "400G long haul",
        "gbps": 400,
        "ghz": 75,
        "reach_km": 1_500,
        "cost": 19_000,
        "watts": 70,
    },
]
GUIDE = (
    (
        "All",
        "This workbook is generated, and describes no real operator. Its sites and links are "
        "SNDlib's germany50. Its circuits, dates, promises, fibers, ducts and prices are made up. "
        f"Dates are relative to its start, {START}.",
    ),
    ("Links", "Two are candidates, which a plan may build."),
    ("Services", "The inventory: one row a client circuit. Ceased rows are not carried."),
    ("Orders", "New circuits with their RFS dates, and ceases of circuits in the inventory."),
    ("Sales", "Further demand between data centres, in Gb/s on 1 January of each year."),
)


def pick(rng: random.Random, weights: dict[Any, float] | dict[Any, int]) -> Any:
    return rng.choices(list(weights), list(weights.values()))[0]


def day(rng: random.Random, first: int, last: int) -> str:
    return (START + timedelta(rng.randint(first, last))).isoformat()


def client(rng: random.Random, name: str, pairs: dict[tuple[str, str, float], float]) -> Entry:
    a, z, shortest_ms = pick(rng, pairs)
    rate, protection = pick(rng, RATES), pick(rng, CLASSES)
    entry: Entry = {"name": name, "a": a, "z": z, "gbps": rate, "protection": protection}
    if rate == "STM-64":
        entry["growth"] = 0
    if rng.random() < (0.6 if protection == "1+1" else 0.08):
        entry["min_availability"] = AVAILABILITY[protection]
    if protection == "none" and rng.random() < 0.06:
        entry["max_latency_ms"] = round(1.3 * shortest_ms + 0.5, 1)
    return entry


def workbook() -> bytes:
    rng, source = random.Random(2027), wdmsim.load("germany50", {"traffic.erlangs": 1})
    network, demands = network_document(source.network), source.traffic.matrix
    assert demands
    names, distances = source.network.site_names, Distances(source.network)
    busiest = sorted(
        zip(demands.weight.tolist(), demands.a.tolist(), demands.z.tolist(), strict=True)
    )
    pairs = {
        (names[a], names[z], distances.cm(a, z) / CM_PER_KM * LATENCY_MS_PER_KM): weight
        for weight, a, z in busiest[-PAIRS:]
    }
    for link in network["links"]:
        link |= {"km": round(link["km"]), "dark_pairs": rng.choice([3, 5, 5, 7, 11])}
        link["fibers"] += {link["a"], link["z"]} in TWO_PAIRS
        for duct, (site, neighbours) in DUCTS.items():
            if any({link["a"], link["z"]} == {site, other} for other in neighbours):
                link["ducts"] = [duct]
    for a, z, km in ("Frankfurt", "Koeln", 180), ("Berlin", "Hamburg", 290):
        link = {"a": a, "z": z, "km": km, "dark_pairs": 12, "build_cost": 4_000 * km}
        network["links"].append(link | {"candidate": True})

    services = [client(rng, f"C{10_001 + row}", pairs) for row in range(ROWS)]
    for entry in services:
        entry |= {"status": pick(rng, STATUSES), "start": day(rng, -3_000, -400)}
        if entry["status"] != "In service":
            entry["end"] = day(rng, -360, -1) if entry["status"] == "Ceased" else day(rng, 20, 700)
    orders = [
        client(rng, f"C{20_001 + row}", pairs)
        | (
            {"status": "Ordered", "start": day(rng, 15, 270)}
            if row % 3
            else {"status": "Planned", "start": day(rng, 270, 730)}
        )
        for row in range(ORDERS)
    ]
    orders += [
        {"name": entry["name"], "status": "Cease", "end": day(rng, 30, 540)}
        for entry in rng.sample([entry for entry in services if "end" not in entry], CEASES)
    ]
    sales = [
        {"name": f"DC {a}–{z}", "a": a, "z": z, "client_gbps": 100}
        | {"by_year": {START.year + n: round(gbps * (1 + growth) ** n, -2) for n in range(6)}}
        for (a, z), (gbps, growth) in SALES.items()
    ]
    build = {"lead_time": "180 d", "pair_fixed": 40_000, "pair_per_km": 500, "currency": "EUR"}
    document = {
        "format": 2,
        "network": network | {"wavelengths": 64},
        "equipment": {"modes": MODES},
        "traffic": {"services": services, "growth": 0.2, "line_rate_gbps": 400},
        "failures": {"cuts_per_1000_km_year": 2},
        "build": build | {"lease_per_km_year": 60, "discount_rate": 0.08, "price_erosion": 0.1},
        "run": {"start": START.isoformat()},
    }
    return workbook_of(document, GUIDE, {"Orders": orders, "Sales": sales})


if __name__ == "__main__":
    (app_folder() / "scenarios" / "national.xlsx").write_bytes(workbook())
