"""Searches that write to a store: its edges first, and then perhaps a run."""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from functools import partial

import pyarrow as pa

from tcliques.answers.summaries import MAIN, Summarizer, stored_summary, with_evidence
from tcliques.core.batches import Namer, Page
from tcliques.core.cliques import Run
from tcliques.core.packing import Packer
from tcliques.core.summary import RunUpdate
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph, Outline
from tcliques.jobs.loading import stored_graph
from tcliques.jobs.searching import Job, Listing, Tools, opened
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import Observer
from tcliques.options.filters import Filter
from tcliques.options.reading import Mode, ReadOptions
from tcliques.search.advance import Advance
from tcliques.search.checkpoint import Checkpoint
from tcliques.search.criteria import Criteria, check_places
from tcliques.store.cliques.committing import commit
from tcliques.store.cliques.selection import Selection
from tcliques.store.runs import StoredRun, all_runs, new_run, run_for
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.threads import in_background

COMMIT_SECONDS = 1.5
OnBatch = Callable[[pa.RecordBatch], None]


def _in_store(job: Job, mode: Mode) -> AbstractContextManager[tuple[Tools, StoredGraph]]:
    return opened(job, partial(stored_graph, mode=mode, job="find", check=partial(_check, job)))


def ingested(job: Job, mode: Mode) -> Job:
    """Put the job's input into its store, and return the same job on the store's edges."""
    with _in_store(job, mode):
        return replace(job, given=replace(job.given, sources=[], options=ReadOptions()))


def update_run(job: Job, mode: Mode, on_batch: OnBatch | None) -> Run:
    """Ingest the job's input, if it has any, and bring its stored run up to date."""
    observer = job.given.observer
    with _in_store(job, mode) as (tools, graph):
        advance = tools.advance(graph)
        with graph.database.transaction():
            run = run_for(graph.database, advance.parameters, graph.outline.axis)
            status, dropped = run.status, run.catch_up(graph.outline)
            _announce(run, status, dropped, observer)
        update = RunUpdate(dropped, run.next_id - 1) if status == "behind" else None
        whole = Selection.of(graph, Filter(run=run.id))
        try:
            if on_batch:
                for page in whole.pages():
                    on_batch(page.arrow())
            _search(job, advance, run, whole, on_batch, update)
        except BrokenPipeError:  # it ends a command in silence
            if run.status != "finished":
                observer.warning(f"The output was closed, so run {run.id} is unfinished.")
            raise
        return run.described(graph.outline.axis)


def save(job: Job, mode: Mode) -> int:
    """Ingest the job's input, store its filtered result as a run, and return the run's id."""
    if job.wanted.clip:
        raise UsageError("`--save` stores whole cliques.", "Drop `--clip`, and give it to query.")
    if job.wanted.observed:
        raise UsageError(
            "`--save` stores cliques with their intervals.",
            "Drop `--observed`, and give it to query.",
        )
    chooses = replace(job.wanted, contacts=False, attribute=None)
    if not chooses.given():
        return update_run(job, mode, None).id
    return _store_excerpt(job, mode, chooses)


def _store_excerpt(job: Job, mode: Mode, chooses: Filter) -> int:
    """Store a filtered result as a run, and return its id.

    The rows wait on disk until the search ends. Only one that was not stopped replaces the earlier
    results of the same search.
    """
    with _in_store(job, mode) as (tools, graph), tempfile.TemporaryFile() as spool:
        advance, search = tools.advance(graph), Listing(replace(job, wanted=chooses))
        packer, parts = Packer(), 0
        for page in search.answers(Criteria(chooses, graph), advance):
            if page.batch.count:
                pickle.dump(packer.pack(page.ids, page.batch), spool)
                parts += 1
        spool.seek(0)
        parameters = replace(advance.parameters, filters=chooses.flags())
        with graph.database.transaction():
            for earlier in all_runs(graph.database):
                if search.finished and earlier.parameters == parameters:
                    earlier.delete()
            run = new_run(graph.database, parameters, graph.outline.axis)
            gaps = () if search.finished else run.checkpoint.gaps
            run.add(None, Checkpoint(gaps, excerpt=True))
            for _ in range(parts):
                run.add(pickle.load(spool), run.checkpoint)
        return run.id


def _search(
    job: Job,
    advance: Advance,
    run: StoredRun,
    whole: Selection,
    on_batch: OnBatch | None,
    update: RunUpdate | None,
) -> None:
    observer, graph, resumed = job.given.observer, whole.graph, bool(run.cliques) and not update
    namer, summarizer = Namer(graph.names), Summarizer()
    steps, limits = job.steps(advance, graph, run.checkpoint, graph.database)

    def summarize(pages: list[Page]) -> None:
        for page in pages:
            summarizer.add(page)

    with (
        closing(commit(run, steps, limits, COMMIT_SECONDS, advance.budget)) as transactions,
        in_background(advance.budget.threads) as later,
    ):
        for stored in transactions:
            pages = [Page(first_id, batch, whole.axis, namer) for first_id, batch in stored]
            if observer.wants_summary and not resumed:
                later(partial(summarize, pages))
            if on_batch:
                for page in pages:
                    on_batch(page.arrow())
            del stored, pages  # or they would stay through the next transaction
    if observer.wants_summary and resumed:
        observer.phase("Summarising")
        summary = stored_summary(whole, Selection.of(graph, replace(MAIN, run=run.id)))
        observer.summary = with_evidence(summary, graph, run.parameters.model)
    elif observer.wants_summary:
        summary = replace(summarizer.summary(), update=update)
        observer.summary = with_evidence(summary, graph, run.parameters.model)


def _check(job: Job, outline: Outline, vertices: Graph | None) -> None:
    Model.of(job.model, outline)
    check_places(job.wanted, outline)
    if vertices and job.wanted.given():
        Criteria(job.wanted, vertices, outline).check()


def _announce(run: StoredRun, status: str, dropped: int, observer: Observer) -> None:
    if status == "finished":
        observer.notice(f"Run {run.id} is up to date.")
    elif run.next_id > 1:
        redone = f", and {dropped:,} are searched again" if dropped else ""
        observer.notice(f"Continuing run {run.id}: {run.cliques:,} cliques stand{redone}.")
