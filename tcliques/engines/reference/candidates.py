"""The sets P and X of one recursive call, and their Δ-cuts.

Deep in the recursion the sets hold a handful of pairs, and scanning them is fastest. Near the top
they hold all of a vertex's links, of which a branch meets only a few. There they are bisected.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Generator
from functools import cached_property
from operator import itemgetter

from tcliques.engines.reference.neighborhoods import NeighborhoodIndex, Pair

START, END = itemgetter(1), itemgetter(2)
PAUSE_PAIRS = 4096  # how many pairs a long pass takes between two chances to pause
SCAN_LIMIT = 32  # the most pairs for which sorting them costs more than it saves

Ceilings = Generator[None, None, list[tuple[int, Pair]]]


class Candidates:
    """P, the pairs that are yet to extend the clique, and X, those that already have.

    It takes over both lists, and sorts P by start. Pivots are weighed first; then the branches
    are cut and retired in that order.
    """

    large = False

    def __init__(self, index: NeighborhoodIndex, p: list[Pair], x: list[Pair]) -> None:
        p.sort(key=START)
        self.index = index
        self.p = p
        self.x = x

    def ceilings(self) -> Ceilings:
        """Return P ∪ X, each with a bound on how many pairs it excuses, the highest first."""
        yield from ()
        size = len(self.p)
        return [(size, pair) for pair in self.x] + [(size - 1, pair) for pair in self.p]

    def excused_by(self, pivot: Pair) -> list[Pair]:
        """Return the pairs of P that lie wholly in the pivot's Δ-neighborhood."""
        return self.index.covered(self.p, pivot)

    def cut(self, branch: Pair) -> tuple[list[Pair], list[Pair]]:
        """Return P ⊓ N^Δ(branch) and X ⊓ N^Δ(branch)."""
        return self.index.delta_cut(self.p, branch), self.index.delta_cut(self.x, branch)

    def retire(self, branch: Pair) -> None:
        """Move a pair from P to X."""
        self.p.remove(branch)
        self.x.append(branch)


class LargeCandidates(Candidates):
    """P and X when they are large.

    It looks only at the pairs near a branch in time, or only at its neighbors: whichever are fewer.
    The lists `p` and `x` stay as given, and `retired` says which pairs are in X by now.
    """

    large = True

    def __init__(self, index: NeighborhoodIndex, p: list[Pair], x: list[Pair]) -> None:
        super().__init__(index, p, x)
        self.p_starts = list(map(START, p))
        self.retired = set(x)
        self.pairs = sorted(p + x, key=START)
        self.starts = list(map(START, self.pairs))
        self.ends = sorted(map(END, self.pairs))
        # A sweep through time: `running` has those of the first `passed` pairs that may matter yet.
        self.passed = 0
        self.running: list[Pair] = []

    def ceilings(self) -> Ceilings:
        # A pivot excuses only pairs that start within it, and never itself. Among equal bounds a
        # longer pivot is the likelier to reach its bound.
        starts, delta = self.p_starts, self.index.delta
        ceilings: list[tuple[int, Pair]] = []
        for itself, pairs in ((0, self.x), (1, self.p)):
            for i, pair in enumerate(sorted(pairs, key=END, reverse=True)):
                if not i % PAUSE_PAIRS:
                    yield
                within = bisect_right(starts, pair[2] - delta) - bisect_left(starts, pair[1])
                ceilings.append((within - itself, pair))
        ceilings.sort(key=itemgetter(0), reverse=True)
        return ceilings

    def excused_by(self, pivot: Pair) -> list[Pair]:
        v, start, end = pivot
        first = bisect_left(self.p_starts, start)
        stop = bisect_right(self.p_starts, end - self.index.delta)
        if stop - first <= 2 * len(self.index.neighbors[v]):
            return self.index.covered(self.p[first:stop], pivot)
        near = [pair for pair in self._of_neighbors(pivot) if pair not in self.retired]
        return self.index.covered(near, pivot)

    def cut(self, branch: Pair) -> tuple[list[Pair], list[Pair]]:
        v, start, end = branch
        stop = bisect_right(self.starts, end - self.index.delta)
        overlapping = stop - bisect_left(self.ends, start + self.index.delta)
        if overlapping <= 2 * len(self.index.neighbors[v]):
            near = self._sweep_to(start) + self.pairs[self.passed : stop]
        else:
            near = self._of_neighbors(branch)
        p: list[Pair] = []
        x: list[Pair] = []
        for pair in near:
            (x if pair in self.retired else p).append(pair)
        return self.index.delta_cut(p, branch), self.index.delta_cut(x, branch)

    def retire(self, branch: Pair) -> None:
        self.retired.add(branch)

    def _sweep_to(self, start: int) -> list[Pair]:
        """Return the pairs that start by `start` and last a window beyond. Time only moves on."""
        passed, window_end = bisect_right(self.starts, start), start + self.index.delta
        started = self.running + self.pairs[self.passed : passed]
        self.passed, self.running = passed, [pair for pair in started if pair[2] >= window_end]
        return self.running

    def _of_neighbors(self, center: Pair) -> list[Pair]:
        """Return the pairs that overlap `center` and whose vertex it ever meets."""
        v, start, end = center
        near: list[Pair] = []
        for w in self.index.neighbors[v]:
            if pairs := self._by_vertex.get(w):
                first = bisect_left(pairs, start + self.index.delta, key=END)
                near += pairs[first : bisect_right(pairs, end - self.index.delta, key=START)]
        return near

    @cached_property
    def _by_vertex(self) -> dict[int, list[Pair]]:
        groups = defaultdict(list)
        for pair in self.pairs:
            groups[pair[0]].append(pair)
        return groups


def candidates(index: NeighborhoodIndex, p: list[Pair], x: list[Pair]) -> Candidates:
    """Return P and X in the form that suits their size."""
    return (LargeCandidates if len(p) + len(x) > SCAN_LIMIT else Candidates)(index, p, x)
