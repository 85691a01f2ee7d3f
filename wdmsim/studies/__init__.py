"""What-if studies: many runs or plans of one scenario, and the answer that they give together."""
