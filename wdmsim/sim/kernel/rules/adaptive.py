"""The first candidate that has a free wavelength. Failing that, `detours` searches all routes."""

from wdmsim.sim.kernel.rules import first_available

merit = first_available.merit
