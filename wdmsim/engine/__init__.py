"""From a problem to a verified solution with a bound. Knows no file, page or simulated clock."""
