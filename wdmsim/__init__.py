"""A what-if simulator for WDM optical networks."""
