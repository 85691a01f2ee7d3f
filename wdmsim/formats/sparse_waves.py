"""Warns of rows that each take a wave of their own, where as clients they would share."""

from collections import defaultdict

from wdmsim.formats.services import lightpaths_for
from wdmsim.model.network import Network
from wdmsim.model.traffic import Traffic
from wdmsim.model.transceivers import Transceivers
from wdmsim.text import counted

_NEARLY_EMPTY = 0.5  # of a wave, or less
_FIX = 'To make them clients, which share waves, state client_gbps, or a rate such as "10GE".'


def sparse_wave_warning(network: Network, traffic: Traffic) -> str | None:
    """Return a warning if volumes between the same sites leave waves nearly empty, or soon will."""
    volumes = defaultdict[tuple, list[float]](list)
    for own in traffic.services:
        if own.gbps and own.wavelength is None and own.mode is None and not own.circuit_gbps:
            ends = (own.a, own.z) if network.simplex else sorted((own.a, own.z))
            volumes[*ends, own.protected, own.restored].append(own.gbps)
    fastest = float(Transceivers(network, traffic.line_rate_gbps).gbps.max())
    for growth in 0, max(traffic.growth, 0):
        rows = waves = shared = 0
        for listed in volumes.values():
            grown = [gbps * (1 + growth) ** 0.25 for gbps in listed]
            sparse = [gbps for gbps in grown if 0 < gbps % fastest <= _NEARLY_EMPTY * fastest]
            if len(sparse) > 1:
                rows, shared = rows + len(sparse), shared + lightpaths_for(sum(sparse), fastest)
                waves += sum(lightpaths_for(gbps, fastest) for gbps in sparse)
        if rows:
            when = "Once they grow, " * bool(growth)
            return (
                f"{when}{rows:,} rows that state gbps each leave a wave half empty or more: they "
                f"take {counted(waves, 'wave')}, where {shared:,} would do. {_FIX}"
            )
    return None
