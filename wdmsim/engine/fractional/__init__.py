"""Fractional colouring, and its rounding to real wavelengths."""

from wdmsim.engine.fractional.balanced.balanced_fractional import BALANCED_FRACTIONAL
from wdmsim.engine.fractional.balanced.fract_color import FRACT_COLOR
from wdmsim.engine.fractional.branch_and_bound import BRANCH_AND_BOUND
from wdmsim.engine.fractional.columns.column_generation import COLUMN_GENERATION
from wdmsim.engine.fractional.rounding.balanced_colour import BALANCED_COLOUR
from wdmsim.engine.fractional.rounding.independent_rounding import INDEPENDENT_ROUNDING
from wdmsim.engine.fractional.rounding.lp_round_up import LP_ROUND_UP
from wdmsim.engine.fractional.rounding.randomised_rounding import RANDOMISED_ROUNDING
from wdmsim.engine.fractional.traces.integral_trace import INTEGRAL_TRACE
from wdmsim.engine.fractional.traces.reduced_trace_lp import REDUCED_TRACE_LP
from wdmsim.engine.fractional.traces.ring_k_checker import RING_K_CHECKER
from wdmsim.engine.fractional.traces.trace_lp import TRACE_LP
from wdmsim.engine.fractional.traces.tree_k_checker import TREE_K_CHECKER
from wdmsim.engine.fractional.traces.treewidth_lp import TREEWIDTH_LP

ALGORITHMS = (
    COLUMN_GENERATION,
    TRACE_LP,
    REDUCED_TRACE_LP,
    TREEWIDTH_LP,
    TREE_K_CHECKER,
    RING_K_CHECKER,
    BALANCED_FRACTIONAL,
    FRACT_COLOR,
    RANDOMISED_ROUNDING,
    INDEPENDENT_ROUNDING,
    LP_ROUND_UP,
    BALANCED_COLOUR,
    INTEGRAL_TRACE,
    BRANCH_AND_BOUND,
)
