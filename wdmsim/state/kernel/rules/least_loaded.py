"""The candidate route whose fullest link has the most room."""

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.state.kernel.spectrum import Spectrum, fullest_on, spare


@inline
def merit(spectrum: Spectrum, route: np.ndarray) -> int:
    return spare(spectrum, fullest_on(spectrum, route))
