"""A build plan's money: what each quarter buys and leases, and what that comes to."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from wdmsim.model.catalogue import ILLUSTRATIVE, STANDARD_MODES
from wdmsim.model.scenario import Scenario
from wdmsim.provision.money import discounts
from wdmsim.studies.costs import money
from wdmsim.text import counted, percent


def by_year(dates: Sequence[date], capex: np.ndarray, opex: np.ndarray) -> list[dict[str, Any]]:
    """Return the quarters' purchases and leases for each calendar year, not discounted."""
    bought, leased = Counter[int](), Counter[int]()
    for day, spent, rent in zip(dates, capex.tolist(), opex.tolist(), strict=True):
        bought[day.year] += spent
        leased[day.year] += rent
    return [{"year": y, "capex": tidy(bought[y]), "opex": tidy(leased[y])} for y in bought]


def present_cost(scenario: Scenario, payments: np.ndarray) -> float:
    """Return today's worth of what is paid in each quarter."""
    return tidy(discounts(scenario, len(payments)) @ payments)


def tidy(amount: Any) -> float:
    return float(f"{amount:.12g}")


def assumptions(scenario: Scenario) -> list[str]:
    """Return the prices and rates that a plan rests on, in a few sentences."""
    build, network = scenario.build, scenario.network

    def priced(fixed: float, per_km: float) -> str:
        return money(fixed, scenario) + f" plus {money(per_km, scenario)} a km" * bool(per_km)

    own = ", unless its link states a cost" * any(link.cost is not None for link in network.links)
    said = [f"A pair costs {priced(build.pair_fixed, build.pair_per_km)}{own}."]
    if len(network.bands) > 1:
        said.append(f"One more band on a pair costs {priced(build.band_fixed, build.band_per_km)}.")
    if any(mode.cost is not None for mode in network.modes):
        said.append("Transceivers cost what their modes state, and a regenerator costs two ends.")
        said += [ILLUSTRATIVE] * (network.modes == STANDARD_MODES)
    elif build.transponder:
        said.append(f"A transponder costs {money(build.transponder, scenario)}.")
    else:
        said.append("Transponders have no price: set build.transponder.")
    if build.lease_per_km_year:
        said.append(
            f"A bought pair is leased at {money(build.lease_per_km_year, scenario)} a km a year."
        )
    if build.price_erosion:
        said.append(f"Purchase prices fall by {percent(build.price_erosion)} a year.")
    rate = build.discount_rate
    said.append(
        f"Money is discounted at {percent(rate)} a year." if rate else "Money is not discounted."
    )
    return [*said, f"The lead time is {counted(round(build.lead_time), 'day')}."]
