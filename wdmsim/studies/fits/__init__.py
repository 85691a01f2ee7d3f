"""Whether an order fits, or why a request did not, and the cheapest fix."""
