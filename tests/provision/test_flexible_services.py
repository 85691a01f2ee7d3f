"""Services of several widths in every study, against a naive network."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.sim.naive_slots import MODES, NaiveNetwork, random_network
from wdmsim.model.lightpaths import Lightpaths, Signal
from wdmsim.model.routes import Routes
from wdmsim.optics.reach import reach_of
from wdmsim.optics.signals import Signals
from wdmsim.provision.as_built import as_built
from wdmsim.provision.listing import numbered
from wdmsim.provision.standing import standing
from wdmsim.state.needs import Need, Routing, Scope
from wdmsim.state.network_state import NetworkState

seeds = st.integers(0, 10**6)


def inventory(seed, count=26, **traffic):
    rng = np.random.default_rng(seed)
    network = random_network(rng, (44, 24))
    services = [
        dict(zip("az", rng.choice(list("ABCDE"), 2, replace=False).tolist(), strict=True))
        | {"circuit_gbps": int(rng.choice([100, 400, 600]))}
        | {"protection": str(rng.choice(["none", "1+1"], p=[0.8, 0.2]))}
        for _ in range(count)
    ]
    tables = {"traffic": {"services": services, **traffic}, "policy": {"restoration": "reroute"}}
    return network, wdmsim.load({"network": network, "equipment": {"modes": MODES}, **tables})


def laid_out(network, scenario, assignment):
    """Return a naive network that carries an assignment, which it checks."""
    naive, lightpaths = NaiveNetwork(network), assignment.lightpaths
    for index, (route, first, width, _) in enumerate(lightpaths.positions()):
        sites = scenario.network.sites_along(np.array(route))
        assert width == naive.width(assignment.owners["gbps"][index], sites)
        fibers = lightpaths.fibers[lightpaths.routes.owners == index]
        naive.set_free((sites, first, width, fibers), False)
    return naive


@settings(max_examples=8)
@given(seeds)
def test_the_search_finds_the_shortest_free_route_and_fits_agrees(seed):
    network, scenario = inventory(seed)
    today, sites = standing(scenario).assignment, scenario.network.site_index
    naive, state = laid_out(network, scenario, today), NetworkState(scenario)
    state.load(today)
    for (a, z), gbps in zip(["AD", "BE", "CE", "AB"], [400.0, 200.0, 100.0, 400.0], strict=True):
        offer = state.find(Need(sites[a], sites[z], signal=Signal(gbps)), Scope(Routing.SHORTEST))
        place = naive.find(gbps, naive.routes(a, z))
        assert bool(offer) == bool(place) == bool(fit := wdmsim.fits(scenario, a, z, gbps=gbps))
        if offer:
            route, first, width, _ = offer.position
            assert (scenario.network.sites_along(np.array(route)), first, width) == place[:3]
        else:  # one more pair on each link always makes room
            assert fit.fixes[0].positions[0].width >= 4


@settings(max_examples=8)
@given(seeds)
def test_the_network_as_built_stands_just_as_it_was(seed):
    _, scenario = inventory(seed)
    today = standing(scenario).assignment
    again = standing(wdmsim.load(as_built(scenario, today), {"run.seed": 2})).assignment
    pinned = {*today.lightpaths.positions()}
    assert pinned <= {*again.lightpaths.positions()}


@settings(max_examples=6)
@given(seeds)
def test_a_simulated_cut_and_the_failure_study_agree(seed):
    _, scenario = inventory(seed, 20)
    cut = wdmsim.simulate(wdmsim.load(scenario, {"events": [{"at": 1, "cut": ["B", "C"]}]}))
    study = wdmsim.failures(scenario, extra_fibers=False).to_dict()
    [row] = [row for row in study["failures"] if row["name"] == "B–C"]
    assert [cut.to_dict()[key] for key in ("hit", "restored", "dropped")] == [
        row[key] for key in ("hit", "restored", "lost")
    ]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_forecast_keeps_each_circuit_on_its_slots_and_fibers(seed):
    network, scenario = inventory(seed, 18, growth=1.2)
    forecast = wdmsim.forecast(scenario, 2, plans="reoptimised")
    quarters = [quarter.assignment for quarter in forecast.kept.quarters]
    assert quarters[-1].fibers.sum() > quarters[0].fibers.sum()
    for plan in (forecast.kept, forecast.reoptimised):
        last = plan.quarters[-1].assignment
        links = [
            link | {"fibers": n} for link, n in zip(network["links"], last.fibers, strict=True)
        ]
        laid_out(network | {"links": links}, scenario, last)
    for before, after in pairwise(quarters):
        assert not before.lightpaths.differ_from(after.lightpaths, in_fibers=True).any()


def test_a_grown_volume_is_written_out_at_the_rate_that_its_circuits_have(tmp_path):
    scenario = {
        "network": {"links": [{"a": "A", "z": "B", "km": 100}], "bands": ["C"]},
        "equipment": {"modes": MODES},
        "traffic": {"services": [{"a": "A", "z": "B", "gbps": 100}], "growth": 2},
    }
    wdmsim.forecast(scenario, 1, out=tmp_path / "grown.toml")
    table = wdmsim.simulate(tmp_path / "grown.toml").lightpaths
    rows = sorted(table[["gbps", "channel", "slots"]].to_numpy().tolist())
    assert rows == [[100, 1, 4], [100, 5, 4], [100, 9, 4]]


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 6)), min_size=1, max_size=20))
def test_runs_are_numbered_onto_as_few_fibers_as_overlap_at_one_slot(runs):
    firsts, widths = np.array(runs).T
    lightpaths = Lightpaths.listed((i, 0, (0,), first) for i, first in enumerate(firsts))
    lightpaths.widths[:] = widths
    held = np.zeros((len(runs), 26), dtype=int)
    fibers = numbered(wdmsim.load("chain:2").network, lightpaths).fibers
    for fiber, (first, width) in zip(fibers, runs, strict=True):
        held[fiber, first : first + width] += 1
    assert held.max() == 1
    assert fibers.max() + 1 == held.sum(axis=0).max()


@pytest.mark.parametrize(
    ("gbps", "held_to", "route", "expected"),
    [
        (400, -1, (0,), (1, 6)),  # as narrow as "dear", and cheaper
        (400, 0, (0,), (0, 6)),
        (400, -1, (0, 2), (2, 16)),  # four carriers
        (100, -1, (0,), (2, 4)),
        (400, 1, (0, 2), (-1, 0)),
        (4_000, -1, (0, 2), (-1, 0)),  # wider than the band
    ],
)
def test_python_and_the_kernel_choose_the_same_mode(gbps, held_to, route, expected):
    modes = [
        {"name": "dear", "gbps": 400, "ghz": 75, "reach_km": 100, "cost": 9},
        {"name": "cheap", "gbps": 400, "ghz": 70, "reach_km": 100, "cost": 5},
        {"name": "far", "gbps": 100, "ghz": 50},
    ]
    links = [{"a": a, "z": z, "km": 100} for a, z in ("AB", "BC")]
    network = {"links": links, "bands": [{"name": "C", "slots": 100}]}
    scenario = wdmsim.load({"network": network, "equipment": {"modes": modes}})
    signals = Signals(reach_of(scenario), np.array([gbps], float), np.array([held_to]))
    assert tuple(np.ravel(signals.on(Routes.from_lists([route])))) == expected
    place = NetworkState(scenario).offer(Signal(float(gbps), held_to), route, 0).position
    assert (place.mode, place.width) == expected


def test_lighting_a_band_and_each_carrier_are_paid_for():
    links = [{"a": "A", "z": "B", "km": 100, "fibers": 2, "bands": ["C"]}]
    base = wdmsim.load(
        {
            "network": {"links": links, "bands": ["C", "L"]},
            "equipment": {"modes": [{"name": "200G", "gbps": 200, "ghz": 50, "cost": 7}]},
            "traffic": {"erlangs": 1},
            "build": {"band_fixed": 1_000, "band_per_km": 3},
            "run": {"requests": 100},
        }
    )
    both = {"network.changes": [{"a": "A", "z": "B", "bands": ["C", "L"]}]}
    order = {"traffic.services": [{"a": "A", "z": "B", "circuit_gbps": 600}]}
    options = wdmsim.compare(base, wdmsim.load(base, both), wdmsim.load(base, order), workers=1)
    assert options.options["cost"].tolist() == [0, 2 * 1_300, 2 * 3 * 7]
