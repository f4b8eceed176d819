"""The pivoted search for maximal cliques, one root link at a time.

Each clique is charged to the first of its links to take its turn (see alive_kernel), so a root's
search starts from R = {u, v}, and every clique in it ends when the root does. Only begins are left
to compare, and ages stand in for them.

Invariant: R's age is the least age among its links. A candidate is a vertex linked to all of R, and
its age is that of R with it added. P holds the candidates still to try. X holds those whose cliques
are found elsewhere: tried already, or tied to R by a link that has had its turn.

- R is maximal when every candidate is younger than R: adding any would shorten the interval.
- A pivot p *excuses* c when p and the link pc are both at least as old as c. A clique that adds
  only excused vertices to R can also add p at no cost, so it is not maximal, and only the unexcused
  need a branch.
- A candidate of P as old as R that excuses all the others is therefore the only branch, and it
  leaves the others' ages as they are. It moves straight into R.
- A candidate of X as old as R that excuses all of P leaves neither R nor any branch.
- No clique below a node is larger than R and P together, which prunes by size.

The recursion runs on explicit stacks, so it has no depth limit and can pause between any two nodes.
A node with more candidates than the table can seat is *wide*. It works on the vertices' own lists,
at a cost that follows their links, until its descendants are small enough.
"""

import math

import cython
import numpy as np
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.tcliques.engines.alive_kernel import (
    SEATS,
    TAKEN,
    AliveGraph,
    Arc,
    Candidate,
    Link,
    Timeline,
)

from tcliques.engines.interface import Batch, Position

BATCH_CLIQUES = cython.declare(cython.int, 1 << 17)
BATCH_MEMBERS = cython.declare(cython.int, 1 << 20)
# About as many table reads as take a twentieth of a second.
PAUSE_AFTER = cython.declare(cython.longlong, 1 << 26)

# P is open[first_open:last_open], and its branches come first, up to last_branch. X is
# done[first_done:last_done]. A wide node keeps all of its candidates in `open`, sorted by vertex,
# with TAKEN on those of X, and lists its branches in `done`.
Node = cython.struct(
    first_open=cython.Py_ssize_t,
    last_branch=cython.Py_ssize_t,
    last_open=cython.Py_ssize_t,
    first_done=cython.Py_ssize_t,
    last_done=cython.Py_ssize_t,
    age=cython.int,
    size=cython.int,
    wide=cython.bint,
)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def excuses(pivot: Candidate, link_age: cython.int, c: Candidate) -> cython.bint:
    return min(pivot.age, link_age) >= c.age


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def unexcused(
    pivot: Candidate,
    row: cython.p_int,
    p: cython.pointer[Candidate],
    count: cython.int,
    enough: cython.int,
) -> cython.int:
    """How many branches `pivot` would leave. Counting may stop once there are `enough`."""
    i: cython.int = 0
    missed: cython.int = 0
    while i + 4 <= count:
        missed += not excuses(pivot, row[p[i].who], p[i])
        missed += not excuses(pivot, row[p[i + 1].who], p[i + 1])
        missed += not excuses(pivot, row[p[i + 2].who], p[i + 2])
        missed += not excuses(pivot, row[p[i + 3].who], p[i + 3])
        if missed >= enough:
            return missed
        i += 4
    while i < count:
        missed += not excuses(pivot, row[p[i].who], p[i])
        i += 1
    return missed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def by_vertex(a: Candidate, b: Candidate) -> cython.bint:
    return a.who < b.who


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def look_up(
    among: cython.pointer[Candidate], count: cython.int, vertex: cython.int
) -> cython.pointer[Candidate]:
    """The entry of `vertex` in a list sorted by vertex, or NULL."""
    while count > 1:
        half: cython.int = count // 2
        among += half if among[half].who <= vertex else 0
        count -= half
    return among if among.who == vertex else cython.NULL


