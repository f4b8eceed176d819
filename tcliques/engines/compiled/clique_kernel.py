"""The pivoted search for maximal cliques, one root link at a time.

Each clique is charged to the first of its links to take its turn (see timeline_kernel), so a
root's search starts from R = {u, v}, and every clique in it ends when the root does. Only begins
are left to compare, and ages stand in for them.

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
- No clique below a node is larger than R and P together, and none with a candidate is larger than
  R with it and its neighbors in P. That prunes by size.
- The members of a clique are all linked, so they get different colours when P is coloured with no
  link inside a colour. No clique below a node is larger than R and the number of colours together.
- Where cliques must last some time, a link that is too young is in none of them, and cannot add
  to one without shortening it. It counts as absent.

The recursion runs on explicit stacks, so it has no depth limit and can pause between any two nodes.
A node's state follows from the branches taken above it, so another thread can take over part of a
root from a *path*: the number of the branch to take at each level.

A root's candidates become the columns of a *tile*, a small table with a row of link ages for each
candidate of P. A node then is one vector of ages, with 0 for a column that is no longer a candidate
and TAKEN on those of X, and all pivots are scored at once (tile_search.h). Within a tile only the
order of ages matters, so they mostly fit in one byte or two. Once half of the columns of a large
tile are gone, a smaller one is made from it.

A node with too many candidates for a tile is *wide*. It works on the vertices' own lists, at a cost
that follows their links, until its descendants are small enough.
"""

import math

import cython
import numpy as np
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.tcliques.engines.compiled.alive_kernel import (
    TAKEN,
    TILE,
    AliveGraph,
    Arc,
    Candidate,
)
from cython.cimports.tcliques.engines.compiled.lanes import (
    BATCH_CLIQUES,
    BATCH_MEMBERS,
    INTS_IN_LINE,
    LINE,
    PASS_OVER,
    RUN,
    STEP,
    Findings,
    Node,
    Task,
    Tile,
    add_member,
    add_pair,
    choose_vectors,
    lay_out,
    open_tile,
    report,
)
from cython.cimports.tcliques.engines.compiled.timeline_kernel import Link, Timeline

from tcliques.core.batches import Batch
from tcliques.core.tallies import SizeTally
from tcliques.engines.interface import Bar, Path, Position

SHUFFLE = cython.declare(cython.ulonglong, 6364136223846793005)  # Knuth's, for random numbers

# Its candidates are `lists[first:branch]`, sorted by vertex, and its branches follow up to `last`.
WideNode = cython.struct(
    first=cython.Py_ssize_t,
    width=cython.Py_ssize_t,
    branch=cython.Py_ssize_t,
    last=cython.Py_ssize_t,
    size=cython.int,
)


def use_vectors(most_bytes: int) -> int:
    """Limit the width of vectors. Tests use this, since results are the same for any width."""
    return choose_vectors(most_bytes)


use_vectors(LINE)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_open(age: cython.int) -> cython.bint:
    return (age != 0) & ~age & TAKEN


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
    """Return the entry of `vertex` in a list sorted by vertex, or NULL."""
    while count > 1:
        half: cython.int = count // 2
        among += half if among[half].who <= vertex else 0
        count -= half
    return among if among.who == vertex else cython.NULL


@cython.cfunc
def ints(array: cython.int[::1]) -> cython.p_int:
    return cython.address(array[0])


@cython.cfunc
def longs(array: cython.longlong[::1]) -> cython.p_longlong:
    return cython.address(array[0])


def largest_size(timeline: Timeline) -> int:
    """Return a size that no clique with so few links can exceed."""
    return math.isqrt(2 * timeline.link_count) + 2


