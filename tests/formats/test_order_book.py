"""Inventories and order books in spreadsheets, as operators write them."""

import io
import runpy
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.formats.samples import upload, workbook
from wdmsim.errors import InputError
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.uploads import read_uploads
from wdmsim.formats.writers import WRITERS
from wdmsim.formats.writers.template import template
from wdmsim.locations import app_folder
from wdmsim.model.traffic import Regeneration, Service

LINKS = "From,To,km\nA,B,100\nB,C,100\nC,D,100\nA,D,900\n"
FAST = {"traffic.line_rate_gbps": 400, "network.regenerators": "any"}
INVENTORY = """Circuit ID,A end,Z end,Rate,Status,RFS date
C1,A,B,10GE,In service,2020-03-01
C2,A,C,100GE,In service,
C3,B,C,OTU4,In service,
"""


def read(settings=FAST, **tables):
    files = {f"{name}.csv": text.encode() for name, text in {"links": LINKS, **tables}.items()}
    return read_uploads(files, settings).scenario


def row(headings, cells, **settings):
    table = f"A end;Z end;{headings}\nA;C;{cells}\n"
    (service,) = read(FAST | settings, services=table).traffic.services
    return service


@pytest.mark.parametrize(
    ("rate", "count", "gbps"),
    [
        *((rate, 1, 10) for rate in ("10GE", "10 GbE", "10GigE", "10GBASE-LR", "10GE LAN PHY")),
        *((rate, 1, 10) for rate in ("STM-64", "stm64", "OC-192", "OTU2e")),
        *((rate, 4, 100) for rate in ("4x100GE", "4 × OTU4", "OTU4 x4", "100GE x 4")),
        ("400GE", 1, 400),
        ("OTUC4", 1, 400),
        ("2,5GE", 1, 2.5),
        ("GE", 1, 1),
        ("16G FC", 1, 16),
    ],
)
def test_a_named_rate_is_a_client(rate, count, gbps):
    assert row("Rate", rate) == Service(0, 2, count, client_gbps=gbps)


@pytest.mark.parametrize(
    ("headings", "cells", "keys"),
    [
        ("Rate", "100G", {"gbps": 100}),
        ("Rate;Qty", "10GE;7", {"client_gbps": 10, "count": 7}),
        ("Client rate;Gb/s", "10;45", {"client_gbps": 10, "count": 5}),
        ("Status;RFS date", "Ordered;01.06.2027", {"start": date(2027, 6, 1)}),
        ("RFS;Cease", "1/6/2027;30/6/2029", {"start": date(2027, 6, 1), "end": date(2029, 6, 30)}),
        *(("RFS", d, {"start": date(2027, 7, 1)}) for d in ("Q3 2027", "2027-07", "July 2027")),
        *(("Growth", cell, {"growth": 0.15}) for cell in ("15%", "15", "0,15")),
        ("Growth (%)", "0.5", {"growth": 0.005}),
        ("Growth", "0", {"growth": 0}),
        ("FY2028;2027 (Mb/s)", "1.5T;500", {"by_year": ((2027, 0.5), (2028, 1500))}),
        ("Via;Avoid", "B;D", {"via": (1,), "avoid": (3,)}),
        ("Max latency (µs)", "990", {"max_latency_ms": 0.99}),
        *(
            ("Availability", c, {"min_availability": 0.9999})
            for c in ("99.99", "99,99 %", "0.9999")
        ),
        ("Availability (%)", "99.999", {"min_availability": 0.99999}),
        ("Protection", "Restoration", {"restored": True}),
        ("Route;Regenerators", "A-B-C;B", {"route": (0, 2), "regenerators": (Regeneration(1),)}),
        (
            "Route;Regenerators",
            "A-B-C;B: 192,3 THz",
            {"route": (0, 2), "regenerators": (Regeneration(1, 2),), "pinned": True},
        ),
    ],
)
def test_a_cell_is_read(headings, cells, keys):
    assert row(headings, cells) == Service(0, 2, **keys)


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Status", "Gold", '"Status": should be a status .* found "Gold"'),
        ("Status;RFS date", "Planned;", '"Status": it is not in service yet'),
        ("Status", "Pending cease", '"Status": it is to cease'),
        ("RFS date;Cease date", "2028-01-01;2027-01-01", '"Cease date": it ends on 2027-01-01'),
        ("RFS date", "01/02/2027", '"RFS date": .* ambiguous'),
        ("RFS date", "46388", '"RFS date": .* Format the column as dates'),
        ("Max latency (ms)", "0.9", r'"Max latency \(ms\)": no route meets 0.9 ms'),
        ("Avoid;Latency", "B;4", '"Latency": .* 1,000 km'),
        ("Availability", "100", '"Availability": should be an availability below 100%'),
        ("Rate", "800GE", '"Rate": a client of 800 Gb/s is wider than the fastest mode'),
    ],
)
def test_a_mistake_names_its_row(headings, cells, message):
    modes = [{"name": "400G", "gbps": 400, "ghz": 75}]
    with pytest.raises(InputError, match=f"services.csv, row 2, column {message}"):
        row(headings, cells, **{"equipment.modes": modes})


