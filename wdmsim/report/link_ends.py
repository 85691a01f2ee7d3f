"""Says where a link is if its name does not, as with an operator's codes."""

import re

from wdmsim.model.network import Network

_CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d]).{3,}")  # no figure or word can pass for one


def with_ends(network: Network, text: str) -> str:
    """Return the text with the two sites after its first link code, as "FR-009 (Lyon–Dijon)"."""
    sites, found = network.site_names, []
    for link in network.links:
        name, a, z = link.name, sites[link.a], sites[link.z]
        if not (name and name in text and _CODE.fullmatch(name)) or name in network.site_index:
            continue
        place = re.search(rf"(?<![\w–→-]){re.escape(name)}(?![\w–→-]|[./]\w| \()", text)
        if place and not (a in name and z in name):
            found.append((place.start(), -place.end(), f" ({a}–{z})"))
    if not found:
        return text
    _, end, ends = min(found)
    return f"{text[:-end]}{ends}{text[-end:]}"
