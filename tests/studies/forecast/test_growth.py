import math
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.studies.forecast.cases import grown_counts, scenario, service
from wdmsim.provision.growth import quarter_dates


def counts(services, growth, years=2, **traffic):
    return grown_counts(
        wdmsim.load(scenario(["AB", "BC"], services, 10, growth, traffic=traffic)), years
    )


def test_quarters_keep_their_day_of_the_month_where_it_exists():
    days = ["2027-08-31", "2027-11-30", "2028-02-29", "2028-05-31", "2028-08-31"]
    assert quarter_dates(date(2027, 8, 31), 1) == list(map(date.fromisoformat, days))


@settings(max_examples=40)
@given(st.lists(st.integers(1, 9), min_size=1, max_size=30), st.floats(-0.9, 1.5))
def test_plain_counts_keep_the_nearest_total_and_never_move_against_their_growth(today, growth):
    grown = counts([service("AB", count) for count in today], growth, years=3)
    exact = np.outer((1 + growth) ** (np.arange(13) / 4), today)
    assert (abs(grown.sum(axis=1) - exact.sum(axis=1)) <= 0.5 + 1e-6).all()
    assert (np.diff(grown, axis=0) * growth >= 0).all()
    assert (abs(grown - exact) < 2).all()


def test_a_hundred_single_lightpaths_grow_smoothly_and_not_all_at_once():
    totals = counts([service("AB")] * 100, 0.2, years=1).sum(axis=1)
    assert totals.tolist() == [100, 105, 110, 115, 120]


def test_gbps_grow_first_and_are_then_rounded_up():
    grown = counts([service("AB", gbps=10), service("AB", gbps=100), service("BC", gbps=130)], 1.0)
    assert grown[::4].tolist() == [[1, 1, 2], [1, 2, 3], [1, 4, 6]]
    assert grown[:, 2].tolist() == [math.ceil(1.3 * 2 ** (q / 4)) for q in range(9)]


def test_a_service_grows_at_its_sites_rate_or_the_larger_of_two():
    services = [service(ends, 100) for ends in ("AB", "BC", "AC")]
    assert counts(services, 0.1, 1, site_growth={"A": 1.0})[-1].tolist() == [200, 110, 200]
    assert counts(services, 0.1, 1, site_growth={"A": 0.2, "C": -0.5})[-1].tolist() == [
        120,
        50,
        120,
    ]


@pytest.mark.parametrize("years", [0, -1, 1.5, 31, "5", True])
def test_years_out_of_range_are_refused(years):
    with pytest.raises(wdmsim.InputError, match="whole number from 1 to 30"):
        wdmsim.forecast(scenario(["AB"], [service("AB")]), years)


def test_runaway_growth_is_refused_before_any_work():
    with pytest.raises(wdmsim.InputError, match="200,000 lightpaths"):
        wdmsim.forecast(scenario(["AB"], [service("AB", 100)], growth=5), 30)
