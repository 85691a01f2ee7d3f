"""What the engine can do to a running network, one action a file."""
