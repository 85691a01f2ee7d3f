import io
import json
import math
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wdmsim
from tests.formats import samples
from tests.formats.samples import geojson, links_of, read, refusal, upload
from wdmsim.charts.network_map import network_map
from wdmsim.editing.checking import check
from wdmsim.editing.edits import Edits
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.writers import WRITERS
from wdmsim.model.course import simplified
from wdmsim.model.limits import MAX_COURSE_POINTS

FILES = Path(__file__).parent.parent / "files"
DEGREE = 6371 * math.pi / 180
ASH, BIRCH, CEDAR = [0.0, 0.0], [1.0, 0.0], [1.0, 1.0]
POINTS = [(ASH, {"name": "Ash"}), (BIRCH, {"name": "Birch"}), (CEDAR, {"name": "Cedar"})]


def ends_of(scenario):
    return [link[:2] for link in links_of(scenario)]


@pytest.mark.parametrize("name", ["routes.geojson", "routes.kml"])
def test_a_line_is_a_link_between_the_sites_that_it_names(name):
    scenario = wdmsim.load(FILES / name)
    assert links_of(scenario) == [("Ash", "Birch", pytest.approx(79.4, abs=0.05), 1)]
    assert (scenario.network.sites[1].lat, scenario.warnings) == (50.7, ())


def test_a_line_is_as_long_as_it_is_drawn_and_ends_at_the_points_nearby():
    scenario = read(geojson(*POINTS, ([[0.001, 0], BIRCH, CEDAR], {})))
    assert links_of(scenario) == [("Ash", "Cedar", pytest.approx(1.999 * DEGREE, abs=0.001), 1)]


def test_a_kmz_archive_reads_like_its_kml():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", samples.KML)
    network = read(stream.getvalue()).network
    assert network == read(samples.KML).network
    assert (network.site_names, network.links[0].dark_pairs) == (("Ash", "Birch"), 3)


@given(st.lists(st.booleans(), min_size=2, max_size=2), st.booleans())
def test_lines_may_be_drawn_from_either_end(backwards, by_name):
    lines = [("Ash", "Birch", [ASH, BIRCH]), ("Birch", "Cedar", [BIRCH, CEDAR])]
    features = [
        (points[:: -1 if back else 1], {"name": f"{a} - {z}"} if by_name else {"from": a, "to": z})
        for (a, z, points), back in zip(lines, backwards, strict=True)
    ]
    sites = read(geojson(*features)).network.sites
    assert [([s.lon, s.lat], {"name": s.name}) for s in sites] == POINTS


@pytest.mark.parametrize(
    "sites",
    [geojson(*POINTS), "Site,Lat,Lon\nAsh,0,0\nBirch,0,1\nCedar,1,1\n"],
    ids=["GeoJSON", "CSV"],
)
@pytest.mark.parametrize(
    "named", [{}, {"s_toml": '[network]\ntopology = "lines"\nsites = "sites"'}]
)
def test_unnamed_ends_take_their_sites_from_another_file(sites, named):
    lines = geojson(([ASH, BIRCH], {}), ([CEDAR, BIRCH], {}))
    scenario = upload(lines=lines, sites=sites, **named).scenario
    assert (ends_of(scenario), scenario.warnings) == ([("Ash", "Birch"), ("Cedar", "Birch")], ())
    alone = read(lines)
    assert len(alone.network.sites) == 3
    assert "Junction 1, Junction 2, Junction 3" in alone.caveats[0]


def test_the_parts_of_a_line_are_joined_in_any_order():
    data = json.loads(geojson(*POINTS, ([ASH, CEDAR], {})))
    parts = [[BIRCH, [1, 0.5]], [CEDAR, [1, 0.5]], [ASH, BIRCH]]
    data["features"][-1]["geometry"] = {"type": "MultiLineString", "coordinates": parts}
    scenario = read(json.dumps(data))
    assert scenario.network.links[0].course == ((0, 0), (1, 0), (1, 1))
    assert scenario.caveats == ()


def test_parallel_lines_are_diverse_only_if_they_run_apart():
    direct, beside = [ASH, CEDAR], [ASH, [0.5, 0.501], CEDAR]
    together = read(geojson(*POINTS, (direct, {}), (beside, {})))
    assert together.network.fibers.tolist() == [2]
    apart = read(geojson(*POINTS, (direct, {}), ([CEDAR, BIRCH, ASH], {})))
    assert len(apart.network.ducts) == 2
    assert "taken as diverse" in apart.caveats[0]


@pytest.mark.parametrize("length", [120, 120_000])
def test_the_open_fibre_data_standards_spans_and_nodes_are_read(length):
    def node(number, name, place):
        return {"id": number, "name": name, "location": {"type": "Point", "coordinates": place}}

    span = {
        "start": node("1", "Ash", ASH),
        "end": node("2", "Birch", BIRCH),
        "status": "planned",
        "fibreLength": length,
        "fibreCount": 24,
        "readyForServiceDate": "2028-01-01",
    }
    scenario = upload(spans=geojson(([ASH, BIRCH], span)), nodes=geojson(*POINTS)).scenario
    assert links_of(scenario) == [("Ash", "Birch", 120, 1)]
    assert (len(scenario.network.sites), scenario.network.links[0].dark_pairs) == (3, 11)
    assert all(words in " ".join(scenario.caveats) for words in ("planned", "readyForServiceDate"))


def test_projected_coordinates_are_refused_with_the_fix():
    assert "EPSG:4326" in str(refusal(read, geojson(([[5e5, 5e6], [6e5, 5e6]], {}))))


def test_a_long_course_is_thinned_but_keeps_its_length():
    zigzag = [[step / 2000, step % 2 / 2000] for step in range(2001)]
    (link,) = read(geojson((zigzag, {}))).network.links
    assert len(link.course) == MAX_COURSE_POINTS
    assert link.km == pytest.approx(math.sqrt(2) * DEGREE, rel=1e-4)


@pytest.mark.parametrize("name", ["toml", "json", "workbook", "graphml", "csv"])
def test_a_course_is_saved_with_its_link(name):
    scenario = read(samples.GEOJSON)
    assert to_document(scenario)["format"] == 2
    assert read(WRITERS[name].write(scenario)).network.links == scenario.network.links


def test_a_course_outlasts_the_editor_unless_it_runs_elsewhere():
    scenario = read(samples.GEOJSON)
    assert check(Edits.of(scenario)).scenario.network == scenario.network
    moved = wdmsim.load(
        scenario,
        {"network.sites": [{"name": n, "lat": 9, "lon": 9} for n in scenario.network.site_names]},
    )
    assert [link.course for link in moved.network.links] == [(), ()]
    assert "end far from their sites" in moved.caveats[-1]


def test_the_map_draws_a_link_along_its_course():
    figure = network_map(read(geojson(*POINTS, ([ASH, [0.5, -2], BIRCH], {}))).network, cut=[0])
    drawn = [list(zip(t["x"], t["y"], strict=True)) for t in figure["data"]]
    assert sum((0.5, -2) in points for points in drawn) == 3  # the line, its cross and its note
    assert figure["layout"]["yaxis"]["range"][0] < -2


@given(st.lists(st.floats(-0.001, 0.001), min_size=2, max_size=40))
def test_a_thinned_course_passes_within_five_metres_of_every_point(norths):
    course = [(step / 1000, north) for step, north in enumerate(norths)]
    kept = np.array([complex(*point) for point in simplified(course, MAX_COURSE_POINTS)])
    dense = np.linspace(kept[:-1], kept[1:], 5_000).ravel()
    assert max(np.abs(dense - complex(*point)).min() for point in course) * DEGREE < 0.0055
