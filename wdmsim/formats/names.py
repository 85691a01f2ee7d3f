"""Turns the names that people write into sites, links and routes."""

from collections.abc import Sequence

from wdmsim.errors import InputError, suggest
from wdmsim.model.network import Network


class Names:
    """Looks names up in a network. A wrong one raises InputError, and is never replaced."""

    def __init__(self, network: Network, merged_links: dict[str, int]) -> None:
        self.network = network
        labels = {label: link for link, label in enumerate(network.link_labels)}
        self._links = labels | merged_links

    def site(self, name: str) -> int:
        if (site := self.network.site_index.get(name)) is None:
            raise InputError(f'there is no site "{name}". {suggest(name, self.network.site_names)}')
        return site

    def pair(self, a: str, z: str) -> tuple[int, int]:
        ends = self.site(a), self.site(z)
        if a == z:
            raise InputError(f'both ends are "{a}". Give two different sites.')
        return ends

    def link(self, reference: str | tuple[str, str]) -> int:
        """The link with this name, or between these two sites."""
        if not isinstance(reference, str):
            return self._arc(*self.pair(*reference)) >> 1
        if reference not in self._links:
            hint = suggest(reference, self._links)
            raise InputError(f'there is no link "{reference}". {hint} Or give its two ends.')
        return self._links[reference]

    def route(self, a: int, z: int, steps: Sequence[str]) -> tuple[int, ...]:
        """The arcs from `a` to `z` of a route written as sites or link names, from either end."""
        network = self.network
        if self._starts_at(steps[0], z) and not self._starts_at(steps[0], a):
            steps = steps[::-1]
        arcs, visited = [], [a]
        for step in steps:
            site = network.site_index.get(step)
            if site == visited[-1]:
                continue
            named_link = site is None and step in self._links
            here = visited[-1]
            arcs.append(self._along(step, here) if named_link else self._arc(here, self.site(step)))
            visited.append(int(network.heads[arcs[-1]]))
        if visited[-1] != z:
            ends, wanted = network.site_names[visited[-1]], network.site_names[z]
            raise InputError(f'the route ends at "{ends}". It should end at "{wanted}".')
        if len(set(visited)) < len(visited):
            twice = next(site for site in visited if visited.count(site) > 1)
            raise InputError(f'the route visits "{network.site_names[twice]}" twice.')
        return tuple(arcs)

    def _starts_at(self, step: str, site: int) -> bool:
        if step in self.network.site_index or step not in self._links:
            return self.network.site_index.get(step) == site
        link = self.network.links[self._links[step]]
        return site in (link.a, link.z)

    def _along(self, link_name: str, site: int) -> int:
        for arc in (2 * self._links[link_name], 2 * self._links[link_name] + 1):
            if self.network.tails[arc] == site:
                return arc
        raise InputError(f'link "{link_name}" does not touch "{self.network.site_names[site]}".')

    def _arc(self, a: int, z: int) -> int:
        arcs = self.network.arcs_between(a, z)
        ends = f'"{self.network.site_names[a]}" and "{self.network.site_names[z]}"'
        if not arcs:
            raise InputError(f"no link joins {ends}.")
        if len(arcs) > 1:
            labels = " or ".join(f'"{self.network.link_labels[arc >> 1]}"' for arc in arcs)
            raise InputError(f"{len(arcs)} links join {ends}. Name the one you mean: {labels}.")
        return arcs[0]
