"""Small files of every format, and short ways to read them."""
# ruff: noqa: E501

import io
import json
from itertools import pairwise

import openpyxl
import pytest

from wdmsim.errors import InputError
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.uploads import read_uploads

LINKS = "A end,Z end,km\nKöln,Bonn,30.5\nBonn,NA,1250.25\nNA,101,80\n101,Köln,12\n"


def upload(settings=None, **files):
    """Read files given as `links_csv="…"`, and return the draft."""
    named = {
        name.replace("_", "."): data if isinstance(data, bytes) else data.encode()
        for name, data in files.items()
    }
    return read_uploads(named, settings)


def read(data, settings=None):
    """The scenario in one file, whose name says nothing of its format."""
    return upload(settings, file=data).scenario


def traffic_of(key, table, **settings):
    document = f'network.topology = "links.csv"\ntraffic.{key} = "table.csv"'
    settings = {name.replace("__", "."): value for name, value in settings.items()}
    return upload(settings, s_toml=document, links_csv=LINKS, table_csv=table).scenario


def load(**tables):
    return read_scenario(tables).scenario


def refusal(action, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        action(*arguments, **keys)
    return caught.value


def links_of(scenario):
    names = scenario.network.site_names
    return [(names[k.a], names[k.z], k.km, k.fibers) for k in scenario.network.links]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


GML = """Creator "someone"
graph [
  # a comment
  node [ id 0 label "K&#246;ln" Latitude 50.94 Longitude 6.96 ]
  node [ id 1 label "Bonn" Latitude 50.73 Longitude 7.1 ]
  node [ id 2 label "Bonn" ]
  node [ id 3 label "Island" ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 length 5.5 ]
  edge [ source 1 target 2 length 7 ]
  edge [ source 2 target 2 ]
]
"""

GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
 <key id="n" for="node" attr.name="label" attr.type="string"/>
 <key id="d" for="edge" attr.name="length_miles" attr.type="double"><default>100</default></key>
 <graph edgedefault="directed">
  <node id="1"><data key="n">A</data></node><node id="2"><data key="n">B</data></node><node id="C"/>
  <edge source="1" target="2"><data key="d">10</data></edge>
  <edge source="2" target="1"><data key="d">10</data></edge>
  <edge source="2" target="C"/>
 </graph>
</graphml>
"""

SNDLIB_NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  A ( 0.00 50.5 )
  B ( 0.00 51.5 ) # one degree north
  C ( 1.00 51.5 )
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 0.00 ( 40.00 1.00 )
  L2 ( B C ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( A C ) 1 60000.00 UNLIMITED
  D2 ( C A ) 1 150000.00 UNLIMITED
  D3 ( A C ) 1 150000.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L2 )
  )
)
"""

SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="pixel">
<node id="A"><coordinates><x>10.5</x><y>20</y></coordinates></node>
<node id="B"><coordinates><x>30</x><y>40</y></coordinates></node></nodes>
<links><link id="L"><source>A</source><target>B</target></link></links></networkStructure>
<demands><demand id="D"><source>A</source><target>B</target><demandValue>25</demandValue></demand>
</demands></network>
"""

NET2PLAN = """<network version="5">
<node id="2" name="A" xCoord="-3.7" yCoord="40.4"/><node id="3" name="B" xCoord="2.2" yCoord="41.4"/>
<layer id="20" name="upper" isDefaultLayer="true">
 <link id="21" originNodeId="2" destinationNodeId="3" lengthInKm="1"/>
 <demand id="22" ingressNodeId="2" egressNodeId="3" offeredTraffic="7"/></layer>
<layer id="1" name="lower" demandTrafficUnitsName="Gbps">
 <link id="4" originNodeId="2" destinationNodeId="3" lengthInKm="500"/>
 <link id="5" originNodeId="2" destinationNodeId="3" lengthInKm="620"/>
 <link id="6" originNodeId="3" destinationNodeId="2" lengthInKm="620"/>
 <link id="7" originNodeId="3" destinationNodeId="2" lengthInKm="500"/>
 <demand id="8" ingressNodeId="2" egressNodeId="3" offeredTraffic="250"/></layer>
<srg id="30" nodes="" links="4 7"/><srg id="31" nodes="" links="5 6"/>
<layerCouplingDemand lowerLayerDemandId="8" upperLayerLinkId="21"/>
</network>
"""

NET2PLAN_1 = """<network><physicalTopology>
<node name="A" xCoord="0" yCoord="0"/><node name="B" xCoord="100" yCoord="200"/>
<link originNodeId="0" destinationNodeId="1" linkLengthInKm="9"/>
<link originNodeId="1" destinationNodeId="0" linkLengthInKm="9"/></physicalTopology>
<demandSet><demandEntry ingressNodeId="0" egressNodeId="1" offeredTrafficInErlangs="2"/></demandSet>
<srgInfo><srg><linkEntry id="0"/></srg></srgInfo></network>
"""

NODE_LINK = json.dumps(
    {
        "directed": False,
        "graph": {"demands": {"0": {"2": 4.0}}},
        "nodes": [{"id": i, "name": name, "pos": [7.5 + i, 50.5]} for i, name in enumerate("ABC")],
        "edges": [{"source": 0, "target": 1, "dist": 70}, {"source": 1, "target": 2, "dist": 75}],
    }
)

RWA = "3 4 3\n0\t1\n1\t0\n1\t2\n2\t1\n0 2\n2 0\n0 2\n"
EDGE_LIST = "# a comment\n4\n3\n1 2 1050\n2 3 80.5\n3 1 60"


def _gnpy_network():
    def span(uid, length, unit="km"):
        return {"uid": uid, "type": "Fiber", "params": {"length": length, "length_units": unit}}

    elements = [
        *({"uid": f"roadm {city}", "type": "Roadm"} for city in "ABC"),
        *({"uid": f"trx {city}", "type": "Transceiver"} for city in "ABC"),
        *(
            span("ab1", 40),
            span("ab2", 35_000, "m"),
            span("ba", 75),
            span("bc", 20),
            span("cb", 20),
        ),
        {"uid": "amp", "type": "Edfa"},
    ]
    lines = [
        *([f"trx {city}", f"roadm {city}", f"trx {city}"] for city in "ABC"),
        [
            "roadm A",
            "ab1",
            "amp",
            "ab2",
            "roadm B",
            "bc",
            "roadm C",
            "cb",
            "roadm B",
            "ba",
            "roadm A",
        ],
    ]
    hops = [{"from_node": a, "to_node": z} for line in lines for a, z in pairwise(line)]
    return json.dumps({"elements": elements, "connections": hops})


def _gnpy_services():
    def request(name, a, z, gbps, *via):
        hops = [{"index": i, "num-unnum-hop": {"node-id": uid}} for i, uid in enumerate(via)]
        return {
            "request-id": name,
            "source": f"trx {a}",
            "destination": f"trx {z}",
            "path-constraints": {"te-bandwidth": {"path_bandwidth": gbps * 1e9}},
            "explicit-route-objects": {"route-object-include-exclude": hops},
        }

    requests = [
        request("routed", "A", "C", 200, "amp", "roadm B"),
        request("main", "A", "B", 100),
        request("spare", "A", "B", 100),
        request("other", "B", "C", 100),
    ]
    groups = [
        {"svec": {"request-id-number": ids}} for ids in (["main", "spare"], ["routed", "other"])
    ]
    return json.dumps({"path-request": requests, "synchronization": groups})


GNPY_NETWORK, GNPY_SERVICES = _gnpy_network(), _gnpy_services()

GNPY_SHEETS = {
    "Nodes": [
        ["A note"],
        ["City", "Latitude", "Longitude", "Type"],
        *(["A", 48.1, 2.5, "ROADM"], ["B", 48.9, 3.5, "ROADM"], ["C", 49.5, 4.5, None]),
        *(["hut", 48.5, 3, "ILA"], ["splice", 48.2, 3.1, "FUSED"]),
    ],
    "Links": [
        [None, None, "east", None, "west"],
        ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)"],
        *(["A", "hut", 50, "north"], ["B", "hut", 60, "north", 61]),
        *(["A", "splice", 70, "south"], ["splice", "B", 70, "south"], ["B", "C", 30]),
    ],
    "Service": [
        ["route id", "Source", "Destination", "TRX type", "routing: path", "path bandwidth"],
        [1, "A", "C", "Voyager", "A | splice | B", 300],
        [2, "A", "C", "Voyager", "roadm B", 100],
    ],
}

SCENARIO = """format = 1
name = "Everything"
description = "Two lines,\\nand a \\"quote\\"."
[network]
wavelengths = 8
reach_km = 900
reserved = [8]
grid = { first_thz = 193.1, spacing_ghz = 50 }
sites = [
  { name = "=1+1", lat = 52.5, lon = 13.4 }, { name = "<b>x</b>", lat = 50.1, lon = 8.7 },
  { name = "007", lat = 48.1, lon = 11.6 }, { name = "a|b, c", lat = 53.6, lon = 10.0 },
  { name = "NA", lat = 51.0, lon = 7.0 },
]
links = [
  { a = "=1+1", z = "<b>x</b>", km = 0.30000000000000004, fibers = 2, dark_pairs = 3, cost = 1.5 },
  { a = "<b>x</b>", z = "007", km = 80, ducts = ["d;1", "NA"], name = "north", build_cost = 4 },
  { a = "007", z = "<b>x</b>", km = 95, ducts = ["-"], reserved = [1, 2] },
  { a = "007", z = "a|b, c", km = 1.234 },
  { a = "a|b, c", z = "NA", km = 12 },
]
[traffic]
erlangs = 12.5
holding = "6 h"
growth = 0.25
site_growth = { "=1+1" = 0.5 }
matrix = [{ a = "=1+1", z = "007", weight = 2 }, { a = "NA", z = "007", weight = 0.1 }]
services = [
  { name = "@S", a = "=1+1", z = "a|b, c", route = ["=1+1", "<b>x</b>", "north", "a|b, c"], wavelength = 3 },
  { name = "'=x", a = "007", z = "NA", gbps = 250, profit = 2.5, protection = "1+1", priority = 7 },
  { name = "twin", a = "007", z = "<b>x</b>", route = ["north"], protection_route = ["007–<b>x</b> (2)"], protection_wavelength = 4 },
  { name = "same", a = "007", z = "NA", protection = "1+1" },
  { name = "same", a = "007", z = "NA", protection = "1+1" },
  { name = "<r>x</r>", a = "=1+1", z = "<b>x</b>", count = 2, wavelength = 1, pinned = false, route = ["=1+1", "<b>x</b>"] },
]
[engine]
actions = ["size"]
[build]
currency = "123"
[run]
start = 2027-01-01
duration = "1 y"
seed = 9007199254740993
[[events]]
at = "40 d"
add_fiber = "north"
[[events]]
at = 10
load = 1.2
"""


def _feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features):
    """Each feature is a point or a list of them, and its properties."""
    listed = [
        _feature("LineString" if isinstance(place[0], list) else "Point", place, **properties)
        for place, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


GEOJSON = geojson(
    ([4.0, 50.0], {"name": "Ash", "owner": "us"}),
    ([5.0, 50.0], {"name": "Birch"}),
    ([[4.0, 50.0], [4.5, 50.4], [5.0, 50.0]], {"name": "north", "duct": "d1", "status": "planned"}),
    ([[5.0, 50.0], [5.0, 51.0]], {"from": "Birch", "to": "Cedar", "km": 120, "lit pairs": 2}),
)

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name>Ash</name><description>A hut</description><Point><coordinates>4,50</coordinates></Point></Placemark>
<Folder><Placemark><name>Ash to Birch</name>
 <ExtendedData><Data name="Dark pairs"><value>3</value></Data><Data name="RFS"><value>2027</value></Data></ExtendedData>
 <LineString><coordinates>4,50 4.5,50.4
 5,50</coordinates></LineString></Placemark></Folder>
</Document></kml>
"""

DISTANCES = "4\n0 120 0 90\n120 0 80 0\n0 80 0 60\n90 0 60 0\n"
