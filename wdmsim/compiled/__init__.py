"""What all compiled code shares: the Numba decorators, their cache and bit operations."""
