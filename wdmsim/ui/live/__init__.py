"""The parts of the four Live pages, which show one running simulation."""
