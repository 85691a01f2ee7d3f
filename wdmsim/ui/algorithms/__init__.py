"""The parts of the Algorithms page."""
