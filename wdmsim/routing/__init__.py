"""Shortest and k shortest routes, compiled."""
