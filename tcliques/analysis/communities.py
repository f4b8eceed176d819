"""k-communities: gatherings that people join and leave.

Two cliques of k or more vertices are *adjacent* if they share k - 1 members and a whole window. A
k-community is a connected set of such cliques. A member's *spells* are the union of the intervals
of its cliques there.

See Baudin, Tabourier and Magnien, "LSCPM: Communities in Massive Real-World Link Streams by Clique
Percolation Method".
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.intervals import merge
from tcliques.core.links import Links
from tcliques.core.spells import MemberSpells
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph
from tcliques.graph.sweep import all_links
from tcliques.notices.observer import Observer
from tcliques.options.searching import SearchOptions
from tcliques.search.advance import Advance, Limits
from tcliques.search.checkpoint import Checkpoint
from tcliques.search.request import Parameters, open_engine
from tcliques.tools.arrays import Ints, group_starts, int32s, int64s, order_by
from tcliques.tools.kernels import Kernel, State, kernel
from tcliques.tools.scratch import Scratch
from tcliques.tools.threads import prefetched

TICK_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Communities:
    """Communities in order of start and end. Their spells go by row, vertex and time."""

    ids: Ints
    batch: Batch
    spells: MemberSpells

    def take(self, rows: Ints) -> Communities:
        place = np.full(self.batch.count, -1, np.int32)
        place[rows] = np.arange(len(rows))
        spells = replace(self.spells, community=place[self.spells.community])
        spells = spells[spells.community >= 0]
        return Communities(
            self.ids[rows], self.batch.take(rows), spells.sorted_by(spells.community)
        )

    def clipped(self, first: int, last: int) -> Communities:
        """Clip the communities to a range that each meets. A member may be left with no spell."""
        batch = self.batch
        batch = replace(batch, start=batch.start.clip(first, last), end=batch.end.clip(first, last))
        spells = self.spells[(self.spells.begin <= last) & (self.spells.end >= first)]
        begin, end = spells.begin.clip(first, last), spells.end.clip(first, last)
        return Communities(self.ids, batch, replace(spells, begin=begin, end=end))


def find_communities(
    graph: Graph,
    model: Model,
    k: int,
    scratch: Scratch,
    observer: Observer,
    seconds: float | None = None,
) -> Communities:
    """Return all k-communities, for k ≥ 3. After `seconds`, warn and return those so far."""
    observer.phase("Finding communities")
    limits, k = Limits(seconds=seconds), min(k, graph.outline.vertices + 3)
    if loops := kernel("analysis.percolation"):
        spells, stopped_at = _percolate(loops, graph, model, k, scratch, observer, limits)
    else:
        spells, stopped_at = _percolate_plainly(graph, model, k, scratch, observer, limits)
    if stopped_at is not None:
        reached = model.shown_on(graph.outline.axis).text(stopped_at)
        observer.warning(
            f"`--timeout` stopped the search at time {reached}. Later communities are missing, and "
            "those that were under way are cut short."
        )
    return _assembled(spells)


def _percolate(
    loops: Kernel,
    graph: Graph,
    model: Model,
    k: int,
    scratch: Scratch,
    observer: Observer,
    limits: Limits,
) -> tuple[MemberSpells, int | None]:
    """Return the spells, and the time at which the search was stopped, if it was."""
    outline = graph.outline
    stretches = prefetched(all_links(graph, outline, model), scratch.threads)
    state = _Percolation(loops, k, outline.vertices, model.delta, model.span(outline).first)

    def tick() -> None:
        observer.progress(outline.share_before(state.now))
        if limits.expired():
            state.stop()

    with closing(state), closing(stretches):
        for links, frontier in stretches:
            if not state.advance(links, frontier, tick):
                return state.spells(), state.now
        return state.spells(), None


class _Percolation:
    """The kernel's state. It works on a thread of its own, so that this one hears Ctrl-C."""

    def __init__(self, loops: Kernel, k: int, vertices: int, delta: int, first: int) -> None:
        self._delta = delta
        self._control = np.array([0, first], np.int64)
        self._merged = MemberSpells.none()
        self._fetched: list[MemberSpells] = []
        self._worker = ThreadPoolExecutor(1)
        self._state = State(loops, "percolation", k, vertices, self._control)

    @property
    def now(self) -> int:
        return int(self._control[1])

    def stop(self) -> None:
        self._control[0] = 1

    def close(self) -> None:
        self.stop()
        self._worker.shutdown()

    def advance(self, links: Links, frontier: int, tick: Callable[[], None]) -> bool:
        """Take in a stretch, and return False if the work was stopped on the way."""
        tick()
        final = links[links.end < frontier]
        orders = *_columns(links.sorted_by(links.begin)), *_columns(final.sorted_by(final.end))
        job = self._worker.submit(self._state, "percolate", *orders, frontier)
        while not wait([job], TICK_SECONDS).done:
            tick()
        if not job.result():
            self._state("end_here")
        count = self._state("count_spells")
        over = MemberSpells(*np.empty((2, count), np.int32), *np.empty((2, count), np.int64))
        self._state("fetch_spells", over.community, over.vertex, over.begin, over.end)
        self._fetched.append(replace(over, begin=over.begin - self._delta))
        if sum(map(len, self._fetched)) > len(self._merged):
            self.spells()
        return bool(job.result())

    def spells(self) -> MemberSpells:
        spells = MemberSpells.join([self._merged, *self._fetched])
        self._state("to_roots", spells.community, len(spells))
        self._merged, self._fetched = merge(spells), []
        return self._merged


