"""Cliques as masks over palettes, which is how a store holds them.

Cliques that follow each other share most of their vertices. So they come in *blocks*, each with a
*palette* that lists its vertices in *slots*, and a clique is a mask of 63 bits. Slot s is in the
clique if bit min(s, SHARED) is set: the slots from SHARED on hold vertices that all of the block's
cliques have, so a clique can be of any size.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.spells import Spells, Union
from tcliques.tools.arrays import Ints, Mask, int32s, int64s, offsets_of, order_by, ranges
from tcliques.tools.kernels import kernel

SHARED = 62
_KERNEL = "core.packing"


@dataclass(frozen=True, eq=False)
class Masks:
    """The members of some cliques.

    The palette of clique i is `palettes[bounds[b]:bounds[b + 1]]`, where b is `block[i]`.
    """

    block: Ints
    mask: Ints
    bounds: Ints
    palettes: Ints

    @staticmethod
    def singly(batch: Batch) -> Masks:
        """Give each clique a block of its own."""
        mask = np.int64(2**63 - 1) >> np.maximum(0, SHARED + 1 - np.diff(batch.offsets))
        return Masks(np.arange(batch.count, dtype=np.int32), mask, batch.offsets, batch.members)

    @staticmethod
    def join(parts: Sequence[Masks | Packed]) -> Masks:
        block = []
        bounds: list[Ints] = [np.zeros(1, np.int32)]
        blocks = slots = 0
        for part in parts:
            block.append(part.block + blocks)
            bounds.append(part.bounds[1:] + slots)
            blocks += len(part.bounds) - 1
            slots += len(part.palettes)
        return Masks(
            np.concatenate(block),
            np.concatenate([part.mask for part in parts]),
            np.concatenate(bounds),
            np.concatenate([part.palettes for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class Packed:
    """Cliques with their ids and times, and with the columns of `Masks` for their members."""

    ids: Ints
    start: Ints
    end: Ints
    size: Ints
    block: Ints
    mask: Ints
    bounds: Ints
    palettes: Ints

    def __len__(self) -> int:
        return len(self.ids)

    @staticmethod
    def of(ids: Ints, batch: Batch, masks: Masks) -> Packed:
        return Packed(ids, batch.start, batch.end, np.diff(batch.offsets), **vars(masks))

    @staticmethod
    def join(parts: Sequence[Packed]) -> Packed:
        return Packed(
            np.concatenate([part.ids for part in parts]),
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.end for part in parts]),
            np.concatenate([part.size for part in parts]),
            **vars(Masks.join(parts)),
        )

    def rows(self, chosen: Ints) -> Packed:
        columns = ("ids", "start", "end", "size", "block", "mask")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})

    @property
    def laid_out(self) -> tuple[object, ...]:
        """Return the members as a kernel takes them."""
        cliques = int32s(self.block), int64s(self.mask), len(self)
        return *cliques, int32s(self.bounds), int32s(self.palettes)

    def batch(self) -> Batch:
        offsets = offsets_of(self.size)
        if loops := kernel(_KERNEL):
            loops("unpack", *self.laid_out, members := np.empty(offsets[-1], np.int32))
        else:
            rows, slots = ranges(0, np.diff(self.bounds)[self.block])
            taken = self.mask[rows] >> np.minimum(slots, SHARED) & 1 > 0
            members = self.palettes[self.bounds[self.block[rows]] + slots][taken]
            members = members[order_by(rows[taken], members)]
        return Batch(len(self), 0, self.start, self.end, offsets, members)

    def hashes(self, words: Ints) -> list[Ints]:
        """Return what `set_hashes` would, given the `words_of` all vertices."""
        return [self.half_hashes(half) for half in words]

    def half_hashes(self, words: Ints) -> Ints:
        """Return for each clique the exclusive or of the words of its members."""
        out = np.empty(len(self), np.int64)
        if loops := kernel(_KERNEL):
            loops("half_hashes", *self.laid_out, words, out)
        elif len(self):
            batch = self.batch()
            out = np.bitwise_xor.reduceat(words[batch.members], batch.offsets[:-1])
        return out


class Packer:
    def __init__(self) -> None:
        self._notes = np.zeros(0, np.int64)  # by vertex, and too large to make for each batch

    def pack(self, ids: Ints, batch: Batch) -> Packed:
        return Packed.of(ids, batch, self.masks(batch))

    def masks(self, batch: Batch) -> Masks:
        if not (loops := kernel(_KERNEL)):
            return Masks.singly(batch)
        count, members = batch.count, int32s(batch.members)
        if (highest := int(members.max(initial=0))) >= len(self._notes):
            self._notes = np.zeros(2 * highest + 1, np.int64)
        block, mask = np.empty(count, np.int32), np.empty(count, np.int64)
        bounds, palettes = np.zeros(count + 1, np.int32), np.empty(len(members), np.int32)
        given = int32s(batch.offsets), members, count, self._notes
        bounds = bounds[: loops("pack", *given, block, mask, bounds, palettes) + 1].copy()
        return Masks(block, mask, bounds, palettes[: bounds[-1]].copy())


class VertexSpells:
    """A tally of how many cliques each vertex is in, and when. Cliques may come in any order."""

    def __init__(self, vertices: int) -> None:
        self._state = np.zeros((vertices, 3), np.int64)  # its cliques, and its current spell
        self._state[:, 1:] = 2**63 - 1, -(2**63)  # none yet
        self._closed = Union(Spells)

    @property
    def cliques(self) -> Ints:
        return self._state[:, 0]

    def add(self, packed: Packed) -> None:
        if loops := kernel(_KERNEL):
            closed = np.empty((int(packed.size.sum()) + 1, 3), np.int64)
            times = int64s(packed.start), int64s(packed.end)
            count = loops("add_spells", *packed.laid_out, *times, self._state, closed)
            self._keep(*closed[:count].T.copy())
        else:
            members = packed.batch().members
            np.add.at(self.cliques, members, 1)
            start, end = packed.start.repeat(packed.size), packed.end.repeat(packed.size)
            self._state[members, 1:] = np.column_stack([start, end])
            self._keep(members, start, end)

    def _keep(self, vertex: Ints, begin: Ints, end: Ints) -> None:
        self._closed.add(Spells(int32s(vertex), begin, end))

    def spells(self) -> Spells:
        """Return the spells by vertex and time."""
        met = np.flatnonzero(self.cliques)
        self._keep(met, self._state[met, 1], self._state[met, 2])
        return self._closed.spells()


class Sieve:
    """A set of about `count` words in little room. It may claim a few that it lacks."""

    def __init__(self, count: int) -> None:
        self._bits = max(4, (count // 4).bit_length())
        self._cells = np.zeros(1 << self._bits, np.int64)

    def has(self, words: Ints, add: bool = False) -> Mask:
        found = np.ones(len(words), np.bool_)
        if loops := kernel(_KERNEL):
            loops("sieve", words, len(words), self._cells, self._bits, add, found)
        return found
