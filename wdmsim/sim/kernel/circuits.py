"""The connections that are up or would be, and the lightpaths that they own.

A rejected request stays here until its departure, owning nothing, so that the engine can work
out what it would take to carry everything.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import view
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, give_back, take

# A connection's status.
VACANT, CARRIED, REJECTED, WAITING = range(4)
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
        ("lightpath", np.int32),  # its first, or NOBODY
        ("status", np.int8),
        ("mobility", np.int8),
    ],
    align=True,
)
LIGHTPATH = np.dtype(
    [
        ("connection", np.int32),  # NOBODY in a vacant row
        ("sibling", np.int32),  # the connection's next lightpath, or NOBODY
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


def new_circuits() -> Circuits:
    """Tables with no rows."""
    return Circuits(
        np.zeros(0, dtype=CONNECTION),
        np.zeros(0, dtype=LIGHTPATH),
        np.zeros((0, 0), dtype=np.int32),
        np.zeros(1, dtype=np.int32),
        np.zeros(1, dtype=np.int32),
    )


def with_room(circuits: Circuits, rows: int, hops: int) -> Circuits:
    """The same circuits in tables of at least this many rows, for routes of this many hops."""
    old_rows, old_hops = circuits.arcs.shape
    added = max(rows - old_rows, 0)
    vacant = np.zeros(added, dtype=LIGHTPATH)
    vacant["connection"] = NOBODY
    arcs = np.zeros((old_rows + added, max(hops, old_hops)), dtype=np.int32)
    arcs[:old_rows, :old_hops] = circuits.arcs

    def stack(old: np.ndarray) -> np.ndarray:
        fresh = np.arange(old_rows + added - 1, old_rows - 1, -1)
        return np.concatenate([[old[0] + added], fresh, old[1:]], dtype=np.int32, casting="unsafe")

    return Circuits(
        np.concatenate([circuits.connections, np.zeros(added, CONNECTION)], dtype=CONNECTION),
        np.concatenate([circuits.lightpaths, vacant]),
        arcs,
        stack(circuits.vacant_connections),
        stack(circuits.vacant_lightpaths),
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
    record["status"], record["mobility"] = WAITING, MOVABLE
    return connection


@inline
def close_connection(circuits: Circuits, spectrum: Spectrum, connection: int, now: float) -> None:
    """Free all that a connection holds, and forget it."""
    record = circuits.connections[connection]
    lightpath = record["lightpath"]
    while lightpath != NOBODY:
        lift(circuits, spectrum, lightpath, now)
        circuits.lightpaths[lightpath]["connection"] = NOBODY
        _push(circuits.vacant_lightpaths, lightpath)
        lightpath = circuits.lightpaths[lightpath]["sibling"]
    record["status"] = VACANT
    _push(circuits.vacant_connections, connection)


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
    spectrum.use[record["wavelength"]] -= record["hops"]
    for arc in route_of(circuits, lightpath):
        give_back(spectrum, arc >> spectrum.shift, record["wavelength"], lightpath, now)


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
