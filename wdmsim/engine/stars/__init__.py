"""Fibers, wavelengths and acceptance on stars and spiders."""

from wdmsim.engine.stars.derandomised import STAR_DERANDOMISED
from wdmsim.engine.stars.directed_spider import DIRECTED_SPIDER
from wdmsim.engine.stars.even_spider import EVEN_SPIDER
from wdmsim.engine.stars.even_spider_max import EVEN_SPIDER_MAX
from wdmsim.engine.stars.orient import STAR_ORIENT
from wdmsim.engine.stars.random_orientation import STAR_RANDOM
from wdmsim.engine.stars.two_colours import STAR_TWO_COLOURS

ALGORITHMS = (
    DIRECTED_SPIDER,
    EVEN_SPIDER,
    EVEN_SPIDER_MAX,
    STAR_ORIENT,
    STAR_RANDOM,
    STAR_DERANDOMISED,
    STAR_TWO_COLOURS,
)
