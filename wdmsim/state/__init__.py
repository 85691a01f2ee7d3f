"""The one mutable picture of a network: its fibers, its cuts and who holds each channel."""

from wdmsim.state.kernel.rules import ROAMING_RULES, ROUTING_RULES, WAVELENGTH_RULES

__all__ = ["ROAMING_RULES", "ROUTING_RULES", "WAVELENGTH_RULES"]
