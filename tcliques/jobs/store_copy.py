"""Writing chosen cliques to a new store, with all that they rest on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tcliques.core.batches import Page
from tcliques.core.packing import Packer
from tcliques.graph.names import numbering
from tcliques.graph.outline import in_chunks
from tcliques.notices.observer import Observer
from tcliques.store import opening
from tcliques.store.attributes import write_attributes
from tcliques.store.cliques.selection import Selection
from tcliques.store.runs import run_for
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.scratch import Scratch


def exported_pages(selection: Selection, observer: Observer) -> Iterator[Page]:
    observer.phase("Exporting", "cliques")
    total, done = max(1, selection.count()), 0
    for page in selection.pages():
        yield page
        done += page.batch.count
        observer.progress(done / total, done)


def write_store(selection: Selection, path: Path, observer: Observer) -> int:
    """Copy the run with its ids, and all of the edges, so that every command works on it."""
    source, original = selection.graph, selection.run
    with Scratch() as scratch:
        opening.create(path, scratch, "sqlite")
        with opening.writing(path, "export", scratch) as open_database:
            graph = StoredGraph(database := open_database())
            with database.transaction():
                observer.phase("Exporting", "edges")
                graph.start(source.outline)
                for edges in in_chunks(source):
                    graph.add_edges(edges)
                    done = graph.outline.edges
                    observer.progress(done / source.outline.edges, done)
                graph.add_vertices(numbering(source.names))
                write_attributes(database, source.attributes)
                source.copy_rows_to(graph)
                graph.origins = source.origins
                graph.save()
                run = run_for(database, original.parameters, source.outline.axis)
                packer = Packer()
                by_id = selection.settled().ranked(sort="id", reverse=False)
                for page in exported_pages(by_id, observer):
                    run.add(packer.pack(page.ids, page.batch), run.checkpoint)
                excerpt = original.checkpoint.excerpt or run.cliques < original.cliques
                run.changes, run.next_id = original.changes, original.next_id
                checkpoint = replace(original.checkpoint, excerpt=excerpt)
                run.add(None, checkpoint, original.calls, original.seconds)
            return run.cliques
