"""Fibers, wavelengths and acceptance on chains and trees."""

from wdmsim.engine.trees.bin_colour import BIN_COLOUR
from wdmsim.engine.trees.centered import CENTERED
from wdmsim.engine.trees.chain_exact import CHAIN_EXACT
from wdmsim.engine.trees.exact_packing import EXACT_PACKING
from wdmsim.engine.trees.five_thirds import TREE_FIVE_THIRDS
from wdmsim.engine.trees.four_approx import FOUR_APPROX_FIBERS
from wdmsim.engine.trees.greedy_packing import GREEDY_PACKING
from wdmsim.engine.trees.profit_packing import PROFIT_PACKING
from wdmsim.engine.trees.separator import SEPARATOR
from wdmsim.engine.trees.three_halves import TREE_THREE_HALVES
from wdmsim.engine.trees.uniform_mod_w import UNIFORM_MOD_W

ALGORITHMS = (
    CHAIN_EXACT,
    CENTERED,
    SEPARATOR,
    FOUR_APPROX_FIBERS,
    UNIFORM_MOD_W,
    BIN_COLOUR,
    TREE_THREE_HALVES,
    TREE_FIVE_THIRDS,
    GREEDY_PACKING,
    PROFIT_PACKING,
    EXACT_PACKING,
)
