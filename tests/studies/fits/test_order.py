import math

import networkx as nx
import pytest
from hypothesis import given, settings

import wdmsim
from tests.studies.forecast.cases import meshes, on, scenario, service
from wdmsim.sim.simulation import Simulation


def test_an_order_that_fits_gets_its_route_and_channel():
    fit = wdmsim.fits(scenario(["AB", "BC"], [on("AB", 1), on("BC", 2)]), "a", "C")
    assert fit
    assert fit.answer == "Yes: A–C fits on channel 3 (192.3 THz), via B."


def test_gbps_are_rounded_up_to_lightpaths():
    fit = wdmsim.fits(scenario(["AB"], []), "A", "B", gbps=250)
    assert fit.lightpaths["channel"].tolist() == [1, 2, 3]


def test_a_route_beyond_the_candidates_counts():
    document = scenario(["AB", "AC", "CB"], [on("AB", 1)], 1, policy={"k": 1})
    assert wdmsim.fits(document, "A", "B").lightpaths["route"].tolist() == ["A – C – B"]


def test_a_move_is_the_cheapest_fix_for_continuity_and_a_pair_the_other():
    links = [("AB", {"cost": 5}), ("BC", {"cost": 3})]
    fit = wdmsim.fits(
        scenario(links, [on("AB", 1), on("BC", 2, name="S", pinned=False)], 2), "A", "C"
    )
    assert (fit.fits, fit.cause) == (False, "continuity")
    assert [(fix.kind, fix.cost) for fix in fit.fixes] == [("move", 0), ("light", 3)]
    moves = fit.moves[["circuit", "from_channel", "to_channel"]]
    assert moves.values.tolist() == [['service "S" (B–C)', 2, 1]]


def test_only_part_of_a_large_order_fits():
    fit = wdmsim.fits(scenario([("AB", {"cost": 7})], [service("AB", 8)]), "A", "B", 13)
    assert fit.answer == (
        "No: only 2 of 13 fit, and then A–B is full; "
        "the cheapest fix is to light 2 pairs on A–B, at a cost of 14."
    )


@pytest.mark.parametrize(
    ("links", "network", "cause", "remedy"),
    [
        ([("AB", {"dark_pairs": 0}), "BC"], {}, "capacity", "new cable"),
        (["AB", "CD"], {}, "no-route", "a new link"),
        (["AB", "BC"], {"reach_km": 150}, "reach", "longer reach"),
    ],
)
def test_where_there_is_no_fix_the_answer_says_what_to_build(links, network, cause, remedy):
    fit = wdmsim.fits(scenario(links, [on("AB", 1)], 1, network=network), "A", "C")
    assert (fit.cause, fit.fixes) == (cause, ())
    assert remedy in fit.answer


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"z": "Bb"}, 'Did you mean "B"'),
        ({"z": "A"}, "two different sites"),
        ({"count": 0}, "1 to 1,000"),
        ({"gbps": math.nan}, "above 0"),
        ({"count": 1, "gbps": 100}, "not both"),
    ],
)
def test_a_bad_order_gets_a_message(arguments, message):
    with pytest.raises(wdmsim.InputError, match=message):
        wdmsim.fits(scenario(["AB"], []), **{"a": "A", "z": "B"} | arguments)


def least_cost(loaded, room):
    """Of one more lightpath from A to C with nothing moved, over every route and channel."""
    network, costs = loaded.network, []
    graph, usable = nx.Graph([(link.a, link.z) for link in network.links]), network.usable()
    for sites in nx.all_simple_paths(graph, network.site_index["A"], network.site_index["C"]):
        arcs = [network.arcs_between(*hop)[0] for hop in nx.utils.pairwise(sites)]
        if sum(network.km[arc >> 1] for arc in arcs) > (network.reach_km or math.inf):
            continue
        for wavelength in range(network.wavelengths):
            if all(usable[network.resources_of(arc), wavelength] for arc in arcs):
                full = [arc >> 1 for arc in arcs if not room[network.resources_of(arc), wavelength]]
                if all(network.links[link].dark_pairs != 0 for link in full):
                    costs.append((loaded.pair_costs[full].sum(), bool(full)))
    return min(costs, default=None)


@settings(max_examples=80, deadline=None)
@given(meshes())
def test_the_answer_equals_brute_force_and_each_fix_can_be_carried_out(document):
    document["traffic"]["services"] += [service("AC", 2), service("BC"), service("ED")]
    loaded = wdmsim.load(document)
    state, fit = Simulation(loaded).state, wdmsim.fits(loaded, "A", "C")
    network = loaded.network
    room = state.fibers[:, None] * state.usable - state.occupancy()
    lit = [(fix.cost, True) for fix in fit.fixes if fix.kind == "light"]
    assert ((0, False) if fit.fits else next(iter(lit), None)) == least_cost(loaded, room)
    for fix in fit.fixes:
        left = room.copy()
        for link, pairs in fix.pairs.items():
            rows = sorted({network.resources_of(2 * link), network.resources_of(2 * link + 1)})
            left[rows] += pairs * state.usable[rows]
        steps = [(move.new, move.old) for move in fix.moves]
        for taken, released in [*steps, (fix.positions[0], None)]:
            left[list(map(network.resources_of, taken.route)), taken.wavelength] -= 1
            assert (left >= 0).all()
            if released:
                left[list(map(network.resources_of, released.route)), released.wavelength] += 1
