"""How often each link and each duct is cut."""

from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.model.risks import Risk, duct_risk, link_risk
from wdmsim.model.scenario import Scenario


def cuts_a_day(scenario: Scenario) -> dict[Risk, float]:
    """Return how often each link and duct is cut, in proportion to its length.

    A duct is taken to be as long as it can be, with a link's length split evenly among its ducts.
    """
    rate = scenario.failures.cuts_per_1000_km_year / 1_000 / DAYS_A_YEAR
    if not rate:
        return {}
    network, km = scenario.network, {}
    alone = network.km.copy()
    for duct, links in network.ducts.items():
        length = min(network.km[link] / len(set(network.links[link].ducts)) for link in links)
        km[duct_risk(network, duct)] = length
        alone[list(links)] -= length
    km |= {link_risk(network, link): length for link, length in enumerate(alone)}
    return {risk: rate * float(length) for risk, length in km.items() if length > 1e-9}
