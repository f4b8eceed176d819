"""The shuffles. Each takes rows in time order, with the start of each one's block.

What does not change from one copy to the next is worked out once. A copy then depends only on its
`Draw`. The shuffles of runs and of visits have files of their own.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tcliques.analysis.chance.draws import Draw
from tcliques.core.timed import Timed
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import AtOnePlace, WithinRadius
from tcliques.notices.errors import Error
from tcliques.tools.arrays import Ints, group_starts, joint_key, numbered, ranges
from tcliques.tools.digests import mixed, scrambled


class Shuffle(Protocol):
    futile: str  # why no copy can differ from the data, if none can

    def copy(self, draw: Draw) -> Timed:
        """Return the rows of one copy, in time order."""


def moves_sightings(outline: Outline) -> bool:
    """Say whether the rows to shuffle are sightings or fixes, which each copy pairs anew."""
    return isinstance(outline.pairing, AtOnePlace | WithinRadius)


def varies(groups: Ints, *keys: Ints) -> NDArray[np.bool_]:
    """Say of each group whether its rows, which follow each other, differ in the keys."""
    firsts = group_starts(groups)
    return np.logical_or.reduceat(group_starts(*keys) & ~firsts, np.flatnonzero(firsts))


def grain_of(rows: Timed) -> int:
    """Return the greatest common divisor of the gaps between the stamps."""
    return int(np.gcd.reduce(np.diff(rows.t), initial=0)) or 1


class Shift:
    """Each pair's contacts, or each vertex's sightings, go round their block's circle together.

    Offsets are multiples of the grain of the stamps. Any other would part contacts that were
    sampled together, and make everything look significant.
    """

    def __init__(self, rows: Timed, blocks: Ints) -> None:
        self._rows, self._grain = rows, grain_of(rows)
        firsts = np.flatnonzero(group_starts(blocks))
        counts = np.diff(firsts, append=len(rows))
        self._first = rows.t[firsts].repeat(counts)
        last = rows.t[firsts + counts - 1].repeat(counts)
        self._circle, self._along = last - self._first + self._grain, rows.t - self._first
        movers = rows.vertices
        self._mover, examples = numbered(blocks, *movers)
        self._offsets = (self._circle[examples] // self._grain).astype(np.uint64)
        free = varies(blocks, rows.t) & varies(blocks, *movers)
        self.futile = (
            "" if free.any() else "each block has a single time, or a single thing to move"
        )

    def copy(self, draw: Draw) -> Timed:
        rows, offsets = self._rows, draw.words(len(self._offsets)) % self._offsets
        t: Ints = (offsets.astype(np.int64) * self._grain).take(self._mover) + self._along
        np.subtract(t, self._circle, out=t, where=t >= self._circle)
        t += self._first
        return rows.starting_at(t).sorted_by(t)


class Days:
    """Each pair's blocks are permuted among those in which both of its vertices have a row.

    For sightings and fixes, each vertex's blocks are permuted among its own. A *slot* is such a
    pair or vertex in one of those blocks, whether it has rows there or not.
    """

    def __init__(self, rows: Timed, starts: Ints, most_slots: int) -> None:
        block, examples = numbered(starts)
        mover, movers = numbered(*rows.vertices)
        slots = _shared_blocks([side[movers] for side in rows.vertices], rows, block, most_slots)
        self._rows, self._along = rows, rows.t - starts
        self._movers, self._starts = slots >> 32, starts[examples][slots & 0xFFFFFFFF]
        self._slot = np.searchsorted(slots, joint_key(mover, block))
        contents = np.zeros(len(slots), np.uint64)
        shapes = mixed(rows.starting_at(self._along + 1).keys()).view(np.uint64)
        np.add.at(contents, self._slot, scrambled(shapes))
        free = varies(self._movers, contents.view(np.int64)).any()
        self.futile = "" if free else "nobody has two blocks that differ"

    def copy(self, draw: Draw) -> Timed:
        t = self._starts[draw.order_within(self._movers)].take(self._slot) + self._along
        return self._rows.starting_at(t).sorted_by(t)


def _shared_blocks(movers: list[Ints], rows: Timed, block: Ints, most: int) -> Ints:
    """Return in order the joint key of each mover and each block that has all of its vertices."""
    present = np.unique(np.concatenate([joint_key(side, block) for side in rows.vertices]))
    counts = np.bincount(present >> 32)
    one, other = movers[0], movers[-1]
    rarer = np.where(counts[one] <= counts[other], one, other)
    if (tried := int(counts[rarer].sum())) > most:
        raise Error(
            f"`--shuffle days` would list about {tried:,} blocks in which a pair could meet, and "
            f"{most:,} fit in memory.",
            "Give a longer `--block`, or raise `--memory-limit`.",
        )
    mover, places = ranges((np.cumsum(counts) - counts)[rarer], counts[rarer])
    blocks = present[places] & 0xFFFFFFFF
    asked = joint_key((one + other - rarer)[mover], blocks)
    shared = present.take(np.searchsorted(present, asked), mode="clip") == asked
    return joint_key(mover[shared], blocks[shared])


class Names:
    """The names of the vertices that are present in a block are permuted."""

    def __init__(self, rows: Timed, blocks: Ints) -> None:
        sides = rows.vertices
        names, blocks = np.concatenate(sides), np.tile(blocks, len(sides))
        entries, examples = numbered(blocks, names)
        self._rows, self._entries = rows, entries.reshape(len(sides), -1)
        self._groups, self._names = blocks[examples], names[examples]
        free = np.unique(self._groups, return_counts=True)[1].max() > len(sides)
        self.futile = "" if free else "no block has enough vertices"

    def copy(self, draw: Draw) -> Timed:
        names = self._names[draw.order_within(self._groups)]
        return self._rows.with_vertices(list(names.take(self._entries)))