@cython.final
@cython.cclass
class CompiledSearcher:
    """One thread's search of a timeline."""

    timeline: Timeline
    graph: AliveGraph
    bar: object
    least_size: cython.int  # as the stretch asks
    bar_size: cython.int
    bar_duration: cython.longlong
    bar_end: cython.longlong
    gave_up: cython.bint

    root: cython.int
    found: Findings
    tile: Tile
    nodes: vector[Node]
    cells: vector[cython.int]  # the room of the nodes
    wide_nodes: vector[WideNode]
    lists: vector[Candidate]  # the room of the wide nodes
    candidates: vector[Candidate]  # of the node that is about to be visited
    floor: cython.int  # in a part of a root, the levels of the stacks that are not its own
    columns = cython.declare(object)  # the arrays that `found` points into

    def __init__(
        self, timeline: Timeline, delta: int, min_size: int, count_only: bool, bar: Bar
    ) -> None:
        self.timeline, self.graph = timeline, AliveGraph(timeline)
        largest = largest_size(timeline)
        self.least_size, self.bar = min(min_size, largest + 1), bar
        self.nodes.resize(min(largest, TILE) + 1)
        self.tile.nodes = self.nodes.data()
        self.found.delta, self.found.numbers = delta, cython.address(timeline.numbers[0])
        if not count_only:
            self.make_room(largest, min(timeline.vertex_count, TILE))

    def make_room(self, largest: int, spare: int) -> None:
        """Get ready to list. One step of the search may report `spare` cliques."""
        prefixes = np.empty((largest + 1, largest + 3 * INTS_IN_LINE), np.int32)
        prefixes[:, INTS_IN_LINE - 1], prefixes[0, INTS_IN_LINE] = -1, INT_MAX
        starts, ends = np.empty((2, BATCH_CLIQUES + spare), np.int64)
        offsets = np.zeros(BATCH_CLIQUES + spare + 1, np.int32)
        members = np.empty(BATCH_MEMBERS + spare * largest + INTS_IN_LINE, np.int32)
        self.columns = starts, ends, offsets, members, prefixes
        self.found.listing, self.found.prefix_stride = True, prefixes.shape[1]
        self.found.prefixes = ints(prefixes.ravel()) + INTS_IN_LINE
        self.found.starts, self.found.ends = longs(starts), longs(ends)
        self.found.offsets, self.found.members = ints(offsets), ints(members)

    def tally(self, values: cython.const[cython.int][::1]) -> SizeTally:
        """Return a tally, which a searcher that only counts then fills as it goes."""
        tally = SizeTally.none(largest_size(self.timeline) + 2)
        shared = np.empty(len(tally), np.int32)
        self.columns = tally, values, shared
        self.found.tallying, self.found.values = True, cython.address(values[0])
        self.found.shared, self.found.cliques = ints(shared), longs(tally.cliques)
        self.found.longest, self.found.unmixed = longs(tally.longest), longs(tally.unmixed)
        self.found.begin_of_no_age = cython.address(self.timeline.begins[0])
        self.found.begin_of_no_age += self.timeline.link_count
        return tally

    def search(self, start: Position, stop: cython.int) -> tuple[Batch, Position]:
        if start != self.position():
            self.root, self.found.passed = start
            self.forget()
        return self.carry_on(stop)

    def position(self) -> Position:
        return Position(self.root, max(self.found.emitted, self.found.passed))

    def split(self) -> list[Path]:
        """Give up the rest of the root at hand, as parts in the order of their cliques."""
        steps = [
            (node.branch - node.first - node.width, node.branch < node.last)
            for node in self.wide_nodes
        ]
        i: cython.int
        for i in range(self.tile.depth):
            steps.append((self.nodes[i].taken, self.nodes[i].left > 0))
        paths = [
            (
                self.found.min_size,
                self.found.min_age,
                *[taken - 1 for taken, _ in steps[:level]],
                steps[level][0],
            )
            for level in range(len(steps) - 1, self.floor - 1, -1)
            if steps[level][1]
        ]
        self.root, self.found.passed = -1, 0
        self.forget()
        return paths

    def search_part(self, root: int, part: Path) -> tuple[Batch, Position]:
        """Go down the branches of `part`, and search the node there from its last branch on."""
        self.root, self.found.passed = root, 0
        self.forget()
        self.found.min_size, self.found.min_age, *path = part
        self.found.needed_size, self.found.needed_age = part[:2]
        self.found.most_members, self.found.count = INT_MAX, 0
        self.start_root()
        for level, branches in enumerate(path, 1):
            self.pass_over(branches)
            if level < len(path):
                self.found.count = 0
                self.step(STEP)
        self.floor = len(path) - 1
        return self.carry_on(root + 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        self.tile.depth = self.floor = self.found.emitted = self.found.idle = 0
        self.wide_nodes.clear()

    @cython.cfunc
    @cython.exceptval(check=False)
    def pass_over(self, branches: cython.int) -> cython.void:
        """Move the top node's next branches from P to X."""
        for _ in range(branches):
            if self.tile.depth:
                self.tile.perform(self.tile, self.found, PASS_OVER)
            else:
                wide: cython.pointer[WideNode] = cython.address(self.wide_nodes.back())
                among: cython.pointer[Candidate] = self.lists.data() + wide.first
                look_up(among, wide.width, self.lists[wide.branch].who).age |= TAKEN
                wide.branch += 1

    def carry_on(self, stop: cython.int) -> tuple[Batch, Position]:
        self.found.count = self.found.calls = self.found.work = 0
        self.bar_size, self.bar_duration, self.bar_end = self.bar.least
        self.found.most_members, self.found.patience = self.bar.most_members, self.bar.patience
        if 0 <= self.root < stop:
            self.read_bar()
        with cython.nogil:
            self.run(stop)
            if self.found.listing:
                self.timeline.ages_to_times(self.found.starts, self.found.count, self.found.delta)
        if self.gave_up:
            self.bar.gave_up = True
        count, calls = self.found.count, self.found.calls
        if not self.found.listing:
            return Batch(count, calls), self.position()
        starts, ends, offsets, members, _ = self.columns
        columns = starts[:count], ends[:count], offsets[: count + 1], members[: offsets[count]]
        return Batch(count, calls, *map(np.array, columns)), self.position()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self, stop: cython.int) -> cython.int:
        while self.root < stop and not self.found.must_pause():
            self.step(RUN)
            self.tile.drop_finished()
            if not self.tile.depth:
                while (
                    self.wide_nodes.size()
                    and self.wide_nodes.back().branch == self.wide_nodes.back().last
                ):
                    self.wide_nodes.pop_back()
            done: cython.bint = (
                self.tile.depth + cython.cast(cython.int, self.wide_nodes.size()) <= self.floor
            )
            self.found.idle += 1
            if done or self.found.idle == self.found.patience:
                self.gave_up |= not done
                self.root += 1
                self.found.passed = 0
                self.forget()
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def step(self, on_a_tile: Task) -> cython.int:
        if self.tile.depth:
            self.tile.floor = max(0, self.floor - cython.cast(cython.int, self.wide_nodes.size()))
            self.tile.perform(self.tile, self.found, on_a_tile)
            return 0
        if self.wide_nodes.size():
            return self.branch_wide()
        self.read_bar()
        self.found.min_size, self.found.min_age = self.found.needed_size, self.found.needed_age
        return self.start_root()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def read_bar(self) -> cython.void:
        end: cython.longlong = self.timeline.ends[self.root]
        beyond: cython.int = end > self.bar_end
        size: cython.int = self.bar_size + (beyond if self.bar_size else 0)
        self.found.needed_size, self.found.needed_age = max(self.least_size, size), 0
        if self.bar_duration:
            latest: cython.longlong = end - (self.bar_duration + beyond - self.found.delta)
            self.found.needed_age = self.timeline.least_age(latest)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def start_root(self) -> cython.int:
        self.graph.move_to(self.root)
        link: cython.pointer[Link] = self.timeline.by_end + self.root
        degree: cython.int = min(
            self.graph.vertices[link.u].degree, self.graph.vertices[link.v].degree
        )
        self.found.work += 100 + 4 * degree
        if degree + 1 < self.found.min_size or link.age < self.found.min_age:
            return 0
        if degree > 2 and self.graph.is_shadowed(link):
            self.found.calls += 1
            return 0
        self.found.end = self.timeline.ends[self.root]
        add_pair(self.found, link.u, link.v)
        count: cython.int = 0
        if degree > 1:
            if self.candidates.size() <= cython.cast(cython.size_t, degree):
                self.candidates.resize(2 * degree)
            count = self.graph.common_neighbors(link, self.candidates.data())
        return self.enter(count, link.age, 2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def enter(self, count: cython.int, age: cython.int, size: cython.int) -> cython.int:
        """Visit the node that has the first `count` of `candidates`."""
        i: cython.int
        rows: cython.int = 0
        oldest: cython.int = 0
        self.found.calls += self.found.emitted >= self.found.passed
        if self.found.min_age:
            count = self.drop_young(count)
        for i in range(count):
            rows += is_open(self.candidates[i].age)
            oldest = max(oldest, self.candidates[i].age)
        if size + rows < self.found.needed_size or size > self.found.most_members:
            return 0
        if oldest < age:
            report(self.found, age, size)
        if rows == 0:
            return 0
        if count > TILE:
            return self.stack_wide(count, size)
        # To its candidates, R is no different for being much older than they all are.
        self.nodes[0].age, self.nodes[0].size = min(age, (oldest | TAKEN) + 1), size
        return self.start_tile(rows, count)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def start_tile(self, rows: cython.int, count: cython.int) -> cython.int:
        """Make a tile of the `candidates`, with the `rows` of P first, and visit its first node."""
        i: cython.int
        node: cython.pointer[Node] = self.nodes.data()
        # The tile may be copied, the later ones halve in width, and each node adds a row.
        needed: cython.size_t = 4 * (rows + 4) * (count + LINE)
        if self.cells.size() < needed:
            self.cells.resize(needed)
        lay_out(node[0], self.cells.data() + 1, rows, count)  # after a spare cell
        ages: cython.p_int = cython.cast(cython.p_int, node.ages)
        next_open: cython.int = 0
        next_done: cython.int = rows
        for i in range(count - 1, -1, -1):  # young candidates first leaves fewer nodes
            c: Candidate = self.candidates[i]
            done: cython.int = c.age & TAKEN
            column: cython.int = next_done if done else next_open
            node.vertices[column], ages[column] = c.who, c.age
            next_open, next_done = next_open + 1 - done, next_done + done
        self.graph.seat_hubs(node.vertices, count)
        self.found.work += rows * count
        if not self.is_excused(node.vertices, ages, rows, count):
            table: cython.p_int = cython.cast(cython.p_int, node.table)
            self.graph.fill_tile(table, node.width, node.vertices, rows, count)
            open_tile(self.tile, self.found, self.graph.youngest)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def drop_young(self, count: cython.int) -> cython.int:
        i: cython.int
        kept: cython.int = 0
        for i in range(count):
            self.candidates[kept] = self.candidates[i]
            kept += self.candidates[i].age >= self.found.min_age
        return kept

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_excused(
        self, vertices: cython.p_int, ages: cython.p_int, rows: cython.int, count: cython.int
    ) -> cython.bint:
        """Say whether a candidate of X excuses all of P. Most roots in a crowd end so, untiled."""
        x: cython.int
        for x in range(rows, count):
            c: cython.int = 0
            while (
                ages[x] >= ages[c] and self.graph.age_between(vertices[x], vertices[c]) >= ages[c]
            ):
                c += 1
                if c == rows:
                    return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def stack_wide(self, count: cython.int, size: cython.int) -> cython.int:
        """Stack a wide node. Its pivot is the candidate with the most links, from X if tied."""
        i: cython.int
        best: cython.int = -1
        pivot: Candidate = Candidate(0, 0)
        first: cython.Py_ssize_t = self.wide_nodes.back().last if self.wide_nodes.size() else 0
        self.lists.resize(first + 2 * count)
        among: cython.pointer[Candidate] = self.lists.data() + first
        for i in range(count):
            c: Candidate = self.candidates[i]
            among[i] = c
            score: cython.int = 2 * self.graph.vertices[c.who].degree + (c.age & TAKEN)
            if score > best:
                best, pivot = score, c
        self.graph.mark(pivot.who)
        last: cython.int = count
        for i in range(count):
            among[last] = c = among[i]
            last += is_open(c.age) and min(pivot.age, self.graph.marks[c.who]) < c.age
        sort(among, among + count, by_vertex)
        self.wide_nodes.push_back(WideNode(first, count, first + count, first + last, size))
        self.found.work += 100 * cython.cast(cython.longlong, count)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def branch_wide(self) -> cython.int:
        i: cython.int
        count: cython.int = 0
        parent: cython.pointer[WideNode] = cython.address(self.wide_nodes.back())
        c: Candidate = self.lists[parent.branch]
        parent.branch += 1
        among: cython.pointer[Candidate] = self.lists.data() + parent.first
        arcs: cython.pointer[Arc] = self.graph.neighbors(c.who)
        for i in range(self.graph.vertices[c.who].degree):
            w: cython.pointer[Candidate] = look_up(among, parent.width, arcs[i].to)
            if w:
                taken: cython.int = (w.age & TAKEN) | (arcs[i].turn < self.root)
                self.candidates[count] = Candidate(w.who, min(w.age, c.age, arcs[i].age) | taken)
                count += 1
        self.found.work += 100 + 40 * cython.cast(
            cython.longlong, self.graph.vertices[c.who].degree
        )
        look_up(among, parent.width, c.who).age |= TAKEN
        add_member(self.found, parent.size, c.who)
        return self.enter(count, c.age, parent.size + 1)


@cython.final
@cython.cclass
class Prober:
    """Leads a searcher down random paths, where a node stands for the siblings passed over."""

    searcher: CompiledSearcher
    chance: cython.ulonglong
    cliques: cython.double  # what the paths so far stand for
    calls: cython.double

    def __init__(self, timeline: Timeline, delta: int, min_size: int) -> None:
        self.searcher = CompiledSearcher(timeline, delta, min_size, True, Bar())
        self.searcher.found.most_members = INT_MAX

    def probe(self, root: cython.int, paths: cython.double, seed: int) -> tuple[float, float]:
        """Guess a root's cliques and calls without bias, from about so many random paths."""
        self.searcher.root, self.chance = root, seed
        self.cliques = self.calls = 0
        self.searcher.forget()
        self.visit(1, paths)
        return self.cliques, self.calls

    @cython.cfunc
    @cython.exceptval(-1)
    def visit(self, weight: cython.double, paths: cython.double) -> cython.int:
        """Visit the next node, which stands for `weight` nodes, and a sample of its branches."""
        searcher: CompiledSearcher = self.searcher
        depth: cython.int = searcher.tile.depth
        wide: cython.size_t = searcher.wide_nodes.size()
        searcher.found.count = searcher.found.calls = 0
        searcher.step(STEP)
        self.cliques += weight * searcher.found.count
        self.calls += weight * searcher.found.calls
        branches: cython.int = 0
        if searcher.tile.depth > depth:
            branches = searcher.nodes[depth].left
        elif searcher.wide_nodes.size() > wide:
            branches = searcher.wide_nodes.back().last - searcher.wide_nodes.back().branch
        self.chance = self.chance * SHUFFLE + 1
        stride: cython.double = max(1.0, branches / paths)
        ahead: cython.double = stride * (self.chance >> 32) / 4294967296.0
        taken: cython.int = 0
        while ahead < branches:
            searcher.pass_over(cython.cast(cython.int, ahead) - taken)
            self.visit(weight * stride, max(1.0, paths / branches))
            taken = cython.cast(cython.int, ahead) + 1
            ahead += stride
        searcher.tile.depth = depth
        searcher.wide_nodes.resize(wide)
        return 0
