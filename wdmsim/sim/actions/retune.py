"""`retune`: recolour every live lightpath on its route, as in a maintenance window."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.model.bands import channel_word
from wdmsim.model.lightpaths import ANY
from wdmsim.model.network import Network
from wdmsim.provision.packing import adopt
from wdmsim.sim.actions.context import Action, Context, LiveLightpaths
from wdmsim.sim.journal import Call
from wdmsim.sim.kernel import by_hand
from wdmsim.text import counted


def retune(context: Context, call: Call) -> None:
    call.retuned = call.channels_freed = 0
    rows = context.state.live_lightpaths()
    if len(rows) == 0:
        return
    live = context.carried(rows)
    wavelengths, freed = (_narrower if context.scenario.is_flexible else _fewer)(context, live)
    if freed <= 0:
        return
    moving = np.flatnonzero(wavelengths != live.wavelengths)
    if context.scenario.is_flexible:
        moving = _move_runs(context, call, rows, wavelengths)
    elif len(moving) <= context.moves_left(call):
        by_hand.recolour(context.state.running(), rows[moving], wavelengths[moving], call.time)
    if len(moving) > context.moves_left(call):
        return
    call.retuned, call.channels_freed = len(moving), freed
    context.figures.retuned += len(moving)
    unit = f"{channel_word(context.scenario.network)}s"
    text = f"Retuned {len(moving):,} of {counted(len(rows), 'circuit')}; {unit} freed: {freed}"
    context.journal.note(call.time, "retuned", text)


def _fewer(context: Context, live: LiveLightpaths) -> tuple[np.ndarray, int]:
    """Return new wavelengths for lightpaths of one channel each, and how many that frees."""
    # Pinned wavelengths are numbered first: they stay in use, however high they lie.
    count = context.scenario.network.wavelengths
    order = np.argsort(~np.isin(np.arange(count), live.pins), kind="stable").astype(np.int32)
    rank = np.argsort(order).astype(np.int32)
    ranked = replace(live, wavelengths=rank[live.wavelengths])
    problem = context.on_fibers_that_suit(context.problem(Objective.MIN_WAVELENGTHS, ranked))
    if problem is None:
        return live.wavelengths, 0
    problem = replace(problem, network=_renumbered(problem.network, rank))
    solution = context.solve(problem, ranked.as_start())
    freed = int(ranked.wavelengths.max()) + 1 - round(solution.value)
    if freed <= 0:
        return live.wavelengths, 0
    return order[_closest_to(ranked.wavelengths, solution.wavelengths, problem)], freed


def _narrower(context: Context, live: LiveLightpaths) -> tuple[np.ndarray, int]:
    """Return new first slots for runs, and by how many slots the highest in use then falls."""
    problem = context.on_fibers_that_suit(context.problem(Objective.MIN_WAVELENGTHS, live))
    if problem is None:
        return live.wavelengths, 0
    solution = context.solve(problem, live.as_start())
    top = (live.wavelengths + problem.widths_on(live.routes)).max()
    return solution.wavelengths, int(top) - round(solution.value)


def _move_runs(context: Context, call: Call, rows: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """Return the lightpaths that change slots or fibers, and move them unless they are too many."""
    state = context.state
    circuits = np.unique(state.lightpaths["circuit"][rows]).astype(np.int64)
    before = state.read(circuits)
    after = firsts[rows.searchsorted(state.lightpath_rows(circuits))].astype(np.int64)
    with state.mark() as mark:
        adopt(state, circuits, replace(before, wavelengths=after, fibers=0 * before.fibers + ANY))
        moving = np.flatnonzero(before.differ_from(state.read(circuits), in_fibers=True))
        if len(moving) > context.moves_left(call):
            state.rollback(mark)
    return moving


def _renumbered(network: Network, rank: np.ndarray) -> Network:
    if not network.has_reserved or (rank == np.arange(len(rank))).all():
        return network
    links = (
        replace(link, reserved=tuple(sorted(rank[~usable].tolist())), bands=None)
        for link, usable in zip(
            network.links, network.usable()[:: network.resources_per_link], strict=True
        )
    )
    return replace(network, links=tuple(links), reserved=())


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
