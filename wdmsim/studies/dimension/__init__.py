"""The cheapest fiber pairs to light in order to get under a blocking target."""
