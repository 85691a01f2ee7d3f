"""When the grid changes, a circuit in place keeps its frequency or has to be retuned."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.planning.demand import with_services


@dataclass(frozen=True)
class Retuned:
    """A service whose frequency the new grid lacks."""

    service: int  # its index in the other scenario
    name: str | None
    a: str
    z: str
    count: int
    channel: int  # on the old grid, from 1
    thz: float


def carry_over(base: Scenario, other: Scenario) -> tuple[Scenario, list[Retuned]]:
    """`other`, with each channel that it inherits from `base` moved to the same frequency.

    A service whose frequency is gone or reserved is listed, and left free to take any channel.
    """
    old, new = base.network.frequencies_thz().tolist(), other.network.frequencies_thz().tolist()
    if old == new[: len(old)]:
        return other, []
    in_place = {_identity(service, base.network) for service in base.traffic.services}
    wavelength_at = {thz: wavelength for wavelength, thz in enumerate(new)}
    services, retuned = list(other.traffic.services), []
    for index, service in enumerate(services):
        if service.wavelength is None or _identity(service, other.network) not in in_place:
            continue
        thz = old[service.wavelength]
        if thz in wavelength_at and _is_open(wavelength_at[thz], service, other.network):
            services[index] = replace(service, wavelength=wavelength_at[thz])
        else:
            services[index] = replace(service, wavelength=None, pinned=False)
            a, z = (other.network.site_names[end] for end in (service.a, service.z))
            channel = service.wavelength + 1
            retuned.append(Retuned(index, service.name, a, z, service.count, channel, thz))
    return with_services(other, tuple(services)), retuned


def _identity(service: Service, network: Network) -> Hashable:
    names = network.site_names
    return service.name, names[service.a], names[service.z], service.wavelength


def _is_open(wavelength: int, service: Service, network: Network) -> bool:
    lists = [network.reserved, *(network.links[arc >> 1].reserved for arc in service.route)]
    return not any(wavelength in reserved for reserved in lists)
