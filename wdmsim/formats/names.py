"""Turns the names that people write into sites, links and routes."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.formats.contents import Rows, Waypoints
from wdmsim.formats.mistakes import Mistakes, quoted
from wdmsim.formats.tables.cells import split_list
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk, duct_risk, link_risk
from wdmsim.text import counted

_SEPARATORS = (r"\|", "<?-*>|→|↔", ";", ",", " [-–—] ", "[–—]", "-", "/", " +")
_ANY_SEPARATOR = re.compile(r"[-–—|<>→↔;,/ ]+")
_MOST_WORDS = 12  # in one name


class Names:
    """Looks names up in a network. A wrong one raises InputError, and is never replaced."""

    def __init__(
        self, network: Network, merged_links: dict[str, int], aliases: Mapping[str, str]
    ) -> None:
        """`aliases` gives the site's or link's name for that of a piece of its equipment."""
        self.network = network
        self._aliases = aliases
        index = network.site_index
        self._sites = {alias: index[name] for alias, name in aliases.items() if name in index}
        self._sites |= index
        self._unknown: dict[str, str] = {}
        labels = {label: link for link, label in enumerate(network.link_labels)}
        self._links = labels | merged_links

    def site(self, name: str) -> int:
        if (site := self._sites.get(name)) is None:
            if name in self._aliases and self._aliases[name] not in self._sites:
                raise InputError(
                    f"{quoted(name)} is only an amplifier or a splice on a link. "
                    "For a service to end there, give the site the type ROADM."
                )
            if name not in self._unknown:
                self._unknown[name] = suggest(name, self.network.site_names)
            raise InputError(f"there is no site {quoted(name)}. {self._unknown[name]}")
        return site

    def ends(self, rows: Rows, mistakes: Mistakes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The two sites of each row, and which rows have two that are known and differ."""
        a, z = (self._site_column(rows, key, mistakes) for key in ("a", "z"))
        same = np.flatnonzero((a == z) & (a >= 0)).tolist()
        if same and "weight" in rows.columns and not rows.origin.path:
            dropped = f"{counted(len(same), 'demand')} within one site"
            mistakes.warn(f"{dropped} {'were' if same[1:] else 'was'} dropped.", rows.origin)
            same = []
        for index in same:
            name = self.network.site_names[a[index]]
            mistakes.add(
                rows.place(index, "z"), f'both ends are "{name}". Give two different sites.'
            )
        return a, z, (a >= 0) & (z >= 0) & (a != z)

    def _site_column(self, rows: Rows, key: str, mistakes: Mistakes) -> np.ndarray:
        column, site_of = rows.columns[key], self._sites.get
        sites = np.array([site_of(name, -1) for name in column], dtype=np.int32)
        told = set()
        for index in np.flatnonzero(sites < 0).tolist():
            if column[index] is not None and not (rows.square and column[index] in told):
                told.add(column[index])
                with mistakes.within(rows.place(index, key)):
                    self.site(column[index])
        return sites

    def pair(self, a: str, z: str) -> tuple[int, int]:
        ends = self.site(a), self.site(z)
        if ends[0] == ends[1]:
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

    def risk(self, reference: str | tuple[str, str]) -> Risk:
        """A link or a duct. Where both have one name, "link NAME" and "duct NAME" tell which."""
        network = self.network
        if not isinstance(reference, str):
            return link_risk(network, self.link(reference))
        found = [link_risk(network, self._links[reference])] if reference in self._links else []
        found += [duct_risk(network, reference)] if reference in network.ducts else []
        if len({risk.links for risk in found}) > 1:
            raise InputError(
                f'"{reference}" is both a link and a duct. '
                f'Write "link {reference}" or "duct {reference}".'
            )
        kind, _, name = reference.partition(" ")
        if kind.lower() == "link" and name in self._links:
            found.append(link_risk(network, self._links[name]))
        if kind.lower() == "duct" and name in network.ducts:
            found.append(duct_risk(network, name))
        if not found:
            hint = suggest(reference, [*network.ducts, *self._links])
            raise InputError(f'there is no link or duct "{reference}". {hint} Or give two ends.')
        return found[0]

    def steps(self, text: str) -> list[str]:
        """A route typed in one cell. Names may hold separators, so the one that works is used."""

        def known(steps: list[str]) -> int:
            return sum(step in self._sites or step in self._links for step in steps)

        if listed := split_list(text):
            return listed
        text = text.removeprefix("[").removesuffix("]") if text[0] + text[-1] == "[]" else text
        splits = [[text]]
        for separator in _SEPARATORS:
            splits.append([step for part in re.split(separator, text) if (step := part.strip())])
        best = max(
            filter(None, splits), key=lambda steps: (known(steps) == len(steps), known(steps))
        )
        return best if known(best) == len(best) else self._known_steps(text) or best

    def _known_steps(self, text: str) -> list[str] | None:
        """Part a route where that leaves only known names, as in Aix-en-Provence-Lyon."""
        cuts = [(cut.start(), cut.end()) for cut in _ANY_SEPARATOR.finditer(text)]
        cuts.append((len(text), len(text)))
        reached: dict[int, tuple[int, str]] = {0: (0, "")}  # for a place, the name that leads there
        for index, start in enumerate([0, *(after for _, after in cuts[:-1])]):
            for end, after in cuts[index : index + _MOST_WORDS] if start in reached else ():
                if (name := text[start:end]) in self._sites or name in self._links:
                    reached.setdefault(after, (start, name))
        steps, place = [], len(text)
        while place in reached and place:
            place, name = reached[place]
            steps.append(name)
        return steps[::-1] or None

    def route_through(self, a: int, z: int, waypoints: Waypoints) -> tuple[int, ...]:
        """The route that the waypoints spell out; empty if they leave a gap or a choice."""
        sites = self.network.site_names
        steps = [step if step in sites else self._aliases.get(step, step) for step in waypoints]
        for step in steps:
            if step not in self._links and step:
                self.site(step)
        try:
            return self.route(
                a, z, [sites[a], *(step for step, _ in groupby(steps) if step), sites[z]]
            )
        except InputError:
            return ()

    def route(self, a: int, z: int, steps: Sequence[str]) -> tuple[int, ...]:
        """The arcs from `a` to `z` of a route written as sites or link names, from either end."""
        network = self.network
        if self._starts_at(steps[0], z) and not self._starts_at(steps[0], a):
            steps = steps[::-1]
        arcs, visited = [], [a]
        for step in steps:
            site = self._sites.get(step)
            if site == visited[-1]:
                continue
            named_link = site is None and step in self._links
            here = visited[-1]
            arcs.append(self._along(step, here) if named_link else self._arc(here, self.site(step)))
            if (there := int(network.heads[arcs[-1]])) in visited:
                raise InputError(f'the route visits "{network.site_names[there]}" twice.')
            visited.append(there)
        if visited[-1] != z:
            ends, wanted = network.site_names[visited[-1]], network.site_names[z]
            raise InputError(f'the route ends at "{ends}". It should end at "{wanted}".')
        for link in network.unbuilt.intersection(arc >> 1 for arc in arcs):
            raise InputError(
                f"the route takes {network.link_labels[link]}, which is a candidate and not built."
            )
        return tuple(arcs)

    def sites(self, listed: str | Sequence[str]) -> tuple[int, ...]:
        """The sites of a list, which may be typed in one cell."""
        return tuple(map(self.site, self.steps(listed) if isinstance(listed, str) else listed))

    def sites_among(self, waypoints: Waypoints) -> tuple[tuple[int, ...], list[str]]:
        """The sites among some waypoints, each once, and the waypoints that are no sites."""
        sites = dict.fromkeys(self._sites[step] for step in waypoints if step in self._sites)
        return tuple(sites), [step for step in waypoints if step not in self._sites]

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
        arcs = [arc for arc in arcs if arc >> 1 not in self.network.unbuilt] or arcs
        ends = f'"{self.network.site_names[a]}" and "{self.network.site_names[z]}"'
        if not arcs:
            raise InputError(f"no link joins {ends}.")
        if len(arcs) > 1:
            labels = " or ".join(f'"{self.network.link_labels[arc >> 1]}"' for arc in arcs)
            raise InputError(f"{len(arcs)} links join {ends}. Name the one you mean: {labels}.")
        return arcs[0]
