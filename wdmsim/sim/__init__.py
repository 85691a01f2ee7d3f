"""The simulation: SimPy processes around a compiled kernel."""
