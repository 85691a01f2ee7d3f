"""A rejection looked at again. A run repeats exactly, so any moment of it can be had anew."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from wdmsim.model.events import AddFiber
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.limits import MAX_REARRANGED
from wdmsim.model.scenario import Scenario
from wdmsim.sim.observation import Observation, observe
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.examine import examine
from wdmsim.studies.fits.fixes import Fix
from wdmsim.studies.fits.result import Fit
from wdmsim.text import counted, listed

Tell = Callable[[float], None]  # hears the share done, and may raise to stop the work


@dataclass(frozen=True)
class LoggedRejection:
    """An entry of a run's log."""

    request: int  # from 0
    time: float
    a: int
    z: int


@dataclass(frozen=True, eq=False)
class Replay:
    """The same requests without a fix and with it, up to the end of the run as it was played."""

    scenario: Scenario  # with the fix
    fix: Fix
    admitted: bool
    before: Observation
    after: Observation

    @property
    def how(self) -> str:
        """What the replay changes in the scenario."""
        labels, parts = self.scenario.network.link_labels, []
        if self.fix.moves:
            most = counted(self.scenario.policy.rearrange, "move")
            parts.append(f"up to {most} allowed for any request (policy.rearrange)")
        if self.fix.pairs:
            parts.append(
                f"a pair lit on {listed([labels[link] for link in self.fix.pairs])} by then"
            )
        return f"with {' and '.join(parts)}"

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        before, after = self.before, self.after
        fate = "The request gets in" if self.admitted else "The request is still rejected"
        verb = "fall" if after.rejected < before.rejected else "rise"
        total = f"{verb} from {before.rejected:,} to {after.rejected:,}"
        if after.rejected == before.rejected:
            total = f"stay at {before.rejected:,}"
        more = after.moves - before.moves
        rearranges = after.rearranged > before.rearranged and more > 0
        price = f", for {counted(more, 'more move')}" if rearranges else ""
        return f"{fate}, and the run's rejections {total}{price}."


def explain(played: Scenario, rejection: LoggedRejection, tell: Tell = lambda share: None) -> Fit:
    """The request's routes and channels when it was turned away, and the fixes on those routes."""
    simulation = _just_after(played, rejection, lambda now: tell(now / (rejection.time or 1)))
    records = simulation.state.circuits
    own = (records["request"] == rejection.request) & (records["service"] == NOBODY)
    protected = bool(records["protected"][own].any())
    # The simulator gives a protected request only its candidate pairs, and moves nothing for it.
    anywhere = played.policy.routing == "adaptive" and not protected
    a, z, may_move = rejection.a, rejection.z, not protected
    return examine(simulation, a, z, 1, anywhere=anywhere, protected=protected, may_move=may_move)


def replay(
    played: Scenario, rejection: LoggedRejection, fix: Fix, tell: Tell = lambda share: None
) -> Replay:
    """`played` is a run's `as_played`, whose duration is how far it has come."""
    end, fixed = played.run.duration or rejection.time, with_fix(played, rejection, fix)
    runs: list[Observation] = []

    def tick(now: float) -> None:
        tell((len(runs) + now / (end or 1)) / 2)

    for scenario in (played, fixed):
        simulation = _just_after(scenario, rejection, tick)
        admitted = rejection.request not in observe(simulation).rejections["request"]
        _run_to(simulation, end, tick)
        runs.append(observe(simulation))
    return Replay(fixed, fix, admitted, *runs)


def with_fix(played: Scenario, rejection: LoggedRejection, fix: Fix) -> Scenario:
    """Pairs are lit as the request arrives. Moves are allowed for every request of the run."""
    lit = [AddFiber(rejection.time, link) for link, n in fix.pairs.items() for _ in range(n)]
    events = tuple(sorted([*played.events, *lit], key=lambda event: event.at))
    most = played.policy.rearrange
    if fix.moves:
        most = min(max(len(fix.moves), most + 1), MAX_REARRANGED)
    return replace(
        played, events=events, policy=played.policy.model_copy(update={"rearrange": most})
    )


def _just_after(
    scenario: Scenario, rejection: LoggedRejection, tick: Callable[[float], None]
) -> Simulation:
    """Under `admit`, the engine's call has answered the request by its time in the log."""
    simulation = Simulation(scenario)
    simulation.warm_up(lambda: tick(0))
    _run_to(simulation, rejection.time, tick)
    while simulation.offered <= rejection.request and simulation.step():
        pass
    return simulation


def _run_to(simulation: Simulation, until: float, tick: Callable[[float], None]) -> None:
    while simulation.now < until:
        simulation.carry_on(until)
        tick(simulation.now)
