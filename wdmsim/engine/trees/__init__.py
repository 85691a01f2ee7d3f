"""Fibers, wavelengths and acceptance on chains and trees."""

from wdmsim.engine.trees.five_thirds import TREE_FIVE_THIRDS

ALGORITHMS = (TREE_FIVE_THIRDS,)
