"""Fractional colouring, and its rounding to real wavelengths."""

from wdmsim.engine.listing import defined_in

ALGORITHMS = defined_in(
    __name__,
    "columns.column_generation:COLUMN_GENERATION",
    "traces.trace_lp:TRACE_LP",
    "traces.reduced_trace_lp:REDUCED_TRACE_LP",
    "traces.treewidth_lp:TREEWIDTH_LP",
    "traces.tree_k_checker:TREE_K_CHECKER",
    "traces.ring_k_checker:RING_K_CHECKER",
    "balanced.balanced_fractional:BALANCED_FRACTIONAL",
    "balanced.fract_color:FRACT_COLOR",
    "rounding.randomised_rounding:RANDOMISED_ROUNDING",
    "rounding.independent_rounding:INDEPENDENT_ROUNDING",
    "rounding.lp_round_up:LP_ROUND_UP",
    "rounding.balanced_colour:BALANCED_COLOUR",
    "traces.integral_trace:INTEGRAL_TRACE",
    "branch_and_bound:BRANCH_AND_BOUND",
)
