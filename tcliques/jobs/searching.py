"""A search whose cliques are handed on and not stored."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from tcliques.answers.summaries import Summarizer, with_evidence
from tcliques.core.batches import Batch, Namer, Page
from tcliques.engines.interface import Engine
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph, attributes_by_name
from tcliques.jobs.inputs import Input, graph_of
from tcliques.jobs.size_warning import forecast_for
from tcliques.options.filters import Filter
from tcliques.options.searching import ModelOptions, SearchOptions
from tcliques.search.advance import PAGE_BYTES, PAGE_SECONDS, Advance, Limits, Steps, gathered
from tcliques.search.checkpoint import ALWAYS, Checkpoint
from tcliques.search.request import Parameters, open_engine
from tcliques.tools.scratch import Scratch

if TYPE_CHECKING:
    from tcliques.search.criteria import Criteria
    from tcliques.store.databases.database import Database

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Job:
    """All that a search is asked for. With `most`, only the first so many cliques are wanted."""

    given: Input
    model: ModelOptions
    search: SearchOptions
    wanted: Filter
    most: int | None = None

    def parameters(self, graph: Graph) -> Parameters:
        self.given.observer.span(graph.outline.axis, graph.outline.first, graph.outline.last)
        model = Model.of(self.model, graph.outline, self.given.observer)
        model.remark(graph.outline, "cliques", self.given.observer)
        return Parameters.of(self.search, model)

    def steps(
        self, advance: Advance, graph: Graph, since: Checkpoint, store: Database | None = None
    ) -> tuple[Steps, Limits]:
        """Start the search from a checkpoint. The size of an unbounded one is forecast."""
        self.given.observer.phase("Searching", "cliques")
        bounds = [n for n in (self.search.max_cliques, self.most) if n is not None]
        limits = Limits(min(bounds, default=None), self.search.seconds)
        if not bounds and [gap.begins_by for gap in since.gaps] == [ALWAYS]:
            advance.forecast = forecast_for(advance, graph, store)
        return advance.steps(graph, graph.outline, since, limits), limits


@dataclass(frozen=True, eq=False)
class Tools:
    """The scratch space and the engine of a job, while it runs."""

    job: Job
    scratch: Scratch
    engine: Engine

    def advance(self, graph: Graph) -> Advance:
        """Return the job's search of this graph, ready to start."""
        parameters = self.job.parameters(graph)
        return Advance(parameters, self.engine, self.scratch, self.job.given.observer)


@contextmanager
def opened(
    job: Job, open_data: Callable[[Input, Scratch], AbstractContextManager[T]]
) -> Iterator[tuple[Tools, T]]:
    """Yield a job's tools and its data. The engine may fail, so it comes before any is written."""
    with (
        job.given.scratch() as scratch,
        open_engine(job.search, scratch.threads) as engine,
        open_data(job.given, scratch) as data,
    ):
        yield Tools(job, scratch, engine), data


class Listing:
    """One pass through a job. `finished` says afterwards whether it came to its end."""

    def __init__(self, job: Job, count_only: bool = False) -> None:
        self._job, self._count_only, self._observer = job, count_only, job.given.observer
        self.finished = False

    def pages(self) -> Generator[Page, None, None]:
        job, filtered = self._job, bool(self._job.wanted.given())
        by_name = filtered or not self._count_only
        with opened(job, partial(graph_of, by_name=by_name)) as (tools, graph):
            advance = tools.advance(graph)
            advance.count_only = self._count_only
            if filtered:
                from tcliques.search.criteria import Criteria

                yield from self.answers(Criteria(job.wanted, graph), advance)
            else:
                yield from self._everything(graph, advance)

    def _everything(self, graph: Graph, advance: Advance) -> Iterator[Page]:
        empty = _empty_page(graph, advance)
        observer, summarizer, found = self._observer, Summarizer(), 0
        steps, _ = self._job.steps(advance, graph, Checkpoint())
        with closing(gathered(steps, PAGE_BYTES, PAGE_SECONDS)) as batches:
            for batch, checkpoint in batches:
                page = replace(empty, numbers=found + 1, batch=batch)
                if observer.wants_summary:
                    summarizer.add(page)
                yield page
                found, self.finished = found + batch.count, not checkpoint.gaps
        if observer.wants_summary:
            observer.summary = with_evidence(summarizer.summary(), graph, advance.parameters.model)
        if not self.finished and found != self._job.most:
            observer.warning(
                f"The search was stopped after {found:,} cliques, so there may be more."
            )

    def answers(self, criteria: Criteria, advance: Advance) -> Iterator[Page]:
        """Yield the rows of a filtered search, numbered as they come."""
        from tcliques.answers.extras import Extras
        from tcliques.search.goals import Goal

        observer, search, wanted = self._observer, self._job.search, self._job.wanted
        graph, empty = criteria.graph, _empty_page(criteria.graph, advance)
        criteria.check()
        for hint in criteria.hints(advance.parameters.model, search.min_size):
            observer.notice(hint)
        observer.phase("Searching", "cliques")
        goal = Goal(criteria, advance, Limits(search.max_cliques, search.seconds))
        if self._count_only:
            yield replace(empty, batch=Batch(goal.count()))
        else:
            extras, found = Extras(graph, wanted), 0
            empty = replace(empty, axis=criteria.shown_on(empty.axis))
            for batch in filter(lambda batch: batch.count, goal.batches()):
                yield extras.add(replace(empty, numbers=found + 1, batch=batch))
                found += batch.count
            if not found:
                yield extras.add(empty)
        self.finished = goal.complete
        if not goal.complete:
            observer.warning(
                "The search was stopped, so these are the best so far, and are not proven."
                if wanted.order != "id"
                else "The search was stopped, so there may be more."
            )


def _empty_page(graph: Graph, advance: Advance) -> Page:
    axis = advance.parameters.model.shown_on(graph.outline.axis)
    namer = Namer(graph.names, graph.outline.name_type)
    attributes = {} if advance.count_only else attributes_by_name(graph)
    return Page(1, Batch(), axis, namer, attributes=attributes)
