"""A what-if simulator for WDM optical networks. The public API is `__all__` and nothing else.

Every result has `answer`, in words, and `to_dict()`, the JSON of its command. The examples in the
functions' docstrings assume `import wdmsim`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wdmsim.errors import InputError

if TYPE_CHECKING:
    from wdmsim.api import (
        algorithms,
        capacity,
        compare,
        delete_run,
        dimension,
        failures,
        fits,
        forecast,
        load,
        open_run,
        path,
        plan,
        register_policy,
        rerun,
        runs,
        save,
        simulate,
        sweep,
    )
    from wdmsim.report.export import write_report

__all__ = [
    "InputError",
    "algorithms",
    "capacity",
    "compare",
    "delete_run",
    "dimension",
    "failures",
    "fits",
    "forecast",
    "load",
    "open_run",
    "path",
    "plan",
    "register_policy",
    "rerun",
    "runs",
    "save",
    "simulate",
    "sweep",
    "write_report",
]


def __getattr__(name: str) -> Any:
    """The functions load when first used, so that `wdmsim --help` need not wait for Numba."""
    if name == "write_report":
        return import_module("wdmsim.report.export").write_report
    if name in __all__:
        return getattr(import_module("wdmsim.api"), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("wdmsim")
    raise AttributeError(f"module 'wdmsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