def test_without_modes_a_client_above_the_line_rate_stays_a_volume():
    scenario = read({}, services="From,To,Rate\nA,B,100GE\nA,C,400GE\n")
    assert scenario.traffic.services[1] == Service(0, 2, 4, gbps=400)
    assert "wider than the line rate, 100 Gb/s" in scenario.caveats[0]
    assert "row 3" in scenario.caveats[0]


def test_ceased_rows_are_left_out_whatever_they_hold():
    scenario = read(services=INVENTORY + "C4,A,Gone,10GE,Ceased,\nC5,A,B,10GE,cancelled,\n")
    assert [service.name for service in scenario.traffic.services] == ["C1", "C2", "C3"]
    assert "left out as ceased or cancelled: rows 5, 6." in scenario.warnings[0]


SALES = "A end,Z end,2027,2028\n,,-,-\nA,D,680,850\n"
ORDERS = """Circuit ID,A end,Z end,Rate,Status,RFS date,Cease date
N1,A,D,400GE,Ordered,2027-05-01,
C2,,,,Ceasing,,2028-01-01
C3,C,B,,Ceased,,
"""


def summary(scenario):
    return {(s.name, s.start, s.end, s.by_year) for s in scenario.traffic.services}


def test_orders_join_the_inventory_in_every_way(tmp_path):
    expected = {
        ("C1", date(2020, 3, 1), date(2029, 1, 1), ()),
        ("C2", None, date(2028, 1, 1), ()),
        ("N1", date(2027, 5, 1), None, ()),
        (None, None, None, ((2027, 680), (2028, 850))),
    }
    tables = {"now": INVENTORY, "new": ORDERS, "sales": SALES}
    tables["going"] = "Circuit ID,Cease date\nC1,2029-01-01\n"
    assert summary(read(**tables)) == summary(read(**dict(reversed(tables.items())))) == expected
    sheets = {t: [r.split(",") for r in text.split("\n")] for t, text in tables.items()}
    sheets["sales"] = [["A end", "Z end", 2027, datetime(2028, 1, 1)], ["A", "D", 680, 850]]
    sheets["Links"] = [line.split(",") for line in LINKS.split()]
    assert summary(read_uploads({"all.xlsx": workbook(**sheets)}, FAST).scenario) == expected
    for name, text in {"links": LINKS, **tables}.items():
        (tmp_path / name).write_text(text)
    paths = [str(tmp_path / name) for name in tables]
    assert summary(wdmsim.load(tmp_path / "links", FAST | {"traffic.services": paths})) == expected
    today = wdmsim.load(tmp_path / "links", FAST | {"traffic.services": paths[0]})
    assert summary(wdmsim.load(today, {"traffic.orders": paths[1:]})) == expected


@pytest.mark.parametrize(
    ("order", "message"),
    [("C9,2029-01-01", 'no circuit "C9" to cease'), ("C1,2019-01-01", "starts on 2020-03-01")],
)
def test_a_cease_that_cannot_be_names_its_row(order, message):
    with pytest.raises(InputError, match=f"going.csv, row 2, .*{message}"):
        read(now=INVENTORY, going=f"Circuit ID,Cease date\n{order}\n")


def test_two_copies_of_an_inventory_are_not_counted_twice_in_silence():
    assert "count twice" in read(now=INVENTORY, old=INVENTORY).caveats[0]
    with pytest.raises(InputError, match="seems to hold services"):
        read(now="From,To,Rate\nA,B,10GE\n", old="From,To,Rate\nA,B,10GE\n")


def test_links_with_a_status_and_a_trace_with_dates_are_no_services():
    links = "Name,From,To,km,Status,RFS date,Latency (ms)\nL,A,B,80,Live,2020-01-01,0.4\n"
    trace = "From,To,Start date,End date\nA,B,2027-01-01,2027-02-01\n"
    scenario = upload(one=links, two=trace).scenario
    assert (len(scenario.network.links), scenario.traffic.services) == (1, ())
    assert scenario.traffic.trace.holding.tolist() == [31]


def test_a_frequency_takes_the_mode_that_noise_allows():
    def wave(km, **keys):
        service = {"a": "A", "z": "B", "route": ["A", "B"], "thz": 193.1, **keys}
        network = {"links": [{"a": "A", "z": "B", "km": km}], "bands": ["C"]}
        document = {"network": network, "traffic": {"services": [service]}}
        scenario = wdmsim.load(document, {"equipment.modes": "standard"})
        (service,), (route,) = (
            scenario.traffic.services,
            wdmsim.path(scenario, "A", "B").to_dict()["routes"],
        )
        mode = scenario.network.modes[service.mode]
        assert mode.name in {working["name"] for working in route["modes"]}
        return mode.name, scenario.circuit_gbps(service)

    assert wave(80, circuit_gbps=400) == ("400ZR", 400)
    assert wave(2_000, circuit_gbps=400) == ("400G long haul", 400)
    assert (wave(80, client_gbps=10)[1], wave(2_000, client_gbps=10)[1]) == (800, 400)


