"""What a scenario's author chose, where the scenario itself holds only what that came to."""

from dataclasses import dataclass, field

# The ranges of THz that are reserved on each link, by its label, and under None on all of them.
ReservedRanges = dict[str | None, tuple[tuple[float, float], ...]]


@dataclass(frozen=True)
class Choices:
    """The inputs from which a scenario's values were derived. The editor shows and saves these."""

    fibers: int | str = 1  # of a link that states none: a number, or "fit"
    straight_links: tuple[int, ...] = ()  # those that state no length
    usual_grid_keys: tuple[str, ...] = ()  # those that a stated grid leaves out
    gravity: bool = False
    arrivals_per_day: float | None = None
    holding_stated: bool = True
    reserved_thz: ReservedRanges = field(default_factory=dict)
