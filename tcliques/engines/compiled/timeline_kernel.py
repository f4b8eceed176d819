"""A stretch's links in the orders that a search needs. Threads share it, read-only.

Links take their *turn* as root in order of their end, and arrive in order of their begin, with ties
by pair. A link's *age* stands in for its begin: an even number that is 2 larger for each earlier
instant at which links begin, with 0 for no link. The links between *hubs*, which are the vertices
with too many links to scan, are also listed by pair.

Vertices are numbered afresh in order of appearance, which keeps those that are active together
close in memory. `numbers` leads back. The C types are declared in timeline_kernel.pxd.
"""

import cython
import numpy as np
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.libc.string import memset
from cython.cimports.libcpp.algorithm import upper_bound
from cython.cimports.tcliques.engines.compiled.timeline_kernel import (
    AHEAD,
    FEW_LINKS,
    Link,
    Stamp,
    in_order_of_time_and_pair,
    prefetch,
)

from tcliques.core.links import Links


@cython.cfunc
@cython.exceptval(check=True)
def room_for(count: cython.size_t, size: cython.size_t) -> cython.p_void:
    block: cython.p_void = malloc((count + 1) * size)
    if not block:
        raise MemoryError
    return block


@cython.cclass
class Timeline:
    def __init__(self, links: Links, frontier: int) -> None:
        count: cython.Py_ssize_t = len(links)
        self.link_count = count
        self.roots = np.count_nonzero(links.end < frontier)
        self.begins, self.ends = np.empty((2, count + 1), np.int64)
        self.by_begin = cython.cast(
            cython.pointer[Link], room_for(2 * count + AHEAD, cython.sizeof(Link))
        )
        self.by_end = self.by_begin + count
        memset(self.by_end + count, 0, AHEAD * cython.sizeof(Link))
        known = int(links.v.max(initial=0)) + 1
        self.numbers = np.empty(min(known, 2 * count) + 1, np.int32)
        self.first_arc = np.zeros(len(self.numbers) + 1, np.int32)
        u: cython.const[cython.int][::1] = links.u
        v: cython.const[cython.int][::1] = links.v
        begin: cython.const[cython.longlong][::1] = links.begin
        end: cython.const[cython.longlong][::1] = links.end
        renamed: cython.int[::1] = np.full(known, -1, np.int32)
        room: cython.longlong[::1] = np.empty(2 * count * cython.sizeof(Stamp) // 8 + 1, np.int64)
        stamps: cython.pointer[Stamp] = cython.cast(cython.pointer[Stamp], cython.address(room[0]))
        in_order: cython.pointer[Stamp]
        i: cython.int
        with cython.nogil:
            for i in range(self.link_count):
                stamps[i] = Stamp(begin[i], cython.cast(cython.ulonglong, u[i]) << 32 | v[i], i)
            in_order = in_order_of_time_and_pair(stamps, stamps + count, count)
            self.rename(in_order, cython.address(renamed[0]))
            for i in range(self.link_count):
                stamps[i] = Stamp(end[in_order[i].link], in_order[i].pair, i)
            self.give_turns(in_order_of_time_and_pair(stamps, stamps + count, count))
        self.list_hubs()

    def __dealloc__(self) -> None:
        free(self.by_begin)
        free(self.by_pair)

    def root_degrees(self) -> np.ndarray:
        """Return for each root how many links the less linked of its vertices has at its turn."""
        degree: cython.int[::1] = np.zeros(self.vertex_count, np.int32)
        least: cython.int[::1] = np.empty(self.roots, np.int32)
        arrived: cython.int = 0
        turn: cython.int
        with cython.nogil:
            for turn in range(self.roots):
                while arrived < self.link_count and (
                    self.begins[self.link_count - self.by_begin[arrived].age // 2]
                    <= self.ends[turn]
                ):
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
    def rename(
        self, in_order: cython.pointer[cython.const[Stamp]], renamed: cython.p_int
    ) -> cython.void:
        """List the links in order of their begin, with their new vertices and their ages."""
        i: cython.int
        side: cython.int
        names = cython.declare(cython.int[2])
        count: cython.int = self.link_count
        vertices: cython.int = 0
        instants: cython.int = 0
        for i in range(count):
            ahead: cython.ulonglong = in_order[min(i + AHEAD, count - 1)].pair
            prefetch(renamed + (ahead >> 32))
            prefetch(renamed + cython.cast(cython.uint, ahead))
            instants += i == 0 or in_order[i].time != in_order[i - 1].time
            self.begins[instants - 1] = in_order[i].time
            for side in range(2):
                vertex: cython.int = cython.cast(cython.int, in_order[i].pair >> (32 - 32 * side))
                known: cython.int = renamed[vertex]
                fresh: cython.int = known >> 31  # all ones or none, so that nothing branches
                names[side] = renamed[vertex] = (vertices & fresh) | (known & ~fresh)
                self.numbers[vertices] = vertex
                vertices -= fresh
            self.by_begin[i] = Link(names[0], names[1], 2 * (count - instants + 1), 0)
        self.vertex_count, self.instants = vertices, instants
        for i in range(count):
            self.first_arc[self.by_begin[i].u + 1] += 1
            self.first_arc[self.by_begin[i].v + 1] += 1
        for i in range(vertices):
            self.first_arc[i + 1] += self.first_arc[i]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def give_turns(self, in_order: cython.pointer[cython.const[Stamp]]) -> cython.void:
        turn: cython.int
        for turn in range(self.link_count):
            link: Link = self.by_begin[in_order[turn].link]
            self.by_begin[in_order[turn].link].turn = link.turn = turn
            self.by_end[turn], self.ends[turn] = link, in_order[turn].time

    @cython.cfunc
    @cython.exceptval(check=True)
    def list_hubs(self) -> cython.void:
        """List the links between hubs by pair and time. Those of u start at `first_link[u]`."""
        i: cython.int
        count: cython.int = 0
        is_hub: cython.uchar[::1] = np.diff(self.first_arc[: self.vertex_count + 1]) > FEW_LINKS
        self.hubs = np.count_nonzero(is_hub)
        listed: cython.int[::1] = np.empty(self.link_count + 1, np.int32)
        first_of_v: cython.int[::1] = np.zeros(self.vertex_count + 1, np.int32)
        self.first_link = np.zeros(self.vertex_count + 2, np.int32)
        with cython.nogil:
            for i in range(self.link_count):
                listed[count] = i
                count += is_hub[self.by_begin[i].u] & is_hub[self.by_begin[i].v]
        by_v: cython.int[::1] = np.empty(count, np.int32)
        self.by_pair = cython.cast(cython.pointer[Link], room_for(count, cython.sizeof(Link)))
        with cython.nogil:
            for i in range(count):
                first_of_v[self.by_begin[listed[i]].v + 1] += 1
                self.first_link[self.by_begin[listed[i]].u + 2] += 1
            for i in range(self.vertex_count):
                first_of_v[i + 1] += first_of_v[i]
                self.first_link[i + 2] += self.first_link[i + 1]
            for i in range(count):
                v: cython.int = self.by_begin[listed[i]].v
                by_v[first_of_v[v]] = listed[i]
                first_of_v[v] += 1
            for i in range(count):
                link: Link = self.by_begin[by_v[i]]
                self.by_pair[self.first_link[link.u + 1]] = link
                self.first_link[link.u + 1] += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def least_age(self, latest_begin: cython.longlong) -> cython.int:
        """Return the age that a link has at least if it begins by then."""
        begins: cython.p_longlong = cython.address(self.begins[0])
        early: cython.int = upper_bound(begins, begins + self.instants, latest_begin) - begins
        return 2 * (self.link_count - early + 1)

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
