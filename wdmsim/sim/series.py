"""A run's figures over time, in bounded memory."""

import numpy as np

SAMPLE = np.dtype(
    [
        ("time", np.float64),
        ("offered", np.int64),  # since time 0, as are `rejected` and `moves`
        ("rejected", np.int64),
        ("moves", np.int64),
        ("erlangs", np.float64),  # the load that arrivals aim for; NaN for a trace
        ("up", np.int64),  # circuits carried
        ("wanted", np.int64),  # circuits carried, waiting or rejected and not yet due to leave
        ("used", np.int64),  # channels held
        ("capacity", np.int64),  # channels lit
        ("lit", np.int64),  # fibers
        ("on_order", np.int64),
        ("needed", np.float64),  # NaN without `size`
        ("bound", np.float64),
    ]
)

_MOST_SAMPLES = 512


class Series:
    """Samples `interval` days apart. When it is full, it keeps every second one."""

    def __init__(self, interval: float) -> None:
        self.interval = interval
        self._rows, self._count = np.zeros(_MOST_SAMPLES, dtype=SAMPLE), 0

    @property
    def next_time(self) -> float:
        return self._count * self.interval

    def add(self, sample: np.ndarray) -> None:
        self._rows[self._count] = sample
        self._count += 1
        if self._count == _MOST_SAMPLES:
            self._count //= 2
            self._rows[: self._count] = self._rows[::2].copy()
            self.interval *= 2

    def up_to(self, latest: np.ndarray) -> np.ndarray:
        """Return the samples so far, ending with the latest figures."""
        rows = self._rows[: self._count]
        return np.append(rows[rows["time"] < latest["time"]], latest)
