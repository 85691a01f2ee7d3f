"""Reads the cells of an order book: client rates, statuses, shares, years and regenerators."""

import json
import re
from decimal import Decimal
from typing import Any, Literal

from wdmsim.formats.tables.headings import squeeze

Status = Literal["live", "planned", "ceasing", "ceased"]

_STATUSES: dict[Status, str] = {
    "live": "inservice is live active operational installed delivered complete completed existing "
    "current inuse working up production inproduction commissioned provisioned suspended",
    "planned": "planned plan ordered order onorder neworder new pending pendinginstall indelivery "
    "inprogress provisioning inbuild design indesign designed reserved forecast proposed quoted "
    "committed accepted future add",
    "ceasing": "ceasing cease pendingcease ceasepending ceaserequested ceaseordered ceaseorder "
    "tobeceased plannedcease noticegiven undernotice disconnect pendingdisconnect "
    "pendingdisconnection decommissioning",
    "ceased": "ceased cancelled canceled decommissioned disconnected terminated retired removed "
    "deleted expired inactive closed withdrawn rejected lost",
}
_STATUS_OF = {word: status for status, words in _STATUSES.items() for word in words.split()}

# In Gb/s, as the part of a wave that each takes.
_CLIENTS = {
    name: gbps
    for names, gbps in [
        ("stm1 oc3", 0.155),
        ("stm4 oc12", 0.622),
        ("ge gbe gige", 1.0),
        ("odu0", 1.25),
        ("stm16 oc48 otu1 odu1", 2.5),
        ("stm64 oc192 otu2 otu2e odu2 odu2e", 10.0),
        ("stm256 oc768 otu3 odu3", 40.0),
        ("otu4 odu4", 100.0),
    ]
    for name in names.split()
}
_NUMBER = r"(\d{1,4}(?:\.\d+)?)"
_SIZED_CLIENT = re.compile(
    rf"{_NUMBER}(?:(?:ge|gbe|gige|g?eth(?:ernet)?)(?:[lw]an(?:phy)?)?|gbase\w*|g[lw]an(?:phy)?|gfc)"
    r"|fc(\d{1,3})g|o[td]uc(\d{1,2})"
)
_SHARE = re.compile(r"([-+]?(?:\d{1,9}[.,]?\d*|[.,]\d+)(?:e-?\d{1,2})?) ?(%?)", re.IGNORECASE)


def client_gbps(text: str) -> float | None:
    """Return the rate of a client such as 10GE, OTU4 or STM-64, or None if the text names none."""
    word = re.sub(r"[\s_/]|(?<=[\da-z])-", "", text[:40].casefold()).replace(",", ".")
    if sized := _SIZED_CLIENT.fullmatch(word):
        return float(sized[1] or sized[2] or 100 * int(sized[3])) or None
    return _CLIENTS.get(word.removesuffix("c"))


def status_in(text: str) -> Status:
    if (status := _STATUS_OF.get(squeeze(text))) is None:
        raise ValueError('should be a status such as "In service", "Ordered" or "Ceased"')
    return status


def share_in(text: str, percent: bool) -> float:
    """Return "15%" as 0.15. `percent` says whether a bare number is one too."""
    if not (parts := _SHARE.fullmatch(text.replace("−", "-"))):
        raise ValueError("should be a percentage")
    return float(Decimal(parts[1].replace(",", ".")).scaleb(-2 * bool(percent or parts[2])))


def bare_share(text: str) -> float | None:
    """Return the number in a cell that has no % sign."""
    parts = _SHARE.fullmatch(text.strip().replace("−", "-"))
    return float(parts[1].replace(",", ".")) if parts and not parts[2] else None


def availability_in(text: str) -> float:
    """Return 99.99, 99.99% and 0.9999 as the last."""
    if not (
        _SHARE.fullmatch(text) and 0 < (share := share_in(text, (bare_share(text) or 0) > 1)) < 1
    ):
        raise ValueError("should be an availability below 100%, such as 99.99%")
    return share


def percentage(share: float) -> str:
    """Return a share as a percentage that reads back exactly."""
    return f"{Decimal(repr(share)).scaleb(2).normalize():f}%"


def years_in(text: str) -> dict[str, str]:
    """Return the text of each year's amount in "2027=400; 2028=800"."""
    start, *parts = re.split(r"(?:^|[;,| ]+)(\d{4}) ?[=:] ?", text.strip("{}; "))
    if start or not parts or len(set(parts[::2])) < len(parts[::2]):
        raise ValueError("should give each year once, as 2027=400; 2028=800")
    return dict(zip(parts[::2], parts[1::2], strict=True))


def years_text(amounts: dict[Any, Any]) -> str:
    return "; ".join(f"{year}={str(amount).removesuffix('.0')}" for year, amount in amounts.items())


def stops_in(text: str) -> list[Any]:
    """Return regenerators as a scenario lists them, but with each channel still as text.

    A cell holds "B, C", or with the segments that start there "B: 9 | C: 193.1 THz, 400G".
    """
    if text.startswith(('["', '[{"')):
        try:
            return list(json.loads(text))
        except (ValueError, RecursionError):
            raise ValueError("should be a list of sites") from None
    stops = []
    for part in re.split("[|;>]" if ":" in text else "[|;>,]", "" if text == "0" else text):
        site, _, rest = part.partition(":")
        given = [piece.strip() for piece in re.split(r",(?!\d)", rest) if piece.strip()]
        numbered = given and re.fullmatch(r"(ch\.? ?|[CH])?[\d.,]+ ?(thz|nm)?", given[0], re.I)
        keys = {"channel": given.pop(0)} if numbered else {}
        keys |= {"mode": ", ".join(given)} if given else {}
        stops += [{"site": site.strip(), **keys}] * bool(part.strip())
    return stops
