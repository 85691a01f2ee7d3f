"""The list of options to compare, and the form that adds one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from wdmsim.editing import variants
from wdmsim.editing.saved import open_saved, saved_names
from wdmsim.errors import InputError
from wdmsim.formats.network_table import great_circle_km
from wdmsim.model.limits import MAX_LINK_KM, MAX_WAVELENGTHS
from wdmsim.model.scenario import Scenario
from wdmsim.sim.kernel.rules import ROUTING_RULES, WAVELENGTH_RULES
from wdmsim.studies.differences import label_of
from wdmsim.ui.once import button_once
from wdmsim.ui.session import results
from wdmsim.ui.text import heading, note, plain, problem

MOST_OPTIONS = 6  # beside the base, so that each has a colour of its own
POLICIES: dict[str, tuple[object, ...]] = {
    "policy.routing": ROUTING_RULES,
    "policy.wavelength": WAVELENGTH_RULES,
    "policy.metric": ("km", "hops"),
    "policy.k": (1, 2, 3, 5, 10),
    "policy.rearrange": (0, 1, 2, 3),
}

_KEY, _EDITION, _REFUSAL = "what_if_options", "what_if_edition", "what_if_refusal"

Make = Callable[[], Scenario]


def current_options(scenario: Scenario) -> list[Scenario]:
    if _KEY not in results():
        results()[_KEY] = variants.usual_options(scenario)
    return results()[_KEY]


def options_edition() -> int:
    """Goes up whenever the list changes."""
    return results().get(_EDITION, 0)


def _set_options(options: list[Scenario]) -> None:
    results().update({_KEY: options, _EDITION: options_edition() + 1})


def add_option(scenario: Scenario, make: Make) -> None:
    """For a callback. It replaces an option of the same name, or the oldest if there is no room."""
    try:
        option = make()
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
    else:
        others = [other for other in current_options(scenario) if other.name != option.name]
        _set_options([*others, option][-MOST_OPTIONS:])


def edit_options(scenario: Scenario) -> None:
    options = current_options(scenario)
    for place, option in enumerate(options):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(option.name, width="stretch")
            remove = partial(_set_options, options[:place] + options[place + 1 :])
            button_once("Remove", f"what_if_remove_{place}", remove, type="tertiary")
    if len(options) == MOST_OPTIONS:
        note("Remove an option to add another.")
        return
    heading("Add an option")
    starts = [scenario, *options]
    left, right = st.columns(2)
    form = _FORMS[left.selectbox("Change", _FORMS, key="what_if_change")]
    start = starts[right.selectbox("To", range(len(starts)), format_func=lambda n: starts[n].name)]
    make = form(start)

    def named() -> Scenario:
        option = make()
        plain_name = start is scenario or form is _saved
        return option if plain_name else replace(option, name=f"{start.name}, {option.name}"[:200])

    button_once("Add", "what_if_add", partial(add_option, scenario, named), type="primary")
    if refusal := st.session_state.pop(_REFUSAL, None):
        problem(refusal)


def _load(start: Scenario) -> Make:
    names, (left, right) = start.network.site_names, st.columns(2)
    percent = left.number_input("By (%)", -95, 1_000, 50, step=10)
    site = right.selectbox(
        "Where",
        [None, *range(len(names))],
        format_func=lambda site: "Everywhere" if site is None else names[site],
        placeholder="Everywhere",
    )
    return partial(variants.more_load, start, percent, site)


def _new_link(start: Scenario) -> Make:
    network, (left, right) = start.network, st.columns(2)
    sites, name_of = range(len(network.sites)), network.site_names.__getitem__
    a = left.selectbox("A end", sites, format_func=name_of)
    apart = [site for site in sites if site != a and not network.arcs_between(a, site)]
    z = right.selectbox("Z end", apart or sites, format_func=name_of)
    straight = great_circle_km(network.sites[a], network.sites[z])
    usual = straight or (float(network.km.mean()) if network.lengths_known else None)
    km = left.number_input("Length (km)", 0.0, float(MAX_LINK_KM), usual, 10.0, "%.0f")
    cost = right.number_input(_priced("Cost to build", start), 0.0, 1e12, 0.0, 1.0, "%g")
    return partial(variants.new_link, start, a, z, km, cost)


def _without_link(start: Scenario) -> Make:
    labels = start.network.link_labels
    link = st.selectbox("Link", range(len(labels)), format_func=labels.__getitem__)
    return partial(variants.without_link, start, link)


def _pairs(start: Scenario) -> Make:
    labels, (left, right) = start.network.link_labels, st.columns([2, 1])
    links = left.multiselect("Links", range(len(labels)), format_func=labels.__getitem__)
    pairs = right.number_input("Pairs on each", -100, 100, 1, help="Negative to remove pairs.")
    return partial(variants.more_pairs, start, links, pairs)


def _channels(start: Scenario) -> Make:
    left, right = st.columns(2)
    usual = min(2 * start.network.wavelengths, MAX_WAVELENGTHS)
    channels = left.number_input("Channels a fiber", 1, MAX_WAVELENGTHS, usual)
    label, price = _priced("Cost a lit pair", start), start.build.channel_upgrade
    cost = right.number_input(label, 0.0, 1e12, price, 1.0, "%g")
    return partial(variants.with_channels, start, channels, cost)


def _policy(start: Scenario) -> Make:
    left, right = st.columns(2)
    key = left.selectbox("Setting", POLICIES, format_func=label_of)
    present = getattr(start.policy, key.removeprefix("policy."))
    value = right.selectbox(f"In place of {plain(str(present))}", _other_than(present, key))
    return partial(variants.with_policy, start, key, value)


def _engine(start: Scenario) -> Make:
    on = variants.uses_engine(start)
    note("Off: nothing is moved or ordered." if on else "On: it repacks ten circuits a call.")
    return partial(variants.engine_switched, start)


def _saved(start: Scenario) -> Make:
    name = st.selectbox("Scenario", saved_names(), placeholder="None has been saved yet")

    def opened() -> Scenario:
        if name is None:
            raise InputError("Save a scenario on the Scenario page first.")
        return open_saved(name)

    return opened


def _other_than(present: object, key: str) -> list[object]:
    return [value for value in POLICIES[key] if value != present]


def _priced(label: str, scenario: Scenario) -> str:
    return f"{label} ({plain(scenario.build.currency)})" if scenario.build.currency else label


_FORMS: dict[str, Callable[[Scenario], Make]] = {
    "More load": _load,
    "A new link": _new_link,
    "Remove a link": _without_link,
    "More or fewer fibers": _pairs,
    "More channels": _channels,
    "Another policy": _policy,
    "Engine on or off": _engine,
    "A saved scenario": _saved,
}
