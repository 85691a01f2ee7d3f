"""Links and ducts that are out of service while the failures are tried."""

from collections.abc import Iterable
from dataclasses import dataclass

from wdmsim.errors import InputError
from wdmsim.formats.names import Names
from wdmsim.model.events import Cut
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk, link_risk
from wdmsim.model.scenario import Scenario
from wdmsim.studies.failures.hits import Hit
from wdmsim.text import listed

_DASHES = str.maketrans("-—", "––")


@dataclass(frozen=True)
class Maintenance:
    """What is out of service, and the fate of each service that ran through it."""

    risk: Risk
    hits: list[Hit]

    def with_fate(self, fate: str) -> list[Hit]:
        return [hit for hit in self.hits if hit.fate == fate]


def under_maintenance(network: Network, during: str | Iterable[str]) -> tuple[Risk, ...]:
    """Return the links and ducts with these names. Raises InputError for one that is unknown."""
    names = Names(network, {}, {})
    given = [during] if isinstance(during, str) else during
    return tuple(dict.fromkeys(_named(names, str(name).strip()) for name in given))


def _named(names: Names, name: str) -> Risk:
    """A link may also be given by its ends, in either order and with a hyphen for the dash."""
    network = names.network
    try:
        return names.risk(name)
    except InputError as error:
        typed, sites = name.translate(_DASHES).replace(" – ", "–"), network.site_names
        found = [
            link_risk(network, index)
            for index, (link, label) in enumerate(
                zip(network.links, network.link_labels, strict=True)
            )
            for text in (
                label,
                f"{sites[link.a]}–{sites[link.z]}",
                f"{sites[link.z]}–{sites[link.a]}",
            )
            if text.translate(_DASHES) == typed
        ]
        if name in network.ducts or not found:
            raise InputError(f"during: {error}".removesuffix(" Or give two ends.")) from None
        if len(found := list(dict.fromkeys(found))) > 1:
            options = listed([f'"{risk.name}"' for risk in found])
            raise InputError(f'during: "{name}" could be {options}. Name one.') from None
        return found[0]


def name_of(network: Network, risk: Risk) -> str:
    """Return the name by which `under_maintenance` knows a link or a duct."""
    ambiguous = risk.name in network.ducts and risk.name in network.link_labels
    return f"{risk.kind} {risk.name}" if ambiguous else risk.name


def links_of(risks: Iterable[Risk]) -> frozenset[int]:
    return frozenset(link for risk in risks for link in risk.links)


def as_one(risks: Iterable[Risk]) -> Risk:
    """Return one failure that takes all of these."""
    risks = list(risks)
    return Risk("link", listed([risk.label for risk in risks]), tuple(sorted(links_of(risks))))


def ignored_cuts(scenario: Scenario, during: Iterable[Risk]) -> list[Cut]:
    """Return the scenario's cut events that take a link which the study has in service."""
    down = links_of(during)
    return [e for e in scenario.events if isinstance(e, Cut) and not down.issuperset(e.risk.links)]


def event_warnings(scenario: Scenario, during: Iterable[Risk]) -> list[str]:
    if not (risks := list(dict.fromkeys(cut.risk for cut in ignored_cuts(scenario, during)))):
        return []
    events = f"event{'s' * (len(risks) > 1)} on {listed([risk.label for risk in risks])}"
    name = name_of(scenario.network, risks[0])
    return [
        f"The scenario's cut {events} {'are' if risks[1:] else 'is'} ignored here. To try the "
        f'failures while a link or duct is out, give --during "{name}", or take it out '
        "of service on the Failures page."
    ]
