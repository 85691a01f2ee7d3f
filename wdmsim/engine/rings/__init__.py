"""Fewest wavelengths on rings."""

from wdmsim.engine.listing import defined_in

ALGORITHMS = defined_in(
    __name__,
    "tucker:RING_TUCKER",
    "k_fibers:RING_K_FIBERS",
)
