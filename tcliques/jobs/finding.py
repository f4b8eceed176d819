"""Finding a graph's cliques, with or without storing them."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from tcliques.engines.interface import Batch
from tcliques.graph.model import ModelOptions
from tcliques.graph.source import Graph
from tcliques.jobs.loading import Input, graph_of, stored_graph
from tcliques.observer import Observer
from tcliques.overlap import prefetched
from tcliques.results import Namer, Page
from tcliques.runs.advance import Advance, Limits
from tcliques.runs.checkpoint import Checkpoint
from tcliques.runs.request import Parameters, SearchOptions
from tcliques.scratch import Scratch
from tcliques.store.ingest import Mode
from tcliques.store.queries import Filter, Selection
from tcliques.store.runs import StoredRun, run_for
from tcliques.values import Run

Steps = Generator[tuple[Batch, Checkpoint], None, None]
COMMIT_SECONDS = 1.5
PAGE_BYTES, PAGE_SECONDS = 4 * 10**6, 0.2


def gathered(steps: Steps, most_bytes: int, seconds: float) -> Steps:
    """The same steps, joined until there are enough of them or they have waited long enough."""
    parts: list[Batch] = []
    size, since = 0, time.monotonic()
    with closing(steps):
        for batch, checkpoint in steps:
            parts.append(batch)
            size += batch.nbytes
            if size >= most_bytes or time.monotonic() - since >= seconds:
                batch, parts, size = Batch.join(parts), [], 0
                yield batch, checkpoint
                since = time.monotonic()
    if parts:
        yield Batch.join(parts), checkpoint


def commit(
    run: StoredRun, steps: Steps, limits: Limits, seconds: float, budget: Scratch
) -> Generator[tuple[int, Batch], None, None]:
    """Store each batch in one transaction with its checkpoint, and yield it with its first id.

    The search goes on meanwhile.
    """
    database, since = run.database, time.monotonic()
    with (
        closing(gathered(steps, min(database.batch_bytes, budget.memory // 50), seconds)) as made,
        closing(prefetched(made, budget.threads, limits.give_up)) as batches,
    ):
        for batch, checkpoint in batches:
            first_id, now = run.next_id, time.monotonic()
            with database.transaction():
                run.add(batch, checkpoint, now - since)
            since = now
            yield first_id, batch


@dataclass(frozen=True)
class Finder:
    given: Input
    model: ModelOptions
    search: SearchOptions
    observer: Observer

    def pages(self, count_only: bool = False) -> Iterator[Page]:
        """The cliques, in at least one page. Nothing is stored."""
        with (
            self._scratch() as scratch,
            graph_of(self.given, scratch, self.observer, not count_only) as graph,
        ):
            parameters = self._parameters(graph)
            axis, namer = parameters.model.shown_on(graph.outline.axis), Namer(graph.names)
            next_id, finished = 1, False
            with (
                self._steps(graph, parameters, Checkpoint(), scratch, count_only) as (steps, _),
                closing(gathered(steps, PAGE_BYTES, PAGE_SECONDS)) as batches,
            ):
                for batch, checkpoint in batches:
                    yield Page(next_id, batch, axis, namer)
                    next_id += batch.count
                    finished = not checkpoint.gaps
        if not finished:
            self.observer.warning(
                f"The search was stopped after {next_id - 1:,} cliques, so there may be more."
            )

    def store(self, mode: Mode, emit: Callable[[Page], None] | None, old_too: bool) -> Run:
        """Bring the stored run up to date. `emit` gets its new cliques, and maybe the `old_too`."""
        observer = self.observer
        with (
            self._scratch() as scratch,
            stored_graph(self.given, mode, "find", scratch, observer, self.model.resolve) as graph,
        ):
            parameters, outline = self._parameters(graph), graph.outline
            with graph.database.transaction():
                run = run_for(graph.database, parameters, outline.axis)
                self._announce(run, run.status, run.catch_up(outline))
            if emit and old_too:
                for page in Selection(graph, Filter(run=run.id)).pages():
                    emit(page)
            if emit:
                axis, namer = parameters.model.shown_on(outline.axis), Namer(graph.names)
            with (
                self._steps(graph, parameters, run.checkpoint, scratch) as (steps, limits),
                closing(commit(run, steps, limits, COMMIT_SECONDS, scratch)) as batches,
            ):
                for first_id, batch in batches:
                    if emit:
                        emit(Page(first_id, batch, axis, namer))
            return run.described(outline.axis)

    def _scratch(self) -> Scratch:
        return Scratch(self.search.memory_limit, self.search.threads)

    def _parameters(self, graph: Graph) -> Parameters:
        outline = graph.outline
        model = self.model.resolve(outline)
        span = model.span(outline)
        if span.first > span.last:
            self.observer.warning("Δ is longer than the lifetime, so there can be no cliques.")
        if outline.weighted and model.gamma is None:
            self.observer.notice("The edges have weights, which count only with --gamma.")
        return self.search.parameters(model, self.observer)

    def _announce(self, run: StoredRun, status: str, dropped: int) -> None:
        if status == "finished":
            self.observer.notice(f"Run {run.id} is up to date.")
        elif run.next_id > 1:
            redone = f", and {dropped:,} are searched again" if dropped else ""
            self.observer.notice(f"Continuing run {run.id}: {run.cliques:,} cliques stand{redone}.")

    @contextmanager
    def _steps(
        self,
        graph: Graph,
        parameters: Parameters,
        checkpoint: Checkpoint,
        scratch: Scratch,
        count_only: bool = False,
    ) -> Iterator[tuple[Steps, Limits]]:
        with self.search.open_engine(parameters, scratch.threads) as engine:
            self.observer.phase("Searching", "cliques")
            advance = Advance(parameters, engine, scratch, self.observer, count_only)
            limits = Limits(self.search.max_cliques, self.search.seconds)
            yield advance.steps(graph, graph.outline, checkpoint, limits), limits
