"""Decides what to buy, and when, for circuits that each have a first and a last period."""
