"""Searches that write to a store: its edges first, and then perhaps a run."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

import pyarrow as pa

from tcliques.api.ingest import stored_graph
from tcliques.api.searching import Job
from tcliques.api.summaries import MAIN, Summarizer, stored_summary
from tcliques.core.batches import Namer, Page
from tcliques.core.cliques import Run
from tcliques.core.observer import Observer
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph, Outline
from tcliques.options.filters import Filter
from tcliques.options.reading import Mode, ReadOptions
from tcliques.search.advance import Advance
from tcliques.search.criteria import Criteria
from tcliques.search.request import open_engine
from tcliques.store.cliques.committing import commit
from tcliques.store.cliques.selection import Selection
from tcliques.store.runs import StoredRun, run_for

COMMIT_SECONDS = 1.5
OnBatch = Callable[[pa.RecordBatch], None]


def ingested(job: Job, mode: Mode) -> Job:
    """Put the job's input into its store, and return the same job on the store's edges."""
    with (
        job.given.scratch() as scratch,
        open_engine(job.search, scratch.threads),  # it may fail, and so comes first
        stored_graph(job.given, mode, "find", scratch, partial(_check, job)),
    ):
        return replace(job, given=replace(job.given, sources=[], options=ReadOptions()))


def update_run(job: Job, mode: Mode, on_batch: OnBatch | None) -> Run:
    """Ingest the job's input, if it has any, and bring its stored run up to date."""
    observer = job.given.observer
    with (
        job.given.scratch() as scratch,
        open_engine(job.search, scratch.threads) as engine,
        stored_graph(job.given, mode, "find", scratch, partial(_check, job)) as graph,
    ):
        parameters = job.parameters(graph)
        with graph.database.transaction():
            run = run_for(graph.database, parameters, graph.outline.axis)
            _announce(run, run.status, run.catch_up(graph.outline), observer)
        whole = Selection.of(graph, Filter(run=run.id))
        try:
            if on_batch:
                for page in whole.pages():
                    on_batch(page.arrow())
            _search(job, Advance(parameters, engine, scratch, observer), run, whole, on_batch)
        except BrokenPipeError:  # it ends a command in silence
            if run.status != "finished":
                observer.warning(f"The output was closed, so run {run.id} is unfinished.")
            raise
        return run.described(graph.outline.axis)


def _search(
    job: Job, advance: Advance, run: StoredRun, whole: Selection, on_batch: OnBatch | None
) -> None:
    observer, graph, resumed = job.given.observer, whole.graph, bool(run.cliques)
    namer, summarizer = Namer(graph.names), Summarizer()
    steps, limits = job.steps(advance, graph, run.checkpoint, graph.database)
    with closing(commit(run, steps, limits, COMMIT_SECONDS, advance.budget)) as batches:
        for first_id, batch in batches:
            page = Page(first_id, batch, whole.axis, namer)
            if observer.wants_summary and not resumed:
                summarizer.add(page)
            if on_batch:
                on_batch(page.arrow())
    if observer.wants_summary and resumed:
        observer.phase("Summarising")
        observer.summary = stored_summary(whole, Selection.of(graph, replace(MAIN, run=run.id)))
    elif observer.wants_summary:
        observer.summary = summarizer.summary()


def _check(job: Job, outline: Outline, vertices: Graph | None) -> None:
    Model.of(job.model, outline)
    if vertices and job.wanted.given():
        Criteria(job.wanted, vertices, outline).check()


def _announce(run: StoredRun, status: str, dropped: int, observer: Observer) -> None:
    if status == "finished":
        observer.notice(f"Run {run.id} is up to date.")
    elif run.next_id > 1:
        redone = f", and {dropped:,} are searched again" if dropped else ""
        observer.notice(f"Continuing run {run.id}: {run.cliques:,} cliques stand{redone}.")
