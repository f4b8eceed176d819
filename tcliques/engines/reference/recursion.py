"""The reference engine's recursion, which runs on a stack of its own, a little at a time.

Each recursive call is a generator, so the depth is no limit and the search can stop anywhere.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate
from time import monotonic
from typing import TypeAlias

import numpy as np

from tcliques.core.batches import Batch
from tcliques.engines.interface import Position

Clique = tuple[tuple[int, ...], int, int]  # members, start, end
# A call yields a maximal clique, a recursive call to run first, or None as a chance to pause.
Call: TypeAlias = Iterator["Clique | Call | None"]

PAUSE_SECONDS = 0.05
BATCH_MEMBERS = 1 << 17


class RecursionSearcher:
    """A searcher that goes from root to root, given the call that each one makes.

    A recursive call is counted along with the next clique, or else with the end of its root. The
    count up to a position thus depends on the position alone, wherever the pauses fall.
    """

    def __init__(self, root_call: Callable[[int], Call], count_only: bool) -> None:
        self.root_call = root_call
        self.count_only = count_only
        self._seek(Position())

    def search(self, start: Position, stop: int) -> tuple[Batch, Position]:
        if start != self.position:
            self._seek(start)
        deadline = monotonic() + PAUSE_SECONDS
        self.cliques: list[Clique] = []
        self.calls = 0
        self.room = BATCH_MEMBERS
        self.position: Position | None = None  # an exception leaves no state worth resuming
        while self.root < stop:
            if not self.stack:
                self.stack.append(self.root_call(self.root))
                self.uncounted = 1 if self.root else 2  # root 0 stands for the initial call too
            self._run(deadline)
            if not self.stack:
                self._finish_root()
            if self.room <= 0 or monotonic() >= deadline:
                break
        self.position = Position(self.root, self.found + self.to_pass)
        return self._batch(), self.position

    def _seek(self, position: Position) -> None:
        self.position = position
        self.root, self.to_pass = position
        self.stack: list[Call] = []
        self.found = 0  # cliques of this root, whether emitted or passed over
        self.uncounted = 0

    def _run(self, deadline: float) -> None:
        """Go on until the root is done, the batch is full or the time is up."""
        stack = self.stack
        while stack:
            for step in stack[-1]:
                if isinstance(step, tuple):
                    self._emit(step)
                    if self.room > 0:
                        continue
                    return
                if step is not None:
                    stack.append(step)
                    self.uncounted += 1
                if monotonic() >= deadline:
                    return
                break
            else:
                stack.pop()

    def _emit(self, clique: Clique) -> None:
        self.found += 1
        if self.to_pass:
            self.to_pass -= 1
        else:
            self.cliques.append(clique)
            self.room -= len(clique[0])
            self.calls += self.uncounted
        self.uncounted = 0

    def _finish_root(self) -> None:
        if not self.to_pass:
            self.calls += self.uncounted
        self.root += 1
        self.found = self.uncounted = 0

    def _batch(self) -> Batch:
        cliques, self.cliques = self.cliques, []
        if self.count_only or not cliques:
            return Batch(len(cliques), self.calls)
        groups, starts, ends = zip(*cliques, strict=True)
        return Batch(
            len(cliques),
            self.calls,
            np.array(starts, np.int64),
            np.array(ends, np.int64),
            np.array([0, *accumulate(map(len, groups))], np.int32),
            np.array([v for group in groups for v in sorted(group)], np.int32),
        )
