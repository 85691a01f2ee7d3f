"""Values that no solution can beat, each with its reason in words."""
