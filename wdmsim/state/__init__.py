"""The one mutable picture of a network: its fibers, its cuts and who holds each channel."""

from wdmsim.state.kernel.rules import ROUTING_RULES, WAVELENGTH_RULES

__all__ = ["ROUTING_RULES", "WAVELENGTH_RULES"]
