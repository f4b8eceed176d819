# cython: language_level=3, annotation_typing=False, boundscheck=False, wraparound=False
# cython: initializedcheck=False, cdivision=True
"""The search for the densest core of any instant: branch and bound over time.

The k-core of a graph is what is left after *peeling* every vertex of degree below k, again and
again. The search keeps the `best` k so far, and asks of a span of time only whether some instant
in it has a core above that. Each half of a span goes on from the links that the whole left over,
so no window is ever built or peeled from scratch.

Invariant: while a span is searched, the first `count` links include the (best + 1)-core of each of
its instants. Links are only swapped within that prefix, so memory is linear in the links.

Why each rule is sound:

- Adding edges never shrinks a core. So a vertex that is peeled from the union of the span's links
  is in no such core of any instant, and if nothing is left, the span is settled.
- A (best + 1)-core has at least best + 2 vertices, which takes a known number of links.
- No link is lost before the first end and none is gained after the last begin, so the instants
  outside those two show nothing new. If the last begin is not after the first end, all the links
  share an instant: their union is a real graph, and its degeneracy is the new best.

The C types are in core_kernel.pxd, so this file also runs as plain Python without Cython.
"""

from collections.abc import Callable

import numpy as np

from tcliques.tools.arrays import Ints


class CoreSearch:
    """A search that raises `best` to the degeneracy of the densest instant, and keeps its core.

    The five columns are reordered in place. `previous_end` is the end of the same pair's link
    before this one, and below every instant if there is none. `pulse` is called with the share of
    the work that is done, at the start of a pass over the links and every 65,536 links after.
    """

    def __init__(
        self,
        u: Ints,
        v: Ints,
        begin: Ints,
        end: Ints,
        previous_end: Ints,
        best: int,
        pulse: Callable[[float], None],
    ) -> None:
        self.u = u.data
        self.v = v.data
        self.begin = begin.data
        self.end = end.data
        self.previous_end = previous_end.data
        self.best = best
        self.pulse = pulse
        self.done = 0.0

        order = int(max(u.max(), v.max())) + 1
        # The graph at hand has the first `size` of `vertices`; all others have degree 0.
        self.size = 0
        self.vertices = np.empty(order, np.int32).data
        self.degree = np.zeros(order, np.int32).data
        self.row_start = np.empty(order, np.int64).data
        self.row_stop = np.empty(order, np.int64).data
        self.adjacent = np.empty(2 * len(u), np.int32).data
        self.queue = np.empty(order, np.int32).data

        self.instant = 0
        self.core_size = 0
        self.core = np.empty(order, np.int32).data

    def members(self) -> list[int]:
        """Return the best core's vertices, or none if no instant exceeded the `best` given."""
        return sorted([self.core[i] for i in range(self.core_size)])

    def search(self, low: int, high: int, count: int, share: float) -> None:
        """Settle the instants from `low` to `high`. Spans halve, so the depth is at most 64."""
        count = self.keep_alive(low, high, count)
        if 2 * count >= (self.best + 1) * (self.best + 2):
            self.count_degrees(low, count)
            self.fill_rows(low, count)
            self.peel()
            if self.size:
                count = self.keep_unpeeled(count)
                first_end = self.first_end(high, count)
                last_begin = self.last_begin(low, count)
                if first_end < last_begin:
                    self.split(first_end, last_begin, count, share)
                    return
                self.raise_best(last_begin)
        self.done += share

    def split(self, low: int, high: int, count: int, share: float) -> None:
        """Search the half with more links first: an early high `best` prunes the most."""
        middle = (low >> 1) + (high >> 1) + (low & high & 1)  # low + high could overflow
        lead = 0
        for i in range(count):
            self.breathe(i)
            lead += (self.begin[i] <= middle) - (self.end[i] > middle)
        if lead >= 0:
            self.search(low, middle, count, share / 2)
        self.search(middle + 1, high, count, share / 2)
        if lead < 0:
            self.search(low, middle, count, share / 2)

    def raise_best(self, instant: int) -> None:
        """Peel the graph at hand, which is that of `instant`, down to its innermost core."""
        self.instant = instant
        while self.size:
            self.best = self.degree[self.vertices[0]]
            self.core_size = self.size
            for i in range(self.size):
                self.core[i] = self.vertices[i]
                self.best = min(self.best, self.degree[self.vertices[i]])
            self.peel()

    def count_degrees(self, low: int, count: int) -> None:
        """Make the union of the links the graph at hand. A pair counts by its first link only."""
        for i in range(self.size):
            self.degree[self.vertices[i]] = 0
        self.size = 0
        for i in range(count):
            self.breathe(i)
            if self.previous_end[i] < low:
                self.add_degree(self.u[i])
                self.add_degree(self.v[i])

    def add_degree(self, vertex: int) -> None:
        if not self.degree[vertex]:
            self.vertices[self.size] = vertex
            self.size += 1
        self.degree[vertex] += 1

    def fill_rows(self, low: int, count: int) -> None:
        """List each vertex's neighbors in its row of `adjacent`."""
        used = 0
        for i in range(self.size):
            vertex = self.vertices[i]
            self.row_start[vertex] = used
            self.row_stop[vertex] = used
            used += self.degree[vertex]
        for i in range(count):
            self.breathe(i)
            if self.previous_end[i] < low:
                self.add_neighbor(self.u[i], self.v[i])
                self.add_neighbor(self.v[i], self.u[i])

    def add_neighbor(self, vertex: int, neighbor: int) -> None:
        self.adjacent[self.row_stop[vertex]] = neighbor
        self.row_stop[vertex] += 1

    def peel(self) -> None:
        """Reduce the graph at hand to its (best + 1)-core."""
        queued = 0
        for i in range(self.size):
            if self.degree[self.vertices[i]] <= self.best:
                self.queue[queued] = self.vertices[i]
                queued += 1
        peeled = steps = 0
        while peeled < queued < self.size:
            vertex = self.queue[peeled]
            peeled += 1
            for i in range(self.row_start[vertex], self.row_stop[vertex]):
                self.breathe(steps)
                steps += 1
                neighbor = self.adjacent[i]
                if self.degree[neighbor] > self.best:
                    self.degree[neighbor] -= 1
                    if self.degree[neighbor] == self.best:
                        self.queue[queued] = neighbor
                        queued += 1
        self.forget_peeled()

    def forget_peeled(self) -> None:
        kept = 0
        for i in range(self.size):
            vertex = self.vertices[i]
            if self.degree[vertex] > self.best:
                self.vertices[kept] = vertex
                kept += 1
            else:
                self.degree[vertex] = 0
        self.size = kept

    def keep_alive(self, low: int, high: int, count: int) -> int:
        """Move the links that meet the span to the front, and count them."""
        kept = 0
        for i in range(count):
            self.breathe(i)
            if self.begin[i] <= high and self.end[i] >= low:
                self.swap(i, kept)
                kept += 1
        return kept

    def keep_unpeeled(self, count: int) -> int:
        """Move the links of the graph at hand to the front, and count them."""
        kept = 0
        for i in range(count):
            self.breathe(i)
            if self.degree[self.u[i]] and self.degree[self.v[i]]:
                self.swap(i, kept)
                kept += 1
        return kept

    def swap(self, i: int, j: int) -> None:
        if i != j:
            self.u[i], self.u[j] = self.u[j], self.u[i]
            self.v[i], self.v[j] = self.v[j], self.v[i]
            self.begin[i], self.begin[j] = self.begin[j], self.begin[i]
            self.end[i], self.end[j] = self.end[j], self.end[i]
            self.previous_end[i], self.previous_end[j] = self.previous_end[j], self.previous_end[i]

    def first_end(self, high: int, count: int) -> int:
        for i in range(count):
            high = min(high, self.end[i])
        return high

    def last_begin(self, low: int, count: int) -> int:
        for i in range(count):
            low = max(low, self.begin[i])
        return low

    def breathe(self, step: int) -> None:
        if not step & 0xFFFF:
            self.pulse(self.done)
