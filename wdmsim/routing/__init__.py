"""Shortest, k shortest and diverse routes, compiled."""
