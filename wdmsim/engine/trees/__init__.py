"""Fibers, wavelengths and acceptance on chains and trees."""

from wdmsim.engine.listing import defined_in

ALGORITHMS = defined_in(
    __name__,
    "chain_exact:CHAIN_EXACT",
    "centered:CENTERED",
    "separator:SEPARATOR",
    "four_approx:FOUR_APPROX_FIBERS",
    "uniform_mod_w:UNIFORM_MOD_W",
    "bin_colour:BIN_COLOUR",
    "three_halves:TREE_THREE_HALVES",
    "five_thirds:TREE_FIVE_THIRDS",
    "greedy_packing:GREEDY_PACKING",
    "profit_packing:PROFIT_PACKING",
    "exact_packing:EXACT_PACKING",
)
