"""Sets of vertices with the number of their occasions, and what is asked of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tcliques.core.batches import Batch
from tcliques.tools.arrays import Ints, offsets_of, order_by, take_lists


@dataclass(frozen=True)
class Demands:
    """Which sets are wanted.

    If they must be `unmatched`, a set is left out when a larger one meets on all of its occasions.
    Otherwise the two sizes are equal. A set has a member of each of the `lists` of vertices.
    """

    min_occasions: int
    min_size: int
    max_size: int
    unmatched: bool
    lists: Sequence[Sequence[int]] = ()


@dataclass(frozen=True, eq=False)
class Groups:
    """Sets of vertices. Set n has the rising numbers `members[offsets[n]:offsets[n + 1]]`."""

    occasions: Ints
    offsets: Ints
    members: Ints

    def __len__(self) -> int:
        return len(self.occasions)

    @property
    def size(self) -> Ints:
        return np.diff(self.offsets)

    @staticmethod
    def join(parts: Sequence[Groups]) -> Groups:
        none = np.empty(0, np.int32)
        return Groups(
            np.concatenate([none, *(part.occasions for part in parts)]),
            offsets_of(np.concatenate([none, *(part.size for part in parts)])),
            np.concatenate([none, *(part.members for part in parts)]),
        )

    def take(self, rows: Ints) -> Groups:
        return Groups(self.occasions[rows], *take_lists(self.offsets, self.members, rows))

    def as_cliques(self, start: Ints, end: Ints) -> Batch:
        """Return each set with an interval."""
        return Batch(len(self), 0, start, end, self.offsets, self.members)

    def name_ranks(self, vertex_ranks: Ints) -> Ints:
        """Return each set's place among those of its size, going by its sorted names."""
        sizes, places = self.size, np.empty(len(self), np.int64)
        for size in np.flatnonzero(np.bincount(sizes)):
            rows = np.flatnonzero(sizes == size)
            names = np.sort(vertex_ranks[self.take(rows).members].reshape(-1, size))
            places[rows[order_by(*names.T)]] = np.arange(len(rows))
        return places
