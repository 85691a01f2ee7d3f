"""What the Fibers page says: what is lit, what is on order, and what would carry all traffic."""

import numpy as np
import pandas as pd

from wdmsim.charts import palette
from wdmsim.charts.network_map import Colouring
from wdmsim.model.resources import per_link
from wdmsim.sim import tables
from wdmsim.sim.observation import regenerator_entries
from wdmsim.text import counted, listed
from wdmsim.ui.live import cuts
from wdmsim.ui.live.listings import links_of, titled
from wdmsim.ui.live.view import View, duration
from wdmsim.ui.text import Tile

_KEY = (("To spare", palette.QUIET), ("Just enough", palette.ACCENT), ("Short", palette.REJECTED))


def answer(view: View) -> str:
    seen, latest = view.seen, view.seen.latest
    text = f"{view.fibers(latest['lit'])} lit"
    text += f", {latest['on_order']:,} on order" if latest["on_order"] else ""
    if seen.engine.needed is not None:
        traffic = "remaining traffic" if seen.lost_requests and not seen.down else "traffic"
        text += f"; {latest['needed']:,.0f} would carry all {traffic}"
        text += " that has a route" if seen.engine.routeless else ""
        text += " once repaired" if seen.down else f" ({_proof(view)})"
        if misplaced := latest["needed"] <= latest["lit"] and _short_links(view):
            text += f", but with more on {counted(misplaced, 'link')}"
    return cuts.opening(f"{counted(len(seen.down), 'link')} cut" * bool(seen.down), text)


def where(view: View) -> str:
    """Return which links are short, and what the need leaves out."""
    seen, parts = view.seen, [_shortage(view)]
    if seen.down:
        detours = " and its detours" * (view.scenario.policy.restoration == "reroute")
        parts.insert(0, f"{cuts.which(view)}; the need includes what is down{detours}.")
    if exhausted := [view.network.link_labels[link] for link in _exhausted(view)]:
        parts.append(f"Dark pairs run out on {listed(exhausted)}: more needs new cable.")
    if seen.engine.needed is not None and seen.engine.routeless:
        parts.append(
            f"No pair would help {counted(seen.engine.routeless, 'circuit')} with no route."
        )
    if seen.lost_requests and not seen.down:
        lost = counted(seen.lost_requests, "request")
        parts.append(f"The need leaves out {lost} that cuts dropped for good.")
    return " ".join(parts)


def _shortage(view: View) -> str:
    network, short = view.network, _short(view)
    if view.seen.engine.needed is None:
        return f"The need is unknown: {view.scenario.engine.algorithm} cannot size this network."
    if not short.any():
        left_out = sum(left.count for left in view.seen.unplaced) > view.seen.engine.routeless
        if_moved = f", if circuits move to other {view.channel_word}s" * left_out
        return f"Every link has the fibers that today's traffic needs{if_moved}."
    worst = np.argsort(-short, kind="stable")[: np.count_nonzero(short)]
    return f"Short now: {listed([network.resource_label(r) for r in worst.tolist()])}."


def _exhausted(view: View) -> list[int]:
    """Return the links with too few dark pairs for the need, or for the engine's orders."""
    lacking = per_link(view.network, _short(view) - view.links.on_order) > view.snapshot.dark
    return sorted({*view.seen.needs_build, *np.flatnonzero(lacking).tolist()})


