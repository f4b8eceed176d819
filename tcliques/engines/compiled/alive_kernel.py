"""The graph of the links alive at a root, kept current as a search moves from root to root.

Here the low bit of a link's age (see timeline_kernel), TAKEN, is set once the link has had its turn
but is still alive.

Each vertex lists its links in order of their begin, so the order of its neighbors does not depend
on how the search got to the root. Well-linked vertices that have been candidates hold a *seat* in
a square table of ages, which makes a look-up one read. The table has a fixed number of seats and is
emptied when they run out, so memory follows the links and not the square of the vertex count.

The C types are declared in alive_kernel.pxd.
"""

import cython
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memset
from cython.cimports.tcliques.engines.compiled.alive_kernel import (
    NO_SEAT,
    SEATS,
    TAKEN,
    Arc,
    Candidate,
    Vertex,
)
from cython.cimports.tcliques.engines.compiled.timeline_kernel import (
    AHEAD,
    FEW_LINKS,
    Link,
    Timeline,
    prefetch,
    room_for,
)

# Marking a vertex's neighbors beats bisecting for each until it has this many times more of them.
LOPSIDED = cython.declare(cython.int, 12)


@cython.cclass
class AliveGraph:
    """One thread's view of a timeline at one root."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        count: cython.int = timeline.vertex_count
        seats: cython.int = min(timeline.hubs + 1, SEATS)
        self.stride = seats | 16  # rows a power of two apart would share cache sets
        self.vertices = cython.cast(cython.pointer[Vertex], room_for(count, cython.sizeof(Vertex)))
        self.arcs = cython.cast(
            cython.pointer[Arc], room_for(2 * timeline.link_count, cython.sizeof(Arc))
        )
        self.marks = cython.cast(cython.p_int, room_for(count, 4))
        self.table = cython.cast(cython.p_int, room_for(seats * self.stride, 4))
        self.occupant = cython.cast(cython.p_int, room_for(seats, 4))
        self.marked = -1
        with cython.nogil:
            memset(self.marks, 0, count * cython.sizeof(cython.int))
            memset(self.table, 0, self.stride * cython.sizeof(cython.int))
            self.rewind()

    def __dealloc__(self) -> None:
        free(self.vertices)
        free(self.arcs)
        free(self.marks)
        free(self.table)
        free(self.occupant)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rewind(self) -> cython.void:
        i: cython.int
        self.mark(-1)
        self.clear_seats()
        for i in range(self.timeline.vertex_count):
            self.vertices[i] = Vertex(self.timeline.first_arc[i], 0, 0, NO_SEAT, -1)
        self.root = self.first_alive = self.arrived = 0
        self.youngest = 2 * self.timeline.link_count + 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move_to(self, root: cython.int) -> cython.void:
        turn: cython.int
        link: cython.pointer[Link]
        if root < self.root:
            self.rewind()
        now: cython.longlong = self.timeline.ends[root]
        if self.arrived == 0 or self.timeline.ends[self.root] != now:
            self.mark(-1)
            self.shadowed = -1
            turn = self.root
            while self.timeline.ends[turn] != now:
                turn += 1
            self.expire(turn)
            self.arrive(now)
        for turn in range(self.root, root):
            link = self.timeline.by_end + turn
            self.set_cell(link, link.age | TAKEN)
            if link.u == self.marked or link.v == self.marked:
                self.marks[link.u + link.v - self.marked] |= TAKEN
        self.root = root
        # In a sparse graph, a root's vertices and arcs have left the cache since it arrived.
        far: cython.pointer[Link] = self.timeline.by_end + root + AHEAD
        near: cython.pointer[Link] = self.timeline.by_end + root + AHEAD // 2
        prefetch(self.vertices + far.u)
        prefetch(self.vertices + far.v)
        prefetch(self.marks + far.u)
        prefetch(self.marks + far.v)
        prefetch(self.arcs + self.vertices[near.u].first_arc)
        prefetch(self.arcs + self.vertices[near.v].first_arc)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def expire(self, first_alive: cython.int) -> cython.void:
        """Drop the links before turn `first_alive`. Their arcs go when they are next in the way."""
        turn: cython.int
        link: cython.pointer[Link]
        for turn in range(self.first_alive, first_alive):
            link = self.timeline.by_end + turn
            if link.age >= self.youngest:
                self.vertices[link.u].degree -= 1
                self.vertices[link.v].degree -= 1
                self.set_cell(link, 0)
        self.root = self.first_alive = first_alive

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def arrive(self, now: cython.longlong) -> cython.void:
        links: cython.pointer[Link] = self.timeline.by_begin
        count: cython.int = self.timeline.link_count
        begins: cython.p_longlong = cython.address(self.timeline.begins[count])
        link: cython.pointer[Link] = links + self.arrived
        while link < links + count and begins[-(link.age >> 1)] <= now:
            if link.turn >= self.first_alive:
                prefetch(self.vertices + link[AHEAD].u)
                prefetch(self.vertices + link[AHEAD].v)
                prefetch(self.arcs + self.vertices[link[AHEAD // 2].u].first_arc)
                prefetch(self.arcs + self.vertices[link[AHEAD // 2].v].first_arc)
                self.add_arc(link.u, link.v, link)
                self.add_arc(link.v, link.u, link)
                self.set_cell(link, link.age)
            link += 1
        self.arrived, self.youngest = link - links, (link - 1).age

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_arc(
        self, source: cython.int, to: cython.int, link: cython.pointer[Link]
    ) -> cython.void:
        vertex: cython.pointer[Vertex] = self.vertices + source
        if vertex.degree == 0:
            vertex.stored = 0
        self.arcs[vertex.first_arc + vertex.stored] = Arc(to, link.age, link.turn)
        vertex.stored += 1
        vertex.degree += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def set_cell(self, link: cython.pointer[Link], age: cython.int) -> cython.void:
        a: cython.int = self.vertices[link.u].seat
        b: cython.int = self.vertices[link.v].seat
        if a != NO_SEAT and b != NO_SEAT:
            self.table[a * self.stride + b] = self.table[b * self.stride + a] = age

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def neighbors(self, vertex: cython.int) -> cython.pointer[Arc]:
        """Return the arcs of a vertex's living links. There are `degree` of them."""
        i: cython.int
        kept: cython.int = 0
        first_alive: cython.int = self.first_alive
        entry: cython.pointer[Vertex] = self.vertices + vertex
        arcs: cython.pointer[Arc] = self.arcs + entry.first_arc
        if entry.stored > entry.degree:
            for i in range(entry.stored):
                arc: Arc = arcs[i]
                arcs[kept] = arc
                kept += arc.turn >= first_alive
            entry.stored = kept
        return arcs

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def age_between(self, a: cython.int, b: cython.int) -> cython.int:
        """Return the age of the living link of two vertices, from the table or by bisection."""
        if self.vertices[a].seat != NO_SEAT and self.vertices[b].seat != NO_SEAT:
            return self.table[self.vertices[a].seat * self.stride + self.vertices[b].seat]
        if self.vertices[a].degree > self.vertices[b].degree:
            a, b = b, a
        if self.vertices[a].degree <= FEW_LINKS:
            return self.age_among_arcs(a, b)
        if self.timeline.numbers[a] > self.timeline.numbers[b]:
            a, b = b, a
        low: cython.int = self.timeline.first_link[a]
        high: cython.int = self.timeline.first_link[a + 1]
        while low < high:
            middle: cython.int = (low + high) // 2
            link: cython.pointer[Link] = self.timeline.by_pair + middle
            if link.v < b or (link.v == b and link.turn < self.first_alive):
                low = middle + 1
            elif link.v > b or link.age < self.youngest:
                high = middle
            else:
                return link.age | (link.turn < self.root)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def age_among_arcs(self, a: cython.int, b: cython.int) -> cython.int:
        i: cython.int
        age: cython.int = 0
        arcs: cython.pointer[Arc] = self.neighbors(a)
        for i in range(self.vertices[a].degree):
            age |= (arcs[i].age | (arcs[i].turn < self.root)) * (arcs[i].to == b)
        return age

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def mark(self, vertex: cython.int) -> cython.void:
        """Make `marks[w]` the age of the link from `vertex` to w. -1 clears the marks."""
        i: cython.int
        arcs: cython.pointer[Arc]
        marks: cython.p_int = self.marks
        root: cython.int = self.root
        if vertex == self.marked:
            return
        if self.marked >= 0:
            arcs = self.neighbors(self.marked)
            for i in range(self.vertices[self.marked].degree):
                marks[arcs[i].to] = 0
        self.marked = vertex
        if vertex >= 0:
            arcs = self.neighbors(vertex)
            for i in range(self.vertices[vertex].degree):
                marks[arcs[i].to] = arcs[i].age | (arcs[i].turn < root)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_shadowed(self, root: cython.pointer[Link]) -> cython.bint:
        """Say whether some x, by a link that has had its turn, can join every clique of this root.

        It can if that link is as old as the root, and x is linked to each other neighbor of u for
        as long as u is. One such x settles all of u's roots at this instant.
        """
        if self.shadowed != root.u:
            if self.root + 2 >= self.timeline.roots or root[2].u != root.u:
                return False
            self.shadowed, self.shadow_age = root.u, self.oldest_shadow(root.u)
        return self.shadow_age >= root.age

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def oldest_shadow(self, u: cython.int) -> cython.int:
        x: cython.int
        arcs: cython.pointer[Arc] = self.neighbors(u)
        degree: cython.int = self.vertices[u].degree
        for x in range(min(degree, FEW_LINKS)):
            if arcs[x].turn >= self.root or self.vertices[arcs[x].to].degree < degree:
                continue
            w: cython.int = 0
            while w == x or self.age_between(arcs[x].to, arcs[w].to) >= arcs[w].age:
                w += 1
                if w == degree:
                    return arcs[x].age
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def common_neighbors(
        self, root: cython.pointer[Link], found: cython.pointer[Candidate]
    ) -> cython.int:
        """List them, each with the least age of the three links, TAKEN if one of its two is."""
        i: cython.int
        other: cython.int
        count: cython.int = 0
        scanned: cython.int = root.v
        probed: cython.int = root.u
        if self.vertices[scanned].degree // LOPSIDED > self.vertices[probed].degree:
            scanned, probed = probed, scanned
        degree: cython.int = self.vertices[scanned].degree
        bisect: cython.bint = self.vertices[probed].degree // LOPSIDED > degree
        if not bisect:
            self.mark(probed)
        arcs: cython.pointer[Arc] = self.neighbors(scanned)
        for i in range(degree):
            arc: Arc = arcs[i]
            other = self.age_between(probed, arc.to) if bisect else self.marks[arc.to]
            taken: cython.int = (other & TAKEN) | (arc.turn < self.root)
            found[count] = Candidate(arc.to, min(root.age, arc.age, other) | taken)
            count += other != 0
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def seat_hubs(self, vertices: cython.p_int, count: cython.int) -> cython.void:
        """Seat those of up to TILE vertices whose lists are too long to scan at every root."""
        i: cython.int
        if self.seated + count > SEATS and self.timeline.hubs >= SEATS:
            self.clear_seats()
        for i in range(count):
            entry: cython.pointer[Vertex] = self.vertices + vertices[i]
            if entry.seat == NO_SEAT and entry.degree > FEW_LINKS:
                self.seat(vertices[i])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fill_tile(
        self,
        tile: cython.p_int,
        width: cython.int,
        vertices: cython.p_int,
        rows: cython.int,
        count: cython.int,
    ) -> cython.void:
        """Fill in the ages of the links from the first `rows` vertices to all `count` of them.

        The `width` is a multiple of 16, and the padding is left empty.
        """
        i: cython.int
        j: cython.int
        seats = cython.declare(cython.int[1024])
        unseated: cython.bint = False
        for j in range(count):
            seats[j] = self.vertices[vertices[j]].seat
            unseated |= seats[j] == NO_SEAT
        for j in range(count if unseated else 0):
            self.vertices[vertices[j]].column = j
        seated_row: cython.bint = False
        for i in range(rows):
            cells: cython.p_int = tile + i * width
            for j in range(0 if seats[i] == NO_SEAT else width - 16, width, 16):
                memset(cells + j, 0, 16 * cython.sizeof(cython.int))
            if seats[i] == NO_SEAT:
                self.fill_from_arcs(tile, i * width, width, 1, vertices[i])
                continue
            seated_row = True
            row: cython.p_int = self.table + seats[i] * self.stride
            for j in range(count):
                cells[j] = row[seats[j]]
        for j in range(count if unseated and seated_row else 0):
            if seats[j] == NO_SEAT:
                self.fill_from_arcs(tile, j, rows, width, vertices[j])
        for j in range(count if unseated else 0):
            self.vertices[vertices[j]].column = -1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def fill_from_arcs(
        self,
        tile: cython.p_int,
        first: cython.int,
        count: cython.uint,
        step: cython.int,
        vertex: cython.int,
    ) -> cython.void:
        """Fill a vertex's row or column, which has `count` cells that lie `step` apart.

        Its other links go to the spare cell before the tile, so that nothing branches.
        """
        k: cython.int
        arcs: cython.pointer[Arc] = self.neighbors(vertex)
        root: cython.int = self.root
        spare: cython.p_int = tile - 1
        for k in range(self.vertices[vertex].degree):
            j: cython.uint = self.vertices[arcs[k].to].column
            inside: cython.uint = -cython.cast(cython.int, j < count)
            spare[(1 + first + j * step) & inside] = arcs[k].age | (arcs[k].turn < root)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def seat(self, vertex: cython.int) -> cython.void:
        i: cython.int
        a: cython.int = self.seated
        arcs: cython.pointer[Arc] = self.neighbors(vertex)
        memset(self.table + a * self.stride, 0, self.stride * cython.sizeof(cython.int))
        for i in range(self.vertices[vertex].degree):
            b: cython.int = self.vertices[arcs[i].to].seat
            if b != NO_SEAT:
                age: cython.int = arcs[i].age | (arcs[i].turn < self.root)
                self.table[a * self.stride + b] = self.table[b * self.stride + a] = age
        self.vertices[vertex].seat = a
        self.occupant[a] = vertex
        self.seated += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear_seats(self) -> cython.void:
        a: cython.int
        for a in range(NO_SEAT + 1, self.seated):
            self.vertices[self.occupant[a]].seat = NO_SEAT
        self.seated = NO_SEAT + 1
