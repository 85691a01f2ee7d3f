"""What a run counts. Nothing here grows with the length of the run."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.model.causes import CAUSES
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.network import Network

LOGGED_REJECTIONS = 1_000
_BATCHES = 1_024

TOTALS = np.dtype(
    [
        ("offered", np.int64),  # negative during the warm-up
        ("rejected", np.int64),
        ("rearranged", np.int64),  # lightpaths moved to admit a request
        ("batch_shift", np.int64),  # request r counts in batch r >> batch_shift
        ("latest", np.int64),  # the latest request's circuit
    ]
)
REJECTION = np.dtype(
    [
        ("time", np.float64),
        ("request", np.int64),
        ("a", np.int32),
        ("z", np.int32),
        ("cause", np.int32),
        ("bottleneck", np.int32),  # a resource, or NOBODY
        ("gbps", np.float64),
    ]
)


class Tally(NamedTuple):
    totals: np.ndarray  # one TOTALS record
    by_cause: np.ndarray
    by_bottleneck: np.ndarray  # [resource, cause]
    by_pair: np.ndarray  # [a, z, 0] offered and [a, z, 1] rejected
    by_batch: np.ndarray  # [batch, 0] requests rejected and [batch, 1] their Gb/s
    gbps: np.ndarray  # the requests' rates, in rising order
    by_rate: np.ndarray  # read it by `counts_by_rate`
    booked_days: np.ndarray  # the holding times admitted: unprotected, then protected
    log: np.ndarray  # a ring of the latest REJECTION records


def new_tally(network: Network, gbps: np.ndarray) -> Tally:
    totals = np.zeros(1, dtype=TOTALS)
    totals["latest"] = NOBODY
    sites = len(network.sites)
    return Tally(
        totals,
        by_cause=np.zeros(len(CAUSES), dtype=np.int64),
        by_bottleneck=np.zeros((network.resource_count, len(CAUSES)), dtype=np.int64),
        by_pair=np.zeros((sites, sites, 2), dtype=np.int64),
        by_batch=np.zeros((_BATCHES, 2)),
        gbps=gbps,
        by_rate=np.zeros((len(gbps), 2), dtype=np.int64),
        booked_days=np.zeros(2),
        log=np.zeros(LOGGED_REJECTIONS, dtype=REJECTION),
    )


@inline
def count_rejection(
    tally: Tally, circuit: np.void, cause: int, bottleneck: int, now: float
) -> None:
    totals, rate = tally.totals[0], 0
    request, a, z, gbps = circuit["request"], circuit["a"], circuit["z"], circuit["gbps"]
    while tally.gbps[rate] < gbps:
        rate += 1
    entry = tally.log[totals["rejected"] % LOGGED_REJECTIONS]
    entry["time"], entry["request"], entry["a"], entry["z"] = now, request, a, z
    entry["cause"], entry["bottleneck"], entry["gbps"] = cause, bottleneck, gbps
    tally.by_rate[rate, 1] += 1
    totals["rejected"] += 1
    tally.by_cause[cause] += 1
    tally.by_pair[a, z, 1] += 1
    if bottleneck != NOBODY:
        tally.by_bottleneck[bottleneck, cause] += 1
    while request >> totals["batch_shift"] >= _BATCHES:
        _merge_batches(tally.by_batch)
        totals["batch_shift"] += 1
    batch = max(request, 0) >> totals["batch_shift"]
    tally.by_batch[batch, 0] += 1
    tally.by_batch[batch, 1] += gbps


@inline
def _merge_batches(counts: np.ndarray) -> None:
    for batch in range(1, _BATCHES):
        for column in range(2):
            counts[batch >> 1, column] += counts[batch, column]
            counts[batch, column] = 0


def counts_by_rate(tally: Tally) -> np.ndarray:
    """Return the requests offered, in [rate, 0], and those rejected, in [rate, 1]."""
    counts = tally.by_rate.copy()
    if len(counts) == 1:  # a fixed grid does not spend time on counting them twice
        counts[0, 0] = max(tally.totals[0]["offered"], 0)
    return counts


def latest_rejections(tally: Tally) -> np.ndarray:
    """Return a copy of the log's REJECTION records, oldest first."""
    log = tally.log[_log_places(tally)]
    return log[log["cause"] != NOBODY]


def take_back_rejection(tally: Tally, request: int) -> bool:
    """Count a rejected request as if it never had been. Return False if the log has lost it."""
    totals, places = tally.totals[0], _log_places(tally)
    log = tally.log[places]
    if not (own := (log["request"] == request) & (log["cause"] != NOBODY)).any():
        return False
    a, z, cause, bottleneck, gbps = log[own][0][["a", "z", "cause", "bottleneck", "gbps"]].item()
    tally.log[places[:-1]], tally.log["cause"][places[-1]] = log[~own], NOBODY
    totals["rejected"] -= 1
    tally.by_cause[cause] -= 1
    tally.by_pair[a, z, 1] -= 1
    if bottleneck != NOBODY:
        tally.by_bottleneck[bottleneck, cause] -= 1
    tally.by_batch[request >> totals["batch_shift"]] -= 1, gbps
    tally.by_rate[tally.gbps.searchsorted(gbps), 1] -= 1
    return True


def _log_places(tally: Tally) -> np.ndarray:
    rejected = int(tally.totals[0]["rejected"])
    return np.arange(max(rejected - LOGGED_REJECTIONS, 0), rejected) % LOGGED_REJECTIONS
