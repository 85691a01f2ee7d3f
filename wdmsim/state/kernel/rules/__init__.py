"""The built-in policies, each in the file of its name. The first of each kind is the default.

A routing rule defines `merit(spectrum, route)`, which is above 0, for a route that has a free
wavelength. The first route with the most is taken, and one with `UNBEATABLE` ends the search.

A wavelength rule defines `choose(free, use, width, luck)`, which returns a member of the bit set
`free`: the slots at which a run of `width` can start. `use` counts each wavelength's hops, and
`luck` is the request's own number in [0, 1).
"""

MERIT_RULES = (
    "first-available",
    "least-loaded",
    "adaptive",
)
PRICED = "priced"  # it chooses route and slots together, and is in `kernel/prices.py`
ROUTING_RULES = (*MERIT_RULES, PRICED)
ROAMING_RULES = ("adaptive", PRICED)  # these search all routes when no candidate is free
WAVELENGTH_RULES = (
    "first-fit",
    "last-fit",
    "random",
    "most-used",
    "least-used",
)

RULES_BY_USE = ("most-used", "least-used")  # on a flexible grid, `use` is kept only for these

UNBEATABLE = 2**62
