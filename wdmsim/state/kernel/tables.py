"""The circuits that are up or would be, and the lightpaths that they own.

A rejected request stays here until its departure, owning nothing, so that the engine can work
out what it would take to carry everything.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64, view
from wdmsim.model.lightpaths import ANY, CIRCUIT, KEEPS_ROUTE, MOVABLE, NOBODY, Signal
from wdmsim.model.network import Network
from wdmsim.state.kernel.flex import counts_use, is_flexible, mode_at, regenerates
from wdmsim.state.kernel.pools import use_regenerators
from wdmsim.state.kernel.spectrum import Spectrum, give_back, take

# A circuit's status.
VACANT, CARRIED, REJECTED, WAITING, DROPPED = range(5)

CIRCUIT_ROW = np.dtype(
    [
        ("arrival", np.float64),
        ("holding", np.float64),
        *CIRCUIT.descr,
        ("status", np.int8),
        ("lightpath", np.int32),  # the last of its last leg, or NOBODY
    ],
    align=True,
)
LIGHTPATH_ROW = np.dtype(
    [
        ("circuit", np.int32),  # NOBODY in a vacant row
        ("next", np.int32),  # its circuit's lightpath before it, or NOBODY
        ("wavelength", np.int32),
        ("hops", np.int16),
        ("leg", np.int16),
        ("width", np.int16),
        ("mode", np.int16),
        ("held_to", np.int16),  # the mode that it keeps wherever it is moved, or ANY
        ("mobility", np.int8),  # the most, whatever its circuit's: a segment keeps its route
        ("regenerated", np.bool_),  # whether it starts at a regenerator
    ]
)


class Tables(NamedTuple):
    """Each `vacant_` array is a stack of unused rows: its size first, then the rows."""

    circuits: np.ndarray
    lightpaths: np.ndarray
    arcs: np.ndarray  # [lightpath, hop]
    fibers: np.ndarray  # [lightpath, hop]: which of the resource's fibers, from 0
    vacant_circuits: np.ndarray
    vacant_lightpaths: np.ndarray
    risks: np.ndarray  # [arc, i]: the site that it enters, its link and its ducts, or NOBODY
    heads: np.ndarray  # the site that each arc enters


def new_tables(network: Network, site_disjoint: bool) -> Tables:
    """Return tables with no rows."""
    sites, links = len(network.sites), len(network.links)
    most_ducts = max((len(link.ducts) for link in network.links), default=0)
    risks = np.full((2 * links, 2 + most_ducts), NOBODY, dtype=np.int32)
    risks[:, 0] = network.heads if site_disjoint else NOBODY
    risks[:, 1] = sites + np.arange(2 * links) // 2
    ducts = {duct: sites + links + index for index, duct in enumerate(network.ducts)}
    for index, link in enumerate(network.links):
        if link.ducts:
            own = [ducts[duct] for duct in link.ducts]
            risks[2 * index : 2 * index + 2, 2 : 2 + len(own)] = own
    return Tables(
        np.zeros(0, dtype=CIRCUIT_ROW),
        np.zeros(0, dtype=LIGHTPATH_ROW),
        np.zeros((0, 0), dtype=np.int32),
        np.zeros((0, 0), dtype=np.int16),
        np.zeros(1, dtype=np.int32),
        np.zeros(1, dtype=np.int32),
        risks,
        network.heads,
    )


def with_room(tables: Tables, circuits: int, lightpaths: int, hops: int) -> Tables:
    """Return the same circuits in tables of at least these sizes, for routes of this many hops."""
    old_rows, old_hops = tables.arcs.shape
    vacant = np.zeros(max(lightpaths - old_rows, 0), dtype=LIGHTPATH_ROW)
    vacant["circuit"] = NOBODY
    unused = np.zeros(max(circuits - len(tables.circuits), 0), dtype=CIRCUIT_ROW)
    unused["lightpath"] = NOBODY

    def widened(old: np.ndarray) -> np.ndarray:
        new = np.zeros((old_rows + len(vacant), max(hops, old_hops)), dtype=old.dtype)
        new[:old_rows, :old_hops] = old
        return new

    def stack(old: np.ndarray, added: int) -> np.ndarray:
        fresh = np.arange(len(old) - 2 + added, len(old) - 2, -1)
        return np.concatenate([[old[0] + added], fresh, old[1:]], dtype=np.int32, casting="unsafe")

    return tables._replace(
        circuits=np.concatenate([tables.circuits, unused], dtype=CIRCUIT_ROW),
        lightpaths=np.concatenate([tables.lightpaths, vacant]),
        arcs=widened(tables.arcs),
        fibers=widened(tables.fibers),
        vacant_circuits=stack(tables.vacant_circuits, len(unused)),
        vacant_lightpaths=stack(tables.vacant_lightpaths, len(vacant)),
    )


@inline
def _pop(stack: np.ndarray) -> int:
    stack[0] -= 1
    return stack[stack[0] + 1]


@inline
def _push(stack: np.ndarray, row: int) -> None:
    stack[0] += 1
    stack[stack[0]] = row


@inline
def open_circuit(
    tables: Tables, a: int, z: int, gbps: float, request: int, arrival: float, holding: float
) -> int:
    """Enter a request, which waits until it is carried or rejected."""
    circuit = _pop(tables.vacant_circuits)
    record = tables.circuits[circuit]
    record["arrival"], record["holding"], record["request"] = arrival, holding, request
    record["service"], record["a"], record["z"], record["lightpath"] = NOBODY, a, z, NOBODY
    record["unit"], record["priority"], record["protected"] = 0, 0, 0
    record["status"], record["mobility"] = WAITING, MOVABLE
    record["gbps"], record["mode"], record["protection_mode"] = gbps, ANY, ANY
    return circuit


@inline
def close_circuit(tables: Tables, spectrum: Spectrum, circuit: int, now: float) -> None:
    """Free all that a circuit holds, and forget it."""
    give_up_lightpaths(tables, spectrum, circuit, now)
    tables.circuits[circuit]["status"] = VACANT
    _push(tables.vacant_circuits, circuit)


@inline
def give_up_lightpaths(tables: Tables, spectrum: Spectrum, circuit: int, now: float) -> None:
    record = tables.circuits[circuit]
    lightpath = record["lightpath"]
    while lightpath != NOBODY:
        lift(tables, spectrum, lightpath, now)
        vacate(tables, lightpath)
        lightpath = tables.lightpaths[lightpath]["next"]
    record["lightpath"] = NOBODY


@inline
def vacate(tables: Tables, lightpath: int) -> None:
    """Give back the row of a lightpath that holds nothing."""
    tables.lightpaths[lightpath]["circuit"] = NOBODY
    _push(tables.vacant_lightpaths, lightpath)


@inline
def add_lightpath(tables: Tables, circuit: int, leg: int, held_to: int) -> int:
    """Return a new row at the far end of a circuit's leg. It holds nothing yet."""
    record, rows = tables.circuits[circuit], tables.lightpaths
    lightpath, later, earlier = _pop(tables.vacant_lightpaths), NOBODY, record["lightpath"]
    while earlier != NOBODY and rows[earlier]["leg"] > leg:
        later, earlier = earlier, rows[earlier]["next"]
    row = rows[lightpath]
    row["circuit"], row["leg"], row["next"] = circuit, leg, earlier
    row["held_to"], row["mobility"], row["regenerated"] = held_to, MOVABLE, False
    if later == NOBODY:
        record["lightpath"] = lightpath
    else:
        rows[later]["next"] = lightpath
    return lightpath


