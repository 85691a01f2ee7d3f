"""Column generation: a master LP over the packings found so far, and ways to find more."""