def _columns(links: Links) -> tuple[object, ...]:
    return int32s(links.u), int32s(links.v), int64s(links.begin), int64s(links.end), len(links)


def _percolate_plainly(
    graph: Graph, model: Model, k: int, scratch: Scratch, observer: Observer, limits: Limits
) -> tuple[MemberSpells, int | None]:
    """Do as `_percolate` does without a compiler, going by the maximal cliques."""
    search, checkpoint = SearchOptions(k), Checkpoint()
    cliques: list[tuple[int, int, set[int]]] = []
    with open_engine(search, scratch.threads) as engine:
        advance = Advance(Parameters.of(search, model), engine, scratch, observer)
        for batch, reached in advance.steps(graph, graph.outline, checkpoint, limits):
            groups = (set(batch.members[a:b].tolist()) for a, b in pairwise(batch.offsets))
            cliques += zip(batch.start.tolist(), batch.end.tolist(), groups, strict=True)
            checkpoint = reached
    cliques.sort(key=lambda clique: clique[1])
    parent = list(range(len(cliques)))

    def root(clique: int) -> int:
        while parent[clique] != clique:
            parent[clique] = parent[parent[clique]]
            clique = parent[clique]
        return clique

    for clique, (start, _, members) in enumerate(cliques):
        for other in reversed(range(clique)):
            if cliques[other][1] - start < model.delta:
                break
            if len(members & cliques[other][2]) >= k - 1:
                parent[root(other)] = clique
    rows = [(root(n), v, a, b) for n, (a, b, members) in enumerate(cliques) for v in members]
    last = cliques[-1][1] if cliques else model.span(graph.outline).first
    spells = merge(MemberSpells(*np.array(rows, np.int64).reshape(-1, 4).T))
    return spells, last if checkpoint.gaps else None


def _assembled(spells: MemberSpells) -> Communities:
    """Build the communities from spells in order of community, vertex and time."""
    fresh, joins = group_starts(spells.community), spells.firsts()
    firsts = np.flatnonzero(fresh)
    start, end = np.minimum.reduceat(spells.begin, firsts), np.maximum.reduceat(spells.end, firsts)
    members = spells.vertex[joins]
    offsets = int32s(np.append(np.flatnonzero(fresh[joins]), len(members)))
    ids = np.arange(1, len(firsts) + 1)
    found = Communities(
        ids,
        Batch(len(firsts), 0, start, end, offsets, members),
        replace(spells, community=np.cumsum(fresh) - 1),
    )
    order = order_by(start, end, spells.vertex[firsts], np.diff(offsets))
    return replace(found.take(order), ids=ids)
