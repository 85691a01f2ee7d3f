"""`repack`: move live lightpaths to free channels, so that fewer requests will be rejected."""

from wdmsim.sim.actions.context import Action, Context
from wdmsim.sim.journal import Call
from wdmsim.state.kernel import repack as kernel


def repack(context: Context, call: Call) -> None:
    while (moves := _try(context, call)) == kernel.NEEDS_ROUTES:
        context.state.find_present_routes()
    call.repacked = moves
    context.figures.repacked += moves


def _try(context: Context, call: Call) -> int:
    spectrum, tables, candidates, *_ = context.state.core()
    if context.market is None or len(context.market.movable) != len(tables.lightpaths):
        context.market = kernel.new_market(spectrum, tables, context.scenario.policy.k)
    most = context.moves_left(call)
    return kernel.repack(context.market, tables, spectrum, candidates, most, call.time)


REPACK = Action(repack)
