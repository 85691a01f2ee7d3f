"""Compiled local search, for any network: place lightpaths by evicting the lightest in the way."""
