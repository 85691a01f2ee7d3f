"""What a forecast says first, and what it warns of."""

import pytest

import wdmsim
from tests.studies.forecast.cases import scenario, service


@pytest.mark.parametrize(("build", "warns"), [({}, True), ({"pair_fixed": 40_000}, False)])
def test_priced_transponders_beside_pairs_with_no_price_get_a_warning(build, warns):
    growing = scenario(["AB"], [service("AB", 8)], growth=1, build={"transponder": 8_000} | build)
    warnings = wdmsim.forecast(growing, 1, plans="kept").to_dict()["warnings"]
    assert any(text.startswith("A fiber pair has no price") for text in warnings) == warns


def test_what_every_case_orders_is_not_given_as_all_that_is_needed():
    cases = wdmsim.forecast(scenario(["AB"], [service("AB", 8)]), 1, growth=[1, 3], plans="kept")
    assert "the same pair; growth decides on up to 2 more" in cases.headline  # 16 and 32 waves
