"""The objectives, their values and the time that they take, in planners' words."""

from enum import StrEnum

from wdmsim.engine.problem import Objective
from wdmsim.model.bands import channel_word
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.text import figure, listed, unit_for


class CostObjective(StrEnum):
    """The objective that chooses equipment and links as well, and so is not the engine's."""

    MIN_COST = "min-cost"

    @property
    def counts_fibers(self) -> bool:
        return True


Goal = Objective | CostObjective

GOALS = {
    Objective.MIN_FIBERS: "Fewest fibers in all",
    Objective.MIN_ADDED_FIBERS: "Fewest fibers to add",
    Objective.MIN_UNIFORM_FIBERS: "Fewest fibers on any link",
    Objective.MIN_WAVELENGTHS: "Fewest wavelengths",
    Objective.MAX_ACCEPTED: "Carry the most",
    Objective.FRACTIONAL: "Fewest shared wavelengths",
}
EVERY_GOAL: tuple[Goal, ...] = (*GOALS, CostObjective.MIN_COST)


def goal_named(name: str) -> Goal:
    return CostObjective(name) if name in tuple(CostObjective) else Objective(name)


def goal_title(scenario: Scenario, objective: Goal) -> str:
    if isinstance(objective, CostObjective):
        return "Least cost of all to buy"
    counts_slots = scenario.network.bands and objective is Objective.MIN_WAVELENGTHS
    return "Fewest slots" if counts_slots else GOALS[objective]


def measure(scenario: Scenario, objective: Goal) -> tuple[str, str]:
    """Return what an objective's value is called, and its unit."""
    name, fibers = fibers_title(scenario), fiber_unit(scenario)
    money, priced = cost_unit(scenario), (scenario.pair_costs != 1).any()
    match objective:
        case Objective.MIN_WAVELENGTHS:
            return f"{wavelength_word(scenario).title()}s", f"{wavelength_word(scenario)}s"
        case Objective.FRACTIONAL:
            return "Fractional wavelengths", "wavelengths"
        case Objective.MIN_UNIFORM_FIBERS:
            return "On the fullest link", fibers
        case Objective.MIN_FIBERS:
            return ("Cost of fiber", money) if priced else (f"{name} needed", fibers)
        case CostObjective.MIN_COST:
            return "Cost of all to buy", money
        case Objective.MIN_ADDED_FIBERS:
            return ("Cost of added fiber", money) if priced else (f"{name} to add", fibers)
    if any(service.profit != 1 for service in scenario.traffic.services):
        return "Profit", "profit units"
    return "Accepted", f"{circuit_word(scenario)}s"


def amount(scenario: Scenario, objective: Goal, value: float) -> str:
    """Return a value with its unit, such as "125 pairs" or "4,200 EUR"."""
    return f"{figure(value)} {unit_for(value, measure(scenario, objective)[1])}"


def wavelength_word(scenario: Scenario) -> str:
    """Return the word for what `min-wavelengths` counts: "slot" if the network has bands."""
    return "slot" if scenario.network.bands else "wavelength"


def in_grid_words(network: Network, text: str) -> str:
    """Return one of wdmsim's own texts, with slots for its channels if the network has bands."""
    word = channel_word(network)
    return text.replace("channel", word).replace("Channel", word.capitalize())


def fiber_unit(scenario: Scenario) -> str:
    """Return the word for what is counted: pairs, or single fibers if lightpaths are simplex."""
    return "fibers" if scenario.network.simplex else "pairs"


def fibers_title(scenario: Scenario) -> str:
    return "One-way fibers" if scenario.network.simplex else "Fiber pairs"


def cost_unit(scenario: Scenario) -> str:
    return scenario.build.currency or "cost units"


def circuit_word(scenario: Scenario) -> str:
    """Return the word for one of a service's `count`: "circuit" if any has two lightpaths."""
    protected = any(service.protected for service in scenario.traffic.services)
    return "circuit" if protected else "lightpath"


def bound_name(objective: Goal) -> str:
    return "Upper bound" if objective is Objective.MAX_ACCEPTED else "Lower bound"


def elapsed(seconds: float) -> str:
    return f"{seconds:,.1f} s" if seconds >= 0.9995 else f"{max(seconds * 1_000, 1):.0f} ms"


def diversity(scenario: Scenario) -> str:
    """Return a phrase that says what the two legs of a protected circuit do not share."""
    apart = ["link", *["duct"] * bool(scenario.network.ducts)]
    apart += ["site on the way"] * scenario.policy.site_disjoint
    return f"each on two routes that share {listed([f'no {risk}' for risk in apart])}"
