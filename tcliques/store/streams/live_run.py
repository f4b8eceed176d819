"""A stored run that keeps up with a graph while edges arrive."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import NamedTuple

from tcliques.core.batches import Batch
from tcliques.core.cliques import Change
from tcliques.core.edges import Edges
from tcliques.graph.live_sweep import ReorderBuffer, SortedOpenLinks
from tcliques.graph.outline import EdgeSource
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.search.advance import Advance, Limits
from tcliques.search.checkpoint import ALWAYS, Checkpoint
from tcliques.store.cliques.committing import commit
from tcliques.store.runs import StoredRun, run_for, run_numbered
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.streams.reopened import Reopened
from tcliques.tools.arrays import Ints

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
        self._reopened = Reopened(self.model.delta)
        self._buffer: ReorderBuffer | None = None
        self._run: StoredRun | None = None
        self._stop_by = float("inf")

    def catch_up(self) -> None:
        """Take out the cliques that new edges may have changed, in the transaction of those."""
        database, outline = self._graph.database, self._graph.outline
        if self._run:
            self._run = run_numbered(database, self._run.id)
        else:
            self._run = run_for(database, self._advance.parameters, outline.axis)
        if outline.edges:
            self._run.catch_up(outline, self._reopened.add)

    def receive(self, new: Edges, seen_until: int) -> Iterator[News]:
        """Search as far as is final once these edges, and sightings until some time, are stored."""
        outline, sweep = self._graph.outline, self._advance.sweep
        # In these cases cliques end with the last edge, and are not final until there is a later.
        waits = self.model.lifetime == "data" or self._advance.parameters.min_size == 1
        horizon = (outline.latest if waits else max(outline.latest, seen_until)) - self._lateness
        if late := int((new.t < sweep.until).sum()) if sweep else 0:
            self._advance.sweep = self._buffer = None
            self._observer.warning(
                f"{counted(late, 'edge')} came later than `--lateness` allows, back to "
                f"{outline.axis.text(int(new.t.min()))}. The stored run is repaired."
            )
        elif self._buffer:
            self._buffer.add(new, horizon)
        yield from self.advance_to(horizon)
        assert self._run
        sweep = self._advance.sweep
        self._observer.status(
            f"{outline.edges:,} edges, at {outline.axis.text(outline.latest)}, "
            f"{len(sweep.open) if sweep else 0:,} open links, {self._run.cliques:,} cliques"
        )

    def advance_to(self, horizon: int) -> Iterator[News]:
        """Search as if the edges before `horizon` were complete."""
        graph, run, advance = self._graph, self._run, self._advance
        assert run
        source: EdgeSource = self._buffer or graph
        limits = Limits(interrupted=self._out_of_time)
        steps = advance.steps(source, graph.outline, run.checkpoint, limits, horizon)
        found = commit(run, steps, limits, GATHER_SECONDS, advance.budget, self._reopened.ids_for)
        with closing(found):
            for stored in found:
                yield from (News(first_id, batch, "found") for first_id, batch in stored)
        yield from self._superseded(run.checkpoint)
        sweep = advance.sweep
        if not sweep or sweep.until < horizon or run.checkpoint.gaps != ((sweep.frontier, ALWAYS),):
            self._buffer = None
        elif not self._buffer:
            waiting = graph.between(sweep.until, ALWAYS, placed=self.model.by_place)
            self._buffer = ReorderBuffer(sweep.until, waiting)
            sweep.open = SortedOpenLinks(sweep.open.all())

    def close(self) -> Iterator[News]:
        """Withdraw the cliques that were taken out and never found again."""
        return self._superseded(None)

    def _superseded(self, checkpoint: Checkpoint | None) -> Iterator[News]:
        if self._reopened and (gone := self._reopened.superseded(checkpoint)).batch.count:
            yield News(*gone, "withdrawn")

    @property
    def is_settled(self) -> bool:
        """Say whether no clique waits to be found again or withdrawn."""
        return not self._reopened

    def after_removal(self) -> None:
        """Let go of the links that are open, which a removal may have shortened or renumbered."""
        assert self._run
        self._run = run_numbered(self._graph.database, self._run.id)
        self._advance.sweep = self._buffer = None

    def _out_of_time(self) -> bool:
        """Say whether to stop. A signal leaves a moment to print what the last rows made final."""
        if self._interrupted():
            self._stop_by = min(self._stop_by, time.monotonic() + GATHER_SECONDS)
        return time.monotonic() > self._stop_by
