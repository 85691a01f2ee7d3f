"""After any use of the controls, the Live pages agree with each other and with their download."""

import random
import re
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest

import wdmsim
from tests.sim.scenarios import links
from wdmsim.charts.channels import CUT
from wdmsim.formats.scenario_writer import to_toml
from wdmsim.live import player as playing
from wdmsim.live.messages import Look, SetSpeed
from wdmsim.model.events import AddFiber, Cut, LoadChange, Repair
from wdmsim.model.risks import risks_of_link
from wdmsim.sim.run import run_scenario
from wdmsim.ui.live import cuts, events, fibers, overview, rejections, utilization
from wdmsim.ui.live.view import View

EVERY_ACTION = ["retune", "repack", "admit", "size", "expand"]
CASES = [
    *(("both", [action]) for action in EVERY_ACTION),
    *(("requests", actions) for actions in ([], ["admit"], EVERY_ACTION)),
    *(("trace", actions) for actions in ([], ["admit"])),
    ("services", []),
    ("both", EVERY_ACTION),
]
CONTROLS = ["play", "play", "step", "step", "cut", "cut", "repair", "light", "load", "reset"]
HEAT_ROWS = 4


def scenario_for(seed, kind, actions):
    """A small ring with a chord and a spur."""
    rng = random.Random(seed)
    network = {
        "links": links("AB", "BC", ducts=["north"])
        + links("CD", "DA", "AC", dark_pairs=1)
        + links("DE"),
        "wavelengths": 3,
        "lightpaths": rng.choice(["duplex", "duplex", "simplex"]),
    }
    services = [
        {"a": "A", "z": "E", "count": rng.choice([1, 4])},
        {"a": "B", "z": "D", "protection": rng.choice(["none", "1+1"])},
    ]
    trace = [  # some arrive together
        {"arrival": n // 3, "holding": rng.randint(1, 6)}
        | dict(zip("az", rng.sample("ABCDE", 2), strict=True))
        for n in range(90)
    ]
    traffic = {
        "requests": {"erlangs": 12, "holding": 4, "protected_share": rng.choice([0, 0.3])},
        "both": {"erlangs": 8, "holding": 4, "services": services},
        "trace": {"trace": trace},
        "services": {"services": services},
    }[kind]
    timed = [{"at": 12, "add_fiber": ["C", "D"]}, {"at": 6, "cut": ["D", "E"]}]
    return wdmsim.load(
        {
            "network": network,
            "traffic": traffic,
            "policy": {
                "restoration": rng.choice(["none", "reroute"]),
                "rearrange": rng.choice([0, 0, 2]),
            },
            "engine": {"actions": actions, "every": 1.5},
            "build": {"lead_time": 2},
            "failures": {"cuts_per_1000_km_year": rng.choice([0, 0, 100]), "repair_time": 3},
            "run": {"seed": seed, "warmup": rng.choice([0, 30])}
            | ({"duration": 30} if "erlangs" in traffic else {}),
            "events": rng.sample(timed, rng.randint(0, 2)),
        }
    )


class User:
    """Works the controls, on a wall clock that moves only when told to."""

    def __init__(self, scenario, monkeypatch):
        self.rng, self.scenario, self.seconds = random.Random(-scenario.run.seed), scenario, 0.0
        monkeypatch.setattr(playing, "time", SimpleNamespace(monotonic=lambda: self.seconds))
        self.player = playing.Player(self.scenario, lambda share: None)
        for command in "pause", SetSpeed(5.0), Look(channel_rows=HEAT_ROWS):
            self.player.obey(command)

    def view(self):
        return View(self.scenario, self.player.snapshot())

    def use(self, control):
        rng, network, player = self.rng, self.scenario.network, self.player
        link = rng.randrange(len(network.links))
        risk = rng.choice(risks_of_link(network, link))
        if control == "play":
            player.obey("start")
            self.seconds += rng.random()
            while player.state == "running" and not player.play():
                pass
        commands = {
            "play": "pause",
            "cut": Cut(0, risk),
            "repair": Repair(0, rng.choice(self.view().seen.open_cuts or [risk])),
            "light": AddFiber(0, link),
            "load": LoadChange(0, rng.choice([0.5, 2.0])),
        }
        player.obey(commands.get(control, control))


def number(pattern, text, default=None):
    found = re.search(pattern.replace("#", r"([\d,]+)"), text)
    return int(found[1].replace(",", "")) if found else default


def tiles(page, view):
    return {tile.label: tile for tile in page.figures(view)}


def check_channels(view):
    """Overview and Utilization, against the table of links."""
    table = utilization.links_table(view).set_index("Link")
    cut = set(table.index[table["State"] == "Cut"]) if "State" in table else set()
    assert len(cut) == len(view.seen.down) * view.network.resources_per_link
    assert number("#", tiles(utilization, view)["Channels in use"].value) == table["In use"].sum()
    cells = utilization.heat_map(view)
    names = [name.removeprefix("× ") for name in cells["layout"]["yaxis"]["ticktext"]]
    rows = dict(zip(names, cells["data"][0]["z"], strict=True))
    for name, row in rows.items():
        if name in cut:
            assert set(row) == {CUT}
        else:
            assert np.mean(row) == pytest.approx(table["Now, %"][name] / 100, abs=0.002)
    if len(working := table.drop(cut)):
        fullest = tiles(overview, view)["Fullest link"].value
        assert working["Now, %"][fullest] == working["Now, %"].max()
        assert fullest in rows
        assert (
            fullest in set(utilization.circuits_table(view)["Link"]) or not table["In use"][fullest]
        )
        assert f"{fullest} is fullest" in utilization.answer(view) or not table["In use"][fullest]


def check_fibers(view):
    table, figures = fibers.links_table(view), tiles(fibers, view)
    label = f"{view.fiber_word.capitalize()}s lit"
    assert figures[label].value == tiles(overview, view)[label].value == str(table["Lit"].sum())
    assert (
        table["Needed"].sum()
        == number("#", figures["Needed now"].value)
        == number("# would carry", fibers.answer(view))
        == number("# needed", tiles(overview, view)[label].detail)
    )
    assert number("#", figures["Short by"].value) == table["Short by"].sum()
    assert ("Every link has" in fibers.where(view)) == (table["Short by"].sum() == 0)


def check_bad_news(view):
    rejected = len(rejections.log_table(view))
    assert number("# rejected", overview.answer(view), 0) == rejected
    assert number("# of .* requests? rejected", rejections.answer(view), 0) == rejected
    assert rejections.pairs_table(view)["Rejected"].sum() == rejected
    down = cuts.down_table(view)["Circuits down"].sum()
    assert number("# circuits? (?:is|are) (?:still )?down", rejections.answer(view), 0) == down
    assert not (down and "Every service fits" in rejections.answer(view))
    if view.seen.down:
        texts = overview.credit(view), *(p.answer(view) for p in (utilization, fibers, rejections))
        assert all(" cut" in text for text in texts)


def check_download(view):
    document = tomllib.loads(to_toml(view.snapshot.as_played(view.scenario)))
    scenario, seen = wdmsim.load(document), view.seen
    sizes = "size" in scenario.engine.actions
    result = wdmsim.simulate(document) if sizes else run_scenario(scenario, sized=True)
    summary, figures = result.to_dict(), tiles(overview, view)
    assert (summary["offered"], summary["engine"]["moves"]) == (seen.offered, seen.moves)
    assert (
        result.rejections["request"].tolist()
        == rejections.log_table(view)["Request"].tolist()[::-1]
    )
    assert summary["dropped"] == cuts.classes_table(view)["Dropped"].sum()
    assert sum(left["count"] for left in summary["unplaced"]) == (
        rejections.unplaced_table(view)["Lightpaths"].sum()
    )
    assert number("#", figures["Circuits up"].value) == result.series["up"].iloc[-1]
    assert summary["utilization"] == pytest.approx(seen.utilization)
    assert set(summary["warnings"]) == set(view.snapshot.caveats)
    shown = fibers.links_table(view).join(utilization.links_table(view)["In use"]).sort_index()
    assert shown[["Lit", "On order", "Needed", "In use"]].values.tolist() == (
        result.links[["fibers", "on_order", "needed", "used"]].values.tolist()
    )
    assert document["format"] == 1 or seen.waiting or scenario.traffic.trace


def check_events(view, changes):
    table = events.all_table(view)
    own = table["Event"][table["By"] == "You"].tolist()
    assert sum(bool(re.search("cut;|repaired|pair lit|Load", text)) for text in own) == changes
    assert own == events.own_table(view)["Event"].tolist()


@pytest.mark.parametrize("seed", range(len(CASES)))
def test_the_pages_agree_with_each_other_and_with_simulate_on_the_download(seed, monkeypatch):
    scenario = scenario_for(seed, *CASES[seed % len(CASES)])
    user = User(scenario, monkeypatch)
    view = user.view()
    for turn in range(9):
        user.use(control := user.rng.choice(CONTROLS))
        before, view = view, user.view()
        if control == "cut" and view.seen.lost_requests + view.circuits_down:
            assert before.seen.down or view.seen.latest["needed"] >= before.seen.latest["bound"]
        check_events(view, len(view.snapshot.events) - len(scenario.events))
        for check in check_channels, check_fibers, check_bad_news:
            check(view)
        if turn % 3 == 2:
            check_download(view)
