"""How long a search for purchases may go on."""

from collections.abc import Callable
from threading import Event

from wdmsim.engine.clock import Stopwatch


class WorkAllowance:
    """A limit on seconds, or else on counted work, with which a search repeats exactly.

    A unit of work is roughly a second of one core.
    """

    def __init__(
        self,
        limit: float,
        by_clock: bool = False,
        cancel: Event | None = None,
        tell: Callable[[float], None] | None = None,
    ) -> None:
        """`tell` is called with the share that is used, and may raise to stop."""
        self.limit, self.by_clock, self.cancel = limit, by_clock, cancel or Event()
        self.watch, self.work, self._tell = Stopwatch(), 0.0, tell

    @property
    def used(self) -> float:
        """The share that is used."""
        if self.cancel.is_set() or not self.limit:
            return 1.0
        return min((self.watch.seconds if self.by_clock else self.work) / self.limit, 1.0)

    def charge(self, work: float) -> None:
        self.work += work
        if self._tell:
            self._tell(self.used)

    def mark(self, share: float) -> float:
        """Return what `used` will be once this share of the rest is used."""
        return self.used + share * (1 - self.used)

    def past(self, mark: float = 1.0) -> bool:
        return self.used >= mark
