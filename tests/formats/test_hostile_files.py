import io
import json
import os
import random
import re
import tomllib
import zipfile

import pytest

from tests.formats import samples
from tests.formats.samples import read, refusal, traffic_of, upload, workbook
from wdmsim.errors import InputError
from wdmsim.formats.mistakes import MOST_MISTAKES
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.model import limits

ROUNDS = int(os.environ.get("WDMSIM_FUZZ_ROUNDS", "100"))
BOOK = workbook(Links=[["a", "z"], ["X", "Y"]])
SHEET = "xl/worksheets/sheet1.xml"
ENTITIES = '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


def repacked(book, part, edit):
    with (
        zipfile.ZipFile(io.BytesIO(book)) as old,
        zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name == part else old.read(name))
    return stream.getvalue()


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    assert "larger than the limit" in str(refusal(read_scenario, path))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: repacked(BOOK, SHEET, lambda xml: xml + b" " * (20 << 20)), "unpacks to"),
        (lambda: repacked(BOOK, SHEET, lambda xml: ENTITIES.encode() + xml), "entities"),
        (
            lambda: repacked(BOOK, SHEET, lambda xml: xml.replace(b'r="2"', b'r="999999999"')),
            "spans more",
        ),
        (
            lambda: repacked(
                BOOK,
                SHEET,
                lambda xml: xml.replace(b"<sheetData>", b"<sheetData>" + b"<a>" * 10_000),
            ),
            "damaged",
        ),
        (lambda: BOOK[:-40], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (lambda: ENTITIES + "<graphml>&b;</graphml>", "entities"),
        (
            lambda: '<!DOCTYPE x [<!ENTITY a SYSTEM "secret.txt">]><network>&a;</network>',
            "entities",
        ),
        (lambda: "<graphml>" * 100_000, "nested too deeply"),
        (lambda: "graph [ " * 100_000, "nested too deeply"),
        (lambda: '{"nodes": ' + "[" * 100_000, "nested too deeply"),
        (lambda: "name = " + "[" * 100_000, "nested too deeply"),
        (lambda: "format = 1\n" + "a." * 100_000 + "a = 1", "nested too deeply"),
        (lambda: "\n" * (limits.MAX_TRACE_ROWS + 2_000) + "a,z", "limit"),
        (lambda: "999999999 2 0\n0 1\n1 0\n", "over 2,000 sites"),
        (lambda: "name,lat,lon\n" + "X,1,1\n" * 2_001, "over 2,000 rows"),
        (lambda: 'a,z\nX,"' + "y" * 200_000, "never closed"),
    ],
)
def test_a_hostile_file_is_refused_by_name(make, words):
    assert words in str(refusal(read, make()))


def test_endless_mistakes_are_cut_short():
    error = refusal(traffic_of, "services", "a,z\n" + "Bonn,Nowhere\n" * 5_000)
    assert len(error.mistakes) == MOST_MISTAKES
    assert f"over {MOST_MISTAKES} mistakes" in str(error)


ODD_TEXT = [
    *(
        "",
        " ",
        "\n",
        "\t",
        '"',
        "'",
        ",",
        ";",
        "|",
        "[",
        "]",
        "(",
        ")",
        "<",
        "{",
        "#",
        "\\",
        "-",
        ".",
    ),
    *(
        "0",
        "-1",
        "1e999",
        "nan",
        "1,234",
        "9" * 400,
        "9" * 5000,
        "²",
        "٣",
        "x" * 300,
        "null",
        "Total",
    ),
    *(
        "2027-02-30",
        "0001-01-01T00:00+01:00",
        "9999-12-31 24:00",
        "01/02/03",
        "1e-320",
        "[]",
        '["',
        "A",
        "1 y",
    ),
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1e308,
    10**400,
    float("nan"),
    "",
    "A",
    "\ud800",
    "x" * 300,
    [],
    [[]],
    [None, 1],
    {},
    {"a": {}},
]


def mutated(text, rng):
    tokens = re.findall(r"[\w.]+|.", text, re.DOTALL)
    words = [i for i, token in enumerate(tokens) if token[0].isalnum()]
    for _ in range(rng.choice((1, 1, 2, 4))):
        at = rng.choice(words) if rng.random() < 0.7 else rng.randrange(len(tokens))
        tokens[at] = rng.choice(ODD_TEXT if rng.random() < 0.7 else tokens)
    return "".join(tokens[: rng.randrange(len(tokens))] if rng.random() < 0.1 else tokens)


