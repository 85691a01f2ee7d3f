"""Exact methods that split a network into small pieces, which agree on their traces."""
