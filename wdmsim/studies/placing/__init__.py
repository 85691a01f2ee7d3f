"""Lightpaths placed one by one among others: on free channels, by moves, or on new pairs."""
