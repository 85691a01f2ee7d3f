"""What a page and its worker say to each other. Every command is answered with a snapshot."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from wdmsim.model.events import Event
from wdmsim.model.gaps import Gaps
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import Run
from wdmsim.sim.observation import Circuit, Observation
from wdmsim.sim.result import SimulationResult

Control = Literal["start", "pause", "step", "reset"]
State = Literal["running", "paused", "finished"]


@dataclass(frozen=True)
class SetSpeed:
    days_a_second: float  # infinite: as fast as the computer can


@dataclass(frozen=True)
class Look:
    """Asks for a snapshot, and says which details this and later ones should hold."""

    link: int | None = None  # whose circuits; None: the fullest link's
    channel_rows: int = 0  # the channels of this many resources: the fullest, the cut, the busiest


@dataclass(frozen=True)
class TakeResult:
    """Asks that the next snapshot hold the run's result as it stands."""


Command = Control | SetSpeed | Look | TakeResult | Event


@dataclass(frozen=True)
class Preparing:
    """The worker cannot take commands yet."""

    stage: Literal["starting", "compiling", "warming up"]
    share: float = 0.0  # of the warm-up


@dataclass(frozen=True)
class RunFailure:
    """The run has stopped for good."""

    message: str


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One moment of a run and of its twins."""

    run_id: str  # a new one after each Reset
    state: State
    run_days: float  # how long the scenario is expected to last
    speed: float
    lagging: bool  # the computer cannot keep up with `speed`
    load_factor: float
    main: Observation
    idle: Observation | None
    same_fibers: Observation | None
    dark: np.ndarray  # the pairs that each link can still light or order
    link: int  # whose `circuits` these are
    caveats: tuple[str, ...]  # the warnings that could change an answer
    events: tuple[Event, ...]  # the scenario's and the user's
    run_so_far: Run
    stepped: Circuit | None = None  # the request that Step has just handled
    refusal: str | None = None  # why the latest command could not be carried out
    circuits: dict[int, list[Circuit]] = field(default_factory=dict)  # by resource
    channels: dict[int, np.ndarray] = field(default_factory=dict)  # the fibers that hold each
    # In place of `channels`, where the spectrum is drawn as blocks: see `runs_on`.
    runs: dict[int, list[tuple[int, int, int, float]]] = field(default_factory=dict)
    gaps: Sequence[Gaps] = ()  # of every resource, along with `runs`
    result: SimulationResult | None = None  # only in answer to TakeResult
    follows_plan: bool = False  # whether a schedule places the circuits and lights the pairs
    usable: np.ndarray | None = None  # the slots that are lit by now, if a plan adds bands

    def as_played(self, scenario: Scenario) -> Scenario:
        """The scenario that replays the run exactly, up to this moment."""
        return replace(scenario, events=self.events, run=self.run_so_far)


Report = Preparing | RunFailure | Snapshot
