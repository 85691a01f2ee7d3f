"""Whether some lightpaths fit between two sites, and what would make them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.legs import legs_of
from wdmsim.model.lightpaths import ANY, CIRCUIT, Lightpaths, Position
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.optics.shortfall import Shortfall
from wdmsim.provision.bill import BillItem, bill, equipment_for, total
from wdmsim.routing.limited import NO_LIMITS, RouteLimits, latency_ms
from wdmsim.studies.costs import amount_with_unit
from wdmsim.studies.fits import entries, wording
from wdmsim.studies.fits.fixes import Fix
from wdmsim.studies.fits.spare_room import SpareRoom
from wdmsim.text import counted, figure

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class RouteChannels:
    """A route and its channels, before the order."""

    route: Route
    free: tuple[int, ...]  # the wavelengths at which the order can start, from end to end
    held: np.ndarray  # [hop, wavelength]: on how many fibers
    usable: np.ndarray  # [hop, wavelength]
    pairs: np.ndarray  # lit, by hop
    width: int = 1  # of each of the order's lightpaths here; 0 if no mode reaches
    widest_gap: int = 0  # the widest lightpath that would fit
    regenerated: bool = False  # whether the order needs regenerators here

    @property
    def room(self) -> np.ndarray:
        """A [hop, wavelength] table of the number of fibers on which each channel is free."""
        return self.pairs[:, None] * self.usable - self.held


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Whether an order fits, and the fixes if it does not. It is true if the order fits."""

    scenario: Scenario
    a: int
    z: int
    count: int
    candidates: tuple[RouteChannels, ...]
    placed: tuple[Position, ...]  # as many as fit with no fix
    protected: bool = False  # if so, each working leg is followed by its protection
    down: frozenset[int] = frozenset()  # the links that are cut
    cause: str | None = None
    bottleneck: int | None = None  # a resource
    fixes: tuple[Fix, ...] = ()  # the cheapest first
    notes: tuple[str, ...] = ()
    unplaced: int = 0  # the circuits of standing services that have no place themselves
    warnings: tuple[str, ...] = ()  # beyond the scenario's
    gbps: float = 0.0  # of each circuit
    shortfall: Shortfall | None = None  # if its signal is what stands in the way
    limits: RouteLimits = NO_LIMITS
    least_latency_ms: float | None = None  # that it could have, if that is over its limit
    room: SpareRoom | None = None  # for an order of clients; `count` is then of the waves it adds

    def __repr__(self) -> str:
        return f"<Fit: {self.answer}>"

    def __bool__(self) -> bool:
        return self.fits

    @property
    def fits(self) -> bool:
        """Whether the whole order fits with no fix."""
        return self.fitting == self.count

    @property
    def fitting(self) -> int:
        """How many of the order's `count` fit with no fix."""
        return len(legs_of(self.scenario.network, self.placed)) // (1 + self.protected)

    @property
    def ends(self) -> str:
        network = self.scenario.network
        return f"{network.site_names[self.a]}{'–→'[network.simplex]}{network.site_names[self.z]}"

    @property
    def positions(self) -> tuple[Position, ...]:
        """Where the order goes: after the cheapest fix, if it needs one."""
        return self.fixes[0].positions if self.fixes else self.placed

    @cached_property
    def equipment(self) -> list[BillItem]:
        """The transponders and the regenerators of the order's `positions`."""
        legs, known = legs_of(self.scenario.network, self.positions), 1 + self.protected
        circuits = np.zeros(len(legs) // known, dtype=CIRCUIT)
        terms = "a", "z", "protected", "gbps", "mode", "protection_mode"
        circuits[list(terms)] = self.a, self.z, self.protected, self.gbps, ANY, ANY
        lightpaths = Lightpaths.listed(
            (*divmod(index, known), place.route, place.wavelength, place.mode)
            for index, leg in enumerate(legs)
            for place in leg
        )
        return bill(self.scenario, None, equipment_for(self.scenario, circuits, lightpaths))

    @property
    def latency_ms(self) -> float:
        """That of the slowest leg among the order's `positions`; NaN if there is none."""
        network = self.scenario.network
        routes = (
            sum((place.route for place in leg), ()) for leg in legs_of(network, self.positions)
        )
        return round(max((latency_ms(network, route) for route in routes), default=math.nan), 6)

    @property
    def terms(self) -> dict[str, Any]:
        """The order's limits, as `wdmsim.fits` takes them."""
        names, limits = self.scenario.network.site_names, self.limits
        via, avoid = ([names[site] for site in sites] for sites in (limits.via, limits.avoid))
        return {"via": via, "avoid": avoid, "max_latency_ms": limits.max_latency_ms}

    @property
    def price(self) -> float:
        """What the order costs: its equipment, and the cheapest fix if it needs one."""
        return total(self.equipment) + (self.fixes[0].cost if self.fixes else 0)

    @property
    def margin_db(self) -> float | None:
        """The least OSNR that its lightpaths have to spare, if their modes state one."""
        margins = (entries.position(self.scenario, place)["margin_db"] for place in self.positions)
        return min((db for db in margins if db is not None), default=None)

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        left = counted(self.unplaced, "circuit")
        doubt = f"; but the standing services lack a place for {left}" if self.unplaced else ""
        if self.room and self.count == 0:
            return f"Yes: there is room on {self.room.where}, so buy nothing{doubt}."
        if self.fits:
            where = wording.where(self.scenario, self.placed, self.protected)
            where = f"with {counted(self.count, 'new wave')}, {where}" if self.room else where
            spare = "" if self.margin_db is None else f", with {self.margin_db:.1f} dB to spare"
            price = f", for {amount_with_unit(self.price, self.scenario)}" if self.price else ""
            spare += f", in {figure(self.latency_ms)} ms" if self.limits.max_latency_ms else ""
            return f"Yes: {self.ends} fits {where}{spare}{price}{doubt}."
        part = f"only {self.fitting:,} of {self.count:,} fit, and then " if self.placed else ""
        return f"No: {part}{self.why}; {self.remedy}."

    @property
    def why(self) -> str:
        if self.shortfall:
            return self.shortfall.lack
        if self.cause == "latency":
            return wording.too_slow(self.scenario, self.limits, self.bottleneck, self.protected)
        if self.limits and not self.candidates and self.cause in ("no-route", "no-diverse-pair"):
            return f"no {'two diverse routes keep' if self.protected else 'route keeps'} its limits"
        return wording.why(self.scenario, self.cause, self.bottleneck)

    @property
    def remedy(self) -> str:
        if self.fixes:
            return f"the cheapest fix is to {wording.action(self.scenario, self.fixes[0])}"
        if self.shortfall:
            return f"the fix is to {self.shortfall.fix}"
        if self.least_latency_ms:
            least = math.ceil(self.least_latency_ms * 100 - 1e-6) / 100
            return f"it needs a limit of {least:g} ms, or a shorter link"
        if self.limits and not self.candidates:
            return "it needs looser limits, or a new link"
        return wording.last_resort(self.cause, self.protected)

    @property
    def lightpaths(self) -> "pd.DataFrame":
        """The order's routes and channels: after the cheapest fix, if it needs one."""
        rows = entries.lightpaths(self.scenario, self.positions, self.protected)
        more: tuple[str, ...] = ("slots", "mode") if self.scenario.is_flexible else ()
        more += ("margin_db",) * self.scenario.network.limits_quality
        rows = [row | {"segment": row["segment"] + 1} for row in rows]
        segment = ("segment",) * self.scenario.network.regenerates
        return entries.frame(rows, "role", *segment, "route", "hops", "km", "channel", "thz", *more)

    @property
    def routes(self) -> "pd.DataFrame":
        """The candidate routes, each with its free channels and its fullest link."""
        return entries.frame(self._candidates(), "route", "hops", "km", "free", "fullest", "spare")

    @property
    def moves(self) -> "pd.DataFrame":
        """The cheapest fix's moves, in the order to make them."""
        rows = [
            {"circuit": move["circuit"]}
            | {f"{end}_{key}": value for end in ("from", "to") for key, value in move[end].items()}
            for fix in self._fixes()[:1]
            for move in fix["moves"]
        ]
        return entries.frame(
            rows, "circuit", "from_route", "from_channel", "to_route", "to_channel"
        )

    @property
    def pairs(self) -> "pd.DataFrame":
        """The pairs to light, in each fix that has any. Fixes are numbered from the cheapest."""
        rows = [
            {"fix": number} | row
            for number, fix in enumerate(self._fixes(), start=1)
            for row in fix["pairs"]
        ]
        return entries.frame(rows, "fix", "link", "a", "z", "fibers", "cost")

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim fits`."""
        scenario, network, bottleneck = self.scenario, self.scenario.network, self.bottleneck
        return {
            "scenario": scenario.name,
            "a": network.site_names[self.a],
            "z": network.site_names[self.z],
            "count": self.count,
            "circuit_gbps": self.gbps,
            "protected": self.protected,
            **self.terms,
            "fits": self.fits,
            "answer": self.answer,
            "lightpaths": entries.lightpaths(scenario, self.placed, self.protected),
            "latency_ms": None if math.isnan(self.latency_ms) else self.latency_ms,
            "client_gbps": self.room and self.room.order.client_gbps,
            "waves": list(self.room.waves) if self.room else [],
            "margin_db": self.margin_db,
            "price": self.price,
            "bill": [item.entry() for item in self.equipment],
            "cause": self.cause,
            "short_db": self.shortfall and self.shortfall.short_db,
            "bottleneck": None if bottleneck is None else network.resource_label(bottleneck),
            "candidates": self._candidates(),
            "fixes": self._fixes(),
            "notes": list(self.notes),
            "warnings": list(dict.fromkeys([*scenario.warnings, *self.warnings])),
        }

    def _fixes(self) -> list[dict[str, Any]]:
        routes = [candidate.route for candidate in self.candidates]
        return [entries.fix(self.scenario, fix, routes) for fix in self.fixes]

    def _candidates(self) -> list[dict[str, Any]]:
        network, rows = self.scenario.network, []
        for candidate in self.candidates:
            spare = candidate.room.sum(axis=1)
            fullest = network.resources_of(np.array(candidate.route))[spare.argmin()]
            rows.append(
                entries.route(self.scenario, candidate.route)
                | {"free": len(candidate.free), "fullest": network.resource_label(fullest)}
                | {"spare": int(spare.min()), "slots": candidate.width}
                | {"widest_gap": candidate.widest_gap}
            )
        return rows
