"""The compiled core: the state of a running network, and what a request does to it."""
