"""`repack`: move live lightpaths to free channels, so that fewer requests will be rejected."""

import numpy as np

from wdmsim.sim.actions.context import Action, Context
from wdmsim.sim.journal import Call
from wdmsim.sim.kernel import repack as kernel


def repack(context: Context, call: Call) -> None:
    state = context.plant.state
    rows = len(state.circuits.lightpaths)
    call.repacked = kernel.repack(
        kernel.new_market(state.spectrum),
        state.circuits,
        state.spectrum,
        state.table,
        np.empty(rows, dtype=np.int64),
        np.empty(rows),
        context.moves_left(call),
        call.time,
    )
    context.figures.repacked += call.repacked


REPACK = Action(repack)
