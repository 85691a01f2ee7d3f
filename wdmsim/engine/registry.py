"""Every algorithm, by name. The commands, pages, docs and property tests all read this list."""

from functools import cache
from importlib import import_module

from wdmsim.engine.algorithm import Algorithm
from wdmsim.errors import InputError, suggest

# Each of these modules offers `ALGORITHMS`, a tuple. They import solver libraries only when run.
_FAMILIES = ("general", "trees", "stars", "rings", "fractional")


@cache
def all_algorithms() -> tuple[Algorithm, ...]:
    modules = (import_module(f"wdmsim.engine.{family}") for family in _FAMILIES)
    return tuple(entry for module in modules for entry in module.ALGORITHMS)


def algorithm_named(name: str) -> Algorithm:
    for algorithm in all_algorithms():
        if algorithm.name == name:
            return algorithm
    known = [algorithm.name for algorithm in all_algorithms()]
    raise InputError(f'There is no algorithm "{name}". {suggest(name, known)}')