@cython.final
@cython.cclass
class Searcher:
    """One thread's search of a timeline."""

    timeline: Timeline
    graph: AliveGraph
    delta: cython.longlong
    min_size: cython.int
    count_only: cython.bint

    nodes: vector[Node]
    open: vector[Candidate]
    done: vector[Candidate]
    found: vector[Candidate]
    prefixes: vector[cython.int]  # for each k, the first k members of R in rising order
    depth: cython.int

    root: cython.int
    emitted: cython.longlong
    passed: cython.longlong  # cliques of this root that the caller already has
    count: cython.longlong
    calls: cython.longlong
    work: cython.longlong
    starts: cython.longlong[::1]
    ends: cython.longlong[::1]
    offsets: cython.int[::1]
    members: cython.int[::1]

    def __init__(self, timeline: Timeline, delta: int, min_size: int, count_only: bool) -> None:
        self.timeline, self.graph = timeline, AliveGraph(timeline)
        self.delta, self.count_only = delta, count_only
        largest = math.isqrt(2 * timeline.link_count) + 2
        self.min_size = min(min_size, largest + 1)
        self.nodes.resize(largest + 1)
        self.starts = np.empty(BATCH_CLIQUES, np.int64)
        self.ends = np.empty(BATCH_CLIQUES, np.int64)
        self.offsets = np.zeros(BATCH_CLIQUES + 1, np.int32)
        self.members = np.empty(BATCH_MEMBERS + largest, np.int32)

    def search(self, start: Position, stop: cython.int) -> tuple[Batch, Position]:
        if start != (self.root, max(self.emitted, self.passed)):
            self.root, self.passed = start
            self.depth = self.emitted = 0
        self.count = self.calls = self.work = 0
        with cython.nogil:
            self.run(stop)
        position = Position(self.root, max(self.emitted, self.passed))
        if self.count_only:
            return Batch(self.count, self.calls), position
        columns = (
            self.starts[: self.count],
            self.ends[: self.count],
            self.offsets[: self.count + 1],
            self.members[: self.offsets[self.count]],
        )
        return Batch(self.count, self.calls, *map(np.array, columns)), position

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self, stop: cython.int) -> cython.int:
        while self.root < stop and self.work < PAUSE_AFTER and not self.batch_is_full():
            if self.depth == 0:
                self.start_root()
            else:
                node: cython.pointer[Node] = cython.address(self.nodes[self.depth - 1])
                if node.wide:
                    self.branch_wide(node)
                else:
                    self.branch(node)
            while self.depth and self.exhausted(cython.address(self.nodes[self.depth - 1])):
                self.depth -= 1
            if self.depth == 0:
                self.root += 1
                self.emitted = self.passed = 0
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def batch_is_full(self) -> cython.bint:
        return not self.count_only and (
            self.count == BATCH_CLIQUES or self.offsets[self.count] >= BATCH_MEMBERS
        )

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def exhausted(self, node: cython.pointer[Node]) -> cython.bint:
        if node.wide:
            return node.first_done == node.last_done
        return node.first_open == node.last_branch

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def start_root(self) -> cython.int:
        self.graph.move_to(self.root)
        link: cython.pointer[Link] = self.timeline.links + self.timeline.by_end[self.root]
        degree: cython.int = min(
            self.graph.vertices[link.u].degree, self.graph.vertices[link.v].degree
        )
        self.work += 100 + 4 * degree
        if degree + 1 < self.min_size:
            return 0
        self.add_member(0, link.u)
        self.add_member(1, link.v)
        count: cython.int = 0
        if degree > 1:
            if self.found.size() <= cython.cast(cython.size_t, degree):
                self.found.resize(2 * degree)
            count = self.graph.common_neighbors(link, self.found.data())
        return self.enter(Node(0, 0, 0, 0, 0, link.age, 2, False), count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def enter(self, node: Node, count: cython.int) -> cython.int:
        """Visit a node whose candidates are the first `count` of `found`, given as vertices."""
        i: cython.int
        self.make_room(cython.address(node), count)
        if count > SEATS // 2:
            return self.visit_wide(node, count)
        found: cython.pointer[Candidate] = self.found.data()
        self.graph.seat_all(found, count)
        for i in range(count):
            c: Candidate = Candidate(found[i].who, found[i].age & ~TAKEN)
            self.open[node.last_open] = self.done[node.last_done] = c
            node.last_done += found[i].age & TAKEN
            node.last_open += not found[i].age & TAKEN
        return self.visit(cython.address(node))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def make_room(self, node: cython.pointer[Node], count: cython.Py_ssize_t) -> cython.int:
        if self.open.size() <= cython.cast(cython.size_t, node.first_open + count):
            self.open.resize(2 * (node.first_open + count + 1))
        if self.done.size() <= cython.cast(cython.size_t, node.first_done + count):
            self.done.resize(2 * (node.first_done + count + 1))
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def branch(self, parent: cython.pointer[Node]) -> cython.int:
        """Move the parent's next branch from P to X, and visit R with it added."""
        c: Candidate = self.open[parent.first_open]
        parent.first_open += 1
        at: cython.Py_ssize_t = parent.last_open
        child: Node = Node(at, at, at, parent.last_done + 1, 0, c.age, parent.size, False)
        self.make_room(
            cython.address(child),
            parent.last_open - parent.first_open + parent.last_done - parent.first_done,
        )
        self.narrow(parent, c, cython.address(child))
        self.done[parent.last_done] = c
        parent.last_done += 1
        return self.visit(cython.address(child))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def narrow(
        self, parent: cython.pointer[Node], c: Candidate, child: cython.pointer[Node]
    ) -> cython.int:
        """Add c to R and keep the candidates linked to it. The child may be the parent itself."""
        i: cython.Py_ssize_t
        w: Candidate
        link: cython.int
        row: cython.p_int = self.row(c)
        p: cython.pointer[Candidate] = self.open.data()
        x: cython.pointer[Candidate] = self.done.data()
        last_open: cython.Py_ssize_t = child.first_open
        last_done: cython.Py_ssize_t = child.first_done
        for i in range(parent.first_done, parent.last_done):
            w = x[i]
            link = row[w.who]
            x[last_done] = Candidate(w.who, min(w.age, c.age, link & ~TAKEN))
            last_done += link != 0
        for i in range(parent.first_open, parent.last_open):
            w = p[i]
            link = row[w.who]
            p[last_open] = x[last_done] = Candidate(w.who, min(w.age, c.age, link & ~TAKEN))
            last_done += link & TAKEN
            last_open += (link != 0) - (link & TAKEN)
        child.last_open, child.last_done = last_open, last_done
        self.add_member(child.size, self.graph.occupant[c.who])
        child.size += 1
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def row(self, c: Candidate) -> cython.p_int:
        return self.graph.table + c.who * self.graph.stride

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def visit(self, node: cython.pointer[Node]) -> cython.int:
        """Report R if it is maximal, choose a pivot, and stack the node if it has branches."""
        i: cython.int
        c: Candidate
        missed: cython.int
        p: cython.pointer[Candidate] = self.open.data() + node.first_open
        x: cython.pointer[Candidate] = self.done.data() + node.first_done
        count: cython.int = node.last_open - node.first_open
        pivot: Candidate = Candidate(0, 0)
        fewest: cython.int = 0
        maximal: cython.bint = True
        settled: cython.bint = False
        self.calls += self.emitted >= self.passed
        while not settled:
            if node.size + count < self.min_size:
                return 0
            self.work += 20 + (count + 1) * (count + node.last_done - node.first_done)
            fewest, maximal, settled = count + 1, True, True
            for i in range(node.last_done - node.first_done):
                c = x[i]
                missed = unexcused(c, self.row(c), p, count, max(fewest, 1))
                if c.age == node.age:
                    maximal = False
                    if missed == 0:
                        return 0
                if missed < fewest:
                    fewest, pivot = missed, c
            i = 0
            while i < count:
                c = p[i]
                missed = unexcused(c, self.row(c), p, count, max(fewest, 2))
                if c.age == node.age:
                    maximal = False
                    if missed == 1:
                        self.narrow(node, c, node)
                        count, settled = node.last_open - node.first_open, False
                        fewest = 0
                        continue
                if missed < fewest:
                    fewest, pivot = missed, c
                i += 1
        if maximal:
            self.report(node)
        if count and fewest:
            self.stack(node, pivot)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def stack(self, node: cython.pointer[Node], pivot: Candidate) -> cython.void:
        """Bring the candidates that `pivot` does not excuse to the front of P."""
        i: cython.Py_ssize_t
        row: cython.p_int = self.row(pivot)
        p: cython.pointer[Candidate] = self.open.data()
        last_branch: cython.Py_ssize_t = node.first_open
        for i in range(node.first_open, node.last_open):
            c: Candidate = p[i]
            p[i] = p[last_branch]
            p[last_branch] = c
            last_branch += not excuses(pivot, row[c.who], c)
        node.last_branch = last_branch
        self.nodes[self.depth] = node[0]
        self.depth += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def visit_wide(self, node: Node, count: cython.int) -> cython.int:
        """Like `visit`, but the pivot is the candidate with the most links, from X if tied."""
        i: cython.int
        best: cython.int = -1
        maximal: cython.bint = True
        pivot: Candidate = Candidate(0, 0)
        among: cython.pointer[Candidate] = self.open.data() + node.first_open
        self.calls += self.emitted >= self.passed
        self.work += 100 * cython.cast(cython.longlong, count)
        for i in range(count):
            c: Candidate = self.found[i]
            among[i] = c
            maximal &= c.age < node.age
            score: cython.int = 2 * self.graph.vertices[c.who].degree + (c.age & TAKEN)
            if score > best:
                best, pivot = score, c
        sort(among, among + count, by_vertex)
        if maximal:
            self.report(cython.address(node))
        self.graph.mark(pivot.who)
        for i in range(count):
            c = among[i]
            if not c.age & TAKEN and not excuses(pivot, self.graph.marks[c.who], c):
                self.done[node.last_done] = c
                node.last_done += 1
        node.last_open += count
        node.wide = True
        self.nodes[self.depth] = node
        self.depth += 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def branch_wide(self, parent: cython.pointer[Node]) -> cython.int:
        i: cython.int
        count: cython.int = 0
        c: Candidate = self.done[parent.first_done]
        parent.first_done += 1
        among: cython.pointer[Candidate] = self.open.data() + parent.first_open
        width: cython.int = parent.last_open - parent.first_open
        arcs: cython.pointer[Arc] = self.graph.neighbors(c.who)
        for i in range(self.graph.vertices[c.who].degree):
            w: cython.pointer[Candidate] = look_up(among, width, arcs[i].to)
            if w:
                taken: cython.int = (w.age & TAKEN) | (arcs[i].turn < self.root)
                self.found[count] = Candidate(w.who, min(w.age, c.age, arcs[i].age) | taken)
                count += 1
        self.work += 100 + 40 * cython.cast(cython.longlong, self.graph.vertices[c.who].degree)
        look_up(among, width, c.who).age |= TAKEN
        self.add_member(parent.size, c.who)
        at: cython.Py_ssize_t = parent.last_open
        below: cython.Py_ssize_t = parent.last_done
        return self.enter(Node(at, at, at, below, below, c.age, parent.size + 1, False), count)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def add_member(self, size: cython.Py_ssize_t, vertex: cython.int) -> cython.int:
        """Derive the sorted prefix of `size` + 1 members from that of `size`, without branching."""
        i: cython.Py_ssize_t
        if self.count_only:
            return 0
        at: cython.Py_ssize_t = size * (size + 1) // 2
        if self.prefixes.size() <= cython.cast(cython.size_t, at + size):
            self.prefixes.resize(2 * (at + size + 1))
        longer: cython.p_int = self.prefixes.data() + at
        shorter: cython.p_int = longer - size
        for i in range(size):
            longer[i] = min(shorter[i], vertex)
            vertex = max(shorter[i], vertex)
        longer[size] = vertex
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def report(self, node: cython.pointer[Node]) -> cython.void:
        i: cython.Py_ssize_t
        size: cython.Py_ssize_t = node.size
        if size < self.min_size:
            return
        self.emitted += 1
        if self.emitted <= self.passed:
            return
        if not self.count_only:
            members: cython.p_int = self.prefixes.data() + size * (size - 1) // 2
            out: cython.p_int = cython.address(self.members[self.offsets[self.count]])
            for i in range(size):
                out[i] = members[i]
            self.offsets[self.count + 1] = self.offsets[self.count] + size
            self.starts[self.count] = self.timeline.begin_of(node.age) - self.delta
            self.ends[self.count] = self.timeline.ends[self.root]
        self.count += 1
