"""Cuts and repairs in a running network, and what they do to its circuits."""
