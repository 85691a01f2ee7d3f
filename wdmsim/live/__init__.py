"""A running simulation in a worker process: commands go in, and snapshots come out."""
