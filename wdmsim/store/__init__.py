"""Saved runs: a scenario, a summary and tables, whatever made them."""
