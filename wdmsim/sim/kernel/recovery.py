"""The steps by which Python takes a connection off cut links, and puts it back."""

import numpy as np

from wdmsim.compiled.bits import bit_of
from wdmsim.compiled.hot import lean
from wdmsim.sim.kernel.circuits import Circuits, carry, give_up_lightpaths
from wdmsim.sim.kernel.spectrum import Spectrum


@lean
def release(circuits: Circuits, spectrum: Spectrum, connection: int, now: float) -> None:
    """Free a connection's channels. It keeps its row and its departure."""
    give_up_lightpaths(circuits, spectrum, connection, now)


@lean
def hold(
    circuits: Circuits,
    spectrum: Spectrum,
    connection: int,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> bool:
    """Give a connection one more lightpath if nobody holds its channels, on cut links too."""
    for arc in route:
        record, unheld = spectrum.resources[arc >> spectrum.shift], False
        for fiber in range(record["first_fiber"], record["first_fiber"] + record["fibers"]):
            unheld |= bool(spectrum.fiber_free[fiber, wavelength >> 6] & bit_of(wavelength))
        if not unheld:
            return False
    carry(circuits, spectrum, connection, route, wavelength, now)
    return True
