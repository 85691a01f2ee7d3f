"""Fibers, wavelengths and acceptance on stars and spiders."""

from wdmsim.engine.listing import defined_in

ALGORITHMS = defined_in(
    __name__,
    "directed_spider:DIRECTED_SPIDER",
    "even_spider:EVEN_SPIDER",
    "even_spider_max:EVEN_SPIDER_MAX",
    "orient:STAR_ORIENT",
    "random_orientation:STAR_RANDOM",
    "derandomised:STAR_DERANDOMISED",
    "two_colours:STAR_TWO_COLOURS",
)
