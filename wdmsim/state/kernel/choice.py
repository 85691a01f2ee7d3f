"""Applies the built-in policies: which of a pair's routes, and which wavelength on it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import NOBODY, Signal
from wdmsim.routing.table import route_at
from wdmsim.state.kernel.rules import ROUTING_RULES, UNBEATABLE, WAVELENGTH_RULES
from wdmsim.state.kernel.spectrum import Spectrum, free_along


class Rules(NamedTuple):
    routing: int  # an index into ROUTING_RULES
    wavelength: int  # and one into WAVELENGTH_RULES
    waits: bool  # requests wait for the engine
    free: np.ndarray  # working memory: where a run can start on the chosen route
    votes: np.ndarray  # working memory, by resource: all 0 between uses


def _switch(names: tuple[str, ...], function: str) -> Callable[[int, tuple[Any, ...]], int]:
    """Return a compiled `call(index, arguments)` that runs `function` of the rule at an index."""
    module = import_module(f"wdmsim.state.kernel.rules.{names[0].replace('-', '_')}")
    first = getattr(module, function)
    if len(names) == 1:
        return inline(lambda index, arguments: first(*arguments))
    rest = _switch(names[1:], function)
    return inline(
        lambda index, arguments: first(*arguments) if index == 0 else rest(index - 1, arguments)
    )


_merit, _choose = _switch(ROUTING_RULES, "merit"), _switch(WAVELENGTH_RULES, "choose")


@inline
def merit_of(rules: Rules, spectrum: Spectrum, route: np.ndarray) -> int:
    return _merit(rules.routing, (spectrum, route))


@inline
def choose_route(
    rules: Rules, spectrum: Spectrum, signal: Signal, store: np.ndarray, entry: int
) -> tuple[int, int]:
    """Return the place of a route, or NOBODY, and the width on it. Also sets `rules.free`."""
    chosen, most_merit, place = as_int64(NOBODY), 0, entry + 1
    for _ in range(store[entry]):
        route = route_at(store, place)
        width = free_along(spectrum, signal, route, rules.free)
        if width:
            merit = merit_of(rules, spectrum, route)
            if merit == UNBEATABLE:
                return place, width
            if merit > most_merit:
                chosen, most_merit = place, merit
        place += 1 + len(route)
    if chosen == NOBODY:
        return chosen, as_int64(0)
    return chosen, free_along(spectrum, signal, route_at(store, chosen), rules.free)


@inline
def choose_wavelength(rules: Rules, spectrum: Spectrum, width: int, luck: float) -> int:
    """Return one of `rules.free`, which is not empty. `luck` is a random number in [0, 1)."""
    return _choose(rules.wavelength, (rules.free, spectrum.use, width, luck))
