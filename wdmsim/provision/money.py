"""What money is worth in each quarter of a plan, and what is paid for leases."""

import numpy as np

from wdmsim.model.scenario import Scenario


def discounts(scenario: Scenario, quarters: int) -> np.ndarray:
    """Return today's worth of one unit of money that is paid in each quarter."""
    return (1 + scenario.build.discount_rate) ** -(np.arange(quarters) / 4)


def price_levels(scenario: Scenario, quarters: int) -> np.ndarray:
    """Return each quarter's prices as a share of today's."""
    return (1 - scenario.build.price_erosion) ** (np.arange(quarters) / 4)


def leases(scenario: Scenario, quarters: int) -> np.ndarray:
    """Return by [quarter, link] the lease of a bought pair, which is paid in advance.

    A plan ends on the first day of its last quarter, so nothing is due for that one.
    """
    yearly = scenario.build.lease_per_km_year * np.nan_to_num(scenario.network.km)
    return np.outer(np.arange(quarters) < quarters - 1, yearly / 4)
