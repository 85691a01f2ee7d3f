"""The objectives, their values and the time that they take, in planners' words."""

from wdmsim.engine.problem import Objective
from wdmsim.model.scenario import Scenario
from wdmsim.text import counted, figure, listed

GOALS = {
    Objective.MIN_FIBERS: "Fewest fibers in all",
    Objective.MIN_ADDED_FIBERS: "Fewest fibers to add",
    Objective.MIN_UNIFORM_FIBERS: "Fewest fibers on any link",
    Objective.MIN_WAVELENGTHS: "Fewest wavelengths",
    Objective.MAX_ACCEPTED: "Carry the most",
    Objective.FRACTIONAL: "Fewest shared wavelengths",
}


def amount(scenario: Scenario, objective: Objective, value: float) -> str:
    """A value with its unit, such as "125 pairs" or "4,200 EUR"."""
    if objective.prices_fibers and (scenario.pair_costs != 1).any():
        return f"{figure(value)} {scenario.build.currency or 'in cost'}"
    if objective.counts_fibers:
        return counted(value, "fiber" if scenario.network.simplex else "pair")
    if objective is not Objective.MAX_ACCEPTED:
        return counted(value, "wavelength")
    if any(service.profit != 1 for service in scenario.traffic.services):
        return f"{figure(value)} in profit"
    return counted(value, circuit_word(scenario))


def circuit_word(scenario: Scenario) -> str:
    """What to call one of a service's `count`. Protection makes it more than one lightpath."""
    protected = any(service.protected for service in scenario.traffic.services)
    return "circuit" if protected else "lightpath"


def bound_name(objective: Objective) -> str:
    return "Upper bound" if objective is Objective.MAX_ACCEPTED else "Lower bound"


def elapsed(seconds: float) -> str:
    return f"{seconds:,.1f} s" if seconds >= 0.9995 else f"{max(seconds * 1_000, 1):.0f} ms"


def diversity(scenario: Scenario) -> str:
    """What a protected circuit is assured of."""
    apart = ["link", *["duct"] * bool(scenario.network.ducts)]
    apart += ["site on the way"] * scenario.policy.site_disjoint
    return f"each on two routes that share {listed([f'no {risk}' for risk in apart])}"
