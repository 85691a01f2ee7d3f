"""Applies a scenario's `changes` to a list of links."""

from collections import defaultdict

from wdmsim.errors import InputError, suggest
from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.optics import without_spans
from wdmsim.formats.schema import ChangeEntry, LinkEntry, stated


def apply_changes(
    links: list[LinkEntry], changes: tuple[ChangeEntry, ...], sites: list[str], mistakes: Mistakes
) -> list[LinkEntry]:
    """The links after each change in turn has added, edited or removed one."""
    edited = _ChangedLinks(links, sites, mistakes)
    for index, change in enumerate(changes):
        with mistakes.at("network", "changes", index):
            edited.apply(change)
    return list(edited.links.values())


class _ChangedLinks:
    def __init__(self, links: list[LinkEntry], sites: list[str], mistakes: Mistakes) -> None:
        self._mistakes = mistakes
        self.links: dict[int, LinkEntry] = {}
        self._sites = dict.fromkeys(sites)
        self._by_ends: dict[frozenset[str], list[int]] = defaultdict(list)
        self._added = 0
        for link in links:
            self._add(link)

    def apply(self, change: ChangeEntry) -> None:
        keys = {key: value for key, value in stated(change).items() if key != "remove"}
        target = self._target(change)
        if change.remove:
            if target is None:
                raise InputError(f'no such link joins "{change.a}" and "{change.z}".')
            link = self.links.pop(target)
            self._by_ends[frozenset((link.a, link.z))].remove(target)
        elif target is None:
            self._add(LinkEntry(**keys))
        else:
            edits = {key: value for key, value in keys.items() if key not in ("a", "z")}
            link = self.links[target]
            if edits.get("candidate", link.candidate):
                if edits.get("fibers"):
                    raise InputError("a candidate has no lit fibers. Add candidate = false.")
                edits["fibers"] = None
            elif link.candidate:
                edits.setdefault("fibers", None)
            if link.spans_km and edits.get("km", link.km) != link.km and "spans_km" not in edits:
                edits = without_spans(link.given()) | edits
                self._mistakes.warn(
                    f"{link.a}–{link.z} has a new length, so its spans are assumed."
                )
            self.links[target] = link.model_copy(update=edits)

    def _add(self, link: LinkEntry) -> None:
        self.links[self._added] = link
        self._by_ends[frozenset((link.a, link.z))].append(self._added)
        self._added += 1

    def _target(self, change: ChangeEntry) -> int | None:
        """The link that a change means, or None for a new one."""
        if change.a is None or change.z is None:
            named = {link.name: key for key, link in self.links.items() if link.name}
            if change.name is None:
                raise InputError("give the link's ends, a and z, or its name.")
            if change.name not in named:
                raise InputError(f'there is no link "{change.name}". {suggest(change.name, named)}')
            return named[change.name]
        for end in (change.a, change.z):
            if end not in self._sites:
                hint = suggest(end, self._sites)
                raise InputError(f'there is no site "{end}". {hint} List a new one in `sites`.')
        if change.a == change.z:
            raise InputError(f'both ends are "{change.a}". Give two different sites.')
        joining = self._by_ends[frozenset((change.a, change.z))]
        if same_name := [k for k in joining if change.name and self.links[k].name == change.name]:
            return same_name[0]
        if change.ducts:  # other ducts make another link, unless the old one states none
            ducts = {key: set(self.links[key].ducts or ()) for key in joining}
            same = [key for key in joining if ducts[key] == set(change.ducts)]
            joining = same or [key for key in joining if not ducts[key]]
        if len(joining) > 1:
            raise InputError(f"{len(joining)} links join these sites. Give a name or the ducts.")
        return joining[0] if joining else None
