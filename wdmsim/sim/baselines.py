"""A run beside its twins, which see the very same requests and show what the engine buys."""

from collections.abc import Callable
from dataclasses import replace

from wdmsim.model.events import AddFiber, Event, LetIn
from wdmsim.model.scenario import Scenario
from wdmsim.sim.clock import Turn
from wdmsim.sim.playing import Schedule
from wdmsim.sim.simulation import Simulation


def without_engine(scenario: Scenario) -> Scenario:
    """The same network and traffic, with nothing ever moved, batched or ordered."""
    return replace(
        scenario,
        engine=scenario.engine.model_copy(update={"actions": (), "algorithm": "auto"}),
        policy=scenario.policy.model_copy(update={"rearrange": 0}),
        events=tuple(event for event in scenario.events if not isinstance(event, LetIn)),
    )


class BaselineRuns:
    """`idle` does nothing. `same_fibers` lights what `main` lights, but moves nothing.

    A twin is None where it could not differ from another run. If `main` follows a schedule, `idle`
    gets the same orders, but neither its pairs nor its places.
    """

    def __init__(
        self, scenario: Scenario, sample_days: float | None = None, schedule: Schedule | None = None
    ) -> None:
        actions, plain = set(scenario.engine.actions), without_engine(scenario)
        moves = bool(scenario.policy.rearrange or actions - {"size", "expand"})
        self.main = Simulation(scenario, 0, sample_days, schedule=schedule)
        self.idle = self.same_fibers = None
        if schedule:
            plain = replace(plain, network=schedule.unbuilt or plain.network)
            self.idle = Simulation(plain, 0, sample_days, schedule=schedule.without_the_plan())
        elif moves or "expand" in actions:
            self.idle = Simulation(plain, sample_days=sample_days)
        if moves and "expand" in actions and not schedule:
            others = tuple(event for event in plain.events if not isinstance(event, AddFiber))
            self.same_fibers = twin = Simulation(replace(plain, events=others), 0, sample_days)

            def mirror(time: float, link: int, pairs: int) -> None:
                lighting = twin.clock.at(time, Turn.EVENT)
                lighting.callbacks.append(lambda _: twin.fiber_orders.light(link, pairs))

            self.main.fiber_orders.on_light.append(mirror)
        self._others = [twin for twin in (self.idle, self.same_fibers) if twin]

    def warm_up(self, tick: Callable[[], None] = lambda: None) -> None:
        for simulation in (self.main, *self._others):
            simulation.warm_up(tick)

    def proceed(self, until: float) -> None:
        """Work for a moment: towards `until`, and not past the scenario's end."""
        self.main.proceed(until)
        self._catch_up()

    def carry_on(self, until: float) -> None:
        """As `proceed`, with no regard to the scenario's end."""
        self.main.carry_on(until)
        self._catch_up()

    def step(self) -> bool:
        """Handle exactly one more request. Return False if none is to come."""
        stepped = self.main.step()
        self._catch_up()
        return stepped

    def step_orders(self) -> bool:
        """Go to the next day on which a service starts or ceases. Return False if there is none."""
        stepped = self.main.step_orders()
        self._catch_up()
        return stepped

    def intervene(self, event: Event) -> Event:
        """Make a change now, in every run. Return it as it is recorded."""
        event = self.main.intervene(event)
        for twin in self._others:
            if twin is self.idle or not isinstance(event, AddFiber):
                twin.schedule(event)
        self._catch_up()
        return event

    def _catch_up(self) -> None:
        for twin in self._others:
            twin.advance(self.main.now)
            while twin.offered < self.main.offered and twin.step():
                pass
