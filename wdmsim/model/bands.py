"""A network's spectrum as bands, whichever kind of grid it has."""

from wdmsim.model.grid import Band
from wdmsim.model.network import Network
from wdmsim.model.optics import band_by_frequency


def bands_of(network: Network) -> tuple[Band, ...]:
    """Return a network's bands. A fixed grid is one, named after where its channels lie."""
    if network.bands:
        return network.bands
    thz = network.frequencies_thz()
    name = "+".join(dict.fromkeys(map(band_by_frequency, (thz[-1], thz[0]))))
    return (Band(name, float(thz[0]) - network.spacing_ghz / 2000, network.wavelengths),)


def channel_word(network: Network) -> str:
    """Return the word for a unit of spectrum: "slot" if the network has bands."""
    return "slot" if network.bands else "channel"
