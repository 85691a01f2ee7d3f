"""Rows as tables. pandas is slow to load, and a command's JSON does not need it."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from wdmsim.sim.statistics import Estimate

if TYPE_CHECKING:
    import pandas as pd


def frame(rows: Sequence[Mapping[str, Any] | Sequence[Any]], *columns: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns) or None)


def spread_columns(name: str) -> tuple[str, str, str]:
    return name, f"{name}_low", f"{name}_high"


def spread(name: str, estimate: Estimate) -> dict[str, float]:
    """An estimate as three cells, with NaN for the ends of an interval that it lacks."""
    values = (math.nan if v is None else v for v in (estimate.mean, estimate.low, estimate.high))
    return dict(zip(spread_columns(name), values, strict=True))
