"""The first candidate that has a free wavelength. Failing that, all routes are searched."""

from wdmsim.state.kernel.rules import first_available

merit = first_available.merit
