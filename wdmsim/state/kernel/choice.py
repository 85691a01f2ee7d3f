"""Applies the built-in policies: which of a pair's routes, and which wavelength on it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import NOBODY, Signal
from wdmsim.routing.table import route_at
from wdmsim.state.kernel.prices import (
    UNAFFORDABLE,
    Prices,
    cheapest_route,
    cost_on,
    keep_only,
    update_prices,
)
from wdmsim.state.kernel.rules import MERIT_RULES, UNBEATABLE, WAVELENGTH_RULES
from wdmsim.state.kernel.spectrum import Spectrum, free_along

_DEFAULT = 0  # the wavelength rule that leaves the slots to `priced`


class Rules(NamedTuple):
    routing: int  # an index into ROUTING_RULES
    wavelength: int  # and one into WAVELENGTH_RULES
    waits: bool  # requests wait for the engine
    free: np.ndarray  # working memory: where a run can start on the chosen route
    votes: np.ndarray  # working memory, by resource: all 0 between uses
    prices: Prices | None = None  # under `priced`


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


_merit, _choose = _switch(MERIT_RULES, "merit"), _switch(WAVELENGTH_RULES, "choose")


@inline
def merit_of(rules: Rules, spectrum: Spectrum, route: np.ndarray) -> int:
    return _merit(rules.routing, (spectrum, route))


@inline
def choose_route(
    rules: Rules, spectrum: Spectrum, signal: Signal, store: np.ndarray, entry: int
) -> tuple[int, int]:
    """Return the place of a route, or NOBODY, and the width on it. Also sets `rules.free`."""
    return _choose_route(rules.prices, rules, spectrum, signal, store, entry)


@inline
def _choose_route(
    prices: Prices | None,
    rules: Rules,
    spectrum: Spectrum,
    signal: Signal,
    store: np.ndarray,
    entry: int,
) -> tuple[int, int]:
    if prices is not None:
        place, first, width = cheapest_route(prices, spectrum, signal, store, entry, rules.free)
        if place != NOBODY and rules.wavelength != _DEFAULT:
            free_along(spectrum, signal, route_at(store, place), rules.free)
        else:
            keep_only(rules.free, first)
        return place, width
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
def offer_on(rules: Rules, spectrum: Spectrum, signal: Signal, route: np.ndarray) -> int:
    """As `choose_route`, for a route that is settled. Return the width, or 0 if nothing is free."""
    width = free_along(spectrum, signal, route, rules.free)
    _keep_cheapest(rules.prices, rules, spectrum, route, width)
    return width


@inline
def _keep_cheapest(
    prices: Prices | None, rules: Rules, spectrum: Spectrum, route: np.ndarray, width: int
) -> None:
    if prices is None:
        return
    if width and rules.wavelength == _DEFAULT:
        update_prices(prices, spectrum)
        most = as_int64(UNAFFORDABLE)
        keep_only(rules.free, cost_on(prices, spectrum, route, width, rules.free, most)[1])


@inline
def choose_wavelength(rules: Rules, spectrum: Spectrum, width: int, luck: float) -> int:
    """Return one of `rules.free`, which is not empty. `luck` is a random number in [0, 1)."""
    return _choose(rules.wavelength, (rules.free, spectrum.use, width, luck))
