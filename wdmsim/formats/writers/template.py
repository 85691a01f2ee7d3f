"""A workbook to fill in. It comes with a small network, so it runs as it is."""

from datetime import date
from typing import Any

from wdmsim.formats.writers.workbook import workbook_of

_GUIDE = (
    (
        "All",
        "Replace the example rows with your own. Only the A end and Z end of each link are "
        "required: leave other cells, columns or sheets empty. Then upload this file on the "
        "Scenario page, or run: wdmsim inspect FILE",
    ),
    (
        "Sites",
        "One row a site. Latitude and longitude, in degrees, put it on the map. If you list "
        "sites, list them all.",
    ),
    (
        "Links",
        "One row a link, for both directions. Without a length, it takes the straight distance "
        "between its sites. Lit pairs are in service; dark pairs can still be lit (empty: no "
        "limit). Links that share a duct are cut together; part several ducts with commas. "
        "On a flexible grid, Lit bands lists those in service (empty: all). Reserved THz takes "
        "ranges such as 193.0-193.2. For signal quality, give the spans between amplifiers, as "
        "80; 72, or a measured GSNR (empty: spans are assumed). A candidate (yes) is not built "
        "yet: a plan may build it, at its build cost.",
    ),
    (
        "Services",
        "One row a service. Give its lightpaths, or its Gb/s, which the line rate turns into "
        "lightpaths. A rate such as 10GE, 100GE, OTU4 or STM-64 is a client, and clients with the "
        "same ends share waves. For one that is in service today, add its route (sites parted by "
        "|) and its channel (a number from 1, or THz). Protection is 1+1, restored or none; a 1+1 "
        "service in place takes the route and channel of its protection leg too. After a cut, the "
        "highest priority (0 to 99) is restored first. With modes, a service may name its mode or "
        "the rate of each circuit; its frequency is the centre of its slots. Regenerators lists "
        "sites on its route, as B | C: 193.1 THz, 400G.",
    ),
    (
        "Dates",
        "A service is carried from its RFS date, and no longer on its cease date. Status is In "
        "service, Ordered or Planned (with an RFS date), Pending cease (with a cease date), or "
        "Ceased or Cancelled (left out). Growth, as 15%, replaces traffic.growth for that row.",
    ),
    (
        "Promises",
        "Via and Avoid list sites, parted by |. Max latency is one way, at 4.9 µs a km. "
        "Availability is a percentage, as 99.99%.",
    ),
    (
        "Orders",
        "Dated services, beside the inventory, with any of its columns. A row with only the name "
        "of a service and a cease date ends that service.",
    ),
    (
        "Sales",
        "Further demand: one row a pair of sites, with its Gb/s on 1 January of each year. With a "
        "client rate, it is made of clients, which share waves.",
    ),
    (
        "Matrix",
        "How new requests divide among pairs of sites, on any scale. Empty: evenly. A table of "
        "sites by sites is read too.",
    ),
    (
        "Trace",
        "Recorded requests to replay, in place of traffic.erlangs. Arrivals are days or dates; "
        "holding times are days, or text such as 6 h.",
    ),
    (
        "Modes",
        "One row for each setting of your transceivers: what one carrier conveys, how wide it is "
        "and how far it goes. Only wdmsim path takes an OSNR (in 0.1 nm) or a dispersion limit. "
        "Empty: one mode, at the line rate.",
    ),
    (
        "Settings",
        "Any other key of a scenario. traffic.erlangs is the mean number of circuits that would "
        "be up, beside the services, if none were rejected. traffic.growth is a share a year. "
        'For a flexible grid, replace network.wavelengths by network.bands, such as ["C", "L"], '
        "and give the services' channels in THz. traffic.rates, such as [100, 400], mixes rates.",
    ),
)


def _example() -> dict[str, Any]:
    sites = [
        ("Hamburg", 53.55, 9.99),
        ("Berlin", 52.52, 13.4),
        ("Frankfurt", 50.11, 8.68),
        ("Munich", 48.14, 11.58),
    ]
    links = [
        ("Hamburg", "Berlin", 290, 1, 5, ["A24"]),
        ("Hamburg", "Frankfurt", 490, 2, 4, ["A7"]),
        ("Berlin", "Frankfurt", 550, 1, 3, ["A9 north", "A4"]),
        ("Berlin", "Munich", 585, 1, 5, ["A9 north", "A9 south"]),
        ("Frankfurt", "Munich", 395, 1, 7, ["A3"]),
    ]
    route = ["Hamburg", "Frankfurt", "Munich"]
    link_keys = ("a", "z", "km", "fibers", "dark_pairs", "ducts")
    return {
        "network": {
            "sites": [dict(zip(("name", "lat", "lon"), site, strict=True)) for site in sites],
            "links": [dict(zip(link_keys, link, strict=True)) for link in links],
            "wavelengths": 40,
        },
        "traffic": {
            "services": [
                {
                    "name": "S1",
                    "a": "Hamburg",
                    "z": "Munich",
                    "count": 1,
                    "route": route,
                    "wavelength": 7,
                    "status": "In service",
                },
                {"name": "S2", "a": "Berlin", "z": "Frankfurt", "gbps": 400, "priority": 1},
            ],
            "line_rate_gbps": 100,
            "erlangs": 150,
            "holding": "90 d",
            "growth": 0,
        },
    }


def template() -> bytes:
    years = dict.fromkeys(range(date.today().year + 1, date.today().year + 6))
    sales = dict.fromkeys(("name", "a", "z", "client_gbps", "protection")) | {"by_year": years}
    orders = dict.fromkeys(("name", "a", "z", "gbps", "protection", "status", "start", "end"))
    return workbook_of(_example(), _GUIDE, {"Orders": [orders], "Sales": [sales]}, blanks=True)
