"""The arrays of a network state, and the compiled steps that read and change them."""
