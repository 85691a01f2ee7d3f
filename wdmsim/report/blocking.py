"""How every study's report shows blocking."""

from collections.abc import Mapping

from wdmsim.report.parts import PERCENT, Column
from wdmsim.text import percent

BLOCKING = Column("blocking", "Blocking", PERCENT, 3)
INTERVAL = Column("blocking_low", "From", PERCENT, 3), Column("blocking_high", "To", PERCENT, 3)
BAND = "The band is the 95% interval. A triangle marks the upper limit where none was rejected."


def as_percent(fraction: float) -> float:
    """To the three digits that the answer gives."""
    return float(percent(fraction).removesuffix("%"))


def interval_text(blocking: Mapping[str, float | None]) -> str:
    low, high = blocking["low"], blocking["high"]
    if low is None or high is None:
        return "of all requests"
    return f"95% interval {percent(low)} to {percent(high)}"
