"""`retune`: recolour every live lightpath on its route, as in a maintenance window."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.model.network import Network
from wdmsim.sim.actions.context import Action, Context
from wdmsim.sim.journal import Call
from wdmsim.sim.kernel import by_hand
from wdmsim.text import counted


def retune(context: Context, call: Call) -> None:
    call.retuned = call.channels_freed = 0
    rows = context.state.live_lightpaths()
    if len(rows) == 0:
        return
    # Pinned wavelengths are numbered first: they stay in use, however high they lie.
    live, count = context.carried(rows), context.scenario.network.wavelengths
    order = np.argsort(~np.isin(np.arange(count), live.pins), kind="stable").astype(np.int32)
    rank = np.argsort(order).astype(np.int32)
    ranked = replace(live, wavelengths=rank[live.wavelengths])
    problem = context.on_fibers_that_suit(context.problem(Objective.MIN_WAVELENGTHS, ranked))
    if problem is None:
        return
    problem = replace(problem, network=_renumbered(problem.network, rank))
    solution = context.solve(problem, ranked.as_start())
    freed = int(ranked.wavelengths.max()) + 1 - round(solution.value)
    if freed <= 0:
        return
    wavelengths = order[_closest_to(ranked.wavelengths, solution.wavelengths, problem)]
    moving = np.flatnonzero(wavelengths != live.wavelengths)
    if len(moving) > context.moves_left(call):
        return
    by_hand.recolour(context.state.running(), rows[moving], wavelengths[moving], call.time)
    call.retuned, call.channels_freed = len(moving), freed
    context.figures.retuned += len(moving)
    text = f"Retuned {len(moving):,} of {counted(len(rows), 'circuit')}; channels freed: {freed}"
    context.journal.note(call.time, "retuned", text)


def _renumbered(network: Network, rank: np.ndarray) -> Network:
    if not network.has_reserved or (rank == np.arange(len(rank))).all():
        return network

    def ranks(reserved: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(rank[list(reserved)].tolist()))

    links = tuple(replace(link, reserved=ranks(link.reserved)) for link in network.links)
    return replace(network, links=links, reserved=ranks(network.reserved))


def _closest_to(old: np.ndarray, new: np.ndarray, problem: Problem) -> np.ndarray:
    """Swap the new wavelengths among themselves, to leave the most lightpaths where they are."""
    if problem.network.has_reserved or (problem.pins != NONE).any():
        return new
    from scipy.optimize import linear_sum_assignment

    count = int(new.max()) + 1
    staying = np.zeros((count, count))
    np.add.at(staying, (new[old < count], old[old < count]), 1)
    return linear_sum_assignment(staying, maximize=True)[1][new]


RETUNE = Action(retune, (Objective.MIN_WAVELENGTHS,))
