"""Static plans: from the services of a scenario to the engine, and back to a result."""
