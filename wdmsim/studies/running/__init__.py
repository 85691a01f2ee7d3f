"""Runs a study's simulations: on local cores or on a cluster, and not twice after a stop."""
