"""What a forecast says first, and what it warns of."""

import pytest

import wdmsim
from tests.studies.forecast.cases import scenario, service


@pytest.mark.parametrize(("build", "warns"), [({}, True), ({"pair_fixed": 40_000}, False)])
def test_priced_transponders_beside_pairs_with_no_price_get_a_warning(build, warns):
    growing = scenario(["AB"], [service("AB", 8)], growth=1, build={"transponder": 8_000} | build)
    warnings = wdmsim.forecast(growing, 1, plans="kept").to_dict()["warnings"]
    assert any(text.startswith("A fiber pair has no price") for text in warnings) == warns
