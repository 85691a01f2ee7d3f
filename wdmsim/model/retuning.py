"""A channel in use is a frequency, so on another grid it has another number, or none."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from wdmsim.model.network import Network
from wdmsim.model.traffic import Service

# The fields of a service that hold each leg's channel, and its route.
LEGS = {"wavelength": "route", "protection_wavelength": "protection_route"}


class Retuning:
    """Maps the wavelengths of one grid to those with the same frequency on another."""

    def __init__(self, old_thz: Sequence[float], network: Network) -> None:
        self.old_thz, self._network = list(old_thz), network
        self._new_thz = network.frequencies_thz().tolist()
        self._wavelength_at = {thz: index for index, thz in enumerate(self._new_thz)}

    @property
    def changes_nothing(self) -> bool:
        return self.old_thz == self._new_thz[: len(self.old_thz)]

    def wavelength(self, old: int, route: Sequence[int] = ()) -> int | None:
        """Return the wavelength at the same frequency, or None if it is missing or reserved."""
        network, new = self._network, self._wavelength_at.get(self.old_thz[old])
        lists = [network.reserved, *(network.links[arc >> 1].reserved for arc in route)]
        return None if any(new in reserved for reserved in lists) else new

    def service(self, service: Service, legs: Iterable[str] = LEGS) -> tuple[Service, list[int]]:
        """Return the service with these legs on the new grid, and the wavelengths that it lost.

        A leg that loses its wavelength is free to take any.
        """
        old = {leg: w for leg in legs if (w := getattr(service, leg)) is not None}
        if not old:
            return service, []
        new = {leg: self.wavelength(w, getattr(service, LEGS[leg])) for leg, w in old.items()}
        service = replace(service, **new)  # type: ignore[arg-type]
        if service.wavelength is None and service.protection_wavelength is None:
            service = replace(service, pinned=False)
        return service, [old[leg] for leg in old if new[leg] is None]
