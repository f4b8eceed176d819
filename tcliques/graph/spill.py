"""Rows beyond the memory budget: blocks in time order, parked in a temporary file."""

from __future__ import annotations

import os
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic

import numpy as np

from tcliques.core.timed import R
from tcliques.notices.errors import Error
from tcliques.tools.arrays import is_sorted
from tcliques.tools.scratch import Scratch


@dataclass(frozen=True)
class Block(Generic[R]):
    """Rows in time order, from `first` to `latest`, none of which lasts beyond `last`."""

    first: int
    latest: int
    last: int
    rows: R  # none of them if they are parked
    place: tuple[Spill, int, int] | None = None  # the file, the offset and the count

    @staticmethod
    def of(rows: R) -> Block[R]:
        last = rows.last.max() if rows.lasting else rows.t[-1]
        return Block(int(rows.t[0]), int(rows.t[-1]), int(last), rows)

    def __len__(self) -> int:
        return self.place[2] if self.place else len(self.rows)

    def load(self) -> R:
        if not self.place:
            return self.rows
        spill, offset, count = self.place
        columns = {}
        for name, kind in self.rows.present():
            data = spill.read(offset, count * kind.itemsize)
            columns[name], offset = np.frombuffer(data, kind.dtype, count), offset + len(data)
        return type(self.rows)(**columns)


def full_temporary_folder(failure: OSError) -> Error:
    return Error(
        f"The temporary folder {tempfile.gettempdir()} is full: {failure.strerror}.",
        "Set TMPDIR to a folder with more room, or raise `--memory-limit`.",
    )


class Spill:
    def __init__(self, scratch: Scratch) -> None:
        self._file = scratch.closing(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        self._turn = threading.Lock()  # threads share the file's position

    def read(self, offset: int, size: int) -> bytes:
        with self._turn:
            self._file.seek(offset)
            return self._file.read(size)

    def park(self, block: Block[R]) -> Block[R]:
        rows = block.load()
        try:
            with self._turn:
                offset = self._file.seek(0, os.SEEK_END)
                for _, column in rows.present():
                    rest = np.ascontiguousarray(column).data.cast("B")
                    while rest:
                        rest = rest[self._file.write(rest) :]
        except OSError as failure:
            raise full_temporary_folder(failure) from None
        place = self, offset, len(rows)
        return Block(block.first, block.latest, block.last, rows[np.empty(0, np.int64)], place)


class Pile(Generic[R]):
    """A pile of rows, held in memory up to their share of the budget and on disk beyond that."""

    def __init__(self, scratch: Scratch, share: float, block_size: int) -> None:
        self._scratch, self._share, self._block_size = scratch, share, block_size
        self._parts: list[R] = []  # as they were added
        self._held = 0  # their bytes
        self._blocks: list[Block[R]] = []
        self._spill: Spill | None = None

    def add(self, rows: R) -> None:
        self._parts += [rows] if len(rows) else []
        self._held += sum(column.nbytes for _, column in rows.present())
        if self._held > self._scratch.memory * self._share:
            self._spill = self._spill or Spill(self._scratch)
            self._sort_parts()

    def blocks(self) -> list[Block[R]]:
        self._sort_parts()
        return self._blocks

    def change(self, how: Callable[[R], R]) -> None:
        """Apply `how` to all of the rows. It must keep the order of time."""
        self._parts = list(map(how, self._parts))
        self._blocks = [self.kept(how(block.load())) for block in self._blocks]

    def clear(self) -> None:
        self._blocks = []

    def kept(self, rows: R) -> Block[R]:
        return self._spill.park(Block.of(rows)) if self._spill else Block.of(rows)

    def _sort_parts(self) -> None:
        """Turn the parts into blocks. Input in time order, as most is, needs no sort."""
        parts, self._parts, self._held = self._parts, [], 0
        rising = all(a.t[-1] <= b.t[0] for a, b in pairwise(parts))
        if not (rising and all(is_sorted(part.t) for part in parts)):
            parts = [parts[0].join(parts)]
            parts = [parts[0].sorted_by(parts[0].t)]
        size = self._block_size
        for part in parts:
            self._blocks += (self.kept(part[at : at + size]) for at in range(0, len(part), size))


def in_time_order(blocks: Sequence[Block[R]], size: int) -> Iterator[R]:
    """Merge the blocks into chunks of about `size` rows, none of which ends within an instant."""
    coming = deque(sorted(blocks, key=lambda block: block.first))
    del blocks  # so each is freed once it is passed, unless the caller keeps it
    waiting: list[R] = []
    loaded = 0
    while coming:
        block, following = coming.popleft(), coming[0] if coming else None
        waiting.append(block.load())
        if (loaded := loaded + len(block)) < size and following is not None:
            continue
        stops = [np.searchsorted(p.t, following.first) if following else len(p) for p in waiting]
        if any(stops):
            rows = waiting[0].join([part[:stop] for part, stop in zip(waiting, stops, strict=True)])
            yield rows if is_sorted(rows.t) else rows.sorted_by(rows.t)
            waiting = [p[stop:] for p, stop in zip(waiting, stops, strict=True) if stop < len(p)]
            loaded = 0


def parts_between(blocks: Sequence[Block[R]], since: int, until: int, ongoing: bool) -> Iterator[R]:
    """Yield in one part or more the rows that start in a range, and if `ongoing` last into it."""
    yield blocks[0].rows[:0]
    for block in blocks:
        if block.first < until and (block.last if ongoing else block.latest) >= since:
            chunk = block.load()
            low, high = np.searchsorted(chunk.t, [since, until])
            if ongoing and chunk.lasting:
                yield chunk[:low][chunk.last[:low] >= since]
            yield chunk[low:high]
