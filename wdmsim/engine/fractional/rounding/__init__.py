"""From a fractional colouring to real wavelengths."""