def figures(view: View) -> list[Tile]:
    seen, latest, word = view.seen, view.seen.latest, view.fiber_word.capitalize()
    sized, short = seen.engine.needed is not None, _short(view)
    short_links = _short_links(view)
    return [
        Tile(
            f"{word}s lit",
            f"{latest['lit']:,}",
            f"{latest['lit'] - view.network.fibers.sum():,} added since {view.date(0)}",
            "Over all links. With simplex lightpaths, a pair counts as two one-way fibers.",
        ),
        _on_order(view),
        Tile(
            "Needed now",
            f"{latest['needed']:,.0f}" if sized else "–",
            _proof(view) if sized else "",
            "The fewest that would carry every request that would be up had none been rejected: "
            "carried ones on their routes, and the others on their first route. During a cut, what "
            "it has dropped or cut off counts too, on the route that it has once repaired.",
        ),
        Tile(
            "Short by",
            view.fibers(short.sum()) if sized else "–",
            f"on {counted(short_links, 'link')}" if short_links else "no link is short" * sized,
            "What would have to be added, link by link, to meet the need. Spare fibers on one "
            "link do not help another.",
        ),
    ]


def by_need(view: View) -> Colouring | None:
    if (needed := view.seen.engine.needed) is None:
        return None
    return Colouring(np.sign(per_link(view.network, needed - view.links.lit)) + 1, _KEY)


def links_table(view: View) -> pd.DataFrame:
    network, table = view.network, links_of(view)
    limited = np.isfinite(network.fiber_limits)
    dark = np.where(limited, network.per_resource(view.snapshot.dark), np.nan)
    table = table.assign(added=table["fibers"] - network.fibers, short=_short(view))
    if view.seen.engine.needed is None:
        table["short"] = table["needed"]  # unknown too
    table = table.assign(dark=dark) if limited.any() else table
    return titled(
        table.sort_values(["short", "on_order", "added"], ascending=False, kind="stable"),
        link="Link",
        state="State",
        fibers="Lit",
        added="Of which added",
        on_order="On order",
        needed="Needed",
        short="Short by",
        dark="Dark",
    )


def regenerators_table(view: View) -> pd.DataFrame:
    table = pd.DataFrame(regenerator_entries(view.network, [view.seen]))
    return titled(table, site="Site", limit="Limit", in_use="In use", peak="Peak")


def orders_table(view: View) -> pd.DataFrame:
    table = tables.orders(view.scenario, view.seen)
    table["status"] = [
        "Lit" if o.lights <= view.seen.time else "On order" for o in view.seen.orders
    ]
    cost = ", ".join(filter(None, ["Cost", view.scenario.build.currency]))
    titles = {"ordered": "Ordered", "lights": "Lights", "status": "Status"}
    return titled(table[::-1], link="Link", pairs="Pairs", cost=cost, **titles)


def calls_table(view: View) -> pd.DataFrame:
    return titled(
        tables.calls(view.scenario, view.seen)[::-1],
        date="Date",
        repacked="Moved by repack",
        retuned="Moved by retune",
        channels_freed=view.worded("Channels freed"),
        admitted="Admitted",
        rejected="Rejected",
        needed=f"{view.fiber_word.capitalize()}s needed",
        bound="Lower bound",
        ordered="Pairs ordered",
    )


def _short(view: View) -> np.ndarray:
    needed, lit = view.seen.engine.needed, view.links.lit
    return np.zeros_like(lit) if needed is None else np.maximum(needed - lit, 0)


def _short_links(view: View) -> int:
    return int(np.count_nonzero(per_link(view.network, _short(view))))


def _proof(view: View) -> str:
    bound = view.seen.engine.bound
    return "proven minimal" if bound == view.seen.latest["needed"] else f"at least {bound:,}"


def _on_order(view: View) -> Tile:
    seen, build = view.seen, view.scenario.build
    detail = (
        "the plan lights its own" if view.snapshot.follows_plan else "the engine orders none here"
    )
    if "expand" in view.scenario.engine.actions:
        detail = f"{counted(seen.pairs_ordered, 'pair')} ordered so far"
        if build.currency or seen.order_cost != seen.pairs_ordered:
            detail += f", for {seen.order_cost:,.0f} {build.currency or ''}".rstrip()
    tip = (
        f"Ordered by the expand action. A pair lights {duration(build.lead_time)} after its order."
    )
    return Tile("On order", f"{seen.latest['on_order']:,}", detail, tip)
