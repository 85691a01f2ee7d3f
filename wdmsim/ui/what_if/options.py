"""The list of options to compare, and the form that adds one."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from wdmsim.editing import variants
from wdmsim.editing.options import Change, ListedOption, OptionList
from wdmsim.editing.saved import open_saved, saved_names
from wdmsim.editing.sections import in_form_words
from wdmsim.editing.typed import number_between, whole_between
from wdmsim.errors import InputError
from wdmsim.model.grid import SLOT_GHZ
from wdmsim.model.limits import MAX_LINK_KM, MAX_WAVELENGTHS
from wdmsim.model.modes import Mode
from wdmsim.model.scenario import Scenario
from wdmsim.state import ROUTING_RULES, WAVELENGTH_RULES
from wdmsim.studies.differences import label_of
from wdmsim.text import figure, rate_text
from wdmsim.ui.clicks import clicked
from wdmsim.ui.session import lasting
from wdmsim.ui.text import heading, note, plain, problem

POLICIES: dict[str, tuple[object, ...]] = {
    "policy.routing": ROUTING_RULES,
    "policy.wavelength": WAVELENGTH_RULES,
    "policy.metric": ("km", "hops"),
    "policy.k": (1, 2, 3, 5, 10),
    "policy.rearrange": (0, 1, 2, 3),
}

_MOST_COST, _MOST_GBPS, _MOST_GHZ = 1e12, 100_000, 4_800
_USUAL_MODES = (Mode("", 100.0, 37.5), Mode("", 400.0, 75.0), Mode("", 800.0, 150.0))
# Each key of a mode, with its column's title, its name in a message, its limits and its unit.
_MODE_COLUMNS: dict[str, tuple[Any, ...]] = {
    "gbps": ("Rate (Gb/s)", "Rate", 1, _MOST_GBPS, "Gb/s"),
    "ghz": ("Width (GHz)", "Width", 1, _MOST_GHZ, "GHz"),
    "reach_km": ("Reach (km)", "Reach", 1, MAX_LINK_KM, "km"),
    "osnr_db": ("OSNR (dB)", "OSNR", 0, 60, "dB"),
    "max_dispersion_ps_per_nm": ("CD (ps/nm)", "Dispersion limit", 1, 1e7, "ps/nm"),
    "cost": ("Cost an end", "Cost", 0, _MOST_COST),
}
_QUALITY = ("osnr_db", "max_dispersion_ps_per_nm")
_USUAL_MIX = [(100.0, 50.0), (400.0, 30.0), (800.0, 20.0)]


def current_options(scenario: Scenario) -> OptionList:
    options = lasting(OptionList)
    options.follow(scenario)
    return options


def edit_options(scenario: Scenario) -> None:
    options = current_options(scenario)
    for option in options.listed:
        _list(options, option)
    if options.full:
        note("Remove an option to add another.")
        return
    heading("Add an option")
    starts = {option.scenario.name: option for option in options.usable}
    left, right = st.columns(2)
    network = scenario.network
    flexible = bool(network.bands) and network.slot_ghz == SLOT_GHZ
    applies = {
        "More channels": not network.bands,
        "Move to flexible grid": not flexible,
        "Other modes": flexible,
        "Without some modes": len(network.modes) > 1,
    }
    offered = [name for name in _FORMS if applies.get(name, True)]
    form = _FORMS[left.selectbox("Change", offered, key="what_if_change")]
    to = right.selectbox("To", [scenario.name, *starts], key="what_if_to", disabled=form is _saved)
    start = None if form is _saved else starts.get(to)
    change = form(start.scenario if start else scenario)
    if clicked("Add", key="what_if_add", type="primary"):
        try:
            options.add(start.then(change) if start else change)
        except InputError as error:
            problem(in_form_words(str(error)))
        else:
            st.rerun()


def _list(options: OptionList, option: ListedOption) -> None:
    name = option.scenario.name
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            st.text(name, width="stretch")
            left_out = option.problem and f"Left out for now. {in_form_words(option.problem)}"
            if detail := left_out or option.scenario.description:
                note(detail, lines=2)
        key = f"what_if_remove_{name}"
        st.button("Remove", key, on_click=options.remove, args=(option,), type="tertiary")


# Numbers are typed as text: a browser's number field drops a comma, and keeps its last good value.
def _load(start: Scenario) -> Change:
    left, right = st.columns(2)
    by = left.text_input("By (%)", "50", key="what_if_percent")
    site = right.selectbox(
        "Where",
        [None, *start.network.site_names],
        format_func=lambda site: "Everywhere" if site is None else site,
        placeholder="Everywhere",
        key="what_if_where",
    )
    return lambda to: variants.more_load(to, number_between("By", by, -95, 1_000, "%"), site)


def _new_link(start: Scenario) -> Change:
    network, (left, right) = start.network, st.columns(2)
    names = network.site_names
    a = left.selectbox("A end", names, key="what_if_a")
    here = network.site_index[a]
    apart = [z for site, z in enumerate(names) if z != a and not network.arcs_between(here, site)]
    z = right.selectbox("Z end", apart or names, key="what_if_z")
    usual = variants.usual_km(network, a, z)
    hint = "Unknown" if usual is None else figure(usual)
    tip = "If empty, the straight distance between the sites, or else the mean of today's links."
    km = left.text_input("Length (km)", placeholder=hint, help=tip, key="what_if_km")
    cost = right.text_input(_priced("Cost to build", start), placeholder="0", key="what_if_cost")

    def change(to: Scenario) -> Scenario:
        length = number_between("Length", km, 0, MAX_LINK_KM, "km") if km.strip() else None
        return variants.new_link(to, a, z, length, _cost("Cost to build", cost, start) or 0.0)

    return change


def _without_link(start: Scenario) -> Change:
    label = st.selectbox("Link", start.network.link_labels, key="what_if_link")
    return partial(variants.without_link, label=label)


def _pairs(start: Scenario) -> Change:
    left, right = st.columns([2, 1])
    links = left.multiselect("Links", start.network.link_labels, key="what_if_links")
    label = "Pairs on each"
    pairs = right.text_input(label, "1", help="Negative to remove pairs.", key="what_if_pairs")
    return lambda to: variants.more_pairs(to, links, whole_between(label, pairs, -100, 100))


def _channels(start: Scenario) -> Change:
    label, (left, right) = "Channels a fiber", st.columns(2)
    count = left.text_input(label, str(min(2 * start.network.wavelengths, MAX_WAVELENGTHS)))
    usual = figure(start.build.channel_upgrade)
    priced = _priced("Cost a lit pair", start)
    cost = right.text_input(priced, placeholder=usual, key="what_if_upgrade")
    return lambda to: variants.with_channels(
        to, whole_between(label, count, 1, MAX_WAVELENGTHS), _cost("Cost a lit pair", cost, start)
    )


def _flexible_grid(start: Scenario) -> Change:
    note(
        "Slots of 12.5 GHz, and these modes. A row without a rate is left out. A mode whose width "
        "you change fills that width."
    )
    own = start.network.modes
    limited = any(mode.limits_quality for mode in own)
    columns = {
        key: column for key, column in _MODE_COLUMNS.items() if limited or key not in _QUALITY
    }
    rows = [[getattr(mode, key) for key in columns] for mode in own or _USUAL_MODES]
    typed = _fields(
        "mode", [title for title, *_ in columns.values()], [*rows, [None] * len(columns)]
    )

    def mode(row: int, texts: Sequence[str]) -> Mode:
        values: dict[str, Any] = {
            key: number_between(label, text, *limits) if text.strip() or key == "ghz" else None
            for (key, (_, label, *limits)), text in zip(columns.items(), texts, strict=True)
        }
        name = f"{rate_text(values['gbps'])} in {values['ghz']:g} GHz"
        if row >= len(own):
            return Mode(name, **values)
        old = own[row]
        name = old.name if values["gbps"] == old.gbps else name
        return replace(old, name=name, gbd=old.gbd if values["ghz"] == old.ghz else None, **values)

    return lambda to: variants.on_flexible_grid(to, [mode(*row) for row in typed.items()])


def _without_modes(start: Scenario) -> Change:
    note(
        "To set pluggables against transponders, stop buying one kind. What is installed is not "
        "paid for again, though the forecast lays it out in the modes that remain."
    )
    names = st.multiselect("Modes", [m.name for m in start.network.modes], key="what_if_modes")
    return partial(variants.without_modes, names=names)


def _band(start: Scenario) -> Change:
    labels, build = start.network.link_labels, start.build
    links = st.multiselect("Links", labels, placeholder="Every link", key="what_if_band_links")
    is_new = variants.lacks_band(start, "L")
    planned = (is_new and not (links or start.traffic.has_requests)) and st.checkbox(
        "Only where and when it pays",
        True,
        help="The plan then chooses between the band and another pair, link by link.",
        key="what_if_band_planned",
    )
    left, right = st.columns(2)
    fixed, per_km = "Cost a lit pair", "Plus, per km"
    cost = left.text_input(
        _priced(fixed, start), placeholder=figure(build.band_fixed), key="what_if_band_cost"
    )
    more = right.text_input(per_km, placeholder=figure(build.band_per_km), key="what_if_band_km")
    return lambda to: variants.with_band(
        to, "L", links or None, _cost(fixed, cost, start), _cost(per_km, more, start), planned
    )


def _rates(start: Scenario) -> Change:
    note("As many requests, at these rates. A row without a rate is left out.")
    gbps, shares = start.traffic.mix
    mix = zip(gbps.tolist(), (100 * shares).round(1).tolist(), strict=True)
    listed = list(mix) if 1 < len(gbps) <= len(_USUAL_MIX) + 1 else _USUAL_MIX
    typed = _fields("rate", ("Rate (Gb/s)", "Share of requests"), [*listed, (None, None)])

    def change(to: Scenario) -> Scenario:
        weights = defaultdict[float, float](float)
        for rate, share in typed.values():
            weight = number_between("Share", share, 0, 1e6, "%")
            weights[number_between("Rate", rate, 1, _MOST_GBPS, "Gb/s")] += weight
        return variants.with_rates(to, {rate: weight for rate, weight in weights.items() if weight})

    return change


def _fields(
    key: str, titles: Sequence[str], rows: Sequence[Sequence[float | None]]
) -> dict[int, tuple[str, ...]]:
    """Show a table of text fields, and return the rows whose first is filled in, by number."""
    columns, typed = st.columns(len(titles), gap="xsmall"), {}
    for number, row in enumerate(rows):
        texts = tuple(
            column.text_input(
                title,
                "" if value is None else f"{value:.9g}",
                key=f"what_if_{key}_{number}_{title}_{value}",
                label_visibility="collapsed" if number else "visible",
            )
            for column, title, value in zip(columns, titles, row, strict=True)
        )
        if texts[0].strip():
            typed[number] = texts
    return typed


def _policy(start: Scenario) -> Change:
    left, right = st.columns(2)
    key = left.selectbox("Setting", POLICIES, format_func=label_of)
    present = getattr(start.policy, key.removeprefix("policy."))
    value = right.selectbox(f"In place of {plain(str(present))}", _other_than(present, key))
    return partial(variants.with_policy, key=key, value=value)


def _engine(start: Scenario) -> Change:
    on = variants.uses_engine(start)
    note("Off: nothing is moved or ordered." if on else "On: it repacks ten circuits a call.")

    def change(to: Scenario) -> Scenario:
        if variants.uses_engine(to) != on:
            raise InputError(f"The engine is {'off' if on else 'on'} already.")
        return variants.engine_switched(to)

    return change


def _saved(start: Scenario) -> Change:
    name = st.selectbox("Scenario", saved_names(), placeholder="None has been saved yet")

    def change(_: Scenario) -> Scenario:
        if name is None:
            raise InputError("Save a scenario on the Scenario page first.")
        return open_saved(name)

    return change


def _cost(label: str, text: str, scenario: Scenario) -> float | None:
    currency = scenario.build.currency or ""
    return number_between(label, text, 0, _MOST_COST, currency) if text.strip() else None


def _other_than(present: object, key: str) -> list[object]:
    return [value for value in POLICIES[key] if value != present]


def _priced(label: str, scenario: Scenario) -> str:
    return f"{label} ({plain(scenario.build.currency)})" if scenario.build.currency else label


_FORMS: dict[str, Callable[[Scenario], Change]] = {
    "More load": _load,
    "A new link": _new_link,
    "Remove a link": _without_link,
    "More or fewer fibers": _pairs,
    "More channels": _channels,
    "Move to flexible grid": _flexible_grid,
    "Light the L band": _band,
    "Other modes": _flexible_grid,
    "Without some modes": _without_modes,
    "Another mix of rates": _rates,
    "Another policy": _policy,
    "Engine on or off": _engine,
    "A saved scenario": _saved,
}
