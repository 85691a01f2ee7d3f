import pytest

import wdmsim
from tests.studies.forecast.cases import on, scenario, service
from wdmsim.studies.forecast.compare import compare_forecasts
from wdmsim.studies.forecast.ranking import CostRanking, PlannedCost


def compared(*documents, years=2):
    return compare_forecasts([wdmsim.load(document) for document in documents], years)


def chain(name, *more_links, **keys):
    """A–C grows from 8 to 32 lightpaths, so that each link needs 3 more pairs at 10."""
    build = {"pair_fixed": 10, "channel_upgrade": 4}
    return scenario(
        ["AB", "BC", *more_links], [service("AC", 8)], growth=1, name=name, build=build, **keys
    )


def test_a_scenario_differs_from_itself_by_nothing():
    found = compared(chain("Today"), chain("Today")).to_dict()
    assert found["runs"][0] == found["runs"][1] == wdmsim.forecast(chain("Today"), 2).to_dict()
    (difference,) = found["differences"]
    assert [difference[key] for key in ("cost", "fibers", "lasts_days", "inputs")] == [0, 0, 0, []]


def test_a_new_link_and_a_channel_upgrade_are_paid_for():
    direct, wide = chain("Direct", ("AC", {"build_cost": 25})), chain("Wide", wavelengths=20)
    result = compared(chain("Today"), direct, wide)
    # The new link and its first pair, then two more. Two upgrades, then a pair on each link.
    assert result.options["total_cost"].tolist() == [60, 25 + 10 + 20, 2 * 4 + 20]
    assert [entry["cost"] for entry in result.to_dict()["differences"]] == [-5, -32]
    assert result.answer == (
        "Over 2 years, “Wide” costs least: 28, against 55 for “Direct”; "
        "both first run out in July 2028. "
        "Planned ahead, “Wide” costs least: 28, against 55 for “Direct”."
    )


def test_an_option_is_not_best_for_saving_money_by_leaving_traffic_unserved():
    capped = chain("Capped")
    capped["network"]["links"][0]["dark_pairs"] = 0
    result = compared(capped, chain("Open"))
    assert result.answer.startswith("Over 2 years, “Open” leaves nothing unserved, against 22")


def test_on_a_new_grid_circuits_keep_their_frequency_or_are_listed_for_retuning():
    services = [on("AB", 2, name="Stays"), on("AB", 3, name="Goes")]
    old = scenario(["AB"], services, network={"grid": {"first_thz": 192.1, "spacing_ghz": 100}})
    new = scenario(["AB"], services, network={"grid": {"first_thz": 191.9, "spacing_ghz": 75}})
    result = compared(old, new)
    channels = [s.wavelength for s in result.runs[1].kept.scenario.traffic.services]
    assert channels == [4, None]  # 191.9 + 4 × 0.075 = 192.2 THz
    assert result.retuned[["service", "thz"]].values.tolist() == [["Goes", 192.3]]


def test_an_option_that_wins_only_for_want_of_planning_does_not_lead():
    later = service("AB", start="2027-09-01", route=["A", "B"])
    services, links = [service("AB", start="2027-03-01"), later], [("AB", {"cost": 10}), "AC", "CB"]
    lit = [("AB", {"cost": 6, "fibers": 2}), *links[1:]]
    both = (
        scenario(own, services, 1, name=name) for own, name in ((links, "Wait"), (lit, "Light"))
    )
    result = compared(*both, years=1)
    assert result.headline == "Over 1 year, “Wait” costs least: 0, against 6 for “Light”."
    found = result.to_dict()
    assert (found["best"], found["planned"]["best"], found["planned"]["clear"]) == (1, 0, True)


@pytest.mark.parametrize(
    ("others", "said"),
    [
        ([(110, 101, 0)], "“A” costs least: 100, against 110 for “B”"),
        ([(110, 99, 0)], "no clear difference between “A” and “B”: they cost 90 to 100 against 99"),
        ([(110, 105, 0), (130, 95, 0)], "no clear difference between “A” and “C”"),
        ([(100, 90, 0)], "no clear difference between “A” and “B”: both cost 90 to 100"),
        ([(95, 80, 2)], "“A” leaves nothing unserved, against 2 circuits unserved for “B”"),
    ],
)
def test_an_option_is_cheapest_only_if_its_cost_is_below_every_other_bound(others, said):
    costs = zip("ABC", [(100, 90, 0), *others], strict=False)
    options = [PlannedCost(name, *figures, 0) for name, figures in costs]
    assert said in CostRanking(options, wdmsim.load("chain:2")).verdict


def test_pairs_that_an_option_lights_at_once_are_leased_too():
    links, build = ["AB"], {"pair_fixed": 10, "lease_per_km_year": 1}
    both = (scenario(own, [service("AB")], build=build) for own in (links, [("AB", {"fibers": 2})]))
    assert compared(*both).options["planned_npv"].tolist() == [0, 10 + 2 * 100]


def test_restoration_is_weighed_against_protection():
    def ring(protection):
        services = [service(ends, 10, protection=protection) for ends in ("AB", "CD")]
        build = {"pair_fixed": 100_000}
        return scenario(["AB", "BC", "CD", "DA"], services, name=protection, build=build)

    result = compared(ring("1+1"), ring("restored"), ring("none"), years=1)
    assert result.options["planned_npv"].tolist() == [400_000, 200_000, 0]
    (warning,) = (text for text in result.to_dict()["warnings"] if "outlive" in text)
    assert warning.startswith("“none” pays for no protection or spare capacity for 20 circuits")


def test_one_scenario_is_no_comparison():
    with pytest.raises(wdmsim.InputError, match="Give a base and"):
        compared(chain("Today"))


def test_a_plan_that_is_far_cheaper_is_called_so_though_it_is_not_proven():
    options = [PlannedCost("A", 100, 90, 0, 0), PlannedCost("B", 140, 10, 0, 0)]
    verdict = CostRanking(options, wdmsim.load("chain:2")).verdict
    assert verdict.startswith("“A” has the cheaper plan: 100, against 140 for “B”, though")


def test_an_option_with_no_price_is_not_called_cheapest_but_gets_its_break_even():
    free = chain("Direct", "AC")  # its first pair and two more, against six
    said = "“Direct” beats “Today” only if you pay under 30 cost units in all for the new cable"
    result = compared(chain("Today"), free)
    assert said in result.interim
    assert said in result.headline


def test_more_traffic_is_no_rival_to_a_real_option():
    busier, dear = chain("Busier"), chain("Direct", ("AC", {"build_cost": 500}))
    busier["traffic"]["services"][0]["count"] = 9
    result = compared(chain("Today"), busier, dear)
    assert result.headline == "Over 2 years, “Today” costs least: 60, against 530 for “Direct”."
    assert result.rival.name == "Direct"


def test_the_cheaper_option_leads_and_what_a_cut_leaves_down_is_said_beside_it():
    def ring(name, **keys):
        services = [service("AB", 10, protection="restored"), service("CD", 10)]
        return scenario(["AB", "BC", ("CD", keys), "DA"], services, name=name)

    result = compared(ring("Spare"), ring("Bare", dark_pairs=0), years=1)
    assert result.headline == (
        "Over 1 year, “Bare” costs least: 0, against 1 for “Spare”; but with “Bare” one cut "
        "leaves up to 10 circuits unrestored, against 0 for “Spare”."
    )
    assert result.to_dict()["planned"]["best"] == 1
