"""One forecast at several growth rates."""

import pytest

import wdmsim
from tests.studies.forecast.cases import scenario, service

CHAIN = scenario(["AB", "BC"], [service("AB", 100), service("BC", 55)], 105, growth=0.3)


def first_quarter_past(channels, circuits, rate):
    quarter = next(q for q in range(99) if round(circuits * (1 + rate) ** (q / 4)) > channels)
    return f"{2027 + quarter // 4}-{1 + 3 * (quarter % 4):02}-01"


def test_the_orders_are_those_of_every_case_with_the_range_of_their_dates():
    result = wdmsim.forecast(CHAIN, 2, growth="0.9,50%,0.3", plans="planned")
    found = result.to_dict()
    assert [case["growth"] for case in found["cases"]] == [0.3, 0.5, 0.9]
    assert [case["planned"]["added"] for case in found["cases"]] == [1, 2 + 1, 3 + 1]
    (order,) = found["orders"]
    dates = [first_quarter_past(105, 100, rate) for rate in (0.9, 0.3)]
    assert [order[key] for key in ("link", "fibers", "earliest", "latest")] == ["A–B", 1, *dates]
    assert len(result.orders) == 1
    assert found["planned"]["npv"] == 1  # that of the scenario's own rate
    assert result.headline.startswith(
        "With growth of 30% to 90% a year, the net present cost runs from 1 to 4, "
        "and every case orders the same pair; growth decides on up to 3 more. At 30%: "
    )


def test_pairs_that_one_case_orders_together_are_matched_one_by_one():
    source = scenario(["AB"], [service("AB", 4)], 1)
    found = wdmsim.forecast(source, 1, growth=[1, 8], plans="kept").to_dict()
    # After today's three more pairs, doubling makes 5, 6, 7 and 8 circuits. The other has 7 and 12.
    assert [(o["fibers"], o["cost"], o["earliest"], o["latest"]) for o in found["orders"]] == [
        (3, 3, "2027-01-01", "2027-01-01"),
        (1, 1, "2027-04-01", "2027-04-01"),
        (1, 1, "2027-04-01", "2027-07-01"),
        (1, 1, "2027-04-01", "2027-10-01"),
        (1, 1, "2027-07-01", "2028-01-01"),
    ]


def test_a_shortfall_in_any_case_comes_first():
    source = scenario([("AB", {"dark_pairs": 0})], [service("AB", 8)])
    result = wdmsim.forecast(source, 1, growth=[0, 0.1, 1], plans="planned")
    assert result.headline.startswith("At 100% growth, from July 2027, up to 6 circuits")


@pytest.mark.parametrize("growth", ["15,25", "fast", "0.1,,0.2", [], [-1], "nan", [*range(10)]])
def test_rates_that_make_no_sense_are_refused(growth):
    with pytest.raises(wdmsim.InputError, match="growth rate"):
        wdmsim.forecast(CHAIN, 1, growth=growth)
