"""The times in which pairs of vertices share a clique."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tcliques.core.batches import member_pairs
from tcliques.core.links import Links
from tcliques.core.packing import Packed
from tcliques.tools.arrays import Ints, Mask, int64s
from tcliques.tools.kernels import State, kernel


def shared_times(packed: Packed, wanted: Mask) -> Iterator[tuple[Links, Ints]]:
    """Yield times of the pairs that have a `wanted` vertex, with the number of cliques in each.

    The times of one pair may overlap.
    """
    if loops := kernel("answers.pairs"):
        gathered, times = State(loops, "gathered"), (int64s(packed.start), int64s(packed.end))
        count = gathered("gather", *packed.laid_out, *times, wanted)
        low, high = np.empty((2, count), np.int32)
        begin, end, cliques = np.empty((3, count), np.int64)
        gathered("hand_over", low, high, begin, end, cliques)
        yield Links(low, high, begin, end), cliques
        return
    batch = packed.batch()
    for rows, u, v in member_pairs(batch.offsets, batch.members):
        pairs = Links(u, v, batch.start[rows], batch.end[rows])[wanted[u] | wanted[v]]
        yield pairs, np.ones(len(pairs), np.int64)
