"""The rule of --distinct.

Going down the sort order, a row is *covered*, and dropped, if more than half of its members are in
one row that was kept and whose interval overlaps its own. Its other members may then be in no
row that is kept. They are *hidden*, and the user is told of them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Batch
from tcliques.core.packing import SHARED, Packed
from tcliques.tools.arrays import Ints, Mask, group_starts, int32s, int64s, ranges
from tcliques.tools.kernels import State, kernel

MOST_NAMES = 5
# What a vertex was seen in: a row in any order, a row in its turn, and a row that was kept.
_SIFTED, _PASSED, _KEPT = 1, 2, 4


class Distinct:
    """The rows that have been kept."""

    def __init__(self) -> None:
        self.count = 0
        self._by_vertex: dict[int, list[tuple[int, int, set[int]]]] = defaultdict(list)
        loops = kernel("search.distinct")
        self._kept = loops and State(loops, "kept")
        self._seen = np.zeros(0, np.uint8)  # by vertex
        self._full = False

    def keep(self, batch: Batch, limit: int | None) -> Mask:
        """Mark which of the next rows are kept, until there are `limit` in all."""
        room = batch.count if limit is None else min(batch.count, limit - self.count)
        kept = self._uncovered(batch, room)
        rows = np.flatnonzero(kept)
        self.count += len(rows)
        self._full = self.count == limit
        passed = int(rows.max(initial=-1)) + 1 if self._full else batch.count
        self._note(batch.members[: batch.offsets[passed]], _PASSED)
        self._note(batch.take(rows).members, _KEPT)
        return kept

    def uncovered(self, batch: Batch) -> Mask:
        """Mark the rows that could still be kept. They may come in any order."""
        self._note(batch.members, _SIFTED)
        return self._uncovered(batch, -1)

    def uncovered_packed(self, packed: Packed) -> Mask:
        """Mark the same among cliques that are still packed, which is far quicker in a crowd."""
        if not self._kept:
            return self.uncovered(packed.batch())
        self._note(_vertices_of(packed), _SIFTED)
        times, marks = (int64s(packed.start), int64s(packed.end)), np.empty(len(packed), np.bool_)
        self._kept("uncovered_masks", *times, *packed.laid_out, marks)
        return marks

    def remarks(self, names: pa.Array) -> Iterator[str]:
        """Say which members are hidden, once all rows have passed or the limit is reached."""
        unlisted = (self._seen > 0) & (self._seen & _KEPT == 0)
        # A row that was only sifted may rank below the limit, and is then not to blame on the rule.
        hidden = unlisted & (self._seen & _PASSED > 0) if self._full else unlisted
        if not (count := int(hidden.sum())):
            return
        first = names.take(np.flatnonzero(hidden)).sort()[:MOST_NAMES].to_pylist()
        more = f" and {count - len(first):,} more" if count > len(first) else ""
        who = "1 member appears" if count == 1 else f"{count:,} members appear"
        if self._full:
            who = f"Down to the limit, {'at least ' if count < unlisted.sum() else ''}{who}"
        yield f"{who} only in rows that `--distinct` dropped: {', '.join(map(repr, first))}{more}."

    def _note(self, vertices: Ints, how: int) -> None:
        if (highest := int(vertices.max(initial=-1))) >= len(self._seen):
            self._seen = np.pad(self._seen, (0, 2 * highest + 1 - len(self._seen)))
        self._seen[vertices] |= how

    def _uncovered(self, batch: Batch, room: int) -> Mask:
        marks = np.zeros(batch.count, np.bool_)
        if self._kept:
            times = int64s(batch.start), int64s(batch.end)
            members = int32s(batch.offsets), int32s(batch.members)
            self._kept("uncovered", *times, *members, batch.count, room, marks)
            return marks
        for row, (low, high) in enumerate(pairwise(batch.offsets.tolist())):
            start, end = batch.start[row], batch.end[row]
            its_members = set(batch.members[low:high].tolist())
            marks[row] = room and not any(
                a <= end and start <= b and 2 * len(its_members & others) > len(its_members)
                for vertex in its_members
                for a, b, others in self._by_vertex[vertex]
            )
            if marks[row] and room > 0:
                room -= 1
                for vertex in its_members:
                    self._by_vertex[vertex].append((start, end, its_members))
        return marks


def _vertices_of(packed: Packed) -> Ints:
    """Return the vertices that any of the cliques has, from one mask for each block."""
    firsts = np.flatnonzero(group_starts(packed.block))
    masks, blocks = np.bitwise_or.reduceat(packed.mask, firsts), packed.block[firsts]
    rows, slots = ranges(0, np.diff(packed.bounds)[blocks])
    taken = masks[rows] >> np.minimum(slots, SHARED) & 1 > 0
    vertices: Ints = packed.palettes[packed.bounds[blocks[rows]] + slots][taken]
    return vertices
