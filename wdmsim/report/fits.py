"""What is shown of whether an order fits."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from wdmsim.charts.fit import fit_map
from wdmsim.model.bands import channel_word
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.optics.shortfall import OF_THE_SIGNAL
from wdmsim.planning.goals import cost_unit, in_grid_words
from wdmsim.report import waves
from wdmsim.report.columns import LENGTH, LINK, ROLE, cost, lightpath, meanings, route
from wdmsim.report.parts import Chart, Column, Finding, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.costs import money
from wdmsim.studies.fits.wording import run_text
from wdmsim.text import counted, listed, rate_text, sentence

_FIXES = (
    "Moves cost nothing and interrupt no circuit, so they come first. Pairs are the cheapest that "
    "open a channel from end to end, within each link's dark pairs."
)

_MOST_MOVES = 3  # that are spelt out


def fixes_tip(scenario: Scenario) -> str:
    return _FIXES.replace("a channel", "a gap") if scenario.is_flexible else _FIXES


def title(record: Record) -> str:
    summary = record.summary
    rate = f" at {rate_text(summary['circuit_gbps'])}" if record.scenario.is_flexible else ""
    if client_gbps := summary.get("client_gbps"):
        rate = f", of clients at {rate_text(client_gbps)}"
    return f"An order for {summary['a']}–{summary['z']}{rate}"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary, scenario, placed = record.summary, record.scenario, record.summary["lightpaths"]
    if shared := summary.get("waves"):
        yield from _on_spare_room(record, shared)
        if summary["count"] == 0:
            return
    placed = [entry for entry in placed if not entry.get("segment")]
    asked = summary["count"] * (2 if summary.get("protected") else 1)
    meaning, detail = (
        "With nothing moved or lit.",
        "half for protection" * (asked > summary["count"]),
    )
    yield KeyFigure("Fit today", len(placed), "lightpaths", meaning, detail, asked > 1, asked)
    free = [candidate["free"] for candidate in summary["candidates"]]
    meaning = "Channels that are free from end to end, on the candidate route that has the most."
    detail = f"on the best of {counted(len(free), 'candidate route')}" if free else "no route"
    if scenario.is_flexible:
        # A regenerated circuit needs no one gap from end to end.
        if len(placed) == len(summary["lightpaths"]) and summary["cause"] not in OF_THE_SIGNAL:
            yield _widest_gap(record)
    else:
        label, unit, meaning = (
            in_grid_words(scenario.network, text) for text in ("Free channels", "channels", meaning)
        )
        yield KeyFigure(label, max(free, default=0), unit, meaning, detail)
    if summary["fits"]:
        legs = _legs(summary["lightpaths"])
        hops = max(sum(path["hops"] for path in leg) for leg in legs)
        meaning = "Of the order's longest route."
        if scenario.network.lengths_known:
            km = round(max(sum(path["km"] for path in leg) for leg in legs))
            yield KeyFigure("Length", km, "km", meaning, counted(hops, "link"))
        else:
            yield KeyFigure("Length", hops, "links", meaning)
        if (margin_db := summary.get("margin_db")) is not None:
            meaning = "The OSNR to spare on its worst segment, beyond the system margin."
            modes = dict.fromkeys(path["mode"] for path in summary["lightpaths"])
            yield KeyFigure("Margin", round(margin_db, 1), "dB", meaning, listed([*modes]))
        yield _price(record)
        return
    if summary["cause"] in OF_THE_SIGNAL:
        if short_db := summary["short_db"]:
            meaning = "In the mode and on the candidate route that come nearest."
            yield KeyFigure("Short by", round(short_db, 1), "dB", meaning, "cause: quality")
        else:
            yield KeyFigure("Cause", summary["cause"], "", meanings(scenario)[summary["cause"]])
        return
    meaning = "The full link on the most routes or, if a route has room, its fullest link."
    link, cause = summary["bottleneck"] or "None", f"cause: {summary['cause']}"
    yield KeyFigure("Bottleneck", link, "", meaning, cause)
    for fix in summary["fixes"][:1]:
        moves, pairs = len(fix["moves"]), sum(entry["fibers"] for entry in fix["pairs"])
        steps = [f"move {counted(moves, 'circuit')}"] * bool(moves)
        steps += [f"light {counted(pairs, 'pair')}"] * bool(pairs)
        price = f"at a cost of {money(fix['cost'], scenario)}" if fix["cost"] else "at no cost"
        yield KeyFigure(
            "Cheapest fix", ", ".join(steps).capitalize(), "", fixes_tip(scenario), price
        )
        meaning = "In the cheapest fix."
        yield KeyFigure("To move", moves, "circuits", meaning, leads=False)
        yield KeyFigure("To light", pairs, "pairs", meaning, leads=False)
        yield KeyFigure("Cost", fix["cost"], cost_unit(scenario), meaning, leads=False)


def _on_spare_room(record: Record, shared: list[dict[str, Any]]) -> Iterator[KeyFigure]:
    taken, gbps = sum(wave["takes"] for wave in shared), record.summary["client_gbps"]
    meaning, detail = (
        "Those that ride waves which stand today.",
        f"on {counted(len(shared), 'wave')}",
    )
    yield KeyFigure("On spare room", taken, "clients", meaning, detail)
    if record.summary["count"] == 0:
        left = sum(wave["gbps"] - wave["used_gbps"] for wave in shared) - taken * gbps
        yield KeyFigure(
            "Left over", left, "Gb/s", "On those waves, with the order.", "with the order"
        )
        meaning = "No wave is added. Client ports are not priced."
        yield KeyFigure("Cost", 0, cost_unit(record.scenario), meaning, "nothing to buy")


def _legs(entries: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    firsts = [index for index, entry in enumerate(entries) if not entry.get("segment")]
    return [entries[start:end] for start, end in pairwise([*firsts, len(entries)])]


def _price(record: Record) -> KeyFigure:
    summary, meaning = record.summary, "Of the order's transponders and regenerators."
    counts = Counter[str]()
    for item in summary.get("bill", ()):
        counts[item["kind"].removesuffix("s")] += item["count"]
    parts = [counted(count, kind) for kind, count in counts.items()]
    if not summary.get("price"):
        detail = f"{listed(parts)}, with no price stated" if parts else "nothing to move or light"
        return KeyFigure("Cost", 0, cost_unit(record.scenario), meaning, detail)
    return KeyFigure("Cost", summary["price"], cost_unit(record.scenario), meaning, listed(parts))


def _widest_gap(record: Record) -> KeyFigure:
    unit = f"{channel_word(record.scenario.network)}s"
    meaning = (
        f"The most {unit} that are free side by side and from end to end, on the candidate route "
        "that comes nearest to the width needed."
    )
    if not (within := [entry for entry in record.summary["candidates"] if entry["slots"]]):
        return KeyFigure("Widest gap", "None", unit, meaning, "no route is usable")
    best = max(within, key=lambda entry: entry["widest_gap"] - entry["slots"])
    detail = f"{rate_text(record.summary['circuit_gbps'])} needs {best['slots']:,}"
    return KeyFigure("Widest gap", best["widest_gap"], unit, meaning, detail)


def findings(record: Record) -> Iterator[Finding]:
    for number, fix in enumerate(record.summary["fixes"]):
        few = len(fix["moves"]) <= _MOST_MOVES and not fix["pairs"]
        steps = (
            [_move(record.scenario.network, move) for move in fix["moves"]]
            if few
            else [sentence(fix["action"])]
        )
        then = [f"It then fits {fix['place']}."] if "place" in fix else []
        yield "Or" if number else "Fix", " ".join([*steps, *then])


def _move(network: Network, move: dict[str, Any]) -> str:
    old, new = move["from"], move["to"]
    way = f"via {', '.join(new['route'][1:-1])}" if new["hops"] > 1 else "on the direct link"
    way = "on the same route" if new["links"] == old["links"] else way
    before, after = (
        run_text(network, place["wavelength"] - 1, place.get("slots", 1)) for place in (old, new)
    )
    return f"Move {move['circuit']} from {before} to {after}, {way}."


def charts(record: Record) -> Iterator[Chart]:
    summary, network = record.summary, record.scenario.network
    plan = summary["fixes"][0] if summary["fixes"] else summary
    labels = [network.resource_label(resource) for resource in range(network.resource_count)]
    bottleneck = summary["bottleneck"] and labels.index(summary["bottleneck"])
    to_light = [network.link_labels.index(entry["link"]) for entry in plan.get("pairs", ())]
    routes = [arcs_of(network, entry) for entry in plan["lightpaths"]]
    routes += [arcs_of(network, leg) for wave in summary.get("waves", ()) for leg in wave["legs"]]
    caption = "The order's routes are green: after the cheapest fix, if it needs one."
    yield Chart("Map", caption, fit_map(network, routes, bottleneck, to_light))


def arcs_of(network: Network, entry: dict[str, Any]) -> list[int]:
    """Return the arcs of an entry that gives its `route` as sites, and its `links`."""
    hops = zip(entry["links"], entry["route"], strict=False)
    return [2 * link + (network.links[link].a != network.site_index[site]) for link, site in hops]


def tables(record: Record) -> Iterator[Table]:
    summary, frames = record.summary, record.tables
    rows = [entry | {"number": n} for n, entry in enumerate(summary["candidates"], start=1)]
    scenario, word = record.scenario, channel_word(record.scenario.network)
    room = [Column("free", "Free end to end", f"{word}s", short="Free")]
    if scenario.is_flexible:
        room = [
            Column("slots", "Needs", f"{word}s"),
            Column("widest_gap", "Widest gap", f"{word}s"),
        ]
    columns = [
        *(Column("number", "Candidate", "number", short="No."), route("route", "Route"), LENGTH),
        *room,
        Column("fullest", "Fullest link", short=""),
        Column("spare", "Free there", f"{word}s", short=""),
    ]
    yield waves.table(scenario, summary.get("waves", []), "Waves with room", printed=8)
    note, empty = "In the policy's order.", "No route between the two sites is usable."
    yield Table("Candidate routes", rows, columns, note, empty, printed=10 * bool(summary["count"]))
    note = "After the cheapest fix, if the order needs one."
    columns = [ROLE] * summary.get("protected", False) + lightpath(scenario)
    yield Table(
        "Lightpaths",
        lambda: frames["lightpaths"],
        columns,
        note,
        "None can be carried." * bool(summary["count"]),
    )
    columns = [
        *(Column("circuit", "Circuit"), route("from.route", "From route", short="")),
        *(Column("from.wavelength", f"From {word}", "number"), route("to.route", "To route")),
        Column("to.wavelength", f"To {word}", "number"),
        *[Column("to.slots", "Width", f"{word}s")] * scenario.is_flexible,
    ]
    moves = [move for fix in summary["fixes"][:1] for move in fix["moves"]]
    free = f"free {word}s" if scenario.is_flexible else f"a free {word}"
    note = f"In this order, each goes to {free}, so none is interrupted."
    yield Table("Circuits to move", moves, columns, note, printed=len(moves))
    columns = [Column("fix", "Fix", "number"), LINK, Column("fibers", "To light", "pairs")]
    columns.append(cost(record.scenario))
    yield Table("Pairs to light", lambda: frames["pairs"], columns, "Fix 1 is the cheapest.")