@inline
def carry(
    tables: Tables,
    spectrum: Spectrum,
    circuit: int,
    leg: int,
    route: np.ndarray,
    wavelength: int,
    held_to: int,
    now: float,
) -> None:
    """Give a circuit's leg one more lightpath, on channels that are free."""
    lay(tables, spectrum, add_lightpath(tables, circuit, leg, held_to), route, wavelength, now)
    tables.circuits[circuit]["status"] = CARRIED


@view
def route_of(tables: Tables, lightpath: int) -> np.ndarray:
    return tables.arcs[lightpath, : tables.lightpaths[lightpath]["hops"]]


@inline
def signal_on(tables: Tables, circuit: int, leg: int) -> Signal:
    record = tables.circuits[circuit]
    return Signal(record["gbps"], as_int64(record["protection_mode"] if leg else record["mode"]))


@inline
def signals_on(tables: Tables, circuit: int) -> tuple[Signal, Signal]:
    """Return the signals on a circuit's working and protection legs."""
    return signal_on(tables, circuit, as_int64(0)), signal_on(tables, circuit, as_int64(1))


@inline
def signal_of(tables: Tables, lightpath: int) -> Signal:
    row = tables.lightpaths[lightpath]
    return Signal(tables.circuits[row["circuit"]]["gbps"], as_int64(row["held_to"]))


@inline
def signal_for(
    tables: Tables,
    spectrum: Spectrum,
    owner: tuple[int, int],
    route: np.ndarray,
    first: int,
    mode: int,
) -> Signal:
    """Return the signal of a circuit's leg, held to `mode` if that is not the one it would take."""
    own = signal_on(tables, owner[0], owner[1])
    if mode == ANY or not is_flexible(spectrum.flex):
        return own
    return own if mode_at(spectrum.flex, own, route, first)[0] == mode else Signal(own.gbps, mode)


@inline
def mobility_of(tables: Tables, lightpath: int) -> int:
    row = tables.lightpaths[lightpath]
    return min(row["mobility"], tables.circuits[row["circuit"]]["mobility"])


@inline
def run_of(tables: Tables, spectrum: Spectrum, lightpath: int) -> tuple[int, int]:
    """Return a lightpath's first slot and its width."""
    row = tables.lightpaths[lightpath]
    return as_int64(row["wavelength"]), as_int64(row["width"] if is_flexible(spectrum.flex) else 1)


