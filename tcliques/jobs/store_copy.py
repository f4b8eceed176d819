"""Writing chosen cliques to a new store, with what they rest on.

With no filter that is a whole copy. With one it is an *excerpt*: the cliques' members, their
contacts within the cliques, the rows behind those, and the attributes that were asked for.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from tcliques.answers.behind import contacts_within, kept_parts_of
from tcliques.answers.result_files import attributes_in_words
from tcliques.contacts.support import supporting
from tcliques.core.batches import Page
from tcliques.core.edges import Edges
from tcliques.core.packing import Packer
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.graph.names import Numbering, numbering
from tcliques.graph.outline import in_chunks
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.store import opening
from tcliques.store.addition import Addition
from tcliques.store.attributes import write_attributes
from tcliques.store.cliques import withdrawals
from tcliques.store.cliques.selection import Selection
from tcliques.store.forgotten import forgotten_by, keep_forgotten
from tcliques.store.runs import run_for
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.arrays import Ints
from tcliques.tools.scratch import Scratch


def exported_pages(selection: Selection, observer: Observer) -> Iterator[Page]:
    observer.phase("Exporting", "cliques")
    total, done = max(1, selection.count()), 0
    for page in selection.pages():
        yield page
        done += page.batch.count
        observer.progress(done / total, done)


def write_store(selection: Selection, path: Path, observer: Observer) -> tuple[int, list[str]]:
    """Write the cliques with their ids. Return their number, and words for what else it holds."""
    source, original = selection.graph, selection.run
    parameters, checkpoint = original.parameters, original.checkpoint
    is_excerpt = selection.wanted.chooses
    selection = selection.settled().ranked(sort="id", reverse=False)
    with Scratch() as scratch:
        opening.create(path, scratch, "sqlite")
        with opening.writing(path, "export", scratch) as open_database:
            graph = StoredGraph(database := open_database())
            with database.transaction():
                observer.phase("Exporting", "edges")
                graph.start(source.outline)
                if is_excerpt:
                    members = _members(selection)
                    holds = _copy_excerpt(selection, members, graph)
                    # The filters of a saved search may name someone who is not in the excerpt.
                    parameters = replace(parameters, filters=None)
                    checkpoint = replace(checkpoint, excerpt=True)
                else:
                    members = np.arange(source.outline.vertices)
                    holds = _copy_all(source, graph, observer)
                graph.save()
                run, packer = run_for(database, parameters, source.outline.axis), Packer()
                numbers = _new_numbers(members, source.outline.vertices)
                for page in exported_pages(selection, observer):
                    batch = replace(page.batch, members=numbers[page.batch.members])
                    run.add(packer.pack(page.ids, batch), run.checkpoint)
                if not is_excerpt:
                    withdrawals.copy(source.database, original.id, database, run.id)
                run.changes, run.next_id = original.changes, original.next_id
                run.add(None, checkpoint, original.calls, original.seconds)
            return run.cliques, holds


def _copy_all(source: StoredGraph, graph: StoredGraph, observer: Observer) -> list[str]:
    for edges in in_chunks(source):
        graph.add_edges(edges)
        observer.progress(graph.outline.edges / source.outline.edges, graph.outline.edges)
    graph.add_vertices(numbering(source.names))
    write_attributes(graph.database, source.attributes)
    source.copy_rows_to(graph)
    graph.origins, graph.stream = source.origins, source.stream
    keep_forgotten(graph.database, forgotten_by(source.database))
    return [f"all {_edges_in_words(graph)}", "all sightings, attributes and kept cells"]


def _edges_in_words(graph: StoredGraph) -> str:
    outline = graph.outline
    return (
        f"{counted(outline.edges, 'edge')} among {counted(outline.vertices, 'vertex', 'vertices')}"
    )


def _members(selection: Selection) -> Ints:
    is_member = np.zeros(selection.graph.outline.vertices, np.bool_)
    for packed in selection.packed():
        is_member[packed.batch().members] = True
    return np.flatnonzero(is_member)


def _new_numbers(used: Ints, count: int) -> Ints:
    """Number the `used` ones of so many names anew, in the order that they had."""
    numbers = np.full(count, -1, np.int32)
    numbers[used] = np.arange(len(used))
    return numbers


def _copy_excerpt(selection: Selection, members: Ints, graph: StoredGraph) -> list[str]:
    source, attributes = selection.graph, selection.criteria.attributes
    index, within = contacts_within(selection)
    rows, ties = supporting(source, index.edges[within])
    rows = rows[np.unique(ties.item)]
    rows, vertices = rows.sorted_by(rows.t), numbering(source.names.take(members))
    graph.add_vertices(vertices)
    if isinstance(rows, Unpaired):
        numbers = _add_unpaired(rows, source, graph, vertices)
        holds = [f"the {counted(len(rows), 'row')} that were paired into those"]
    else:
        assert isinstance(rows, Edges)
        numbers, holds = _new_numbers(members, source.outline.vertices), []
        graph.add_edges(rows.renumbered(numbers))
    if source.kept and (count := _add_kept(rows, numbers, source, graph)):
        holds.append(f"the kept cells of {counted(count, 'row')}")
    write_attributes(
        graph.database, {name: each.take(members) for name, each in attributes.items()}
    )
    graph.origins.sources = [[name] for name in dict.fromkeys(s[0] for s in source.origins.sources)]
    return [f"their {_edges_in_words(graph)}", *holds, *attributes_in_words(attributes)]


def _add_unpaired(
    rows: Unpaired, source: StoredGraph, graph: StoredGraph, vertices: Numbering
) -> Ints:
    """Store the rows and pair them again. Return the new number of each old label."""
    labels = source.unpaired.names
    used = np.unique(np.concatenate([getattr(rows, name) for name in rows.NAMES]))
    numbers = np.full(len(labels), -1, np.int32)
    numbers[used] = graph.unpaired.labels.numbers.number(labels.take(used))
    for _ in Addition(graph, vertices).add_unpaired(rows.renumbered(numbers)):
        pass
    return numbers


def _add_kept(rows: Timed, numbers: Ints, source: StoredGraph, graph: StoredGraph) -> int:
    assert source.kept
    return sum(
        graph.kept_table.add(replace(kept, parts=kept.parts.renumbered(numbers)))
        for kept in kept_parts_of(source.kept, rows)
    )
