import pytest
from scipy import stats

from wdmsim.sim.statistics import student_95


@pytest.mark.parametrize("degrees", [*range(1, 12), 31, 99, 1_000, 100_000])
def test_the_t_of_a_95_percent_interval_is_scipys(degrees):
    assert student_95(degrees) == pytest.approx(stats.t.ppf(0.975, degrees), rel=1e-8)
