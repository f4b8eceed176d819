"""A stretch's links in the three orders that a search needs. Threads share it, read-only.

Links take their *turn* as root in order of their end, ties by pair. A link's *age* stands in for
its begin: an even number that is larger for an earlier begin and equal for equal begins, with 0 for
no link.

Vertices are numbered afresh in order of appearance, which keeps those that are active together
close in memory. `numbers` leads back. The C types are declared in timeline_kernel.pxd.
"""

import cython
import numpy as np
from cython.cimports.libc.stdlib import calloc, free
from cython.cimports.tcliques.engines.compiled.timeline_kernel import AHEAD, Link, prefetch

from tcliques.core.links import Links
from tcliques.tools.arrays import order_by


@cython.cfunc
def zeroed(count: cython.size_t, size: cython.size_t) -> cython.p_void:
    block: cython.p_void = calloc(count + 1, size)
    if not block:
        raise MemoryError
    return block


@cython.cclass
class Timeline:
    def __init__(self, links: Links, frontier: int) -> None:
        count: cython.Py_ssize_t = len(links)
        self.link_count = count
        self.roots = np.count_nonzero(links.end < frontier)
        self.begins, self.ends = np.empty((2, count), np.int64)
        self.by_pair = cython.cast(
            cython.pointer[Link], zeroed(3 * count + AHEAD, cython.sizeof(Link))
        )
        self.by_begin, self.by_end = self.by_pair + count, self.by_pair + 2 * count
        known = int(links.v.max(initial=0)) + 1
        most = min(known, 2 * count) + 1
        self.numbers, self.first_arc, self.first_link, self.last_link = np.zeros(
            (4, most), np.int32
        )
        u: cython.const[cython.int][::1] = links.u
        v: cython.const[cython.int][::1] = links.v
        begin: cython.const[cython.longlong][::1] = links.begin
        end: cython.const[cython.longlong][::1] = links.end
        begin_order: cython.const[cython.longlong][::1] = order_by(links.begin)
        end_order: cython.const[cython.longlong][::1] = order_by(links.end)
        renamed: cython.int[::1] = np.full(known, -1, np.int32)
        i: cython.int
        with cython.nogil:
            for i in range(self.link_count):
                self.by_pair[end_order[i]].turn = i
                self.begins[i], self.ends[i] = begin[begin_order[i]], end[end_order[i]]
            for i in range(self.link_count):
                link: Link = Link(u[begin_order[i]], v[begin_order[i]], 0, 0)
                link.turn = self.by_pair[begin_order[i]].turn
                self.by_begin[i] = link
            self.rename(cython.address(renamed[0]))
            for i in range(self.link_count):
                self.by_pair[begin_order[i]] = self.by_end[self.by_begin[i].turn] = self.by_begin[i]
            self.find_lists()

    def __dealloc__(self) -> None:
        free(self.by_pair)

    def root_degrees(self) -> np.ndarray:
        """Return for each root how many links the less linked of its vertices has at its turn."""
        degree: cython.int[::1] = np.zeros(self.vertex_count, np.int32)
        least: cython.int[::1] = np.empty(self.roots, np.int32)
        arrived: cython.int = 0
        turn: cython.int
        with cython.nogil:
            for turn in range(self.roots):
                while arrived < self.link_count and self.begins[arrived] <= self.ends[turn]:
                    degree[self.by_begin[arrived].u] += 1
                    degree[self.by_begin[arrived].v] += 1
                    arrived += 1
                link: Link = self.by_end[turn]
                least[turn] = min(degree[link.u], degree[link.v])
                degree[link.u] -= 1
                degree[link.v] -= 1
        return np.asarray(least)

    def root_ends(self) -> np.ndarray:
        return np.asarray(self.ends[: self.roots])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rename(self, renamed: cython.p_int) -> cython.void:
        """Give the links, in order of their begin, their new vertices and their ages."""
        i: cython.int
        age: cython.int = 0
        for i in range(self.link_count):
            link: cython.pointer[Link] = self.by_begin + i
            ahead: cython.pointer[Link] = self.by_begin + min(i + AHEAD, self.link_count - 1)
            prefetch(renamed + ahead.u)
            prefetch(renamed + ahead.v)
            if i == 0 or self.begins[i] != self.begins[i - 1]:
                age = 2 * (self.link_count - i)
            link.age = age
            link.u = self.new_name(renamed, link.u)
            link.v = self.new_name(renamed, link.v)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def new_name(self, renamed: cython.p_int, vertex: cython.int) -> cython.int:
        fresh: cython.bint = renamed[vertex] < 0
        name: cython.int = self.vertex_count if fresh else renamed[vertex]
        self.numbers[self.vertex_count] = vertex
        self.vertex_count += fresh
        renamed[vertex] = name
        self.first_arc[name + 1] += 1
        return name

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def find_lists(self) -> cython.void:
        """Find where each vertex's arcs go, and where the links lie in which it is `u`."""
        i: cython.int
        for i in range(self.vertex_count):
            self.first_arc[i + 1] += self.first_arc[i]
        for i in range(self.link_count):
            self.last_link[self.by_pair[i].u] = i + 1
        for i in range(self.link_count - 1, -1, -1):
            self.first_link[self.by_pair[i].u] = i

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def ages_to_times(
        self, ages: cython.p_longlong, count: cython.Py_ssize_t, less: cython.longlong
    ) -> cython.void:
        """Replace each age by its begin, `less` that much. In bulk, the cache misses overlap."""
        i: cython.Py_ssize_t
        for i in range(count):
            ages[i] = self.begins[self.link_count - ages[i] // 2] - less
