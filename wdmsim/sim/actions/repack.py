"""`repack`: move live lightpaths to free channels, so that fewer requests will be rejected."""

import numpy as np

from wdmsim.sim.actions.context import Action, Context
from wdmsim.sim.journal import Call
from wdmsim.state.kernel import repack as kernel


def repack(context: Context, call: Call) -> None:
    context.state.find_present_routes()
    state = context.state.core()
    rows = len(state.tables.lightpaths)
    call.repacked = kernel.repack(
        kernel.new_market(state.spectrum, state.tables),
        state.tables,
        state.spectrum,
        state.candidates,
        np.empty(rows, dtype=np.int64),
        np.empty(rows),
        context.moves_left(call),
        call.time,
    )
    context.figures.repacked += call.repacked


REPACK = Action(repack)
