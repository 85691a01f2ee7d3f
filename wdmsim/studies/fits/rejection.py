"""A rejection looked at again. A run repeats exactly, so any moment of it can be had anew."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from wdmsim.model.events import AddFiber, Event, LetIn, StatedMove, can_light
from wdmsim.model.lightpaths import ANY, NOBODY, Position
from wdmsim.model.scenario import Scenario
from wdmsim.routing.limited import RouteLimits
from wdmsim.sim.observation import Observation, observe
from wdmsim.sim.playing import Schedule
from wdmsim.sim.simulation import Simulation
from wdmsim.state import ROAMING_RULES
from wdmsim.studies.fits.examine import examine
from wdmsim.studies.fits.fixes import Fix
from wdmsim.studies.fits.order import MAX_ORDER
from wdmsim.studies.fits.result import Fit
from wdmsim.text import counted, listed

Tell = Callable[[float], None]  # hears the share done, and may raise to stop the work


@dataclass(frozen=True)
class LoggedRejection:
    """An entry of a run's log."""

    request: int  # from 0; for an order of the services, minus its number
    time: float
    a: int
    z: int
    service: int = NOBODY  # of an order


@dataclass(frozen=True, eq=False)
class Replay:
    """The same requests without a fix and with it, up to the end of the run as it was played."""

    scenario: Scenario  # with the fix
    fix: Fix
    admitted: bool
    before: Observation
    after: Observation
    of_an_order: bool = False

    @property
    def how(self) -> str:
        """What the replay changes in the scenario."""
        labels, parts = self.scenario.network.link_labels, []
        if self.fix.moves:
            parts.append(f"the move{'s' * (len(self.fix.moves) > 1)} named below")
        if self.fix.pairs:
            parts.append(f"a pair lit on {listed([labels[link] for link in self.fix.pairs])}")
        return f"with {' and '.join(parts)}"

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        before, after = self.before, self.after
        fate = "The order" if self.of_an_order else "The request"
        fate += " gets in" if self.admitted else " is still rejected"
        verb = "fall" if after.rejected < before.rejected else "rise"
        total = f"{verb} from {before.rejected:,} to {after.rejected:,}"
        if after.rejected == before.rejected:
            total = f"stay at {before.rejected:,}"
        more = after.moves - before.moves
        rearranges = after.rearranged > before.rearranged and more > 0
        price = f", for {counted(more, 'more move')}" if rearranges else ""
        return f"{fate}, and the run's rejections {total}{price}."


def explain(
    played: Scenario,
    rejection: LoggedRejection,
    tell: Tell = lambda share: None,
    schedule: Schedule | None = None,
) -> Fit:
    """Return a request's routes and channels when it was rejected, and the fixes on them."""
    simulation = _just_after(
        played, rejection, lambda now: tell(now / (rejection.time or 1)), schedule
    )
    if rejection.request < 0:
        return _order_examined(simulation, rejection)
    records = simulation.state.circuits
    own = (records["request"] == rejection.request) & (records["service"] == NOBODY)
    protected = bool(records["protected"][own].any())
    # The simulator gives a protected request only its candidate pairs, and moves nothing for it.
    anywhere = played.policy.routing in ROAMING_RULES and not protected
    a, z, may_move = rejection.a, rejection.z, not protected
    gbps = float(records["gbps"][own].max(initial=0))
    return examine(
        simulation, a, z, 1, anywhere=anywhere, gbps=gbps, protected=protected, may_move=may_move
    )


def _order_examined(simulation: Simulation, rejection: LoggedRejection) -> Fit:
    """Look at the circuits that an order lacks, which for clients are waves, as they are stated."""
    assert simulation.orders
    order = simulation.orders.book.logged(rejection.request)
    ahead = simulation.orders.timeline
    circuit = ahead.circuits[[order.circuit]]
    gbps, lead = float(circuit["gbps"][0]), ahead.inventory.services[circuit["service"][0]]
    count = min(-(-order.size // max(int(gbps / order.gbps + 1e-9), 1)), MAX_ORDER)
    stated = ahead.inventory.stated(circuit).leg_by_leg().positions()
    return examine(
        simulation,
        lead.a,
        lead.z,
        count,
        anywhere=True,
        gbps=gbps,
        protected=lead.protected,
        limits=RouteLimits.of(lead),
        stated=[Position(p.route, p.wavelength if lead.pinned else ANY) for p in stated],
    )


def replay(
    played: Scenario,
    rejection: LoggedRejection,
    fix: Fix,
    tell: Tell = lambda share: None,
    schedule: Schedule | None = None,
) -> Replay:
    """Run the requests again with a fix. `played` is a run's `as_played`, up to where it stood."""
    end = played.run.duration or 1.0

    def tick(runs_done: int, now: float) -> None:
        tell((runs_done + now / end) / 2)

    for fixed in _with_fix(played, rejection, fix):
        simulation = _just_after(fixed, rejection, partial(tick, 0), schedule)
        if admitted := not _was_rejected(simulation, rejection):
            break
    after = _played_out(simulation, partial(tick, 0))
    before = _played_out(
        _just_after(played, rejection, partial(tick, 1), schedule), partial(tick, 1)
    )
    return Replay(fixed, fix, admitted, before, after, rejection.request < 0)


def _was_rejected(simulation: Simulation, rejection: LoggedRejection) -> bool:
    if rejection.request >= 0 or not simulation.orders:
        return rejection.request in observe(simulation).rejections["request"]
    which = rejection.time, rejection.service
    return any((order.day, order.service) == which for order in simulation.orders.book.log)


def _with_fix(played: Scenario, rejection: LoggedRejection, fix: Fix) -> Iterator[Scenario]:
    """Yield the ways to state a fix, the plainest first.

    A pair that is simply lit may go to another circuit that wants it at the same moment.
    """

    def adding(*events: Event) -> Scenario:
        return replace(played, events=tuple(sorted([*played.events, *events], key=lambda e: e.at)))

    to_light = tuple(link for link, pairs in fix.pairs.items() for _ in range(pairs))
    lit = adding(*(AddFiber(rejection.time, link) for link in to_light))
    if rejection.request < 0 or (not fix.moves and can_light(played.network, lit.events)):
        yield lit
    if rejection.request < 0:  # an order's moves cannot be stated as an event
        return
    moves = tuple(
        StatedMove(int(move.circuit["request"]), int(move.circuit["service"]), move.old, move.new)
        for move in fix.moves
    )
    yield adding(LetIn(rejection.time, rejection.request, fix.positions, moves, to_light))


def _played_out(simulation: Simulation, tick: Callable[[float], None]) -> Observation:
    while not simulation.finished:
        simulation.proceed()
        tick(simulation.now)
    return observe(simulation)


def _just_after(
    scenario: Scenario,
    rejection: LoggedRejection,
    tick: Callable[[float], None],
    schedule: Schedule | None,
) -> Simulation:
    """Return the simulation just after the request was answered, under `admit` too."""
    simulation = Simulation(scenario, schedule=schedule)
    simulation.warm_up(lambda: tick(0))
    until = rejection.time if rejection.request >= 0 else math.nextafter(rejection.time, 0)
    while simulation.now < until:
        simulation.carry_on(until)
        tick(simulation.now)
    if rejection.request < 0:
        simulation.play_orders_to(int(rejection.time))
    while simulation.offered <= rejection.request and simulation.step():
        pass
    return simulation
