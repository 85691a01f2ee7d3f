import json
from html.parser import HTMLParser

import pytest

import wdmsim
from tests.store.samples import AWKWARD, busy_ring, chain, chain_plan
from wdmsim.charts.plan_channels import plan_channels
from wdmsim.charts.plan_map import plan_map
from wdmsim.engine.problem import Objective
from wdmsim.report import page, workbook
from wdmsim.store.record import record_of


class Parsed(HTMLParser):
    """Each element's tag and attributes, and the text that follows it."""

    def __init__(self, result):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(page.write(record_of(result)).decode())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.elements:
            self.texts.append((*self.elements[-1], data.strip()))

    def text_in(self, wanted):
        return [text for tag, _, text in self.texts if tag == wanted and text]

    @property
    def figures(self):
        is_figure = {"type": "application/json"}
        return [json.loads(t) for _, a, t in self.texts if a == is_figure and t.startswith("{")]


@pytest.fixture(scope="module")
def awkward():
    return Parsed(wdmsim.simulate(busy_ring()))


def test_the_answer_leads_then_figures_charts_and_tables(awkward):
    tags = [tag for tag, _ in awkward.elements]
    assert tags.index("h1") < tags.index("strong") < tags.index("figure") < tags.index("table")


def test_the_page_refers_to_nothing_outside_itself(awkward):
    addresses = [a[key] for _, a in awkward.elements for key in ("src", "href") if key in a]
    assert addresses and all(address.startswith(("#", "data:")) for address in addresses)


def test_awkward_names_stay_text(awkward):
    assert set(AWKWARD) < set(awkward.text_in("td"))
    assert not {"b", "r"} & {tag for tag, _ in awkward.elements}
    labels = next(t["text"] for t in awkward.figures[0]["data"] if "text" in t["mode"])
    assert {"&lt;/script&gt;", "&lt;b&gt;x&lt;/b&gt;", "=1+1"} < set(labels)


@pytest.mark.parametrize("lightpaths", ["duplex", "simplex"])
@pytest.mark.parametrize("objective", list(map(str, Objective)))
def test_a_saved_plan_is_drawn_as_the_plan_itself_is(empty_home, objective, lightpaths):
    plan = chain_plan(objective, lightpaths=lightpaths)
    drawings = [plan_map, plan_channels][: 1 + (objective != "fractional")]
    expected = [draw(record_of(plan)) for draw in drawings]
    assert Parsed(wdmsim.open_run(wdmsim.save(plan))).figures == json.loads(json.dumps(expected))


def test_a_long_table_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(page, "MOST_ROWS", 2)
    parsed = Parsed(chain_plan())
    assert parsed.text_in("td").count("Through") == 2
    assert any("first 2 rows; the workbook has them all" in text for text in parsed.text_in("p"))


def short_of_dark_pairs():
    scenario = chain()
    scenario["network"]["links"][0]["dark_pairs"] = 0
    return wdmsim.plan(scenario, "min-added-fibers")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: wdmsim.plan("ring:4", "min-fibers"), "No lightpath is carried."),
        (lambda: wdmsim.plan("ring:4", "fractional"), "No lightpath is carried."),
        (lambda: wdmsim.simulate("ring:4"), "No lightpath is up at the end."),
        (lambda: wdmsim.simulate(chain()), "Standing services that did not fit."),
        (lambda: wdmsim.simulate(busy_ring(run={"requests": 50, "replications": 3})), "first of 3"),
        (lambda: chain_plan("max-accepted", reach_km=10), "longer than the optical reach"),
        (short_of_dark_pairs, "in new cable"),
    ],
)
def test_unusual_runs_are_saved_and_reported(empty_home, make, words):
    run = wdmsim.open_run(wdmsim.save(make()))
    assert words in page.write(run).decode()
    assert workbook.write(run).startswith(b"PK")
