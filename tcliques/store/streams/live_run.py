"""A stored run that keeps up with a graph while edges arrive."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from tcliques.core.batches import Batch
from tcliques.core.cliques import Change
from tcliques.core.edges import Edges
from tcliques.graph.live_sweep import ReorderBuffer, SortedOpenLinks
from tcliques.graph.outline import EdgeSource
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.search.advance import Advance, Limits
from tcliques.search.checkpoint import ALWAYS
from tcliques.store.cliques.committing import commit
from tcliques.store.cliques.tables import CliqueTables
from tcliques.store.runs import StoredRun, run_for, run_numbered
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.upkeep.repair import Repair
from tcliques.time.timeaxis import LIMIT
from tcliques.tools.arrays import Ints
from tcliques.tools.scratch import Scratch

GATHER_SECONDS = 0.25  # for which cliques gather before they are committed


class News(NamedTuple):
    """Cliques that were found or withdrawn, with their first id or all of their ids."""

    numbers: int | Ints
    batch: Batch
    change: Change


class LiveRun:
    """A run whose edges may be up to `lateness` steps late. Later ones make it search again."""

    def __init__(
        self,
        graph: StoredGraph,
        advance: Advance,
        lateness: int,
        interrupted: Callable[[], bool],
        observer: Observer,
    ) -> None:
        self._graph, self._advance, self._lateness = graph, advance, lateness
        self._interrupted, self._observer = interrupted, observer
        self.model = advance.parameters.model
        self._news: list[News] = []  # that repairs have stored, and that are yet to be given
        self._arrived: list[Edges] = []  # since it searched last
        self._horizon = -ALWAYS  # to which it searched last
        self._buffer: ReorderBuffer | None = None
        self._run: StoredRun | None = None
        self._stop_by = float("inf")

    def catch_up(self, new: Edges | None) -> None:
        """Take in the `new` edges, in their transaction. If they change cliques, repair those."""
        database, outline, advance = self._graph.database, self._graph.outline, self._advance
        if self._run:
            run = self._run = run_numbered(database, self._run.id)
        else:
            run = self._run = run_for(database, advance.parameters, outline.axis)
        if new:
            self._receive(new)
        if not outline.edges:
            return
        revised, run.changes = run.revised(outline), []
        if not run.is_reopened_by(revised):
            run.add(None, revised)
            return
        repair = Repair(run, self._graph, revised)
        if (horizon := repair.deciding_horizon) is not None:
            # Only this thread sees the transaction, so no other may read ahead.
            with Scratch(threads=1) as alone:
                repair.search(search := replace(advance, budget=alone, sweep=None), horizon)
            advance.sweep, self._buffer = search.sweep, None
            self._news += (
                News(each.ids, each.batch(), "withdrawn") for each in repair.cliques_gone()
            )
            self._news += (News(each.ids, each.batch(), "found") for each in repair.new)
        repair.apply()

    def _receive(self, new: Edges) -> None:
        earliest, sweep = int(new.t.min()), self._advance.sweep
        if late := int((new.t < self._horizon).sum()):
            self._observer.warning(
                f"{counted(late, 'edge')} came later than `--lateness` allows, back to "
                f"{self._graph.outline.axis.text(earliest)}. The stored run is repaired."
            )
        if sweep and earliest < sweep.until:
            self._advance.sweep = self._buffer = None
        self._arrived.append(new)

    def expect_any_time(self) -> None:
        """Call no row late for what an earlier stream had made final."""
        self._horizon = -ALWAYS

    def _horizon_at(self, now: int) -> int:
        # In these cases cliques end with the last edge, and are not final until there is a later.
        waits = self.model.lifetime == "data" or self._advance.parameters.min_size == 1
        return (min(now, self._graph.outline.latest) if waits else now) - self._lateness

    def is_short_of(self, now: int) -> bool:
        """Say whether there is more to search, once the stream has reached a time."""
        unfinished = self._run is not None and bool(self._run.checkpoint.gaps)
        return unfinished and self._horizon_at(now) > self._horizon

    def reach(self, now: int) -> Iterator[News]:
        """Search as far as is final once the stream has reached a time."""
        yield from self.advance_to(self._horizon_at(now))
        assert self._run
        outline, sweep = self._graph.outline, self._advance.sweep
        at = f", at {outline.axis.text(min(now, outline.latest))}" * (
            outline.edges and now > -LIMIT
        )
        self._observer.status(
            f"{outline.edges:,} edges{at}, {len(sweep.open) if sweep else 0:,} open links, "
            f"{self._run.cliques:,} cliques"
        )

    def advance_to(self, horizon: int) -> Iterator[News]:
        """Search as if the edges before `horizon` were complete."""
        graph, run, advance = self._graph, self._run, self._advance
        assert run
        news, arrived, self._news, self._arrived = self._news, self._arrived, [], []
        self._horizon = horizon
        yield from news
        if not graph.outline.edges:
            return
        for edges in arrived if self._buffer else ():
            assert self._buffer
            self._buffer.add(edges, horizon)
        source: EdgeSource = self._buffer or graph
        limits = Limits(interrupted=self._out_of_time)
        steps = advance.steps(source, graph.outline, run.checkpoint, limits, horizon)
        with closing(commit(run, steps, limits, GATHER_SECONDS, advance.budget)) as found:
            for stored in found:
                yield from (News(first_id, batch, "found") for first_id, batch in stored)
        sweep = advance.sweep
        if not sweep or sweep.until < horizon or run.checkpoint.gaps != ((sweep.frontier, ALWAYS),):
            self._buffer = None
        elif not self._buffer:
            waiting = graph.between(sweep.until, ALWAYS, placed=self.model.by_place)
            self._buffer = ReorderBuffer(sweep.until, waiting)
            sweep.open = SortedOpenLinks(sweep.open.all())

    def after_removal(self) -> Iterator[News]:
        """Let go of the open links, which may have changed, and give any cliques that are new."""
        assert self._run
        database, first_id = self._graph.database, self._run.next_id
        run = self._run = run_numbered(database, self._run.id)
        self._advance.sweep = self._buffer = None
        if run.next_id > first_id:
            new = f"_masks WHERE run_id = {run.id} AND id >= {first_id} ORDER BY id"
            for packed in list(CliqueTables(database).read(new, at_once=True)):
                yield News(packed.ids, packed.batch(), "found")

    def _out_of_time(self) -> bool:
        """Say whether to stop. A signal leaves a moment to print what the last rows made final."""
        if self._interrupted():
            self._stop_by = min(self._stop_by, time.monotonic() + GATHER_SECONDS)
        return time.monotonic() > self._stop_by
