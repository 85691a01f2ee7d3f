"""Fewest wavelengths on rings."""

from wdmsim.engine.rings.k_fibers import RING_K_FIBERS
from wdmsim.engine.rings.tucker import RING_TUCKER

ALGORITHMS = (RING_TUCKER, RING_K_FIBERS)
