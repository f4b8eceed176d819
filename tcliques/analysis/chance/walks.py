"""What the shuffles share that reach a copy by many swaps, some of which are refused.

The things to swap lie in *cells*, and a step draws two of one cell. A *walk* makes ten steps for
each thing, a cell at a time. One walk from the data, with the cells in reverse order, gives the
*hub*, and each copy is a walk of its own from there. If the data is random, it is then just one
more such walk. So p is valid however well the walks mix.

See Besag and Clifford, "Generalized Monte Carlo significance tests".
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tcliques.analysis.chance.draws import Draw
from tcliques.tools.arrays import Ints, int32s, int64s, order_by

STEPS = 10


@dataclass(frozen=True, eq=False)
class WalkCells:
    """Cell c has the things `members[firsts[c] : firsts[c] + sizes[c]]`."""

    members: Ints
    firsts: Ints
    sizes: Ints

    @staticmethod
    def of(things: Ints, cell: Ints) -> WalkCells:
        """Put each of the things in the cell of that number."""
        sizes = np.bincount(cell)
        return WalkCells(int32s(things[order_by(cell)]), np.cumsum(sizes) - sizes, sizes)

    def backwards(self) -> WalkCells:
        return WalkCells(self.members, self.firsts[::-1], self.sizes[::-1])

    def for_kernel(self, draw: Draw) -> tuple[object, ...]:
        """Return the fields of `Walk` in walks.h."""
        cells = int64s(self.firsts), int64s(self.sizes), len(self.sizes)
        return self.members, *cells, STEPS, draw.start

    def steps(self, draw: Draw) -> Iterator[tuple[int, int]]:
        """Yield the two things of each step, as the kernels draw them."""
        words = iter(draw.words(STEPS * len(self.members)).tolist())
        for first, size in zip(self.firsts.tolist(), self.sizes.tolist(), strict=True):
            for _ in range(STEPS * size):
                high, low = divmod(next(words), 2**32)
                one, other = first + (high * size >> 32), first + (low * size >> 32)
                yield int(self.members[one]), int(self.members[other])
