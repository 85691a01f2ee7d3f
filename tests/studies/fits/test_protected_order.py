"""Protected orders, and orders among protected circuits and cuts."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.store.samples import empty_home
from tests.studies.fits.test_rejection import busy_ring, logged, played
from tests.studies.forecast.cases import legs_of, on, scenario, service
from tests.studies.forecast.test_protected import RING, protected_meshes, risks
from wdmsim.api import rerun
from wdmsim.model.causes import CAUSES
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.rejection import explain, replay

__all__ = ["empty_home"]


def test_a_protected_order_gets_two_routes_and_is_saved_as_such(empty_home):
    fit = wdmsim.fits(scenario(RING, [on("CD", 1)]), "A", "B", protected=True)
    assert fit.lightpaths[["role", "route", "channel"]].values.tolist() == [
        ["working", "A – B", 1],
        ["protection", "A – D – C – B", 2],
    ]
    assert "on the direct link, with protection on channel 2" in fit.answer
    assert "diversity is unverified" in fit.notes[-1]
    assert rerun(wdmsim.save(fit)).to_dict() == fit.to_dict()


def test_a_full_link_on_the_protection_route_has_to_be_lit():
    fit = wdmsim.fits(scenario(RING, [on("CD", 1)], 2), "A", "B", 2, protected=True)
    assert fit.answer == (
        "No: only 1 of 2 fit, and then C–D is full; "
        "the cheapest fix is to light a pair on C–D, at a cost of 1."
    )


def test_a_move_makes_room_for_the_protection():
    standing = [on("BC", 1, pinned=False), on("CD", 2)]
    fit = wdmsim.fits(scenario(RING, standing, 2), "A", "B", protected=True)
    assert (fit.cause, [fix.kind for fix in fit.fixes]) == ("continuity", ["move", "light"])


def test_two_links_in_one_duct_are_no_diverse_pair():
    document = scenario([("AB", {"ducts": ["d"]}), "BC", ("CA", {"ducts": ["d"]})], [])
    fit = wdmsim.fits(document, "A", "B", protected=True)
    assert (fit.cause, fit.fixes) == ("no-diverse-pair", ())
    assert wdmsim.fits(document, "A", "B")


def test_no_protection_is_moved_onto_its_working_route_to_make_room():
    """A–B has a pair to spare, which would take the protection if that were allowed."""
    links = [("AB", {"fibers": 2}), "BC", "CA", "CD"]
    for protection, kinds in ("1+1", ["light"]), ("none", []):
        document = scenario(links, [service("AB", protection=protection)], 1)
        assert [fix.kind for fix in wdmsim.fits(document, "A", "D").fixes] == kinds


@settings(max_examples=40)
@given(protected_meshes(), st.integers(1, 2))
def test_each_fix_fits_the_pairs_and_leaves_every_circuit_diverse(document, count):
    loaded = wdmsim.load(document)
    network, fit = loaded.network, wdmsim.fits(loaded, "A", "C", count, protected=True)
    (simulation := Simulation(loaded)).warm_up()
    for fix in fit.fixes:
        held = simulation.state.occupancy()
        changes = [(move.old, -1) for move in fix.moves] + [(move.new, 1) for move in fix.moves]
        for (route, wavelength, *_), change in changes + [(place, 1) for place in fix.positions]:
            held[[arc >> (not network.simplex) for arc in route], wavelength] += change
        added = [Counter(fix.pairs)[link] for link in range(len(network.links))]
        lit = network.fibers + [n for n in added for _ in range(network.resources_per_link)]
        assert (held <= lit[:, None] * network.usable()).all()
        assert (lit <= network.fiber_limits).all()
        before = legs_of(simulation.assignment())
        after = before | {(*m.circuit[["service", "unit"]].item(), m.leg): m.new for m in fix.moves}
        for index, unit, _ in filter(lambda leg: leg[2], after):
            (one, other), (old, older) = (
                [risks(loaded, legs[index, unit, leg].route) for leg in (0, 1)]
                for legs in (after, before)
            )
            assert one & other <= old & older
    for places in (fit.placed, *(fix.positions for fix in fit.fixes)):
        for one, other in zip(places[::2], places[1::2], strict=True):
            assert not risks(loaded, one.route) & risks(loaded, other.route)


def half_protected(**tables):
    document = busy_ring(**tables)
    document["traffic"] |= {"protected_share": 0.5, "erlangs": 8}
    return document


@pytest.mark.parametrize("cut", [[], [["A", "B"], ["C", "D"]]])
def test_going_back_finds_the_logged_cause_of_protected_requests_and_during_cuts(cut):
    run, seen = played(half_protected(events=[{"at": 2, "cut": link} for link in cut]), 8)
    fits = [explain(run, logged(entry)) for entry in seen.rejections[-12:]]
    assert [(fit.cause, fit.bottleneck) for fit in fits] == [
        (CAUSES[entry["cause"]], entry["bottleneck"]) for entry in seen.rejections[-12:]
    ]
    assert any(fit.protected for fit in fits)
    assert any("is cut" in fit.answer for fit in fits) == bool(cut)


def test_a_replay_with_its_pairs_lit_lets_a_protected_request_in():
    run, seen = played(half_protected(), 8)
    fits = ((entry, explain(run, entry)) for entry in map(logged, seen.rejections))
    rejection, fit = next(found for found in fits if found[1].protected)
    assert replay(run, rejection, fit.fixes[0]).admitted
