"""The cheapest fibers: begin with too few, buy where evictions persist, and then trade."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.bounds.loads import fiber_floors
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.obstacles import reachable
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.solution import Solution, fibers_used, value_of_fibers
from wdmsim.model.routes import Routes

_WAITING_A_FIBER = 8  # lightpaths in the pool for each fiber that is bought at once
_FIRST_PATIENCE = 400  # steps to refit after a sale; it grows with each round
_OVERHEAD = 50  # what a trade costs besides its moves, in steps
_UPHILL = 0.2  # by this share of its price, on average, a trade may be dearer than the sale
_CHANCE_OF_UNLIT = 0.3
_TRADING_STEPS = 40_000  # on one design


def cheapest_fibers(placer: Placer, budget: Budget, start: Solution) -> None:
    """Each round builds a new plan, and then trades on it or on the best one so far."""
    problem, record = placer.problem, budget.record
    floors = _floors(problem)
    while not budget.spent:
        patience = _FIRST_PATIENCE + placer.moves / 500
        if problem.routes_fixed:
            plan, fibers = record.best if record.best and placer.moves else start, floors
        else:
            plan, fibers = _on_cheapest_routes(placer, budget, start, floors)
        plan = _build_up(placer, budget.part(0.7), plan, fibers)
        record.offer(plan)
        if problem.routes_fixed or NONE in plan.wavelengths or placer.rng.random() < 0.5:
            plan = record.best or start
        if not budget.spent:
            _trade(placer, budget, plan, floors, patience)


def fit_design(placer: Placer, budget: Budget, fibers: np.ndarray, routes: Routes) -> bool:
    """Offer a plan that starts from these fibers and routes. Return whether it needed no more.

    Colouring the routes as they are is the quickest. What that leaves over may take other routes,
    or else gets more fibers. Then it trades.
    """
    problem, floors = placer.problem, _floors(placer.problem)
    fixed = Placer(replace(problem, routes=routes), placer.rng)
    plan = _settled(fixed, budget, Solution(routes, problem.pins, 0), fibers, 10)
    plan = replace(plan, wavelengths=np.where(problem.pins == NONE, plan.wavelengths, problem.pins))
    placer.weigh(placer.resting_weights)
    rerouted = _settled(placer, budget, plan, fibers, 1)
    fits, repairer = not placer.waiting, placer
    if placer.waiting > fixed.waiting / 2 and not problem.required.any():
        repairer, rerouted = fixed, plan
    budget.record.offer(plan := rerouted if fits else _build_up(repairer, budget, rerouted, fibers))
    if NONE not in plan.wavelengths and not budget.spent:
        _trade(placer, budget.part(1, steps=_TRADING_STEPS), plan, floors, _FIRST_PATIENCE)
    return fits


def _settled(
    placer: Placer, budget: Budget, plan: Solution, fibers: np.ndarray, pace: int
) -> Solution:
    """Place lightpaths on these fibers for as long as the pool shrinks."""
    placer.lay_out(plan, fibers, placer.problem.wavelengths)
    steps, waiting = pace * len(placer.problem) + 10_000, np.inf
    while placer.waiting < 0.9 * waiting and not budget.spent:
        waiting = placer.waiting
        placer.place(budget, steps)
    return placer.solution()


def _floors(problem: Problem) -> np.ndarray:
    return np.maximum(fiber_floors(problem), problem.paid_fibers)


def _on_cheapest_routes(
    placer: Placer, budget: Budget, start: Solution, floors: np.ndarray
) -> tuple[Solution, np.ndarray]:
    """A plan that routes as if fibers were plenty, and its loads in fibers, rounded at random."""
    problem = placer.problem
    placer.weigh(placer.resting_weights)
    unplaced = Solution(start.routes, problem.pins, 0)
    placer.lay_out(unplaced, problem.fiber_limits, problem.wavelengths)
    placer.place(budget, 2 * len(problem))
    plan = placer.solution()
    loads = problem.loads_on(plan.routes)
    shares = loads / np.maximum(problem.capacities, 1) + placer.rng.uniform(0.1, 0.6, len(loads))
    return plan, np.floor(shares).clip(np.maximum(floors, loads > 0), problem.fiber_limits)


def _build_up(placer: Placer, budget: Budget, plan: Solution, fibers: np.ndarray) -> Solution:
    """Whenever the pool stops shrinking, add fibers where they would spare the most evictions."""
    problem = placer.problem
    steps = len(problem) + 2_000 + (placer.moves / 20 if problem.routes_fixed else 0)
    steps, waiting = min(steps, budget.steps / 8 + 1), np.inf
    placer.lay_out(plan, fibers, problem.wavelengths)
    while not placer.place(budget, steps) and not budget.spent:
        if placer.waiting > 0.8 * waiting:
            wanted = _most_wanted(placer, np.inf)[: placer.waiting // _WAITING_A_FIBER + 1]
            if len(wanted) == 0:
                break
            for resource in wanted:
                placer.add_fibers(resource, 1)
        waiting = placer.waiting
        placer.board.pressure[:] = 0
    plan = placer.solution()
    if placer.waiting:
        return first_fit(problem, plan.routes, plan.wavelengths, placer.fibers)
    return plan


def _trade(
    placer: Placer, budget: Budget, plan: Solution, floors: np.ndarray, patience: float
) -> None:
    """Sell a fiber and refit, buying another if that helps. Stop when this no longer saves."""
    problem = placer.problem
    fibers = np.maximum(fibers_used(problem, plan.routes, plan.wavelengths), floors)
    placer.lay_out(plan, fibers, problem.wavelengths)
    saved, cost, tries = placer.save(), plan.value, 0
    while not budget.spent:
        for_sale = np.flatnonzero((placer.fibers > floors) & (problem.costs > 0))
        if tries >= 2 * len(for_sale):
            return
        sold = _emptiest(placer, for_sale)
        allowance = cost + placer.rng.exponential(_UPHILL) * problem.costs[sold]
        if _refit_without(placer, budget, sold, allowance, patience):
            saved = placer.save()
        else:
            placer.restore(saved)
        budget.spend(_OVERHEAD)
        tries += 1
        if (now := value_of_fibers(problem, placer.fibers)) < cost:
            cost, tries = now, 0
            budget.record.offer(placer.solution())


def _emptiest(placer: Placer, resources: np.ndarray) -> int:
    """One at random, and the likelier the more free channels it has."""
    spare = placer.board.cells.room[resources].clip(0).sum(axis=1) + placer.width / 4
    return int(resources[(spare * placer.rng.random(len(resources))).argmax()])


def _refit_without(
    placer: Placer, budget: Budget, sold: int, allowance: float, patience: float
) -> bool:
    """Sell a fiber, and say whether all fits again, at worst with another bought in its place."""
    placer.board.pressure[:] = 0
    placer.add_fibers(sold, -1)
    bridges = _bridges(placer, sold)
    if placer.place(budget, patience if bridges is None else 0):
        return True
    funds = allowance - value_of_fibers(placer.problem, placer.fibers)
    wanted = _most_wanted(placer, funds)
    choices = wanted[wanted != sold][:1]
    by_chance = len(choices) == 0 or placer.rng.random() < _CHANCE_OF_UNLIT
    if by_chance and not placer.problem.routes_fixed:
        # A link without fibers feels no pressure, so it can only be tried by chance.
        unlit = (placer.fibers == 0) if bridges is None else bridges
        unlit[sold] = False
        choices = np.flatnonzero(unlit & _affordable(placer, funds))
    if len(choices) == 0:
        return False
    placer.add_fibers(placer.rng.choice(choices), 1)
    return placer.place(budget, patience)


def _bridges(placer: Placer, sold: int) -> np.ndarray | None:
    """If the sale has split the network in two: a mask of the resources that would rejoin it."""
    if placer.fibers[sold] > 0:
        return None
    network = placer.problem.network
    arcs = np.arange(0, len(network.tails), 2 // network.resources_per_link)
    tails, heads = network.tails[arcs], network.heads[arcs]
    reached = reachable(network, tails[sold], placer.fibers > 0)
    return None if reached[heads[sold]] else reached[tails] != reached[heads]


def _most_wanted(placer: Placer, funds: float) -> np.ndarray:
    """The resources that could have a fiber for these funds, by evictions for each unit of cost."""
    problem, pressure = placer.problem, placer.board.pressure
    resources = np.flatnonzero((pressure > 0) & _affordable(placer, funds))
    return resources[np.argsort(problem.costs[resources] / pressure[resources], kind="stable")]


def _affordable(placer: Placer, funds: float) -> np.ndarray:
    return (placer.fibers < placer.problem.fiber_limits) & (placer.problem.costs <= funds)
