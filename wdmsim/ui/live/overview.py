"""What the Overview page says: its headline, its tiles and the latest events."""

import numpy as np

from wdmsim.report.link_ends import with_ends
from wdmsim.sim.observation import Observation
from wdmsim.text import counted
from wdmsim.ui.live import cuts, orders, rates
from wdmsim.ui.live.view import View, duration, share
from wdmsim.ui.session import current_tab
from wdmsim.ui.text import Tile

_RECENT_SECONDS = 6  # at the usual speed


def answer(view: View) -> str:
    seen, idle = view.seen, view.snapshot.idle
    if not seen.offered:
        latest = seen.latest
        up, fill = counted(latest["up"], "circuit"), share(latest["used"], latest["capacity"])
        text = f"{up} up, on {fill} of the lit {view.channel_word}s"
        down = f"{counted(view.circuits_down, 'circuit')} down" * bool(view.circuits_down)
        news = down or cuts.dropped(view) or orders.missing_today(view)
        return f"{view.period()}: {cuts.opening(news, text)}"
    if point := rates.point(view):
        return "; ".join(filter(None, [f"{view.period()}: {point}", cuts.dropped(view)]))
    text = f"{view.period()}: {f'{seen.rejected:,}' if seen.rejected else 'none'} rejected"
    if seen.book:
        count = f"{seen.rejected:,}" if seen.rejected else "none"
        text = f"{view.period()}: {count} of {counted(seen.offered, view.asked)} rejected"
    if idle and (idle.rejected or seen.rejected or not seen.book):
        text += f", against {idle.rejected:,} doing nothing"
    elif not seen.book:
        text += f" of {counted(seen.offered, view.asked)}"
    added = int(seen.links.lit.sum() - view.network.fibers.sum())
    costs = [f"{view.fibers(added)} added"] if added else []
    costs += [counted(seen.moves, "move")] if seen.moves else []
    return "; ".join(
        filter(None, [text, cuts.dropped(view), orders.missing_today(view), ", ".join(costs)])
    )


def credit(view: View) -> str:
    """What the engine has bought, or why there is nothing to compare."""
    seen, idle, same = view.seen, view.snapshot.idle, view.snapshot.same_fibers
    if cut := cuts.latest(view):
        return cut
    if not view.has_arrivals:
        return (
            "This scenario has no load, growth or dates, so the page shows its standing services."
        )
    if view.asked == "order" and (view.snapshot.follows_plan or not (idle and idle.rejected)):
        return orders.story(view)
    if not idle and rates.point(view):
        return f"{rates.in_gbps(view)} The engine's repack action is off."
    if not idle:
        return (
            "The engine changes nothing in this scenario. To see what it would gain, turn on "
            "repack or expand (Scenario › Operations › Engine)."
        )
    if not (idle.rejected or seen.rejected):
        return "A twin network gets the very same requests, and does nothing about them."
    if same and seen.links.lit.sum() > view.network.fibers.sum():
        return (
            f"Of the same {counted(seen.offered, view.asked)}, the added fibers alone would have "
            f"rejected {same.rejected:,}; with the engine's moves too, it is {seen.rejected:,}."
        )
    text = f"The twin gets the same {counted(seen.offered, view.asked)}."
    text = rates.in_gbps(view) if rates.point(view) else text
    if (spared := idle.rejected - seen.rejected) > 0 and seen.moves:
        text += f" Each rejection spared has cost {seen.moves / spared:,.1f} moves."
    return text


def figures(view: View) -> list[Tile]:
    seen, latest = view.seen, view.seen.latest
    used = f"{share(latest['used'], latest['capacity'])} of lit {view.channel_word}s in use"
    fibers = [f"{latest['on_order']:,} on order"] * ("expand" in view.scenario.engine.actions)
    moved = " if all circuits moved" * bool(current_tab().schedule)
    fibers += [f"{latest['needed']:,.0f} needed{moved}"] * (seen.engine.needed is not None)
    return [
        Tile("Circuits up", f"{latest['up']:,}", used, "Requests and services carried now."),
        _arrivals(view),
        *waits(view),
        *cuts.figures(view),
        Tile(
            f"{view.fiber_word.capitalize()}s lit",
            f"{latest['lit']:,}",
            ", ".join(fibers),
            "Over all links. Needed is the fewest that would carry every request now, had none "
            "been rejected or cut, if circuits could move and with no spare for restoration.",
        ),
        fullest(view),
    ]


def _arrivals(view: View) -> Tile:
    if view.scenario.traffic.has_requests:
        return _recent(view)
    return orders.tile(view.seen.book) if view.seen.book else unplaced(view)


def fullest(view: View) -> Tile:
    tip = "The link with the largest share of its lit channels in use now. A cut link carries none."
    tip = view.worded(tip)
    if (resource := view.fullest) is None:
        return Tile("Fullest link", "None", "every link is cut or dark", tip)
    used = f"{view.links.used[resource]:,} of {view.links.capacity[resource]:,}"
    used += f" {view.channel_word}s in use"
    label = with_ends(view.network, view.network.resource_label(resource))
    return Tile("Fullest link", label, used, tip)


def waits(view: View) -> list[Tile]:
    """A tile if requests wait for the engine."""
    engine = view.seen.engine
    if "admit" not in view.scenario.engine.actions:
        return []
    mean = duration(engine.wait_days / engine.waited) if engine.waited else "–"
    details = [f"{view.seen.waiting:,} waiting"]
    details += [f"{duration(engine.longest_wait_days)} at most"] * bool(engine.waited)
    tip = "From a request's arrival to the engine's answer. One that waits is not yet rejected."
    return [Tile("Mean wait", mean, "; ".join(details), tip)]


def unplaced(view: View) -> Tile:
    count = sum(left.count for left in view.seen.unplaced)
    services = (
        f"of {counted(len(view.seen.unplaced), 'service')}" if count else "every service found room"
    )
    value = counted(count, "lightpath") if count else "None"
    return Tile("Unplaced", value, services, "Standing lightpaths that found no room.")


def _recent(view: View) -> Tile:
    days, idle = view.usual_speed * _RECENT_SECONDS, view.snapshot.idle
    rejected, offered = _lately(view.seen, days)
    detail = f"{rejected:,} of {counted(offered, 'request')}"
    return Tile(
        f"Rejected, last {duration(days)}",
        share(rejected, offered),
        f"against {share(*_lately(idle, days))} doing nothing" if idle else detail,
        "The share of recent requests that found no route with room for them."
        if view.scenario.has_spectrum
        else "The share of recent requests that found no free route and wavelength.",
    )


def _lately(seen: Observation, days: float) -> tuple[int, int]:
    series = seen.series
    then = series[max(int(np.searchsorted(series["time"], seen.time - days, side="right")) - 1, 0)]
    return seen.rejected - int(then["rejected"]), seen.offered - int(then["offered"])
