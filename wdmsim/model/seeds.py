"""One independent random stream for each use, so that no use disturbs another."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np


class Use(IntEnum):
    """What a random stream is for. Renumbering these would change what each seed gives."""

    GAPS = 0
    PAIRS = 1
    HOLDING = 2
    LUCK = 3
    USER_POLICY = 4
    ENGINE = 5
    PROTECTION = 6
    CUTS = 7
    RATES = 8


@dataclass(frozen=True)
class Seeds:
    seed: int
    replication: int = 0

    def stream(self, use: Use, part: int = 0) -> np.random.Generator:
        """Return a new generator at the start of its stream. Each `part` is another stream."""
        key = (self.replication, int(use), part)
        return np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key))
        )
