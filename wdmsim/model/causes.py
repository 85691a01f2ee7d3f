"""Why a circuit is not carried."""

from enum import StrEnum


class Cause(StrEnum):
    """The reason for a rejection. Logs store its place in this list, so new ones go last."""

    NO_ROUTE = "no-route"
    CUT = "cut"
    REACH = "reach"
    NO_DIVERSE_PAIR = "no-diverse-pair"
    CAPACITY = "capacity"
    CONTINUITY = "continuity"
    DECLINED = "declined"
    FRAGMENTATION = "fragmentation"
    QUALITY = "quality"
    NO_REGENERATOR = "no-regenerator"
    LATENCY = "latency"


CAUSES = tuple(cause.value for cause in Cause)
NO_ROUTE, CUT, REACH, NO_DIVERSE_PAIR, CAPACITY, CONTINUITY, DECLINED, FRAGMENTATION = range(8)
QUALITY, NO_REGENERATOR, LATENCY = range(8, 11)
