"""`size`: the fewest fibers that would carry every request, had none been rejected."""

from dataclasses import replace

from wdmsim.engine.bounds.loads import load_bound
from wdmsim.engine.problem import Objective
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import fibers_used
from wdmsim.sim.actions.context import Action, Context
from wdmsim.sim.journal import Call


def size(context: Context, call: Call) -> None:
    wanted = context.wanted()
    problem = context.problem(Objective.MIN_FIBERS, wanted)
    solved = algorithm_named(context.scenario.engine.algorithm).objectives
    evens_out = Objective.MIN_UNIFORM_FIBERS in solved and Objective.MIN_FIBERS not in solved
    posed = replace(problem, objective=Objective.MIN_UNIFORM_FIBERS) if evens_out else problem
    solution = context.solve(posed, wanted.as_start())
    bound = solution.bound if solution.bound and not evens_out else load_bound(problem)
    needed = fibers_used(problem, solution.routes, solution.wavelengths)
    call.needed, call.bound = int(needed.sum()), round(bound.value)
    context.figures.needed, context.figures.bound = needed, call.bound


SIZE = Action(size, (Objective.MIN_FIBERS, Objective.MIN_UNIFORM_FIBERS), in_warmup=False)
