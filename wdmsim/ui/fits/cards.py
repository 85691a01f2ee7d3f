"""An order's or a rejected request's routes, channels and fixes."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from wdmsim.charts.fit import fit_map, hops_channels, routes_channels
from wdmsim.model.lightpaths import Position
from wdmsim.report import fits as report
from wdmsim.store.record import record_of
from wdmsim.studies.costs import money
from wdmsim.studies.fits import wording
from wdmsim.studies.fits.result import Fit
from wdmsim.text import counted, sentence
from wdmsim.ui.chart import chart
from wdmsim.ui.prose import prose
from wdmsim.ui.settings import switch
from wdmsim.ui.sheets import report_sheets
from wdmsim.ui.text import Tile, card, heading, note

_MOST_ROUTES = 6  # that have a button
_MOST_MOVES = 3  # that are spelt out
_MAP_TIP = (
    "Green is the route that is picked beside it, or else where the lightpaths go after any fix."
)
_CHANNELS_TIP = (
    "A lightpath needs one channel that is free on every link of its route. Grey cells are free, "
    "and bluer ones are taken on more links. Pick a route to see its links one by one: there, "
    "only full blue is taken on every fiber."
)
_FIX_TIP = (
    "Moves cost nothing and interrupt no circuit, so they come first. Pairs are the cheapest that "
    "open a channel from end to end, within each link's dark pairs."
)


def figures(fit: Fit) -> list[Tile]:
    network, free = fit.scenario.network, [len(candidate.free) for candidate in fit.candidates]
    tip = "Channels that are free from end to end, on the candidate route that has the most."
    routes = f"on the best of {counted(len(free), 'candidate route')}" if free else "no route"
    tiles = [Tile("Free channels", f"{max(free, default=0):,}", routes, tip)]
    if fit.fits:
        km = max(network.km[[arc >> 1 for arc in route]].sum() for route, _ in fit.placed)
        hops = counted(max(len(route) for route, _ in fit.placed), "link")
        length, detail = (f"{km:,.0f} km", hops) if network.lengths_known else (hops, "")
        tip = "Of the longest route that the order takes."
        tiles.append(Tile("Length", length, detail, tip))
        return [*tiles, Tile("Cost", money(0, fit.scenario), "nothing to move or light", _FIX_TIP)]
    link = "None" if fit.bottleneck is None else network.resource_label(fit.bottleneck)
    tip = "The full link on the most routes or, if a route has room, its fullest link."
    tiles.append(Tile("Bottleneck", link, f"cause: {fit.cause}", tip))
    for fix in fit.fixes[:1]:
        steps = [f"move {counted(len(fix.moves), 'circuit')}"] * bool(fix.moves)
        steps += [f"light {counted(sum(fix.pairs.values()), 'pair')}"] * bool(fix.pairs)
        cost = f"at a cost of {money(fix.cost, fit.scenario)}" if fix.cost else "at no cost"
        tiles.append(Tile("Cheapest fix", ", ".join(steps).capitalize(), cost, _FIX_TIP))
    return tiles


def cards(fit: Fit, key: str, title: str) -> None:
    """The map, the channels, the fixes under `title`, and tables."""
    left, right = st.columns(2)
    with right:
        picked = _channels(fit, key)
        with card(title, _FIX_TIP, key="fixes"):
            prose(_fixes(fit), "calc(var(--wdm-foot) - var(--wdm-frame))")
    with left, card("Routes", _MAP_TIP, key="map"):
        network = fit.scenario.network
        routes = [route for route, _ in fit.positions]
        routes = routes if picked is None else [fit.candidates[picked].route]
        blamed = None if fit.bottleneck is None else fit.bottleneck // network.resources_per_link
        to_light = list(fit.fixes[0].pairs) if fit.fixes else []
        figure = fit_map(network, routes, blamed, to_light, sorted(fit.down))
        chart(figure, key=f"{key}_map", height="var(--wdm-tall)")
    report_sheets(key, report.tables(record_of(fit)))


def _channels(fit: Fit, key: str) -> int | None:
    """Return the candidate that the user has picked."""
    network, numbers = fit.scenario.network, range(min(len(fit.candidates), _MOST_ROUTES))
    with st.container(border=True, key="card_link", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading("Channels, by route", _CHANNELS_TIP)
            titles = {"all": "All"} | {str(n): str(n + 1) for n in numbers}
            picked = switch("Route", titles, key=f"{key}_route", default="all")
        if not fit.candidates:
            note("There is no route to show.")
        elif picked == "all":
            figure = routes_channels(network, fit.candidates)
        else:
            figure = hops_channels(network, fit.candidates[int(picked)])
        if fit.candidates:
            chart(figure, key=f"{key}_channels", height="calc(var(--wdm-short) - 0.6rem)")
    return None if picked == "all" else int(picked)


def _where(fit: Fit, positions: Sequence[Position]) -> str:
    """A candidate goes by its number in the chart."""
    routes = [candidate.route for candidate in fit.candidates]
    return wording.where(fit.scenario, positions, fit.protected, routes)


def _fixes(fit: Fit) -> list[tuple[str, str]]:
    scenario, paragraphs = fit.scenario, []
    for number, fix in enumerate(fit.fixes):
        steps = [wording.move(scenario, move) for move in fix.moves]
        if len(steps) > _MOST_MOVES:
            steps = [f"Move {len(steps):,} circuits, listed below."]
        steps += [sentence(wording.action(scenario, replace(fix, moves=())))] if fix.pairs else []
        text = " ".join([*steps, f"It then fits {_where(fit, fix.positions)}."])
        paragraphs.append(("Or:" if number else "Cheapest:", text))
    if fit.fits:
        paragraphs.append(("Nothing.", f"It fits {_where(fit, fit.placed)}."))
    return paragraphs or [("No fix here.", sentence(fit.remedy))]
