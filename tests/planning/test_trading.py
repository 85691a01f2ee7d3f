"""Trading pairs finds the cheapest lines that satisfy some inequalities, as enumeration does."""

from itertools import product

import numpy as np
import pytest

import wdmsim
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.cuts import Inequality
from wdmsim.planning.buying.inequalities import Inequalities
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.options import Outfitter
from wdmsim.planning.buying.trading import PairTrader
from wdmsim.planning.buying.ways import Ways
from wdmsim.planning.least_cost import _workload

LINKS = "AB", "BC", "CD", "DE", "EA", "AC", "BD"


@pytest.mark.parametrize("seed", range(5))
def test_it_reaches_the_cheapest_lines_and_offers_none_that_break_an_inequality(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(5, 20, len(LINKS))
    links = [
        {"a": a, "z": z, "km": 1, "cost": int(cost), "dark_pairs": 3}
        for (a, z), cost in zip(LINKS, costs, strict=True)
    ]
    network, services = {"links": links, "wavelengths": 1}, [{"a": "A", "z": "D"}]
    workload = _workload(wdmsim.load({"network": network, "traffic": {"services": services}}))
    market, counts = workload.market, workload.counts()
    outfitter = Outfitter(workload, market.lit, market.lengths(market.lit))
    known = Inequalities(outfitter, Ways(workload), WorkAllowance(100))
    factors = rng.random((12, len(LINKS))) * (rng.random((12, len(LINKS))) < 0.6)
    needs = factors.sum(axis=1) * rng.uniform(1.5, 2.5, 12)
    for row, need in zip(factors, needs, strict=True):
        known.add(Inequality(np.append(row, np.zeros(5)), np.array([need]), False))
    every = np.array(list(product(range(1, 5), repeat=len(LINKS))))
    least = ((every[(every @ factors.T >= needs).all(axis=1)] - 1) @ costs).min()

    trader, cost = (
        PairTrader(known, counts, Lines(market.limits, market.lit), seed),
        3 * costs.sum(),
    )
    while lines := trader.within(cost - 0.5, 300):
        assert (factors @ lines.pairs >= needs).all() and (lines.pairs - 1) @ costs < cost
        cost = (lines.pairs - 1) @ costs
    assert cost == least
