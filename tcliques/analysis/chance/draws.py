"""The random numbers of the shuffles.

They count their way through SplitMix64. So a copy is the same on any thread, on any worker and with
any version of numpy.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tcliques.tools.arrays import Ints, order_by
from tcliques.tools.digests import GOLDEN, scrambled


class Draw:
    """The random numbers of one round."""

    def __init__(self, seed: int, round: int) -> None:
        start = int(scrambled(np.array([(seed + 1) * GOLDEN % 2**64], np.uint64))[0])
        self.start = scrambled(np.array([(start + round * GOLDEN) % 2**64], np.uint64))

    def words(self, count: int) -> NDArray[np.uint64]:
        return scrambled(np.arange(count, dtype=np.uint64) * np.uint64(GOLDEN) + self.start)

    def order_within(self, groups: Ints) -> Ints:
        """Return a random order of rows that keeps them in their groups, which must be sorted."""
        return order_by(groups, (self.words(len(groups)) >> np.uint64(33)).astype(np.int32))
