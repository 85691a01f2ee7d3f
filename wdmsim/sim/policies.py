"""The policies by name, and those that users write in Python."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.model.fields import fold
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.settings import Policy
from wdmsim.sim.kernel import by_hand
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.state.kernel.rules import ROUTING_RULES, WAVELENGTH_RULES


@dataclass(frozen=True)
class Request:
    """What a policy knows of a request. Draw from `rng`, so that a seed repeats the run."""

    a: str
    z: str
    time: float  # in days
    rng: np.random.Generator
    gbps: float = 100.0


@dataclass(frozen=True)
class Candidate:
    """A route on which the request fits.

    On a flexible grid, a free channel is a slot at which the request's run of `slots` can start.
    """

    sites: tuple[str, ...]
    km: float | None
    free_channels: tuple[int, ...]  # numbered from 1, in rising order
    spare: tuple[int, ...]  # on each hop, how many channels or slots are free
    slots: int = 1  # that the request takes on this route
    mode: str | None = None  # on a flexible grid

    @property
    def hops(self) -> int:
        return len(self.spare)


RoutingPolicy = Callable[[Request, list[Candidate]], Candidate | None]
WavelengthPolicy = Callable[[Request, Candidate], int | None]

_NO_ROUTE = np.zeros(0, dtype=np.int32)

_ROUTING: dict[str, RoutingPolicy] = {}
_WAVELENGTH: dict[str, WavelengthPolicy] = {}


def register_policy(
    name: str, *, routing: RoutingPolicy | None = None, wavelength: WavelengthPolicy | None = None
) -> None:
    """Make a function available as `policy.routing` or `policy.wavelength` under a name.

    Parameters
    ----------
    name : str
        Register it before loading a scenario that names it.
    routing : callable, optional
        `routing(request, candidates)` returns one of the candidates, which come shortest first.
    wavelength : callable, optional
        `wavelength(request, candidate)` returns one of the candidate's `free_channels`.
        Either function may return None to decline the request.

    Raises
    ------
    InputError
        If the name is that of a built-in policy, or no function is given.

    Examples
    --------
    >>> wdmsim.register_policy("closed", routing=lambda request, candidates: None)
    >>> settings = {"policy.routing": "closed", "traffic.erlangs": 1, "run.requests": 20}
    >>> wdmsim.simulate(wdmsim.load("ring:4", settings)).rejected
    20
    """
    if fold(name) in ROUTING_RULES + WAVELENGTH_RULES:
        raise InputError(f'"{name}" is a built-in policy. Choose another name.')
    if not (callable(routing) or callable(wavelength)):
        raise InputError(f'Policy "{name}" needs a function, as routing= or wavelength=.')
    if routing:
        _ROUTING[fold(name)] = routing
    if wavelength:
        _WAVELENGTH[fold(name)] = wavelength


def check_policy(policy: Policy) -> None:
    for key, name, known in [
        ("routing", policy.routing, [*ROUTING_RULES, *_ROUTING]),
        ("wavelength", policy.wavelength, [*WAVELENGTH_RULES, *_WAVELENGTH]),
    ]:
        if name not in known:
            raise InputError(f'policy.{key}: there is no policy "{name}". {suggest(name, known)}')


def is_users(policy: Policy) -> bool:
    """Return whether a decision needs Python."""
    return policy.routing in _ROUTING or policy.wavelength in _WAVELENGTH


def users_functions(policy: Policy) -> tuple[RoutingPolicy | None, WavelengthPolicy | None]:
    """Return the functions that another process must register to run this policy."""
    return _ROUTING.get(policy.routing), _WAVELENGTH.get(policy.wavelength)


class Decider:
    """Carries or rejects waiting circuits one at a time, by the scenario's policies."""

    def __init__(self, state: RunningNetwork, policy: Policy, rng: np.random.Generator) -> None:
        self._state, self._policy, self._rng = state, policy, rng
        self._routing, self._wavelength = users_functions(policy)

    def decide(self, circuit: int, now: float, luck: float) -> None:
        state = self._state
        record, names = state.circuits[circuit], state.network.site_names
        if state.scenario.engine.actions:  # a link may have been cut or mended while it waited
            state.find_routes(np.array([record["a"]]), np.array([record["z"]]))
        if record["protected"]:
            state.find_pairs(int(record["a"]), int(record["z"]))
            by_hand.settle_protected(state.running(), circuit, luck, now)
            return
        request = Request(
            names[record["a"]], names[record["z"]], now, self._rng, float(record["gbps"])
        )
        running = state.running()
        place = by_hand.propose_route(running, state.adaptive, state.mover, circuit, now)
        is_far = place == NOBODY and state.network.regenerates
        if is_far and by_hand.try_to_regenerate(running, circuit, luck, now):
            return
        route = _NO_ROUTE if place == NOBODY else self._choose_route(circuit, request, place)
        wavelength = self._choose_wavelength(circuit, route, request, luck) if len(route) else None
        if wavelength is None:
            by_hand.turn_away(state.running(), state.adaptive, circuit, now)
        else:
            by_hand.try_to_carry(state.running(), circuit, route, wavelength, now)

    def _choose_route(self, circuit: int, request: Request, place: int) -> np.ndarray:
        """Return the user's choice, or else the route at the built-in policy's place."""
        state, running = self._state, self._state.running()
        if self._routing is None:
            store = running.candidates.store
            return store[place + 1 : place + 1 + store[place]]
        ends = state.circuits[circuit : circuit + 1]
        routes, _ = state.candidates(ends["a"], ends["z"])
        offers = [(offer, r) for r in routes if (offer := self._offer(circuit, r)).free_channels]
        chosen = self._routing(request, [offer for offer, _ in offers])
        if chosen is None:
            return _NO_ROUTE
        for offer, route in offers:
            if offer is chosen:
                return route
        raise InputError(
            f'Policy "{self._policy.routing}" returned {chosen!r}. '
            "It should return one of the candidates that it is given, or None."
        )

    def _choose_wavelength(
        self, circuit: int, route: np.ndarray, request: Request, luck: float
    ) -> int | None:
        if self._wavelength is None:
            return by_hand.propose_wavelength(self._state.running(), circuit, route, luck)
        offer = self._offer(circuit, route)
        channel = self._wavelength(request, offer)
        if channel is None:
            return None
        if not isinstance(channel, Integral) or channel not in offer.free_channels:
            raise InputError(
                f'Policy "{self._policy.wavelength}" returned {channel!r}. '
                "It should return one of the candidate's free_channels, or None."
            )
        return int(channel) - 1

    def _offer(self, circuit: int, route: np.ndarray) -> Candidate:
        state, network, signal = self._state, self._state.network, self._state.signal(circuit)
        hops, free = state.resources[network.resources_of(route)], state.free_on(route, signal)
        candidate = Candidate(
            sites=tuple(network.sites_along(route)),
            km=float(network.km[route >> 1].sum()) if network.lengths_known else None,
            free_channels=tuple((free + 1).tolist()),
            spare=tuple((hops["capacity"] - hops["used"]).tolist()),
        )
        if not (state.scenario.is_flexible and len(free)):
            return candidate
        place = state.offer(signal, tuple(route.tolist()), int(free[0])).position
        mode = state.scenario.transceivers.modes[place.mode]
        return replace(candidate, slots=place.width, mode=mode.name)
