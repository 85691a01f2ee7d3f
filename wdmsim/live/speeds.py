"""How fast a run plays: round figures that suit its own time scale."""

import math

from wdmsim.model.scenario import Scenario
from wdmsim.sim.playing import days_to_play

SHOW_SECONDS = 30  # what a whole run should take, where its traffic can be followed at that speed

_SECOND = 1 / 86_400
_ROUND_SPEEDS = {
    **{n * _SECOND: f"{n} s" for n in (1, 10)},
    **{n * 60 * _SECOND: f"{n} min" for n in (1, 3, 10)},
    **{n / 24: f"{n} h" for n in (1, 3, 8)},
    1.0: "1 day",
    **{float(n): f"{n} days" for n in (3, 10, 30, 90)},
    365.0: "1 year",
    **{n * 365.0: f"{n:,} years" for n in (3, 10, 30, 100, 1_000)},
}


def usual_speed(scenario: Scenario, run_days: float) -> float:
    """Days a second. A steady run has no story to finish, so it plays slowly enough to watch."""
    wanted = max(run_days / SHOW_SECONDS, _SECOND)
    if not scenario.traffic.has_requests and days_to_play(scenario):
        wanted /= 2  # each order has a name, which takes time to read
    elif scenario.is_steady and not scenario.events:
        wanted = min(wanted, scenario.traffic.holding_days)
    return min(_ROUND_SPEEDS, key=lambda speed: abs(math.log(speed / wanted)))


def speeds_around(usual: float) -> list[float]:
    """The speeds to offer, slowest first."""
    return [*(speed for speed in _ROUND_SPEEDS if usual / 300 <= speed <= usual * 40), math.inf]


def speed_label(speed: float) -> str:
    return "flat out" if math.isinf(speed) else f"{_ROUND_SPEEDS[speed]}/s"
