"""Options side by side, on the same random numbers."""