@inline
def ends_of(tables: Tables, lightpath: int) -> tuple[int, int]:
    """Return a lightpath's own two sites, which are its circuit's only if its leg has no other."""
    last = tables.lightpaths[lightpath]["hops"] - 1
    return tables.heads[tables.arcs[lightpath, 0] ^ 1], tables.heads[tables.arcs[lightpath, last]]


@inline
def may_take(tables: Tables, lightpath: int, route: np.ndarray) -> bool:
    """Return whether a lightpath on this route would share no risk with its circuit's other leg."""
    row = tables.lightpaths[lightpath]
    owner = tables.circuits[row["circuit"]]
    other = owner["lightpath"]
    while other != NOBODY:
        is_partner = tables.lightpaths[other]["leg"] != row["leg"]
        if is_partner and _share_a_risk(tables.risks, route, route_of(tables, other), owner["z"]):
            return False
        other = tables.lightpaths[other]["next"]
    return True


@inline
def _share_a_risk(risks: np.ndarray, route: np.ndarray, partner: np.ndarray, end: int) -> bool:
    for arc in route:
        for other in partner:
            for mine in range(risks.shape[1]):
                risk = risks[arc, mine]
                for theirs in range(risks.shape[1] if risk != NOBODY else 0):
                    if risk == risks[other, theirs] and risk != end:
                        return True
    return False


@inline
def lay(
    tables: Tables,
    spectrum: Spectrum,
    lightpath: int,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> None:
    """Put a lightpath that holds nothing onto free channels, on each hop's first free fiber."""
    run = _tune(tables, spectrum, lightpath, route, as_int64(wavelength), now)
    for hop in range(len(route)):
        tables.arcs[lightpath, hop] = route[hop]
        resource = as_int64(route[hop] >> spectrum.shift)
        tables.fibers[lightpath, hop] = take(spectrum, resource, as_int64(ANY), run, lightpath, now)


@inline
def lay_again(tables: Tables, spectrum: Spectrum, lightpath: int, now: float) -> None:
    """Put a lightpath where its row says, and on the fibers that it names if those are free."""
    route, first = route_of(tables, lightpath), as_int64(tables.lightpaths[lightpath]["wavelength"])
    run = _tune(tables, spectrum, lightpath, route, first, now)
    for hop in range(len(route)):
        resource, fiber = route[hop] >> spectrum.shift, as_int64(tables.fibers[lightpath, hop])
        tables.fibers[lightpath, hop] = take(spectrum, resource, fiber, run, lightpath, now)


@inline
def _tune(
    tables: Tables, spectrum: Spectrum, lightpath: int, route: np.ndarray, first: int, now: float
) -> tuple[int, int]:
    """Give a lightpath its mode, and count its slots and regenerators. Return its run."""
    row = tables.lightpaths[lightpath]
    mode, width = mode_at(spectrum.flex, signal_of(tables, lightpath), route, first)
    row["wavelength"], row["hops"], row["mode"], row["width"] = first, len(route), mode, width
    for slot in range(first, first + width * counts_use(spectrum.flex)):
        spectrum.use[slot] += len(route)
    if regenerates(spectrum.flex):
        owner = tables.circuits[row["circuit"]]
        row["regenerated"] = tables.heads[route[0] ^ 1] != owner["a"]
        if row["regenerated"] or tables.heads[route[len(route) - 1]] != owner["z"]:
            row["held_to"], row["mobility"] = mode, KEEPS_ROUTE
        if row["regenerated"]:
            use_regenerators(spectrum.flex, route[0], owner["gbps"], mode, as_int64(1), now)
    return first, width


@inline
def lift(tables: Tables, spectrum: Spectrum, lightpath: int, now: float) -> None:
    """Free a lightpath's channels. Its row keeps its route, wavelength and fibers."""
    run, hops = run_of(tables, spectrum, lightpath), tables.lightpaths[lightpath]["hops"]
    for slot in range(run[0], run[0] + run[1] * counts_use(spectrum.flex)):
        spectrum.use[slot] -= hops
    if is_flexible(spectrum.flex) and tables.lightpaths[lightpath]["regenerated"]:
        gbps, mode = signal_of(tables, lightpath)
        use_regenerators(spectrum.flex, tables.arcs[lightpath, 0], gbps, mode, as_int64(-1), now)
    for hop in range(hops):
        resource = tables.arcs[lightpath, hop] >> spectrum.shift
        give_back(spectrum, resource, tables.fibers[lightpath, hop], run, now)


@lean
def move(
    tables: Tables,
    spectrum: Spectrum,
    lightpath: int,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> None:
    """Move a lightpath to other channels, which are free."""
    lift(tables, spectrum, lightpath, now)
    lay(tables, spectrum, lightpath, route, wavelength, now)
