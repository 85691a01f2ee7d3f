"""A plan in one sentence, such as "370 fiber pairs, proven minimal; first-fit needs 402"."""

from wdmsim.engine.problem import Objective
from wdmsim.planning.goals import circuit_word
from wdmsim.planning.result import Plan
from wdmsim.text import counted, figure


def answer_of(plan: Plan) -> str:
    if not plan.scenario.traffic.services:
        return "There are no services to plan for."
    proof = _proof(plan)
    clauses = [f"{_outcome(plan)}{proof}", _shortfall(plan), _baseline(plan)]
    return "; ".join(filter(None, clauses)) + "."


def _outcome(plan: Plan) -> str:
    fiber = "fiber" if plan.scenario.network.simplex else "fiber pair"
    match plan.objective:
        case Objective.MIN_WAVELENGTHS:
            return counted(plan.value, "wavelength")
        case Objective.FRACTIONAL:
            return f"{counted(plan.value, 'wavelength')}, if lightpaths may share them in time"
        case Objective.MIN_UNIFORM_FIBERS:
            return f"{counted(plan.value, fiber)} on the fullest link"
        case Objective.MIN_FIBERS:
            return counted(plan.fibers.sum(), fiber) + _cost(plan)
        case Objective.MIN_ADDED_FIBERS:
            return f"{counted(plan.added.sum(), fiber)} to add{_cost(plan)}"
        case _:
            offered = counted((~plan.protecting).sum(), circuit_word(plan.scenario))
            profit = f", for a profit of {figure(plan.value)}" if _has_profits(plan) else ""
            return f"{(~plan.protecting[plan.carried]).sum():,} of {offered} carried{profit}"


def _cost(plan: Plan) -> str:
    if (plan.scenario.pair_costs == 1).all():
        return ""
    return f", at a cost of {figure(plan.value)} {plan.scenario.build.currency or ''}".rstrip()


def _has_profits(plan: Plan) -> bool:
    return any(service.profit != 1 for service in plan.scenario.traffic.services)


def _proof(plan: Plan) -> str:
    maximising = plan.objective is Objective.MAX_ACCEPTED
    if plan.optimal:
        return ", proven maximal" if maximising else ", proven minimal"
    if plan.solution.may_carry_more:
        return ""
    return f", and no plan can go {'above' if maximising else 'below'} {figure(plan.bound)}"


def _shortfall(plan: Plan) -> str | None:
    if not (plan.rejections and plan.objective.counts_fibers):
        return None
    left_out = counted(sum(left.count for left in plan.rejections), circuit_word(plan.scenario))
    links = counted((plan.figures.to_build > 0).sum(), "link")
    return f"{left_out} left out for want of dark pairs on {links}"


def _baseline(plan: Plan) -> str | None:
    if plan.first_fit is None or figure(plan.first_fit) == figure(plan.value):
        return None
    if plan.objective is Objective.MAX_ACCEPTED:
        verb = "earns" if _has_profits(plan) else "carries"
    else:
        verb = "costs" if plan.objective.prices_fibers and _cost(plan) else "needs"
    return f"first-fit {verb} {figure(plan.first_fit)}"
