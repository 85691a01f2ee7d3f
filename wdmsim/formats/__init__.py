"""From files, names and generators to a scenario."""