def mutated_tree(tree, rng):
    if not isinstance(tree, dict | list) or not tree or rng.random() < 0.1:
        return rng.choice(ODD_VALUES)
    copy = tree.copy()
    key = rng.choice(list(tree)) if isinstance(tree, dict) else rng.randrange(len(tree))
    copy[key] = mutated_tree(tree[key], rng)
    return copy


def fuzz(attempt, rounds=ROUNDS):
    """Only InputError may come out, and whatever is accepted must be a sound scenario."""
    refused = 0
    for seed in range(rounds):
        try:
            scenario = attempt(random.Random(seed))
        except InputError:
            refused += 1
            continue
        document = json.loads(json.dumps(to_document(scenario), allow_nan=False))
        assert to_document(read_scenario(document).scenario) == document, seed
    assert refused


@pytest.mark.parametrize(
    "name",
    [
        "LINKS",
        "GML",
        "GRAPHML",
        "SNDLIB_NATIVE",
        "SNDLIB_XML",
        "NET2PLAN",
        "NET2PLAN_1",
        "RWA",
        "EDGE_LIST",
        "NODE_LINK",
        "SCENARIO",
        "KML",
        "DISTANCES",
    ],
)
def test_mutated_text_raises_only_input_errors(name):
    fuzz(lambda rng: read(mutated(getattr(samples, name), rng)))


@pytest.mark.parametrize(
    ("key", "table"),
    [
        (
            "services",
            "name,a,z,Gb/s,route,channel,pinned,protection,profit\nS,Köln,NA,10,Köln|Bonn|NA,193.1,yes,1+1,2\n",
        ),
        ("services", "Gb/s,Köln,Bonn\nKöln,0,1.5\nBonn,2,0\n"),
        ("matrix", "from;to;weight\nKöln;Bonn;1,5\nNA;101;2\n"),
        ("trace", "arrival,holding,a,z\n0.5,6 h,Köln,NA\n1,2,Bonn,NA\n"),
        ("trace", "start,end,a,z\n2027-01-01 10:00,13.01.2027,Köln,NA\n"),
    ],
    ids=lambda value: value[:8],
)
def test_mutated_traffic_raises_only_input_errors(key, table):
    fuzz(lambda rng: traffic_of(key, mutated(table, rng)))


@pytest.mark.parametrize(
    "name", ["NODE_LINK", "GNPY_NETWORK", "GNPY_SERVICES", "SCENARIO", "GEOJSON"]
)
def test_json_of_the_wrong_shape_raises_only_input_errors(name):
    tree = (tomllib if name == "SCENARIO" else json).loads(getattr(samples, name))
    others = {"network": samples.GNPY_NETWORK} if name == "GNPY_SERVICES" else {}
    fuzz(
        lambda rng: upload(file=json.dumps(mutated_tree(tree, rng), default=str), **others).scenario
    )


OWN_SHEETS = {
    "Sites": [["name", "lat", "lon"], ["X", 50, 7], ["Y", 51, 7]],
    "Links": [["a", "z", "fibers", "ducts", "reserved"], ["X", "Y", 2, "d, e", "1-3"]],
    "Settings": [["Setting", "Value"], ["traffic.erlangs", 3], ["events", "{ at = 1, load = 2 }"]],
}


@pytest.mark.parametrize("sheets", [samples.GNPY_SHEETS, OWN_SHEETS], ids=["GNPy", "own"])
def test_workbooks_with_odd_cells_raise_only_input_errors(sheets):
    def attempt(rng):
        copy = {title: [list(row) for row in rows] for title, rows in sheets.items()}
        row = rng.choice(rng.choice(list(copy.values())))
        row[rng.randrange(len(row))] = rng.choice([*ODD_TEXT, "X", "B", "hut", "ROADM"])
        return read(workbook(**copy))

    fuzz(attempt, ROUNDS // 4)


def test_workbooks_with_damaged_parts_raise_only_input_errors():
    def attempt(rng):
        part = rng.choice([SHEET, "xl/workbook.xml", "[Content_Types].xml"])
        return read(repacked(BOOK, part, lambda xml: mutated(xml.decode(), rng).encode()))

    fuzz(attempt, ROUNDS // 4)
