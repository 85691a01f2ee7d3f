"""The one palette. A colour means the same on every page, and none relies on red against green.

All are mid-tones or translucent, so that a figure need not know whether its page is dark.
"""

ACCENT = "#2b7bd6"  # the scenario's own run or plan; what is lit; a channel in use
REJECTED = "#d6334f"  # rejections; a full link; the twin that does nothing
WARNING = "#e8862c"
CAUTION = "#dcb52f"
ORDERED = "#9a6fe0"  # fibers on order or to be added; the twin that has only those
NEEDED = "#12a28a"  # what would suffice: a need or a bound
ROUTE = "#12a28a"
NEUTRAL = "#8391a3"  # offered load, baselines and sites
CANDIDATE = "#c5a3e0"  # a link that is not built
QUIET = "rgba(131,153,181,0.6)"  # a link with nothing to report
SELECTED = "rgba(43,123,214,0.28)"
OUTLINE = "rgba(131,145,163,0.42)"
GRID = "rgba(131,145,163,0.18)"
FREE = "rgba(131,145,163,0.14)"  # a free channel
RESERVED = "rgba(131,145,163,0.7)"

# For options that are compared side by side, in this order.
SERIES = (ACCENT, WARNING, NEEDED, ORDERED, REJECTED, NEUTRAL, CAUTION)

# The colour of each usual rate, in Gb/s. Any other rate takes one that is left over.
RATES = {100: "#56b4e9", 200: NEEDED, 400: "#e69f00", 800: "#7a4fc9", 1_600: "#cc79a7"}

# The share of channels in use from which each colour applies.
FILL_STEPS = (
    (0.0, "Under 50%", QUIET),
    (0.5, "50–70%", ACCENT),
    (0.7, "70–85%", CAUTION),
    (0.85, "Over 85%", WARNING),
    (1.0, "Full", REJECTED),
)


def translucent(colour: str, opacity: float) -> str:
    """A "#rrggbb" colour that lets the page show through."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
