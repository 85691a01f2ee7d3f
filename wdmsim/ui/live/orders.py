"""What the Live pages say where services start and cease."""

from wdmsim.provision.waves import size_text
from wdmsim.sim.order_book import OrderBook, RejectedOrder
from wdmsim.text import capitalised, counted
from wdmsim.ui.live.view import View
from wdmsim.ui.text import Tile

_TIP = (
    "Each client or circuit that starts, by its date or by growth, is one order. One that finds "
    "no room is rejected, and waits until there is some."
)


def tile(book: OrderBook) -> Tile:
    rejected, detail = book.rejected.total(), f"of {book.offered.total():,}"
    if rejected:
        detail += f"; {book.waiting:,} still waiting"
    elif book.on_spare_room:
        detail += f"; {book.on_spare_room:,} took spare room"
    return Tile("Orders rejected", f"{rejected:,}" if rejected else "None", detail, _TIP)


def story(view: View) -> str:
    """Return what is being played, before there is anything to compare."""
    if view.snapshot.follows_plan:
        return "The plan builds on its dates. A twin gets the same orders, and builds nothing."
    if not view.snapshot.idle:
        return "Services start and cease on their dates. The engine changes nothing here."
    doing = {"repack": "repacks", "expand": "orders pairs ahead of them"}
    done = " and ".join(text for key, text in doing.items() if key in view.scenario.engine.actions)
    return f"Orders arrive on the calendar, and the engine {done or 'acts'}. Its twin does nothing."


def missing_today(view: View) -> str:
    """Return a clause on the circuits that never had a place, which are no orders."""
    book, left = view.seen.book, sum(left.count for left in view.seen.unplaced)
    return f"no room for {counted(left, 'circuit')}" if left and book and not book.waiting else ""


def described(view: View, order: RejectedOrder) -> str:
    """Return text such as "C17, 4 × 10G, Kiel to Ulm"."""
    names, size = view.network.site_names, size_text(order.size, order.gbps)
    is_named = view.scenario.traffic.services[order.service].name
    return f"{capitalised(order.name)}, {size}" + f", {names[order.a]}–{names[order.z]}" * bool(
        is_named
    )


def label(order: RejectedOrder) -> str:
    """Return what stands for an order in the log, where a click picks it by its number."""
    return f"{order.number}. {capitalised(order.name)}"
