"""What can fail as one: a link, a duct with all its links, or a site with all of its."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wdmsim.model.network import Network

RiskKind = Literal["link", "duct", "site"]

NO_DUCT_DATA = (
    "No link names its ducts, so diversity is unverified: links that look apart may be cut "
    "together. Give each link its ducts."
)


@dataclass(frozen=True)
class Risk:
    kind: RiskKind
    name: str
    links: tuple[int, ...]

    @property
    def label(self) -> str:
        """What to call it in a sentence."""
        return self.name if self.kind == "link" else f"{self.kind} {self.name}"


def link_risk(network: Network, link: int) -> Risk:
    return Risk("link", network.link_labels[link], (link,))


def duct_risk(network: Network, duct: str) -> Risk:
    return Risk("duct", duct, network.ducts[duct])


def site_risk(network: Network, site: int) -> Risk:
    links = np.flatnonzero(network.tails == site) >> 1
    return Risk("site", network.site_names[site], tuple(links.tolist()))


def risks_of_link(network: Network, link: int) -> list[Risk]:
    """Return the link itself, and each of its ducts that holds another link too."""
    ducts = (duct_risk(network, duct) for duct in dict.fromkeys(network.links[link].ducts))
    return [link_risk(network, link), *(duct for duct in ducts if len(duct.links) > 1)]


def shared_risks(
    network: Network, one: Sequence[int], other: Sequence[int], site_disjoint: bool
) -> list[Risk]:
    """Return the ducts, links and, if asked, inner sites that two routes share."""
    mine, theirs = [arc >> 1 for arc in one], {arc >> 1 for arc in other}
    their_ducts = {duct for link in theirs for duct in network.links[link].ducts}
    my_ducts = dict.fromkeys(duct for link in mine for duct in network.links[link].ducts)
    shared = [duct_risk(network, duct) for duct in my_ducts if duct in their_ducts]
    if site_disjoint:
        their_sites = {network.heads[arc] for arc in other[:-1]}
        my_sites = (network.heads[arc] for arc in one[:-1])
        shared += [site_risk(network, site) for site in my_sites if site in their_sites]
    return shared + [link_risk(network, link) for link in mine if link in theirs]
