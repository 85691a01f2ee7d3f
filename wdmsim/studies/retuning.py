"""Which circuits of a base an option on another grid has to retune."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

from wdmsim.model.retuning import LEGS, Retuning
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service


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


def carry_over(base: Scenario, other: Scenario) -> tuple[Scenario, list[Retuned]]:
    """Return `other` with the circuits of `base` on their frequencies, and those that cannot be.

    An option that was laid over its base has them there already. One that was written as a copy
    still has the base's channel numbers, and is told apart by repeating more of those.
    """
    retuning = Retuning(base.network.frequencies_thz().tolist(), other.network)
    if retuning.changes_nothing:
        return other, []
    before, after = _channels(base), _channels(other)
    tuned = {(key, w): (key, w if w is None else retuning.wavelength(w)) for key, w in before}
    moved = Counter(tuned[channel] for channel in before.elements())
    copied = (before & after).total() > (moved & after).total()
    gone = defaultdict(list)
    for key, old in before.elements():
        if old is not None and (tuned[key, old][1] is None or tuned[key, old] not in after):
            gone[key].append(old)
    services, retuned, names = [], [], other.network.site_names
    for index, service in enumerate(other.traffic.services):
        keys = {leg: (_identity(service, other, leg), getattr(service, leg)) for leg in LEGS}
        if copied:
            service, lost = retuning.service(service, [k for k in LEGS if keys[k] in before])
        else:
            freed = {k: gone[key].pop(0) for k, (key, w) in keys.items() if w is None and gone[key]}
            lost = retuning.service(replace(service, **freed), freed)[1]  # type: ignore[arg-type]
        services.append(service)
        about = index, service.name, names[service.a], names[service.z], service.count
        retuned += [Retuned(*about, old + 1, retuning.old_thz[old]) for old in lost]
    return replace(other, traffic=replace(other.traffic, services=tuple(services))), retuned


def _channels(scenario: Scenario) -> Counter[tuple[Hashable, int | None]]:
    services = scenario.traffic.services
    return Counter((_identity(s, scenario, k), getattr(s, k)) for s in services for k in LEGS)


def _identity(service: Service, scenario: Scenario, leg: str) -> Hashable:
    names = scenario.network.site_names
    return service.name, names[service.a], names[service.z], leg
