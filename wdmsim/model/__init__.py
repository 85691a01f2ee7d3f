"""The network, its traffic and a scenario's settings, as plain data. No input or output."""
