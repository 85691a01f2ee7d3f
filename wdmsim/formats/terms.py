"""The terms on which services are sold: their dates, their growth and their promises."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from wdmsim.errors import InputError
from wdmsim.formats.contents import Rows
from wdmsim.formats.mistakes import Mistakes, quoted, some
from wdmsim.model.distances import Distances
from wdmsim.model.network import CM_PER_KM, LATENCY_MS_PER_KM, Network
from wdmsim.model.traffic import Service
from wdmsim.model.transceivers import Transceivers

_MS_PER_CM = LATENCY_MS_PER_KM / CM_PER_KM


def check_terms(
    rows: Rows,
    services: Sequence[Service],
    usable: Sequence[bool],
    transceivers: Transceivers,
    mistakes: Mistakes,
) -> None:
    """Note each row whose terms contradict one another, or that no equipment or route meets."""
    network = transceivers.network
    limits, broken = _Limits(network), []
    checks = {
        "client_gbps": lambda service: _check_client(service, transceivers),
        "via": limits.check_via,
        "avoid": limits.check_avoid,
        "max_latency_ms": limits.check_latency,
        "end": _check_dates,
        "by_year": _check_years,
    }
    wrong: set[int] = set()
    for key, check in checks.items():
        for index, cell in enumerate(rows.columns.get(key, ())):
            if cell and usable[index] and index not in wrong:
                try:
                    check(services[index])
                except InputError as error:
                    mistakes.add(rows.place(index, key), str(error))
                    wrong.add(index)
    for index, service in enumerate(services):
        if (service.via or service.avoid or service.max_latency_ms) and limits.broken_by(service):
            broken.append(service.label(index, network.site_names))
    if broken:
        mistakes.caveat(f"A stated route breaks the via, avoid or latency limit of {some(broken)}.")


def _check_dates(service: Service) -> None:
    if service.start and service.end and service.end <= service.start:
        raise InputError(
            f"it ends on {service.end}, which is not after its start on {service.start}. "
            "Correct one of the two dates."
        )


def _check_years(service: Service) -> None:
    if service.growth is not None:
        raise InputError("give a growth rate or the Gb/s of each year, not both.")


def _check_client(service: Service, transceivers: Transceivers) -> None:
    client = service.client_gbps or 0
    if service.circuit_gbps:
        most, what, fix = service.circuit_gbps, "its circuit", "Raise the circuit's rate"
    elif service.mode is not None:
        mode = transceivers.modes[service.mode]
        most, what, fix = mode.gbps, f"mode {quoted(mode.name)}", "Choose a faster mode"
    elif transceivers.network.modes:
        most, what, fix = transceivers.gbps.max(), "the fastest mode", "Add a faster mode"
    else:
        most, what = transceivers.line_rate_gbps, "the line rate"
        fix = "Raise traffic.line_rate_gbps, or list equipment.modes"
    if client > most * (1 + 1e-9):
        raise InputError(
            f"a client of {client:,g} Gb/s is wider than {what}, at {most:,g} Gb/s, and is never "
            f"split. {fix}; or give its Gb/s as a volume."
        )


class _Limits:
    """Checks the sites that a service must pass and avoid, and its latency."""

    def __init__(self, network: Network) -> None:
        self._network, self._names = network, network.site_names
        self._through = cache(self._through_uncached)
        self._off = cache(lambda avoid: Distances(network, avoid, candidates=True))

    def check_via(self, service: Service) -> None:
        for site in service.via:
            if service.via.count(site) > 1:
                raise InputError(f"it lists {quoted(self._names[site])} twice. Keep one.")
            if site in service.avoid:
                raise InputError(
                    f"{quoted(self._names[site])} is also to be avoided. Remove it from one list."
                )

    def check_avoid(self, service: Service) -> None:
        for site in {service.a, service.z}.intersection(service.avoid):
            raise InputError(
                f"{quoted(self._names[site])} is one of its ends, so it cannot be avoided."
            )
        if self._least_ms(service, ()) < self._least_ms(service, service.avoid) == float("inf"):
            raise InputError("every route passes one of these sites. Avoid fewer.")

    def check_latency(self, service: Service) -> None:
        if not self._network.lengths_known:
            raise InputError("some links have no length. Give each its km, or remove the limit.")
        least, limit = self._least_ms(service, service.avoid), service.max_latency_ms or 0
        if limit + 1e-9 < least < float("inf"):
            within = " within its via and avoid" * bool(service.via or service.avoid)
            raise InputError(
                f"no route meets {limit:g} ms. The shortest{within} is "
                f"{least / LATENCY_MS_PER_KM:,.0f} km long, and takes {least:.4g} ms. "
                "Raise the limit, or add a shorter link."
            )

    def broken_by(self, service: Service) -> bool:
        """Return whether a stated route of the service breaks one of its limits."""
        network, limit = self._network, service.max_latency_ms or float("inf")
        for route in filter(None, (service.route, service.protection_route)):
            passed = [int(network.heads[arc]) for arc in route]
            ms = sum(int(network.cm[arc >> 1]) for arc in route) * _MS_PER_CM
            in_order = tuple(site for site in passed if site in service.via) == service.via
            if ms > limit + 1e-9 or not in_order or not set(passed).isdisjoint(service.avoid):
                return True
        return False

    def _least_ms(self, service: Service, avoid: tuple[int, ...]) -> float:
        """Return a latency that no route through the service's `via` can beat."""
        return self._through((service.a, *service.via, service.z), avoid)

    def _through_uncached(self, stops: tuple[int, ...], avoid: tuple[int, ...]) -> float:
        distances = self._off(frozenset(avoid))
        return sum(distances.cm(a, z) for a, z in pairwise(stops)) * _MS_PER_CM
