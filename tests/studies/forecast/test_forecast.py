import json
import math
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings

import wdmsim
from tests.studies.forecast.cases import (
    growing_network,
    grown_counts,
    legs_of,
    meshes,
    on,
    scenario,
    service,
)
from wdmsim.engine.verify import BrokenSolutionError
from wdmsim.state.network_state import NetworkState

DATES = [date(2027 + q // 4, 1 + 3 * (q % 4), 1) for q in range(21)]


def forecast(*arguments, years=1, **tables):
    return wdmsim.forecast(scenario(*arguments, **tables), years, plans="reoptimised")


def test_a_forecast_on_a_chain_equals_arithmetic():
    rates, prices = {"AB": 400, "AC": 300, "BC": 150, "CD": 100}, {"AB": 3, "BC": 5, "CD": 7}
    links = [(ends, {"cost": price}) for ends, price in prices.items()]
    services = [service(ends, gbps=gbps) for ends, gbps in rates.items()]
    result = forecast(links, services, growth=0.4, years=5, build={"lead_time": "120 d"})

    def pairs(link, quarter):
        crossing = [r for ends, r in rates.items() if ends[0] <= link[0] and link[1] <= ends[1]]
        return math.ceil(sum(math.ceil(r * 1.4 ** (quarter / 4) / 100) for r in crossing) / 10)

    expected = [
        (link, more, more * price, str(DATES[q] - timedelta(120)), str(DATES[q]), q == 1)
        for q in range(1, 21)
        for link, price in prices.items()
        if (more := pairs(link, q) - pairs(link, q - 1))
    ]
    found = result.to_dict()
    keys = "fibers", "cost", "order_by", "needed_by", "overdue"
    assert [(o["a"] + o["z"], *map(o.get, keys)) for o in found["orders"]] == expected
    assert [p["fibers"] for p in found["periods"]] == [
        sum(pairs(link, q) for link in prices) for q in range(21)
    ]
    firsts = {link: needed for link, *_, needed, _ in reversed(expected)}
    assert {r["a"] + r["z"]: r["date"] for r in found["runs_out"]} == firsts
    assert sorted(firsts) == ["AB", "BC"]
    assert found["cost"] == sum(order[2] for order in expected) == result.links["cost"].sum()
    assert result.reoptimised.moves == 0


def test_an_order_is_overdue_once_its_date_lies_before_the_start():
    def first_order(days):
        result = forecast(["AB"], [service("AB", 10)], growth=0.5, build={"lead_time": days})
        return result.orders.loc[0, ["order_by", "needed_by", "overdue"]].tolist()

    assert first_order(90) == [date(2027, 1, 1), date(2027, 4, 1), False]
    assert first_order(91) == [date(2026, 12, 31), date(2027, 4, 1), True]


def test_past_the_dark_pairs_lightpaths_go_unserved_and_the_link_needs_a_build():
    result = forecast([("AB", {"dark_pairs": 1})], [service("AB", 8)], growth=1, years=2)
    assert result.periods["services"].tolist() == [8, 10, 11, 13, 16, 19, 23, 27, 32]
    assert result.periods["unserved"].tolist() == [0, 0, 0, 0, 0, 0, 3, 7, 12]
    assert result.periods["fibers"].max() == 2
    assert result.needs_build[["fibers", "date"]].values.tolist() == [[2, DATES[6]]]
    assert result.unserved[["count", "date"]].values.tolist() == [[12, DATES[6]]]
    assert result.answer.startswith("From July 2028, up to 12 circuits (38%) cannot be carried")


def test_a_link_with_no_dark_pair_runs_out_though_nothing_is_ordered():
    found = forecast([("AB", {"dark_pairs": 0})], [service("AB", 8)], growth=1).to_dict()
    assert (found["orders"], found["runs_out"][0]["date"]) == ([], "2027-07-01")


def test_a_route_beyond_the_candidates_is_taken_before_anything_goes_unserved():
    links = [("AB", {"dark_pairs": 0}), "AC", "CB"]
    result = forecast(links, [service("AB", 8)], growth=1, policy={"k": 1})
    assert (result.kept.most_unserved, result.cost) == (0, 0)
    assert result.links["used_at_end"].tolist() == [10, 6, 6]


def fragmented(**keys):
    """A–D grows to two lightpaths. Each link has room for the second, but on no one channel."""
    standing = [on("BC", 1, **keys), on("CD", 2, **keys), service("AD", 1)]
    return scenario(["AB", "BC", "CD"], standing, 3, traffic={"site_growth": {"A": 1.0}})


def test_reoptimising_saves_with_one_move_the_pair_that_keeping_in_place_needs():
    result = wdmsim.forecast(fragmented(pinned=False), 1)
    assert (result.kept.cost, result.kept.moves) == (1, 0)
    assert (result.reoptimised.cost, result.reoptimised.moves) == (0, 1)
    assert result.gain == "Re-optimising cuts the cost by 1 and needs no new pair, for 1 move."


def test_pinned_circuits_stay_even_when_reoptimised():
    result = wdmsim.forecast(fragmented(), 1)
    assert (result.reoptimised.cost, result.reoptimised.moves) == (1, 0)


def test_a_pinned_services_new_lightpaths_keep_its_route_but_not_its_channel():
    growing = growing_network(
        wdmsim.load(scenario(["AB", "BC", "AC"], [on("ABC", 7)], growth=80)), moves_circuits=True
    )
    growing.open()
    growing.go_to(growing.timeline.days[0])
    positions = growing.assignment().lightpaths.positions()
    assert [place[:2] for place in positions] == [((0, 2), w) for w in (6, 0, 1)]


def test_todays_services_that_fit_in_some_way_order_nothing():
    """In this order, first-fit needs a third channel."""
    services = [service(ends) for ends in ("AB", "CE", "AC", "BD")]
    document = scenario(["AB", "BC", "CD", "DE"], services, 2)
    assert wdmsim.plan(document, "min-wavelengths", "first-fit").value == 3
    assert wdmsim.forecast(document, 1).answer.startswith("No link runs out")


def test_services_that_need_a_pair_today_get_an_overdue_order():
    result = forecast(["AB"], [service("AB", 11)])
    assert result.orders[["fibers", "overdue"]].values.tolist() == [[1, True]]


def test_shrinking_services_free_their_channels_for_growing_ones():
    services = [service("AB", 8), service("AC", 2)]
    result = forecast(["AB", "BC"], services, growth=-0.5, traffic={"site_growth": {"C": 2.0}})
    assert (result.cost, result.links["used_at_end"].tolist()) == (0, [10, 6])


def test_one_pair_serves_both_directions_of_simplex_lightpaths():
    services = [service("AB", 8), service("BA", 8)]
    result = forecast(["AB"], services, growth=1, network={"lightpaths": "simplex"})
    assert (result.cost, result.periods["fibers"].iloc[-1]) == (1, 2)


def test_a_pair_that_an_event_adds_is_not_ordered_again():
    events = [{"at": "100 d", "add_fiber": ["A", "B"]}]
    result = forecast(["AB"], [service("AB", 8)], growth=1, events=events)
    assert (result.cost, result.periods["fibers"].tolist()) == (0, [1, 1, 2, 2, 2])


def test_transponders_are_bought_for_growth_alone():
    result = forecast(["AB"], [service("AB", 8)], growth=1, build={"transponder": 10})
    assert result.cost == 1 + 8 * 2 * 10


def test_a_service_with_no_route_is_unserved_and_blames_no_link():
    result = forecast(["AB", "CD"], [service("AB"), service("AD", 2)])
    assert (result.kept.most_unserved, len(result.needs_build)) == (2, 0)


def test_bad_input_gets_a_message():
    with pytest.raises(wdmsim.InputError, match="nothing to grow"):
        forecast(["AB"], [])
    with pytest.raises(wdmsim.InputError, match=r'"One".*"Two".*clash'):
        forecast(["AB"], [on("AB", 1, name="One"), on("AB", 1, name="Two")])


def test_a_load_is_forecast_as_lightpaths_that_stand_for_it():
    result = forecast(["AB"], [], growth=1, traffic={"erlangs": 8})
    assert result.periods["services"].tolist() == [8, 10, 11, 13, 16]


def test_a_quarter_that_overfills_a_channel_is_caught_by_the_verifier(monkeypatch):
    honest = NetworkState.read

    def all_on_one_channel(state, rows):
        lightpaths = honest(state, rows)
        lightpaths.wavelengths[:] = 0
        return lightpaths

    monkeypatch.setattr(NetworkState, "read", all_on_one_channel)
    with pytest.raises(BrokenSolutionError, match="clash"):
        forecast(["AB"], [service("AB")], growth=1)


@settings(max_examples=25, deadline=None)
@given(meshes())
def test_no_circuit_is_dropped_and_moves_are_counted_as_they_are_seen(document):
    loaded = wdmsim.load(document)
    for moves_circuits in (False, True):
        growing = growing_network(loaded, moves_circuits=moves_circuits)
        growing.open()
        for day, counts in zip(
            growing.timeline.quarters[1:], grown_counts(loaded, 1)[1:], strict=True
        ):
            before = legs_of(growing.assignment())
            moves = growing.go_to(growing.timeline.day_of(day))
            after, circuits = legs_of(growing.assignment()), growing.assignment().circuits
            stayed = [leg for leg in before if leg[:2] in circuits[["service", "unit"]].tolist()]
            assert moves == sum(after[leg] != before[leg] for leg in stayed)
            assert moves_circuits or not moves
            assert np.bincount(circuits["service"], minlength=len(counts)).tolist() == list(counts)


@settings(max_examples=15, deadline=None)
@given(meshes())
def test_a_forecast_adds_up_keeps_to_the_dark_pairs_and_repeats(document):
    result = wdmsim.forecast(document, 1)
    assert json.dumps(result.to_dict()) == json.dumps(wdmsim.forecast(document, 1).to_dict())
    assert not result.kept.gains_on(result.reoptimised)
    for plan in (result.kept, result.reoptimised):
        links = plan.links
        for link, added in zip(document["network"]["links"], links["added"], strict=True):
            assert added <= link.get("dark_pairs", math.inf)
        assert plan.cost == plan.orders["cost"].sum() == plan.periods["cost"].sum()
        assert plan.periods["fibers"].iloc[-1] == links["lit"].sum() + plan.orders["fibers"].sum()


def test_the_european_example_has_room_today_and_gains_by_reoptimising():
    result = wdmsim.forecast("europe", 3, plans="reoptimised")
    assert DATES[0] < result.kept.first_shortfall <= DATES[12]
    assert result.reoptimised.cost < result.cost
    assert not result.kept.most_unserved
