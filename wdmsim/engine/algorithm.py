"""What an algorithm tells the registry about itself, and what it is told when it runs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.solution import Solution


@dataclass(frozen=True)
class Progress:
    """The best value and bound so far."""

    seconds: float
    value: float
    bound: float


@dataclass(frozen=True)
class Effort:
    """How long an algorithm may work, and how it is steered.

    With `work` and no `seconds`, a run uses one thread and repeats exactly.
    """

    seconds: float | None = None  # of wall time, compilation aside
    work: int | None = None  # search steps
    seed: int = 1
    start: Solution | None = None  # to stay close to; it may be partial or break the rules
    cancel: Event = field(default_factory=Event)  # once set, return the best so far
    report: Callable[[Progress], None] | None = None


@dataclass(frozen=True)
class Algorithm:
    """One entry of the registry. The texts are shown to planners as they stand."""

    name: str
    objectives: tuple[Objective, ...]
    summary: str  # what it does, in one plain sentence
    condition: str  # the input that it takes
    guarantee: str
    source: str  # authors and year
    run: Callable[[Problem, Effort], Solution]
    # The condition that a problem fails, or None if the algorithm applies. Routes are fixed
    # by then, unless the algorithm chooses its own.
    why_not: Callable[[Problem], str | None] = lambda problem: None
    chooses_routes: bool = False  # otherwise `solve` gives it shortest routes
    remarks: str = ""  # substitute steps, corrections to the paper and the practical size
    quick: bool = False  # fast enough, at any size, for `auto` to start from
