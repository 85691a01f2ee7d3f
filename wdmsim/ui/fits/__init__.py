"""Whether an order fits, and a closer look at a rejection."""
