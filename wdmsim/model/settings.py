"""The tables of a scenario that name no site: policy, failures, engine, build and run."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from wdmsim.model import limits
from wdmsim.model.fields import (
    Cost,
    Date,
    Days,
    Flag,
    Folded,
    Name,
    Number,
    Period,
    ScenarioTable,
    Whole,
)

Action = Literal["size", "repack", "retune", "admit", "expand"]

DEFAULT_REQUESTS = 100_000

YEARS = range(1900, 2201)


def _year(key: Any) -> int:
    if not (str(key).strip().isdecimal() and int(key) in YEARS):
        raise ValueError("should be a year, such as 2027")
    return int(key)


Year = Annotated[int, BeforeValidator(_year)]
Share = Annotated[Number, Field(ge=0, lt=1)]  # a year: 0.08 is 8%


class Policy(ScenarioTable):
    """How one request is given a route and a wavelength."""

    k: Annotated[Whole, Field(ge=1, le=limits.MAX_CANDIDATE_ROUTES)] = 5
    metric: Annotated[Literal["km", "hops"], Folded] = "km"
    routing: Annotated[Name, Folded] = "first-available"
    wavelength: Annotated[Name, Folded] = "first-fit"
    rearrange: Annotated[Whole, Field(ge=0, le=limits.MAX_REARRANGED)] = 0
    restoration: Annotated[Literal["none", "reroute"], Folded] = "none"
    site_disjoint: Flag = False  # the two lightpaths of a 1+1 pair share no site on the way


class Failures(ScenarioTable):
    """Random cuts. Each link, or each duct with all its links, is cut in proportion to length."""

    cuts_per_1000_km_year: Annotated[Number, Field(ge=0, le=1e6)] = 0.0
    repair_time: Period = 0.5


class Engine(ScenarioTable):
    """What the engine does to the running network, and how often."""

    actions: tuple[Annotated[Action, Folded], ...] = ()
    every: Period | None = None  # None: a tenth of the holding time
    algorithm: Annotated[Name, Folded] = "auto"
    max_moves: Annotated[Whole, Field(ge=0, le=10**9)] | None = None  # a call; None: no limit


class Build(ScenarioTable):
    """What things cost, and when a fiber pair is ordered."""

    lead_time: Days = 90.0
    order_at: Annotated[Number, Field(ge=0.01, le=1)] = 0.9
    pair_fixed: Cost = 1.0
    pair_per_km: Cost = 0.0
    channel_upgrade: Cost = 0.0  # of moving one lit pair to more channels
    band_fixed: Cost = 0.0  # of lighting one more band on one pair
    band_per_km: Cost = 0.0
    transponder: Cost = 0.0  # a duplex lightpath takes two
    lease_per_km_year: Cost = 0.0  # of a pair
    discount_rate: Share = 0.0
    price_erosion: Share = 0.0
    budget: dict[Year, Cost] = Field(default_factory=dict)  # the most to spend in each year
    currency: Name | None = None


class Run(ScenarioTable):
    """How long to simulate, and from which seed."""

    requests: Annotated[Whole, Field(ge=1, le=limits.MAX_REQUESTS)] | None = None
    duration: Period | None = None
    warmup: Annotated[Whole, Field(ge=0, le=limits.MAX_REQUESTS)] | None = None
    start: Date | None = None
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1
    replications: Annotated[Whole, Field(ge=1, le=limits.MAX_REPLICATIONS)] = 1
    stepping: Annotated[Literal["stride", "event"], Folded] = "stride"
    play_services: Flag = False  # whether services grow as the run goes on; dates always play
    # The requests that had been offered when a live run was paused.
    paused_after: Annotated[Whole, Field(ge=0, le=limits.MAX_REQUESTS)] | None = None

    @property
    def ends_paused(self) -> bool:
        """Whether the run stops as it stands, though requests wait or its trace goes on."""
        return self.paused_after is not None and self.requests is None
