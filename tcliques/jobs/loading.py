"""Putting input into a store."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace

from tcliques.contacts.staging import Staged
from tcliques.graph.names import numbering
from tcliques.graph.outline import Graph, Outline
from tcliques.jobs.inputs import Input
from tcliques.notices.errors import StoreError
from tcliques.options.reading import Mode
from tcliques.store import ingest, opening
from tcliques.store.databases.database import Database
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.scratch import Scratch

# It gets what the graph will be like and, where they are known by then, its vertices.
Check = Callable[[Outline, Graph | None], object]


@contextmanager
def stored_graph(
    given: Input,
    scratch: Scratch,
    mode: Mode,
    job: str,
    check: Check = lambda outline, graph: None,
) -> Iterator[StoredGraph]:
    """Yield the store's graph, open for writing, once the input is in it.

    `check` sees what the graph will be like before anything is written.
    """
    path, observer = given.store, given.observer
    if not given.sources:
        given.check_without_sources()
        if not opening.exists(path):
            raise opening.missing(path)
    with opening.writing(path, job, scratch) as open_database:
        if given.sources:
            yield _load(given, mode, open_database, scratch, check, job != "ingest")
            return
        graph = StoredGraph(open_database())
        held = graph.outline
        held.check_contacts()
        asked = held.on_calendar(given.options, observer)
        graph.outline = asked
        check(asked, graph)
        # A unit that the store has is never overwritten, as it says what every length means.
        kept = replace(asked.axis, unit=held.axis.unit or asked.axis.unit)
        if asdict(kept) != asdict(held.axis):
            graph.outline = replace(asked, axis=kept)
            with graph.database.transaction():
                graph.save()
            graph.outline = asked
            observer.notice(f"{path} now remembers how to read its times.")
        yield graph


def _load(
    given: Input,
    mode: Mode,
    open_database: Callable[[], Database],
    scratch: Scratch,
    check: Check,
    needs_edges: bool,
) -> StoredGraph:
    """Sightings that give no contact yet are worth storing, but there is nothing to search."""
    observer = given.observer
    held = None if mode == "replace" else opening.outline_at(given.store, scratch)
    forgotten = opening.forgotten_at(given.store, scratch)
    staged = Staged(given.sources, given.options, scratch, observer, held, forgotten)
    if needs_edges and held is None:
        staged.outline.check_contacts()
    if not opening.exists(given.store):
        check(staged.outline, staged.sketch)
    graph = StoredGraph(open_database())
    before, fingerprint = 0 if graph.empty else graph.outline.edges, graph.origins.whole
    action, outline = ingest.plan(graph, staged, mode, observer)
    if needs_edges and mode == "refuse" and action == "nothing":
        _refuse_more(graph, staged)
    check(outline, staged.sketch if action == "replace" else None)
    ingest.ingest(graph, staged, mode, action, outline, observer)
    now = graph.outline
    total = f"{now.edges:,} edges among {now.vertices:,} vertices"
    if action == "replace":
        observer.notice(f"Stored {total} in {given.store}.")
    elif now.edges == before and graph.origins.whole == fingerprint:
        observer.notice(f"{given.store} already holds this input. It has {total}.")
    else:
        observer.notice(f"Added {now.edges - before:,} to {given.store}. It has {total}.")
    if needs_edges:
        now.check_contacts()
    elif now.pairing and not now.edges:
        observer.warning(
            f"There are no contacts yet within {now.pairing.as_flag(now.axis)}. Append more rows, "
            "or load these again with `--replace` and a longer time."
        )
    return graph


def _refuse_more(graph: StoredGraph, staged: Staged) -> None:
    """Stop if a store that knows the input holds other edges too, which a search would take in."""
    outline = graph.outline
    held = sum(map(len, staged.chunks(numbering(graph.names), outline.axis)))
    if held < outline.edges:
        raise StoreError(
            f"{graph.database.path} holds {outline.edges - held:,} more edges than this input, and "
            "they would be searched too. Nothing was changed.",
            "Add `--no-store` to search the input alone, or give `tcliques find` no file to "
            "search all that is stored.",
        )
