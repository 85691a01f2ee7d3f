"""Which links of two networks are the same link."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from wdmsim.model.network import Link, Network

# Where two sites are joined more than once, the surest sign of sameness is tried first.
_SIGNS: tuple[Callable[[Link], Hashable], ...] = (
    lambda link: (link.name, frozenset(link.ducts)),
    lambda link: link.name or frozenset(link.ducts),
    lambda link: frozenset(link.ducts),
    lambda link: None,
)


def match_links(before: Network, after: Network) -> dict[int, int]:
    """Return, for each link of `after` that `before` has too, its index there."""
    matched: dict[int, int] = {}
    for sign in _SIGNS:
        taken, waiting = set(matched.values()), defaultdict(list)
        for index, link in enumerate(before.links):
            if index not in taken:
                waiting[_ends(before, link), sign(link)].append(index)
        for index, link in enumerate(after.links):
            if index not in matched and (same := waiting[_ends(after, link), sign(link)]):
                matched[index] = same.pop(0)
    return dict(sorted(matched.items()))


def _ends(network: Network, link: Link) -> frozenset[str]:
    return frozenset((network.site_names[link.a], network.site_names[link.z]))
