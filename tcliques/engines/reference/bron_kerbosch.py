"""The reference engine: the paper's BronKerboschDelta and BronKerboschDeltaPivot in plain Python.

Himmel, Molter, Niedermeier and Sorge, "Adapting the Bron-Kerbosch Algorithm for Enumerating Maximal
Cliques in Temporal Graphs". `ReferenceSearch.bron_kerbosch` is their Algorithm 2, and with the
strategy "none" their Algorithm 1.

Invariant: in each call R = (C, I) is a time-maximal Δ-clique, and P ∪ X is the Δ-cut of the
Δ-neighborhoods of its members. The maximal cliques that extend R by a pair of X are found in
other calls. Each further member takes a pair of P, so a call whose P is too small to reach the
least size asked for ends at once.
"""

from __future__ import annotations

from dataclasses import dataclass

from tcliques.engines.interface import Stretch
from tcliques.engines.reference.candidates import PAUSE_PAIRS, candidates
from tcliques.engines.reference.neighborhoods import NeighborhoodIndex, Pair
from tcliques.engines.reference.pivots import STRATEGIES, Pivots, Strategy, choose
from tcliques.engines.reference.recursion import Call, Clique, RecursionSearcher
from tcliques.notices.errors import UsageError


@dataclass(frozen=True)
class ReferenceEngine:
    """The engine that lists maximal Δ-cliques with the `pivot` strategy none, 1A, 1G, MA, MG or MM.

    >>> import numpy as np
    >>> from tcliques.engines.interface import Position
    >>> from tcliques.core.links import Links
    >>> links = Links(*np.array([[0, 0, 1], [1, 2, 2], [2, 4, 5], [5, 8, 7]]))
    >>> search = ReferenceEngine().prepare(Stretch(links, frontier=9, delta=2, min_size=3))
    >>> batch, _ = search.searcher().search(Position(), search.roots)
    >>> batch.members.tolist(), batch.start.tolist(), batch.end.tolist()
    ([0, 1, 2], [3], [5])
    """

    pivot: str = "1G"
    workers: int = 1  # threads would only queue for the interpreter
    task_seconds: float = 0.1
    stretch_edges: int = 1 << 20  # the paper's graphs are each one stretch, as in the paper

    def __post_init__(self) -> None:
        if self.pivot not in STRATEGIES:
            raise UsageError(
                f"There is no pivot strategy {self.pivot!r}.", f"Use {', '.join(STRATEGIES)}."
            )

    def prepare(self, stretch: Stretch) -> ReferenceSearch:
        return ReferenceSearch(stretch, STRATEGIES[self.pivot])


class ReferenceSearch:
    """The initial call, with R = (∅, T), P = V × {T} and X = ∅. Its branches are the roots."""

    least_roots = 1

    def __init__(self, stretch: Stretch, strategy: Strategy) -> None:
        self.index = NeighborhoodIndex(stretch.links, stretch.delta)
        self.strategy = strategy
        self.frontier = stretch.frontier
        self.min_size = max(2, stretch.min_size)
        self.count_only = stretch.count_only
        self.branches = self._initial_branches(stretch) if len(stretch.links) else []
        self.roots = len(self.branches)
        self.root_of = {v: root for root, (v, _, _) in enumerate(self.branches)}

    def _initial_branches(self, stretch: Stretch) -> list[Pair]:
        start, end = int(stretch.links.begin.min()) - stretch.delta, int(stretch.links.end.max())
        neighbors = self.index.neighbors
        # Hubs come last, when most of their neighbors are in X and need no branch.
        p = [(v, start, end) for v in sorted(neighbors, key=lambda v: (len(neighbors[v]), v))]
        return unexcused(p, choose(self.strategy, candidates(self.index, p, [])))

    def searcher(self) -> RecursionSearcher:
        return RecursionSearcher(self.root_call, self.count_only)

    def root_call(self, root: int) -> Call:
        """Make one turn of the initial call's loop, at which X holds the roots before this one."""
        v, start, end = self.branches[root]
        p: list[Pair] = []
        x: list[Pair] = []
        for i, pair in enumerate(self.index.pairs_of(v), 1):
            (x if self.root_of.get(pair[0], root) < root else p).append(pair)
            if not i % PAUSE_PAIRS:
                yield None
        yield from self.bron_kerbosch(p, ((v,), start, end), x)

    def bron_kerbosch(self, p: list[Pair], r: Clique, x: list[Pair]) -> Call:
        """Run BronKerboschDeltaPivot(P, R, X), yielding its recursive calls to the caller."""
        members, start, end = r
        if len(members) >= self.min_size and end < self.frontier and is_maximal(start, end, p, x):
            yield r
        if not p or len(members) + len(p) < self.min_size:
            return
        sets = candidates(self.index, p, x)
        if sets.large:
            yield None
        pivots = yield from self.strategy(sets)
        for branch in unexcused(sets.p, pivots):
            v, start, end = branch
            next_p, next_x = sets.cut(branch)
            yield self.bron_kerbosch(next_p, ((*members, v), start, end), next_x)
            sets.retire(branch)


def is_maximal(start: int, end: int, p: list[Pair], x: list[Pair]) -> bool:
    """Say whether no pair of P ∪ X lasts for all of the clique's interval."""
    for _, a, b in x + p:  # noqa: SIM110 (a generator would cost more than these few turns)
        if a == start and b == end:
            return False
    return True


def unexcused(p: list[Pair], pivots: Pivots) -> list[Pair]:
    """Return the pairs of P that need a branch."""
    excused = set().union(*pivots.values())
    return [pair for pair in p if pair not in excused] if excused else p.copy()
