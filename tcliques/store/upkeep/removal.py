"""Removing rows in one transaction, after which the store answers as if it had never had them."""

from __future__ import annotations

import shlex
from dataclasses import replace
from functools import partial

from tcliques.contacts.name_digests import NameDigests
from tcliques.core.time_ranges import Ranges
from tcliques.notices.observer import Observer
from tcliques.search.advance import Advance
from tcliques.search.checkpoint import gaps_around
from tcliques.search.request import engine_for
from tcliques.store import scrubbing
from tcliques.store.cliques import withdrawals
from tcliques.store.cliques.tables import CliqueTables
from tcliques.store.endless import forget_removed
from tcliques.store.forgotten import forgotten_by, keep_forgotten
from tcliques.store.runs import StoredRun, all_runs
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.stream_state import Removal
from tcliques.store.upkeep.renumbering import drop_labels, drop_vertices
from tcliques.store.upkeep.repair import drop_unreached, repair_after_removal
from tcliques.store.upkeep.rows import DoomedRows, unused
from tcliques.time.timeaxis import LIMIT
from tcliques.time.trusted import TrustedTime
from tcliques.tools.arrays import Ints
from tcliques.tools.blanking import blanked
from tcliques.tools.scratch import Scratch


def remove(
    graph: StoredGraph, rows: DoomedRows, threads: int, observer: Observer, expiring: bool = False
) -> None:
    """Remove the rows, and repair the runs. If `expiring`, a shortened clique keeps its id."""
    database, forgotten = graph.database, set(rows.choice.forgets)
    tables = CliqueTables(database, withdraws=not expiring)
    with database.transaction():
        _forget(graph, forgotten)
        changes: Ranges = []
        lost = rows.lost_names
        lost_vertices = lost[:0] if graph.outline.pairing else lost
        if rows.extent.rows:
            observer.phase("Removing rows")
            # An unweighted input is new again, so that it can bring its rows back.
            graph.origins.inputs = rows.inputs_left() if graph.outline.weighted else []
            times, changes, touched = rows.delete()
            graph.origins.note_removal(times)
            if graph.outline.pairing:
                lost_vertices = unused(graph, "_edges", touched)
            _shrink_outline(graph)
            _tell_the_stream(graph, rows, expiring)
        forgotten |= set(rows.names.take(lost).to_pylist())
        deleted = _delete_excerpts(graph, changes, forgotten)
        for run in all_runs(database) if changes else ():
            if not run.checkpoint.excerpt:
                drop_unreached(run, graph, tables)  # first, so that fewer cliques are renumbered
        if forgotten or len(lost_vertices):
            _drop_names(graph, tables, lost_vertices, lost, forgotten)
        _blank_out(graph, forgotten)
        forget_removed(graph)
        if forgotten or rows.choice.vertices:
            scrubbing.make_due(database)
        graph.save()
        for run in all_runs(database) if changes else ():
            _mend(run, graph, changes, threads, observer, expiring)
    for number in deleted:
        observer.notice(f"Deleted run {number}, an excerpt whose cliques the removal touches.")


def _forget(graph: StoredGraph, names: set[str]) -> None:
    """Keep the names out of later input, and empty the kept cells that have them."""
    if names:
        keep_forgotten(graph.database, forgotten_by(graph.database).including(names))
        if graph.kept:
            graph.kept.empty_cells(NameDigests().including(names).mentioned_by)


def _tell_the_stream(graph: StoredGraph, rows: DoomedRows, expiring: bool) -> None:
    """Note what must stay out of a stream, and that the stamps of those rows no longer count."""
    choice, extent, stream = rows.choice, rows.extent, graph.stream
    names = NameDigests().including(choice.vertices) if choice.vertices else None
    first = -LIMIT if expiring else extent.first
    stream.note_removal(Removal(first, extent.last, names))
    if expiring:
        return
    if not graph.has_rows:
        stream.time = TrustedTime()
    elif (newest := graph.newest) < extent.latest:
        stream.time.limit_to(newest)


def _shrink_outline(graph: StoredGraph) -> None:
    """Look up the first and last times again. One query for each lets SQLite use its index."""
    outline = graph.outline
    if not outline.edges:
        graph.outline = replace(outline.emptied(), vertices=outline.vertices)
        return
    ends = "min(t)", "max(t)", "max(until)" if outline.lasting else "max(t)"
    first, latest, last = (graph.database.value(f"SELECT {end} FROM _edges") for end in ends)
    marks = tuple(min(max(mark, first), latest) for mark in outline.marks)
    graph.outline = replace(outline, first=first, latest=latest, last=last, marks=marks)


def _delete_excerpts(graph: StoredGraph, changes: Ranges, forgotten: set[str]) -> list[int]:
    """Delete those that have a clique near the changes, or whose filter has a forgotten name."""
    deleted = []
    for run in all_runs(graph.database):
        if run.checkpoint.excerpt:
            gaps = gaps_around(changes, run.parameters.model)
            near = " OR ".join(["false", *map(run.in_gap, gaps)])
            query = f"SELECT 1 FROM _masks WHERE run_id = {run.id} AND ({near}) LIMIT 1"
            named = forgotten.intersection(shlex.split(run.parameters.filters or ""))
            if named or graph.database.execute(query):
                run.delete(for_good=True)
                deleted.append(run.id)
    return deleted


def _drop_names(
    graph: StoredGraph, tables: CliqueTables, vertices: Ints, names: Ints, forgotten: set[str]
) -> None:
    """Drop the vertices that have no edge left, and the names that have no row left."""
    kept = graph.attribute_values().without(forgotten)
    if graph.outline.pairing and len(names):
        drop_labels(graph, names)
    if len(vertices):
        drop_vertices(graph, tables, vertices)
    graph.forget_names()
    graph.database.execute("DELETE FROM _attributes")
    graph.database.execute("DELETE FROM _waiting_attributes")
    graph.put_attribute_values(kept)


def _blank_out(graph: StoredGraph, names: set[str]) -> None:
    """Take the names out of the store's account of its sources, which has files and flags."""
    graph.origins.blank_out(partial(blanked, names=names))
    if graph.kept:
        graph.kept.blank_out(partial(blanked, names=names))


def _mend(
    run: StoredRun,
    graph: StoredGraph,
    changes: Ranges,
    threads: int,
    observer: Observer,
    expiring: bool,
) -> None:
    if run.checkpoint.excerpt:
        run.note(changes)  # cliques that pass its filter may have come into being
        return
    observer.phase(f"Repairing run {run.id}", "cliques")
    # Only this thread sees the transaction, so no other may read ahead.
    with Scratch(threads=1) as alone:
        advance = Advance(
            run.parameters, engine_for(run.parameters.pivot, threads), alone, observer
        )
        repair_after_removal(run, graph, changes, advance, expiring)
    if expiring:
        withdrawals.expire(graph.database, run.id)
