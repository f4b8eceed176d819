"""Δ-neighborhoods and the Δ-cut, in the paper's coordinates.

A *vertex-interval pair* (w, a, b) is in the Δ-neighborhood of v when v and w have an edge in every
window of length Δ inside [a, b], and [a, b] cannot be widened. It is the link [a + Δ, b] seen from
v. Two intervals *overlap* when they have a whole window in common. Those of one vertex never do, so
their starts and their ends rise together and both can be bisected.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from sortedcontainers import SortedDict

from tcliques.core.links import Links
from tcliques.tools.arrays import group_starts

Pair = tuple[int, int, int]  # vertex, start, end
Intervals = tuple[list[int], list[int]]  # starts, ends


class NeighborhoodIndex:
    """The Δ-neighborhood of every vertex: a sorted map from each neighbor to its intervals.

    >>> links = Links(*np.array([(0, 1, 2, 5), (0, 2, 4, 8), (1, 2, 5, 7)]).T)
    >>> index = NeighborhoodIndex(links, delta=2)
    >>> index.neighborhood(0)
    [(1, 0, 5), (2, 2, 8)]
    >>> index.neighborhood(0, 4, 7)
    [(2, 4, 7)]
    """

    def __init__(self, links: Links, delta: int) -> None:
        self.delta = delta
        links = links.sorted_by(links.u, links.v, links.begin)
        starts, ends = (links.begin - delta).tolist(), links.end.tolist()
        firsts = np.flatnonzero(group_starts(links.u, links.v))
        bounds = [*firsts.tolist(), len(links)]
        pairs = links.u[firsts].tolist(), links.v[firsts].tolist(), bounds[:-1], bounds[1:]
        neighbors: dict[int, dict[int, Intervals]] = defaultdict(dict)
        for u, v, i, j in zip(*pairs, strict=True):
            neighbors[u][v] = neighbors[v][u] = (starts[i:j], ends[i:j])
        # Both ends of a pair share one Intervals.
        self.neighbors: dict[int, dict[int, Intervals]] = {
            v: SortedDict(row) for v, row in neighbors.items()
        }

    def pairs_of(self, v: int) -> Iterator[Pair]:
        """Yield the pairs of N^Δ(v, T) in order."""
        row = self.neighbors.get(v, {})
        return ((w, a, b) for w in row for a, b in zip(*row[w], strict=True))

    def neighborhood(self, v: int, start: int | None = None, end: int | None = None) -> list[Pair]:
        """Return N^Δ(v, [start, end]), sorted, by a bisection per neighbor. None is no bound."""
        row = self.neighbors.get(v)
        if row is None:
            return []
        spans = [(w, row[w][0][0], row[w][1][-1]) for w in row]
        if start is None:
            start = min(a for _, a, _ in spans)
        if end is None:
            end = max(b for _, _, b in spans)
        return self.delta_cut(spans, (v, start, end))

    def delta_cut(self, pairs: Iterable[Pair], center: Pair) -> list[Pair]:
        """Return `pairs` ⊓ N^Δ(`center`), the overlaps of at least Δ, in the order of `pairs`.

        It bisects for each of `pairs` and never lists the Δ-neighborhood, which may be huge.
        """
        v, start, end = center
        row, delta = self.neighbors[v], self.delta
        cut = []
        for w, a, b in pairs:
            if w not in row:
                continue
            # This is the search's inner loop, where min and max would double the cost.
            a = a if a > start else start
            b = b if b < end else end
            if b - a < delta:
                continue
            starts, ends = row[w]
            i = bisect_left(ends, a + delta)
            while i < len(ends) and starts[i] + delta <= b:
                cut.append((w, a if a > starts[i] else starts[i], b if b < ends[i] else ends[i]))
                i += 1
        return cut

    def covered(self, pairs: Iterable[Pair], center: Pair) -> list[Pair]:
        """Return the `pairs` that lie wholly in N^Δ(`center`): the paper's temporal membership."""
        v, start, end = center
        row = self.neighbors[v]
        inside = []
        for pair in pairs:
            w, a, b = pair
            if start <= a and b <= end and w in row:
                starts, ends = row[w]
                i = bisect_right(starts, a)
                if i and b <= ends[i - 1]:
                    inside.append(pair)
        return inside
