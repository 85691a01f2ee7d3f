"""Fractional colouring, and its rounding to real wavelengths."""

from wdmsim.engine.fractional.columns.column_generation import COLUMN_GENERATION

ALGORITHMS = (COLUMN_GENERATION,)