NAMES = st.sampled_from(["B", "B: 1", "B, the | other", "0", "none", "=B"])
DAYS = st.dates(date(1900, 1, 1), date(2199, 1, 1))
SHARES = st.floats(1e-9, 0.999_999_9)
YEARS = st.dictionaries(st.integers(1999, 2040), st.floats(0, 1e5), min_size=1, max_size=3)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(NAMES, DAYS, SHARES, YEARS, st.sampled_from([{}, {"wavelength": 3}, {"mode": "7"}]))
def test_a_workbook_carries_every_term_back(hub, day, share, years, segment):
    ends = {"a": "A", "z": "C"}
    links = [{"a": "A", "z": hub, "km": 50}, {"a": hub, "z": "C", "km": 50}, {**ends, "km": 70}]
    links.append({"a": "C", "z": "A", "km": 60, "candidate": True, "dark_pairs": 2})
    services = [
        {"client_gbps": 10, "count": 3, "start": day, "growth": share, "protection": "restored"},
        {"via": [hub], "end": day, "min_availability": share, "max_latency_ms": 1 + share},
        {"avoid": [hub], "by_year": years},
        {"route": ["A", hub, "C"], "regenerators": [{"site": hub, **segment}]},
    ]
    scenario = wdmsim.load(
        {
            "network": {"links": links, "regenerators": 2},
            "equipment": {"modes": [{"name": "7", "gbps": 100, "ghz": 50}]},
            "traffic": {"services": [ends | service for service in services]},
            "build": {"budget": {2027: 2e6}, "discount_rate": share},
            "run": {"play_services": True},
        }
    )
    again = upload(file=WRITERS["workbook"].write(scenario)).scenario
    assert to_document(again) == to_document(scenario)


@pytest.mark.parametrize("writer", ["csv", "graphml"])
def test_a_candidate_stays_one(writer):
    change = {"a": "A", "z": "C", "km": 150, "candidate": True, "build_cost": 9}
    scenario = read({"network.changes": [change]})
    again = upload(file=WRITERS[writer].write(scenario)).scenario
    assert again.network.links[-1] == replace(scenario.network.links[-1], candidate=True, fibers=0)


def test_the_national_example_is_what_its_script_writes():
    script = runpy.run_path(str(app_folder() / "docs" / "national_example.py"))
    shipped, anew = wdmsim.load("national"), upload(file=script["workbook"]()).scenario
    assert (shipped.network, shipped.traffic.services) == (anew.network, anew.traffic.services)
    assert not shipped.caveats
    assert 1_400 < sum(bool(s.client_gbps) for s in shipped.traffic.services) < 1_600


def test_the_template_takes_orders_and_sales():
    book = openpyxl.load_workbook(io.BytesIO(template()))
    book["Orders"].append({"A": "S2", "H": datetime(2029, 1, 1)})
    book["Orders"].append(["N", "Berlin", "Munich", "10GE", None, "Ordered", datetime(2028, 1, 1)])
    book["Sales"].append([None, "Berlin", "Munich", None, None, 400])
    book.save(stream := io.BytesIO())
    assert summary(upload(file=stream.getvalue()).scenario) == {
        ("S1", None, None, ()),
        ("S2", None, date(2029, 1, 1), ()),
        ("N", date(2028, 1, 1), None, ()),
        (None, None, None, ((date.today().year + 1, 400),)),
    }


def test_a_sales_sheet_and_a_price_list_are_read_under_an_operator_s_headings():
    sales = "Opportunity,A end,Z end,Port,Interface,2030\nCloud,A,B,1/1,100GE,400\n"
    prices = "Item,Line rate (Gb/s),Spacing (GHz),Unit price (EUR)\nZR+,400,75,7500\n"
    scenario = upload(links=LINKS, sales=sales, prices=prices).scenario
    assert [(s.name, s.client_gbps) for s in scenario.traffic.services] == [("Cloud", 100)]
    assert [(m.name, m.cost) for m in scenario.network.modes] == [("ZR+", 7_500)]
    with pytest.raises(wdmsim.InputError, match='no column is headed "Width"'):
        upload(links=LINKS, prices="Item,Rate,Reach (km),Price\nZR+,400,500,7500\n")


def test_rates_under_an_unknown_heading_are_read_as_under_a_known_one():
    rows = "A end,Z end,Quantity,{}\nA,B,3,10GE\nA,B,,400GE\n"
    known, other = (upload(links=LINKS, now=rows.format(own)) for own in ("Rate", "Product"))
    assert other.scenario.traffic.services == known.scenario.traffic.services
