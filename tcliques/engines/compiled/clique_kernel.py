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
and TAKEN on those of X, and all pivots are scored at once (lanes.h). Once half of the columns of a
large tile are gone, a smaller one is made from it.

A node with too many candidates for a tile is *wide*. It works on the vertices' own lists, at a cost
that follows their links, until its descendants are small enough.
"""

import math

import cython
import numpy as np
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.algorithm import sort, upper_bound
from cython.cimports.libcpp.vector import vector
from cython.cimports.tcliques.engines.compiled.alive_kernel import (
    TAKEN,
    TILE,
    AliveGraph,
    Arc,
    Candidate,
)
from cython.cimports.tcliques.engines.compiled.lanes import (
    COLUMN_BITS,
    LANES,
    WORD,
    Narrowed,
    Word,
    choose_lanes,
    has_colours,
    insert_sorted,
    lowest_bit,
    narrow_ages,
    score_pivots,
)
from cython.cimports.tcliques.engines.compiled.timeline_kernel import Link, Timeline

from tcliques.core.batches import Batch
from tcliques.core.tallies import SizeTally
from tcliques.engines.interface import Bar, Path, Position

# Up to this width, making a smaller tile costs more than it saves.
NARROW = cython.declare(cython.int, 64)
BATCH_CLIQUES = cython.declare(cython.int, 1 << 17)
BATCH_MEMBERS = cython.declare(cython.int, 1 << 20)
# About as many table reads as take a twentieth of a second.
PAUSE_AFTER = cython.declare(cython.longlong, 1 << 26)
SHUFFLE = cython.declare(cython.ulonglong, 6364136223846793005)  # Knuth's, for random numbers

# It has `count` candidates in P, and its branches still to take are the columns from `branch` up to
# `last`. All that it points to lies below `last`, so its children take their room from there.
Node = cython.struct(
    table=cython.p_int,
    vertices=cython.p_int,
    ages=cython.p_int,
    branch=cython.p_int,
    last=cython.p_int,
    width=cython.int,
    count=cython.int,
    age=cython.int,
    size=cython.int,
)
# Its candidates are `lists[first:branch]`, sorted by vertex, and its branches follow up to `last`.
WideNode = cython.struct(
    first=cython.Py_ssize_t,
    width=cython.Py_ssize_t,
    branch=cython.Py_ssize_t,
    last=cython.Py_ssize_t,
    size=cython.int,
)


def use_lanes(most: int) -> int:
    """Limit the width of vectors. Tests use this, since results are the same for any width."""
    return choose_lanes(most)


use_lanes(LANES)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_open(age: cython.int) -> cython.bint:
    return (age != 0) & ~age & TAKEN


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def aligned(free: cython.p_int) -> cython.p_int:
    """Return the next place at which no vector straddles two cache lines."""
    return free + (-(cython.cast(cython.size_t, free) // 4) & (LANES - 1))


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


def largest_size(timeline: Timeline) -> int:
    """Return a size that no clique with so few links can exceed."""
    return math.isqrt(2 * timeline.link_count) + 2


@cython.final
@cython.cclass
class Tallier:
    """Fills a `tally` with the cliques that a searcher counts. `values` are as that takes them."""

    tally = cython.declare(object, visibility="readonly")
    cliques: cython.longlong[::1]
    longest: cython.longlong[::1]
    unmixed: cython.longlong[::1]
    values: cython.const[cython.int][::1]
    shared: cython.int[::1]  # entry k is the value that the first k members of R share, or -1

    def __init__(self, timeline: Timeline, values: np.ndarray) -> None:
        self.tally = tally = SizeTally.none(largest_size(timeline) + 2)
        self.cliques, self.longest, self.unmixed = tally.cliques, tally.longest, tally.unmixed
        self.values, self.shared = values, np.empty(len(tally), np.int32)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_member(self, size: cython.int, number: cython.int) -> cython.void:
        value: cython.int = self.values[number]
        self.shared[size + 1] = value if size == 0 or value == self.shared[size] else -1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_clique(self, size: cython.Py_ssize_t, duration: cython.longlong) -> cython.void:
        self.cliques[size] += 1
        self.longest[size] = max(self.longest[size], duration)
        self.unmixed[size] += self.shared[size] >= 0


@cython.final
@cython.cclass
class CompiledSearcher:
    """One thread's search of a timeline. One that only counts may tell a `tallier` of each."""

    timeline: Timeline
    graph: AliveGraph
    delta: cython.longlong
    bar: object
    least_size: cython.int  # as the stretch asks
    bar_size: cython.int
    bar_duration: cython.longlong
    bar_end: cython.longlong
    most_members: cython.int
    patience: cython.longlong
    idle: cython.longlong  # steps since this root began, or last gave a clique
    gave_up: cython.bint
    # These two hold for a whole root, as they shape its nodes. The next two only ever skip a node.
    min_size: cython.int
    min_age: cython.int
    needed_size: cython.int
    needed_age: cython.int
    count_only: cython.bint
    tallying: cython.bint
    tallier: Tallier

    nodes: vector[Node]
    wide_nodes: vector[WideNode]
    cells: cython.int[::1]  # the room of the nodes
    lists: vector[Candidate]  # the room of the wide nodes
    found: vector[Candidate]
    open: Word[16]  # the columns of P, for the node being explored
    scores: cython.int[::1]
    order: cython.int[::1]
    prefixes: cython.int[:, ::1]  # row k holds the first k members of R in rising order
    depth: cython.int
    floor: cython.int  # in a part of a root, the levels of the stacks that are not its own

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

    def __init__(
        self,
        timeline: Timeline,
        delta: int,
        min_size: int,
        count_only: bool,
        bar: Bar,
        tallier: Tallier | None = None,
    ) -> None:
        self.timeline, self.graph = timeline, AliveGraph(timeline)
        self.delta, self.count_only = delta, count_only
        if tallier is not None:
            self.tallier, self.tallying = tallier, True
        largest = largest_size(timeline)
        self.least_size, self.bar = min(min_size, largest + 1), bar
        self.nodes.resize(largest + 1)
        columns = min(timeline.vertex_count, TILE) + LANES
        # The tiles on the stack halve in width, and each node adds two vectors.
        self.cells = np.empty(4 * columns * (columns + 2 * LANES), np.int32)
        self.scores, self.order = np.empty((2, columns), np.int32)
        self.prefixes = np.empty((largest + 1, largest + 3 * LANES), np.int32)
        self.prefixes[0, LANES - 1], self.prefixes[0, LANES] = -1, INT_MAX
        spare = columns  # one step of the search reports at most a clique for each column
        self.starts, self.ends = np.empty((2, BATCH_CLIQUES + spare), np.int64)
        self.offsets = np.zeros(BATCH_CLIQUES + spare + 1, np.int32)
        self.members = np.empty(BATCH_MEMBERS + spare * largest + LANES, np.int32)

    def search(self, start: Position, stop: cython.int) -> tuple[Batch, Position]:
        if start != (self.root, max(self.emitted, self.passed)):
            self.root, self.passed = start
            self.forget()
        return self.carry_on(stop)

    def split(self) -> list[Path]:
        """Give up the rest of the root at hand, as parts in the order of their cliques."""
        wide: cython.int = self.wide_nodes.size()
        steps = [
            (node.branch - node.first - node.width, node.branch < node.last)
            for node in self.wide_nodes
        ]
        i: cython.int
        for i in range(self.depth):
            tiled: Node = self.nodes[i]
            steps.append((tiled.branch - tiled.ages - tiled.width, tiled.branch < tiled.last))
        paths = [
            (
                self.min_size,
                self.min_age,
                *[taken - 1 for taken, _ in steps[:level]],
                steps[level][0],
            )
            for level in range(wide + self.depth - 1, self.floor - 1, -1)
            if steps[level][1]
        ]
        self.root, self.passed = -1, 0
        self.forget()
        return paths

    def search_part(self, root: int, part: Path) -> tuple[Batch, Position]:
        """Go down the branches of `part`, and search the node there from its last branch on."""
        self.root, self.passed = root, 0
        self.forget()
        self.min_size, self.min_age, *path = part
        self.needed_size, self.needed_age, self.most_members = self.min_size, self.min_age, INT_MAX
        self.count = 0
        self.start_root()
        for level, branches in enumerate(path, 1):
            self.pass_over(branches)
            if level < len(path):
                self.count = 0
                self.step()
        self.floor = len(path) - 1
        return self.carry_on(root + 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        self.depth = self.floor = self.emitted = self.idle = 0
        self.wide_nodes.clear()

    @cython.cfunc
    @cython.exceptval(check=False)
    def pass_over(self, branches: cython.int) -> cython.void:
        """Move the top node's next branches from P to X."""
        for _ in range(branches):
            if self.depth:
                node: cython.pointer[Node] = self.nodes.data() + self.depth - 1
                node.ages[node.branch[0]] |= TAKEN
                node.branch += 1
            else:
                wide: cython.pointer[WideNode] = cython.address(self.wide_nodes.back())
                among: cython.pointer[Candidate] = self.lists.data() + wide.first
                look_up(among, wide.width, self.lists[wide.branch].who).age |= TAKEN
                wide.branch += 1

    def carry_on(self, stop: cython.int) -> tuple[Batch, Position]:
        self.count = self.calls = self.work = 0
        self.bar_size, self.bar_duration, self.bar_end = self.bar.least
        self.most_members, self.patience = self.bar.most_members, self.bar.patience
        if 0 <= self.root < stop:
            self.read_bar()
        with cython.nogil:
            self.run(stop)
            if not self.count_only:
                self.timeline.ages_to_times(cython.address(self.starts[0]), self.count, self.delta)
        if self.gave_up:
            self.bar.gave_up = True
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
            self.step()
            while (
                self.depth and self.nodes[self.depth - 1].branch == self.nodes[self.depth - 1].last
            ):
                self.depth -= 1
            if not self.depth:
                while (
                    self.wide_nodes.size()
                    and self.wide_nodes.back().branch == self.wide_nodes.back().last
                ):
                    self.wide_nodes.pop_back()
            done: cython.bint = (
                self.depth + cython.cast(cython.int, self.wide_nodes.size()) <= self.floor
            )
            self.idle += 1
            if done or self.idle == self.patience:
                self.gave_up |= not done
                self.root += 1
                self.passed = 0
                self.forget()
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def step(self) -> cython.int:
        if self.depth:
            return self.branch()
        if self.wide_nodes.size():
            return self.branch_wide()
        self.read_bar()
        self.min_size, self.min_age = self.needed_size, self.needed_age
        return self.start_root()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def read_bar(self) -> cython.void:
        end: cython.longlong = self.timeline.ends[self.root]
        beyond: cython.int = end > self.bar_end
        self.needed_size = max(self.least_size, self.bar_size + (beyond if self.bar_size else 0))
        self.needed_age = 0
        if self.bar_duration:
            begins: cython.p_longlong = cython.address(self.timeline.begins[0])
            latest: cython.longlong = end - (self.bar_duration + beyond - self.delta)
            count: cython.int = self.timeline.link_count
            self.needed_age = 2 * (begins + count - upper_bound(begins, begins + count, latest) + 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def batch_is_full(self) -> cython.bint:
        return not self.count_only and (
            self.count >= BATCH_CLIQUES or self.offsets[self.count] >= BATCH_MEMBERS
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def start_root(self) -> cython.int:
        self.graph.move_to(self.root)
        link: cython.pointer[Link] = self.timeline.by_end + self.root
        degree: cython.int = min(
            self.graph.vertices[link.u].degree, self.graph.vertices[link.v].degree
        )
        self.work += 100 + 4 * degree
        if degree + 1 < self.min_size or link.age < self.min_age:
            return 0
        if degree > 2 and self.graph.is_shadowed(link):
            self.calls += 1
            return 0
        self.add_member(0, link.u)
        self.add_member(1, link.v)
        count: cython.int = 0
        if degree > 1:
            if self.found.size() <= cython.cast(cython.size_t, degree):
                self.found.resize(2 * degree)
            count = self.graph.common_neighbors(link, self.found.data())
        return self.enter(count, link.age, 2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def enter(self, count: cython.int, age: cython.int, size: cython.int) -> cython.int:
        """Visit the node whose candidates are the first `count` of `found`."""
        i: cython.int
        rows: cython.int = 0
        oldest: cython.int = 0
        found: cython.pointer[Candidate] = self.found.data()
        self.calls += self.emitted >= self.passed
        if self.min_age:
            count = self.drop_young(count)
        for i in range(count):
            rows += is_open(found[i].age)
            oldest = max(oldest, found[i].age)
        if size + rows < self.needed_size or size > self.most_members:
            return 0
        if oldest < age:
            self.report(age, size)
        if rows == 0:
            return 0
        if count > TILE:
            return self.stack_wide(count, size)
        node: cython.pointer[Node] = self.nodes.data()
        self.lay_out(node, cython.address(self.cells[0]), rows, count)
        node.age, node.size = age, size
        next_open: cython.int = 0
        next_done: cython.int = rows
        for i in range(count - 1, -1, -1):  # young candidates first leaves fewer nodes
            done: cython.int = found[i].age & TAKEN
            column: cython.int = next_done if done else next_open
            node.vertices[column], node.ages[column] = found[i].who, found[i].age
            next_open, next_done = next_open + 1 - done, next_done + done
        self.graph.seat_hubs(node.vertices, count)
        self.work += rows * count
        if not self.is_excused(node, count):
            self.graph.fill_tile(node.table, node.width, node.vertices, rows, count)
            for i in range(rows * node.width if self.min_age else 0):
                node.table[i] = node.table[i] if node.table[i] >= self.min_age else 0
            self.explore(node)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def drop_young(self, count: cython.int) -> cython.int:
        i: cython.int
        kept: cython.int = 0
        for i in range(count):
            self.found[kept] = self.found[i]
            kept += self.found[i].age >= self.min_age
        return kept

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def lay_out(
        self, node: cython.pointer[Node], free: cython.p_int, rows: cython.int, columns: cython.int
    ) -> cython.void:
        """Give the node a new tile at `free`, with the columns of P first and the padding empty."""
        i: cython.int
        node.width, node.count = (columns + LANES - 1) & -LANES, rows
        node.table = aligned(free)
        node.vertices = node.table + rows * node.width
        node.ages = node.vertices + node.width
        for i in range(columns, node.width):
            node.ages[i] = 0
        for i in range((node.width + WORD - 1) // WORD):
            self.open[i] = -1 if i < rows // WORD else 0
        if rows % WORD:
            self.open[rows // WORD] = (cython.cast(Word, 1) << rows % WORD) - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_excused(self, node: cython.pointer[Node], columns: cython.int) -> cython.bint:
        """Say whether a candidate of X excuses all of P. Most roots in a crowd end so, untiled."""
        x: cython.int
        for x in range(node.count, columns):
            c: cython.int = 0
            while node.ages[x] >= node.ages[c] and (
                self.graph.age_between(node.vertices[x], node.vertices[c]) >= node.ages[c]
            ):
                c += 1
                if c == node.count:
                    return True
        return False

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def branch(self) -> cython.int:
        """Move the top node's next branch from P to X, and visit R with it added."""
        parent: cython.pointer[Node] = self.nodes.data() + self.depth - 1
        child: cython.pointer[Node] = parent + 1
        c: cython.int = parent.branch[0]
        parent.branch += 1
        child.table, child.vertices, child.width = parent.table, parent.vertices, parent.width
        child.ages = aligned(parent.last)
        child.age, child.size = parent.ages[c], parent.size
        maximal: cython.bint = self.join(child, parent.ages, c)
        parent.ages[c] |= TAKEN
        self.calls += self.emitted >= self.passed
        self.work += 50
        if maximal:
            self.report(child.age, child.size)
        if child.count:
            self.explore(child)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def join(self, node: cython.pointer[Node], ages: cython.p_int, c: cython.int) -> cython.bint:
        """Add column c to R, and say whether that makes R maximal."""
        self.add_member(node.size, node.vertices[c])
        node.size += 1
        return self.narrow(node, ages, node.table + c * node.width)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def narrow(
        self, node: cython.pointer[Node], ages: cython.p_int, row: cython.p_int
    ) -> cython.bint:
        left: Narrowed = narrow_ages(node.ages, self.open, ages, row, node.age, node.width)
        node.count = left.count
        return left.maximal

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def explore(self, node: cython.pointer[Node]) -> cython.int:
        """Choose a pivot once R is dealt with, and stack the node if it has branches."""
        i: cython.int
        scores: cython.p_int = cython.address(self.scores[0])
        while node.count and node.size + node.count >= self.needed_size:
            if node.size >= self.most_members or node.age < self.needed_age:
                return 0
            if node.count == 1:
                return self.add_last(node)
            if node.count >= 8 and node.width > NARROW:
                self.shrink(node)
            if node.size + 2 < self.min_size and self.drop_poorly_linked(node):
                continue
            if node.size + 2 < self.needed_size and not has_colours(
                node.table, node.width, self.open, self.needed_size - node.size
            ):
                self.work += node.count * node.width // 4
                return 0
            self.work += node.count * node.width // 4
            best: cython.int = score_pivots(
                scores, node.ages, node.table, node.width, self.open, node.age
            )
            if best >> COLUMN_BITS < 2:
                return 0
            size: cython.int = node.size
            maximal: cython.bint = False
            if best >> COLUMN_BITS == 2:
                for i in range(self.list_open(node, 2)):
                    c: cython.int = self.order[i]
                    if node.ages[c] & TAKEN:
                        return 0
                    maximal = self.join(node, node.ages, c)
            if node.size == size:
                return self.stack(node, best & ((1 << COLUMN_BITS) - 1))
            if maximal:
                self.report(node.age, node.size)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_last(self, node: cython.pointer[Node]) -> cython.int:
        """Add the only candidate of P to R. Trying it costs less than choosing a pivot."""
        word: cython.int = 0
        while not self.open[word]:
            word += 1
        c: cython.int = word * WORD + lowest_bit(self.open[word])
        node.age = node.ages[c]
        if self.join(node, node.ages, c):
            self.report(node.age, node.size)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def list_open(self, node: cython.pointer[Node], most: cython.int) -> cython.int:
        """Put the columns of P that score at `most` that into `order`, and count them."""
        word: cython.int
        c: cython.int
        count: cython.int = 0
        order: cython.p_int = cython.address(self.order[0])
        scores: cython.p_int = cython.address(self.scores[0])
        for word in range((node.width + WORD - 1) // WORD):
            bits: Word = self.open[word]
            while bits:
                order[count] = c = word * WORD + lowest_bit(bits)
                count += scores[c] <= most
                bits &= bits - 1
        return count

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def stack(self, node: cython.pointer[Node], pivot: cython.int) -> cython.int:
        """Stack the node. Its branches are the candidates of P that `pivot` does not excuse."""
        word: cython.int
        c: cython.int
        links: cython.p_int = node.table + pivot
        ages: cython.p_int = node.ages
        age: cython.int = ages[pivot]
        width: cython.Py_ssize_t = node.width
        last: cython.p_int = ages + width
        node.branch = last
        for word in range((width + WORD - 1) // WORD):
            bits: Word = self.open[word]
            while bits:
                last[0] = c = word * WORD + lowest_bit(bits)
                last += min(age, links[c * width]) < ages[c]
                bits &= bits - 1
        node.last = last
        self.depth += 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def shrink(self, node: cython.pointer[Node]) -> cython.void:
        """Move the node to a tile of its own candidates, if that halves the width."""
        i: cython.int
        j: cython.int
        old: Node = node[0]
        columns: cython.int = 0
        for i in range(old.width):
            columns += old.ages[i] > TAKEN
        if 2 * ((columns + LANES - 1) & -LANES) > old.width:
            return
        order: cython.p_int = cython.address(self.order[0])
        j = self.list_open(node, INT_MAX)
        for i in range(old.width):
            order[j] = i
            j += (old.ages[i] > TAKEN) & old.ages[i]
        self.lay_out(node, old.ages + old.width, old.count, columns)
        for j in range(columns):
            node.vertices[j], node.ages[j] = old.vertices[order[j]], old.ages[order[j]]
        for i in range(old.count):
            source: cython.p_int = old.table + order[i] * old.width
            target: cython.p_int = node.table + i * node.width
            for j in range(columns):
                target[j] = source[order[j]]
            for j in range(columns, node.width):
                target[j] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def drop_poorly_linked(self, node: cython.pointer[Node]) -> cython.bint:
        """Drop the candidates with too few links into P to be in a clique of the least size."""
        i: cython.int
        scores: cython.p_int = cython.address(self.scores[0])
        alike: cython.p_int = cython.address(self.order[0])
        count: cython.int = node.count
        width: cython.int = node.width
        # Among candidates of one age, to excuse is just to be linked.
        for i in range(width):
            alike[i] = 2
        score_pivots(scores, alike, node.table, width, self.open, 2)
        most: cython.int = 2 * (node.size + 1 + count - self.min_size)
        for i in range(width):
            alike[i] = 0 if scores[i] > most else node.ages[i]
        self.narrow(node, node.ages, alike)
        self.work += count * width // 4
        return node.count < count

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
            c: Candidate = self.found[i]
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
        self.work += 100 * cython.cast(cython.longlong, count)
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
                self.found[count] = Candidate(w.who, min(w.age, c.age, arcs[i].age) | taken)
                count += 1
        self.work += 100 + 40 * cython.cast(cython.longlong, self.graph.vertices[c.who].degree)
        look_up(among, parent.width, c.who).age |= TAKEN
        self.add_member(parent.size, c.who)
        return self.enter(count, c.age, parent.size + 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_member(self, size: cython.int, vertex: cython.int) -> cython.void:
        if not self.count_only:
            number: cython.int = self.timeline.numbers[vertex]
            insert_sorted(self.prefix(size + 1), self.prefix(size), size, number)
        elif self.tallying:
            self.tallier.add_member(size, self.timeline.numbers[vertex])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def prefix(self, size: cython.Py_ssize_t) -> cython.p_int:
        return cython.address(self.prefixes[size, LANES])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def report(self, age: cython.int, size: cython.Py_ssize_t) -> cython.void:
        i: cython.Py_ssize_t
        if size < self.needed_size or size > self.most_members or age < self.needed_age:
            return
        self.emitted, self.idle = self.emitted + 1, 0
        if self.emitted <= self.passed:
            return
        if not self.count_only:
            out: cython.p_int = cython.address(self.members[self.offsets[self.count]])
            for i in range(0, size, 16):  # copies of one length need no branches
                memcpy(out + i, self.prefix(size) + i, 16 * cython.sizeof(cython.int))
            self.offsets[self.count + 1] = self.offsets[self.count] + size
            self.starts[self.count] = age
            self.ends[self.count] = self.timeline.ends[self.root]
        elif self.tallying:
            begin: cython.longlong = self.timeline.begins[self.timeline.link_count - age // 2]
            self.tallier.add_clique(size, self.timeline.ends[self.root] - begin + self.delta)
        self.count += 1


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
        self.searcher.most_members = INT_MAX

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
        depth: cython.int = searcher.depth
        wide: cython.size_t = searcher.wide_nodes.size()
        searcher.count = searcher.calls = 0
        searcher.step()
        self.cliques += weight * searcher.count
        self.calls += weight * searcher.calls
        branches: cython.int = 0
        if searcher.depth > depth:
            branches = searcher.nodes[depth].last - searcher.nodes[depth].branch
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
        searcher.depth = depth
        searcher.wide_nodes.resize(wide)
        return 0
