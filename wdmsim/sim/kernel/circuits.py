"""The connections that are up or would be, and the lightpaths that they own.

A rejected request stays here until its departure, owning nothing, so that the engine can work
out what it would take to carry everything.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import view
from wdmsim.model.network import Network
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, give_back, take

# A connection's status.
VACANT, CARRIED, REJECTED, WAITING, DROPPED = range(5)
# What the engine may change about it.
PINNED, KEEPS_ROUTE, MOVABLE = range(3)

CONNECTION = np.dtype(
    [
        ("arrival", np.float64),
        ("holding", np.float64),
        ("request", np.int64),  # counted from 0 at time 0
        ("service", np.int32),  # or NOBODY, for a request
        ("a", np.int32),
        ("z", np.int32),
        ("lightpath", np.int32),  # its latest, or NOBODY
        ("status", np.int8),
        ("mobility", np.int8),
        ("protected", np.int8),  # 1 if it asks for two diverse lightpaths
    ],
    align=True,
)
LIGHTPATH = np.dtype(
    [
        ("connection", np.int32),  # NOBODY in a vacant row
        ("sibling", np.int32),  # a protection lightpath's working one, or NOBODY
        ("wavelength", np.int32),
        ("hops", np.int32),
    ]
)


class Circuits(NamedTuple):
    """Each `vacant_` array is a stack of unused rows: its size first, then the rows."""

    connections: np.ndarray
    lightpaths: np.ndarray
    arcs: np.ndarray  # [lightpath, hop]
    vacant_connections: np.ndarray
    vacant_lightpaths: np.ndarray
    risks: np.ndarray  # [arc, i]: the site that it enters, its link and its ducts, or NOBODY


def new_circuits(network: Network, site_disjoint: bool) -> Circuits:
    """Tables with no rows."""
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
    return Circuits(
        np.zeros(0, dtype=CONNECTION),
        np.zeros(0, dtype=LIGHTPATH),
        np.zeros((0, 0), dtype=np.int32),
        np.zeros(1, dtype=np.int32),
        np.zeros(1, dtype=np.int32),
        risks,
    )


def with_room(circuits: Circuits, connections: int, lightpaths: int, hops: int) -> Circuits:
    """The same circuits in tables of at least these sizes, for routes of this many hops."""
    old_rows, old_hops = circuits.arcs.shape
    vacant = np.zeros(max(lightpaths - old_rows, 0), dtype=LIGHTPATH)
    vacant["connection"] = NOBODY
    unused = np.zeros(max(connections - len(circuits.connections), 0), dtype=CONNECTION)
    arcs = np.zeros((old_rows + len(vacant), max(hops, old_hops)), dtype=np.int32)
    arcs[:old_rows, :old_hops] = circuits.arcs

    def stack(old: np.ndarray, added: int) -> np.ndarray:
        fresh = np.arange(len(old) - 2 + added, len(old) - 2, -1)
        return np.concatenate([[old[0] + added], fresh, old[1:]], dtype=np.int32, casting="unsafe")

    return Circuits(
        np.concatenate([circuits.connections, unused], dtype=CONNECTION),
        np.concatenate([circuits.lightpaths, vacant]),
        arcs,
        stack(circuits.vacant_connections, len(unused)),
        stack(circuits.vacant_lightpaths, len(vacant)),
        circuits.risks,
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
def open_connection(
    circuits: Circuits, a: int, z: int, request: int, arrival: float, holding: float
) -> int:
    """Enter a request, which waits until it is carried or rejected."""
    connection = _pop(circuits.vacant_connections)
    record = circuits.connections[connection]
    record["arrival"], record["holding"], record["request"] = arrival, holding, request
    record["service"], record["a"], record["z"], record["lightpath"] = NOBODY, a, z, NOBODY
    record["status"], record["mobility"], record["protected"] = WAITING, MOVABLE, 0
    return connection


@inline
def close_connection(circuits: Circuits, spectrum: Spectrum, connection: int, now: float) -> None:
    """Free all that a connection holds, and forget it."""
    give_up_lightpaths(circuits, spectrum, connection, now)
    circuits.connections[connection]["status"] = VACANT
    _push(circuits.vacant_connections, connection)


@inline
def give_up_lightpaths(circuits: Circuits, spectrum: Spectrum, connection: int, now: float) -> None:
    record = circuits.connections[connection]
    lightpath = record["lightpath"]
    while lightpath != NOBODY:
        lift(circuits, spectrum, lightpath, now)
        circuits.lightpaths[lightpath]["connection"] = NOBODY
        _push(circuits.vacant_lightpaths, lightpath)
        lightpath = circuits.lightpaths[lightpath]["sibling"]
    record["lightpath"] = NOBODY


@inline
def carry(
    circuits: Circuits,
    spectrum: Spectrum,
    connection: int,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> None:
    """Give a connection one more lightpath, on channels that are free."""
    record = circuits.connections[connection]
    lightpath = _pop(circuits.vacant_lightpaths)
    circuits.lightpaths[lightpath]["connection"] = connection
    circuits.lightpaths[lightpath]["sibling"] = record["lightpath"]
    record["lightpath"], record["status"] = lightpath, CARRIED
    lay(circuits, spectrum, lightpath, route, wavelength, now)


@view
def route_of(circuits: Circuits, lightpath: int) -> np.ndarray:
    return circuits.arcs[lightpath, : circuits.lightpaths[lightpath]["hops"]]


@inline
def may_take(circuits: Circuits, lightpath: int, route: np.ndarray) -> bool:
    """Whether a lightpath on this route would share no risk with its partner, if it has one."""
    owner = circuits.connections[circuits.lightpaths[lightpath]["connection"]]
    partner = owner["lightpath"]
    if partner == lightpath:
        partner = circuits.lightpaths[lightpath]["sibling"]
    if partner == NOBODY:
        return True
    risks = circuits.risks
    for arc in route:
        for other in route_of(circuits, partner):
            for mine in range(risks.shape[1]):
                risk = risks[arc, mine]
                for theirs in range(risks.shape[1] if risk != NOBODY else 0):
                    if risk == risks[other, theirs] and risk != owner["z"]:
                        return False
    return True


@inline
def lay(
    circuits: Circuits,
    spectrum: Spectrum,
    lightpath: int,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> None:
    """Put a lightpath that holds nothing onto free channels."""
    circuits.lightpaths[lightpath]["wavelength"] = wavelength
    circuits.lightpaths[lightpath]["hops"] = len(route)
    spectrum.use[wavelength] += len(route)
    for hop in range(len(route)):
        circuits.arcs[lightpath, hop] = route[hop]
        take(spectrum, route[hop] >> spectrum.shift, wavelength, lightpath, now)


@inline
def lift(circuits: Circuits, spectrum: Spectrum, lightpath: int, now: float) -> None:
    """Free a lightpath's channels. Its row keeps its route and wavelength."""
    record = circuits.lightpaths[lightpath]
    wavelength = record["wavelength"]
    spectrum.use[wavelength] -= record["hops"]
    for hop in range(record["hops"]):
        resource = circuits.arcs[lightpath, hop] >> spectrum.shift
        give_back(spectrum, resource, wavelength, lightpath, now)


@lean
def move(
    circuits: Circuits,
    spectrum: Spectrum,
    lightpath: int,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> None:
    """Move a lightpath to other channels, which are free."""
    lift(circuits, spectrum, lightpath, now)
    lay(circuits, spectrum, lightpath, route, wavelength, now)
