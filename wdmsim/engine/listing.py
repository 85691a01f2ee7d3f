"""How a package lists its algorithms, one a line."""

from pkgutil import resolve_name

from wdmsim.engine.algorithm import Algorithm


def defined_in(package: str, *entries: str) -> tuple[Algorithm, ...]:
    """The algorithms that these entries name, each as "module:CONSTANT"."""
    return tuple(resolve_name(f"{package}.{entry}") for entry in entries)
