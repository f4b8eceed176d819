"""The cliques that `follow` has printed and must search again, so that it prints only changes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tcliques.core.batches import Batch
from tcliques.search.checkpoint import Checkpoint
from tcliques.search.ranking import Ranked
from tcliques.tools.arrays import Ints, offsets_of

Key = tuple[int, int, bytes]


class Reopened:
    """Cliques to search again. One that is found keeps its id, and one passed by is superseded."""

    def __init__(self, delta: int) -> None:
        self._delta = delta
        self._ids: dict[Key, int] = {}

    def add(self, ids: Ints, batch: Batch) -> None:
        self._ids.update(zip(_keys(batch), ids.tolist(), strict=True))

    def ids_for(self, batch: Batch, next_id: int) -> Ints | None:
        """Return old ids, and ids from `next_id` on for the rest, or None if none is reopened."""
        if not self._ids:
            return None
        ids = np.array([self._ids.pop(key, 0) for key in _keys(batch)], np.int64)
        new = np.flatnonzero(ids == 0)
        ids[new] = np.arange(next_id, next_id + len(new))
        return ids

    def __len__(self) -> int:
        return len(self._ids)

    def superseded(self, checkpoint: Checkpoint | None) -> Ranked:
        """Remove and return the cliques that lie in no gap any more, or all with no checkpoint."""
        gaps = checkpoint.gaps if checkpoint else ()
        gone = [
            key
            for key in self._ids
            if not any(key[1] >= a and key[0] + self._delta <= b for a, b in gaps)
        ]
        gone.sort(key=self._ids.__getitem__)
        start, end = np.array([key[:2] for key in gone], np.int64).reshape(-1, 2).T.copy()
        members = np.frombuffer(b"".join(key[2] for key in gone), np.int32)
        offsets = offsets_of(np.array([len(key[2]) // 4 for key in gone], np.int32))
        ids = np.array([self._ids.pop(key) for key in gone], np.int64)
        return Ranked(ids, Batch(len(gone), 0, start, end, offsets, members))


def _keys(batch: Batch) -> Iterator[Key]:
    members = (batch.members[a:b].tobytes() for a, b in pairwise(batch.offsets.tolist()))
    return zip(batch.start.tolist(), batch.end.tolist(), members, strict=True)


def id_ranges(ids: list[int]) -> str:
    """Spell rising ids as ranges.

    >>> id_ranges([3, 4, 5, 9])
    '3-5, 9'
    """
    runs = np.split(ids, np.flatnonzero(np.diff(ids) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
