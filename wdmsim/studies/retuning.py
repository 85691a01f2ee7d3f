"""Which circuits of a base an option on another grid has to retune."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from wdmsim.model.retuning import ServiceLeg, first_of, segments_of
from wdmsim.model.scenario import Scenario
from wdmsim.optics.tuning import tuner_of


@dataclass(frozen=True)
class Retuned:
    """A leg of a service whose frequency the new grid lacks."""

    service: int  # its index in the other scenario
    name: str | None
    a: str
    z: str
    count: int
    channel: int  # on the old grid, from 1
    thz: float


class Pin(NamedTuple):
    """Where a leg lies, under a key by which another scenario knows the same leg."""

    key: Hashable
    wavelength: int | None
    thz: float | None


def carry_over(base: Scenario, other: Scenario) -> tuple[Scenario, list[Retuned]]:
    """Return `other` with the circuits of `base` on their frequencies, and those that cannot be.

    An option that was laid over its base has them there already. One that was written as a copy
    still has the base's channel numbers, and is told apart by repeating more of those.
    """
    old, new = tuner_of(base), tuner_of(other)
    if new.has_numbers_of(old):
        return other, []
    before, after = pins_of(base), pins_of(other)
    numbers, frequencies = (
        Counter((pin.key, pin[field]) for pin in before.values() if pin.thz)
        & Counter((pin.key, pin[field]) for pin in after.values())
        for field in (1, 2)
    )
    services = other.traffic.services
    if numbers.total() > frequencies.total():
        numbered = {pin[:2]: pin for pin in before.values() if pin.thz}
        origins = {leg: numbered[pin[:2]] for leg, pin in after.items() if pin[:2] in numbers}
        services, lost = new.retuned(services, {k: p.thz or 0 for k, p in origins.items()}, old)
    else:
        origins = _freed(before, after)
        tried = {leg: pin.thz or 0 for leg, pin in (after | origins).items() if pin.thz}
        lost = [leg for leg in new.retuned(services, tried, old)[1] if leg in origins]
    retuned, names = [], other.network.site_names
    for index, leg in lost:
        service, (_, wavelength, thz) = services[index], origins[index, leg]
        about = index, service.name, names[service.a], names[service.z], service.count
        retuned.append(Retuned(*about, (wavelength or 0) + 1, thz or 0))
    return replace(other, traffic=replace(other.traffic, services=services)), retuned


def pins_of(scenario: Scenario) -> dict[ServiceLeg, Pin]:
    """Return where each leg of each service lies."""
    tuner, names, pins = tuner_of(scenario), scenario.network.site_names, {}
    for index, service in enumerate(scenario.traffic.services):
        for leg in segments_of(service):
            first = first_of(service, leg)
            thz = None if first is None else tuner.frequency(service, leg)
            pins[index, leg] = Pin(
                (service.name, names[service.a], names[service.z], leg), first, thz
            )
    return pins


def _freed(before: dict[ServiceLeg, Pin], after: dict[ServiceLeg, Pin]) -> dict[ServiceLeg, Pin]:
    """Return the legs that have no pin now, each with the one that it may have lost."""
    kept = Counter(pin[::2] for pin in after.values() if pin.thz)
    gone = defaultdict(list)
    for pin in before.values():
        kept[pin[::2]] -= 1
        if kept[pin[::2]] < 0:
            gone[pin.key].append(pin)
    freed = {leg: gone[p.key].pop(0) for leg, p in after.items() if not p.thz and gone[p.key]}
    return {leg: pin for leg, pin in freed.items() if pin.thz}
