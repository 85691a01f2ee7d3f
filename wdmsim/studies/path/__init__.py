"""Signal quality between two sites: each candidate route, and the modes that work on it."""
