"""Counts and lengths of cliques by their size, for a search that makes no row for any of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tcliques.core.batches import Batch
from tcliques.tools.arrays import Columns, Ints


@dataclass(frozen=True, eq=False)
class SizeTally(Columns):
    """A row for each size from 0 on.

    It has the number of `cliques`, the duration of the `longest`, and how many are `unmixed`,
    which means that all of their members have the same value of some attribute.
    """

    cliques: Ints
    longest: Ints
    unmixed: Ints

    @staticmethod
    def none(sizes: int) -> SizeTally:
        cliques, longest, unmixed = np.zeros((3, sizes), np.int64)
        return SizeTally(cliques, longest, unmixed)

    @staticmethod
    def of(batch: Batch, values: Ints) -> SizeTally:
        """Tally some cliques. `values` numbers the value of each vertex, or is -1 for none."""
        sizes, held, firsts = np.diff(batch.offsets), values[batch.members], batch.offsets[:-1]
        least, most = np.minimum.reduceat(held, firsts), np.maximum.reduceat(held, firsts)
        cliques = np.bincount(sizes)
        longest = np.zeros(len(cliques), np.int64)
        np.maximum.at(longest, sizes, batch.end - batch.start)
        unmixed = np.bincount(sizes[(least == most) & (least >= 0)], minlength=len(cliques))
        return SizeTally(cliques, longest, unmixed)

    @property
    def largest(self) -> int:
        """Return the largest size that has a clique, or 0."""
        return int(np.flatnonzero(self.cliques).max(initial=0))

    def resized(self, sizes: int) -> SizeTally:
        """Return exactly so many rows."""
        return SizeTally.join([self, SizeTally.none(max(0, sizes - len(self)))])[:sizes]

    def plus(self, other: SizeTally) -> SizeTally:
        sizes = max(len(self), len(other))
        one, other = self.resized(sizes), other.resized(sizes)
        return SizeTally(
            cliques=one.cliques + other.cliques,
            longest=np.maximum(one.longest, other.longest),
            unmixed=one.unmixed + other.unmixed,
        )

    def or_larger(self) -> SizeTally:
        """Return the tally in which each row stands for its size and all that are larger."""
        falling = self[::-1]
        return SizeTally(
            cliques=falling.cliques.cumsum(),
            longest=np.maximum.accumulate(falling.longest),
            unmixed=falling.unmixed.cumsum(),
        )[::-1]
