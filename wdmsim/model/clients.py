"""Clients, such as a 10GE, as arrays. A wave is a circuit that clients share."""

import numpy as np

from wdmsim.model.lightpaths import NOBODY

CLIENT = np.dtype(
    [
        ("service", np.int32),
        ("unit", np.int32),  # which of its service's clients it is, from 0
        ("gbps", np.float64),
        ("wave_service", np.int32),  # the `service` and the `unit` of the circuit that it rides
        ("wave_unit", np.int32),
    ]
)
NO_CLIENTS = np.zeros(0, dtype=CLIENT)


def waves_of(clients: np.ndarray, circuits: np.ndarray) -> np.ndarray:
    """Return the index of each client's wave among these circuits, or NOBODY."""
    if len(circuits) == 0:
        return np.full(len(clients), NOBODY)
    keys = (circuits["service"].astype(np.int64) << 32) + circuits["unit"]
    wanted = (clients["wave_service"].astype(np.int64) << 32) + clients["wave_unit"]
    order = np.argsort(keys)
    found = order[np.minimum(keys[order].searchsorted(wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, NOBODY)


def riders_by_lead(clients: np.ndarray, circuits: np.ndarray) -> dict[int, tuple[int, ...]]:
    """Return the services that ride these circuits, by the service to which their waves belong."""
    riding, found = clients[waves_of(clients, circuits) != NOBODY], dict[int, list[int]]()
    for lead, service in sorted({*riding[["wave_service", "service"]].tolist()}):
        found.setdefault(lead, []).append(service)
    return {lead: tuple(services) for lead, services in found.items()}
