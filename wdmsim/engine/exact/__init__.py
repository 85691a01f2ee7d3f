"""CP-SAT: the whole problem where it is small, and a few wavelengths at a time where not."""
