"""Searching a run again where rows were removed, and changing only the cliques that differ."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.packing import Packed, Packer
from tcliques.core.set_hashes import set_hashes, words_of
from tcliques.core.time_ranges import Ranges
from tcliques.search.advance import PAGE_BYTES, PAGE_SECONDS, Advance, Limits, gathered
from tcliques.search.checkpoint import ALWAYS, Checkpoint
from tcliques.store.cliques.tables import CliqueTables
from tcliques.store.runs import StoredRun
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.arrays import Columns, Ints
from tcliques.tools.row_index import RowIndex


@dataclass(frozen=True, eq=False)
class _Known(Columns):
    """Cliques with the two halves of the hash of their members."""

    key: Ints
    check: Ints
    end: Ints
    start: Ints
    ids: Ints

    @property
    def identity(self) -> list[Ints]:
        """Return what a clique keeps when the rows at its start expire."""
        return [self.key, self.check, self.end]


def drop_expired(run: StoredRun, graph: StoredGraph) -> None:
    """Delete the cliques that end before the lifetime now starts, which no search would reach."""
    condition = f"run_id = {run.id}"
    if graph.outline.edges:
        condition += f" AND end_step < {run.parameters.model.span(graph.outline).first}"
    CliqueTables(graph.database).delete_from_run(run.id, condition)


def repair(
    run: StoredRun, graph: StoredGraph, changes: Ranges, advance: Advance, expiring: bool
) -> None:
    """Bring the run in line with the graph, as far as it had got, inside a transaction.

    A clique that is found again keeps its id. If `expiring`, so does one that only starts later.
    """
    outline, model, tables = graph.outline, run.parameters.model, CliqueTables(graph.database)
    if not outline.edges:
        run.add(None, Checkpoint() if run.checkpoint.gaps else Checkpoint(()))
        return
    span = model.span(outline)
    revised = run.checkpoint.revised(changes, model, span, run.parameters.min_size == 1)
    stored = _in_gaps(run, revised, tables, outline.vertices)
    index = RowIndex(stored.identity)
    unchanged, packer, new = np.zeros(len(stored), np.bool_), Packer(), list[Packed]()
    next_id, reached = run.next_id, revised
    steps = advance.steps(graph, outline, revised, Limits(), _horizon(run))
    with closing(gathered(steps, PAGE_BYTES, PAGE_SECONDS)) as batches:
        for batch, reached in batches:  # noqa: B007 (it is looked at afterwards)
            rows, places = index.matches(_known(batch, np.arange(batch.count)).identity)
            same = stored.start[places] == batch.start[rows]
            unchanged[places[same]] = True
            ids = np.zeros(batch.count, np.int64)
            ids[rows[same | expiring]] = stored.ids[places[same | expiring]]
            fresh = np.flatnonzero(ids == 0)
            ids[fresh] = np.arange(next_id, next_id + len(fresh))
            next_id += len(fresh)
            if len(changed := np.setdiff1d(np.arange(batch.count), rows[same])):
                new.append(packer.pack(ids[changed], batch.take(changed)))
    run.cliques -= tables.delete_ids(run.id, stored.ids[~unchanged])
    run.add(Packed.join(new) if new else None, reached)


def _horizon(run: StoredRun) -> int:
    """Return how far to search, so as to leave alone what the run had yet to do."""
    lag = run.parameters.model.lag
    undone = [gap.ends_from + lag for gap in run.checkpoint.gaps[:1]]
    return min([ALWAYS, *undone, *(first for first, _ in run.changes)])


def _known(batch: Batch, ids: Ints) -> _Known:
    key, check = set_hashes(batch.offsets, batch.members)
    return _Known(key, check, batch.end, batch.start, ids)


def _in_gaps(run: StoredRun, checkpoint: Checkpoint, tables: CliqueTables, vertices: int) -> _Known:
    """Return the stored cliques that lie in a gap."""
    within = " OR ".join(["false", *map(run.in_gap, checkpoint.gaps)])
    words = words_of(np.arange(vertices))
    parts = [_Known(*np.empty((5, 0), np.int64))]
    for packed in tables.read_in_parts(f"run_id = {run.id} AND ({within})"):
        key, check = packed.hashes(words)
        parts.append(_Known(key, check, packed.end, packed.start, packed.ids))
    return _Known.join(parts)
