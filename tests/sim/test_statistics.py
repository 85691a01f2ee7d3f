import numpy as np
import pytest
from scipy import stats

from wdmsim.model.settings import Failures
from wdmsim.sim.cuts.ledger import Account, interval_text
from wdmsim.sim.statistics import student_95


@pytest.mark.parametrize("degrees", [*range(1, 12), 31, 99, 1_000, 100_000])
def test_the_t_of_a_95_percent_interval_is_scipys(degrees):
    assert student_95(degrees) == pytest.approx(stats.t.ppf(0.975, degrees), rel=1e-8)


def test_the_interval_of_an_availability_holds_the_true_one_about_95_times_in_100():
    rng, failures, held = np.random.default_rng(1), Failures(cuts_per_1000_km_year=2), []
    for outages in (0.5, 3, 40):
        for _ in range(400):
            days = 0.5 * rng.integers(1, 11, rng.poisson(outages))  # of up to ten circuits at once
            account = Account(
                down_days=days.sum(), up_days=10_000 - days.sum(), squared_days=(days**2).sum()
            )
            interval = account.interval(1_000, failures)
            held.append(interval.low <= 1 - outages * 2.75 / 10_000 <= interval.high)
    assert 0.94 < np.mean(held) < 0.995
    quiet = Account(up_days=1_825).interval(1_825, failures)
    assert interval_text(quiet) == "at least 99.90%"
    assert interval_text(Account(up_days=1_825).interval(1_825, Failures())) == "no outage"
