"""Goes on searching for a better planned forecast, until the time is up or it is stopped."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from threading import Event

from wdmsim.engine.clock import Stopwatch
from wdmsim.errors import InputError
from wdmsim.studies.forecast.planning import better_of, plan_ahead
from wdmsim.studies.forecast.result import Forecast
from wdmsim.studies.forecast.study import STOPPED, Progress

_MOST_TURNS = 12  # the last has work enough for days
_BY_THE_CLOCK = "The search went on by the clock, so another run may give another plan."


class _Abandoned(Exception):
    """Ends a search at once."""


def check_time_limit(seconds: float, plans: tuple[str, ...], has_cases: bool) -> None:
    """Raise InputError unless a forecast of these plans can be given so much more time."""
    if not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more: not {seconds!r}.")
    if "planned" not in plans:
        raise InputError('A time limit is for the planned forecast: add "planned" to the plans.')
    if has_cases:
        raise InputError("A time limit is for one growth rate: set traffic.growth to that one.")


def improved(
    forecast: Forecast,
    seconds: float,
    cancel: Event,
    tell: Progress,
    show: Callable[[Forecast], None] = lambda forecast: None,
) -> Forecast:
    """Return the forecast with the best plan of further searches, each twice as long as the last.

    They end once the plan is proven, `cancel` is set or the time is up. `show` gets each result,
    and `tell` the share of the time that is used or, with no limit, that of the current search.
    """
    watch, stop, best = Stopwatch(), Event(), forecast.planned
    assert best

    def heard(share: float) -> None:
        if cancel.is_set() or watch.seconds >= seconds:
            stop.set()
            if forecast.kept.restores:  # finishing a plan with its spare pairs would take too long
                raise _Abandoned
        else:
            tell(share if math.isinf(seconds) else watch.seconds / seconds)

    with suppress(_Abandoned):
        for turn in range(1, _MOST_TURNS + 1):
            heard(0.0)
            if stop.is_set() or best.optimal:
                break
            best = better_of(best, plan_ahead(forecast.kept, heard, stop, turn))
            dropped = _BY_THE_CLOCK, *[STOPPED] * (not stop.is_set())
            notes = *(note for note in forecast.notes if note not in dropped), _BY_THE_CLOCK
            forecast = replace(forecast, planned=best, notes=notes)
            show(replace(forecast, time_limit=math.ceil(watch.seconds)))
    return replace(forecast, time_limit=math.ceil(min(watch.seconds, seconds)))
