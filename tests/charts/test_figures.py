import json
import math

import numpy as np
import plotly.graph_objects as go
import pytest

import wdmsim
from wdmsim.charts import palette
from wdmsim.charts.channels import channel_plan
from wdmsim.charts.fit import fit_map
from wdmsim.charts.network_map import Mark, by_fill, network_map
from wdmsim.charts.positions import positions_of
from wdmsim.charts.timeline import Line, Panel, timeline
from wdmsim.model.network import Link, Network, Site
from wdmsim.model.resources import per_link

GERMANY = wdmsim.load("germany")


def chain(*sites, **options):
    return Network(sites, tuple(Link(i, i + 1) for i in range(len(sites) - 1)), **options)


def checked(figure):
    """As Plotly's own validator and a browser's JSON parser would take it."""
    json.dumps(figure, allow_nan=False)
    return go.Figure(figure)


def test_each_link_is_drawn_once_in_the_colour_of_its_fill():
    network, fill = GERMANY.network, np.linspace(0, 1, 88)
    marks = {"halos": [Mark([1], "On order")], "rings": [Mark([], "Rejection")]}
    figure = checked(network_map(network, by_fill(fill), routes=[(0,)], selected=2, **marks))
    drawn = [
        sum(trace.x.count(None) for trace in figure.data if trace.line.color == c and trace.x[0])
        for _, _, c in palette.FILL_STEPS
    ]
    assert drawn == np.histogram(fill, [0, 0.5, 0.7, 0.85, 1, 2])[0].tolist()


def test_a_simplex_link_shows_its_fuller_direction():
    network = chain(Site("A"), Site("B"), Site("C"), simplex=True)
    assert per_link(network, np.array([0.1, 0.9, 0.5, 0.2])).tolist() == [0.9, 0.5]


def test_names_are_never_read_as_markup():
    network = chain(Site("<a href='x'>%{y}</a>"), Site("B"))
    name = network.site_names[0]
    figures = [
        network_map(network, notes=[name]),
        channel_plan(network, [name], np.zeros((1, 40)), np.full((1, 40), name)),
    ]
    for text in (json.dumps(checked(figure).to_dict()["data"]) for figure in figures):
        assert "&lt;a href" in text
        assert "<a" not in text
        assert "%{y}" not in text


@pytest.mark.parametrize(
    ("height", "side"), [(0, "top center"), (-1, "bottom center"), (1, "top center")]
)
def test_a_name_stands_clear_of_its_links_and_inside_the_map(height, side):
    network = chain(Site("A", x=0, y=0), Site("B", x=1, y=height), Site("C", x=2, y=0))
    (names,) = (trace for trace in checked(network_map(network)).data if trace.text)
    sides = dict(zip(names.text, names.textposition, strict=True))
    assert sides["B"] == side
    assert sides["A"].endswith("right")
    assert sides["C"].endswith("left")


def test_a_map_keeps_distances_true_at_its_latitude():
    places = positions_of(chain(Site("A", 59, 10), Site("B", 61, 12)))
    assert places.on_globe
    assert places.stretch == pytest.approx(1 / math.cos(math.radians(60)))


def test_a_network_across_the_date_line_stays_in_one_piece():
    places = positions_of(chain(Site("Suva", -18, 178), Site("Apia", -14, -172)))
    assert places.sites[:, 0].tolist() == [178, 188]


@pytest.mark.parametrize(
    "sites",
    [
        [Site(name) for name in "ABCDE"],
        [Site(name, x=1, y=1) for name in "ABC"],
        [Site("A", 50, 8), Site("B"), Site("C", 52, 12), Site("D", x=3, y=4)],
    ],
)
def test_sites_without_a_place_get_one_of_their_own(sites):
    places = positions_of(chain(*sites)).sites
    assert len(np.unique(places.round(3), axis=0)) == len(sites)
    for site, place in zip(sites, places, strict=True):
        assert site.lat is None or place == pytest.approx([site.lon, site.lat])


def test_parallel_links_bow_apart():
    network = Network((Site("A", x=0, y=0), Site("B", x=1, y=0)), (Link(0, 1), Link(1, 0)))
    one, other = positions_of(network).links[:, 1, 1]
    assert one == -other != 0


@pytest.mark.parametrize(("days", "kind"), [(900, "date"), (1e8, "linear")])
def test_a_timeline_counts_days_where_the_calendar_runs_out(days, kind):
    line = Line("Needed", np.array([0, days]), np.array([math.nan, 1_234]), palette.NEEDED)
    figure = checked(timeline(GERMANY, [Panel("Pairs", [line])] * 2, days))
    assert figure.layout.xaxis.type == kind
    assert "1,234" in figure.layout.annotations[0].text


def test_a_fit_draws_every_link_that_its_routes_take():
    routes = [[2 * link] for link in range(20)]
    drawn = fit_map(GERMANY.network, routes * 2, None, [])["data"]
    colours = [trace.get("line", {}).get("color") for trace in drawn]
    assert colours.count(palette.ROUTE) == len(routes)
