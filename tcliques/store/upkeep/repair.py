"""Searching a run again where rows came late or went, and changing only the cliques that differ."""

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


def drop_unreached(run: StoredRun, graph: StoredGraph, tables: CliqueTables) -> None:
    """Delete the cliques that end before the lifetime now starts, which no search would reach."""
    condition = "true"
    if graph.outline.edges:
        condition = f"end_step < {run.parameters.model.span(graph.outline).first}"
    tables.lower_count(run.id, tables.take_out(run.id, condition))


class Repair:
    """The work of bringing a run to a `revised` checkpoint, inside a transaction.

    A clique that is found again keeps its id. If `expiring`, so does one that only starts later,
    and none is withdrawn. After the `search`, `gone` has the ids to drop, and `new` what to add.
    """

    def __init__(
        self, run: StoredRun, graph: StoredGraph, revised: Checkpoint, expiring: bool = False
    ) -> None:
        self._run, self._graph, self._reached, self._expiring = run, graph, revised, expiring
        self._tables = CliqueTables(graph.database, withdraws=not expiring)
        self._stored = _in_gaps(run, revised, self._tables, graph.outline.vertices)
        self.gone = self._stored.ids
        self.new: list[Packed] = []

    @property
    def deciding_horizon(self) -> int | None:
        """Return how far a search must go to decide the stored cliques that are in doubt."""
        lag = self._run.parameters.model.lag
        return int(self._stored.end.max()) + 1 + lag if len(self._stored) else None

    def search(self, advance: Advance, horizon: int) -> None:
        stored, graph, next_id = self._stored, self._graph, self._run.next_id
        index, packer = RowIndex(stored.identity), Packer()
        unchanged = np.zeros(len(stored), np.bool_)
        steps = advance.steps(graph, graph.outline, self._reached, Limits(), horizon)
        with closing(gathered(steps, PAGE_BYTES, PAGE_SECONDS)) as batches:
            for batch, self._reached in batches:
                rows, places = index.matches(_known(batch, np.arange(batch.count)).identity)
                same = stored.start[places] == batch.start[rows]
                unchanged[places[same]] = True
                ids, stays = np.zeros(batch.count, np.int64), same | self._expiring
                ids[rows[stays]] = stored.ids[places[stays]]
                fresh = np.flatnonzero(ids == 0)
                ids[fresh] = np.arange(next_id, next_id + len(fresh))
                next_id += len(fresh)
                if len(changed := np.delete(np.arange(batch.count), rows[same])):
                    self.new.append(packer.pack(ids[changed], batch.take(changed)))
        self.gone = stored.ids[~unchanged]

    def cliques_gone(self) -> list[Packed]:
        """Return the cliques that `apply` will drop."""
        sources = (
            f"_masks WHERE run_id = {self._run.id} AND {condition} ORDER BY id"
            for condition in self._tables.conditions_for(self.gone)
        )
        return [packed for source in sources for packed in self._tables.read(source, at_once=True)]

    def apply(self) -> None:
        run = self._run
        for condition in self._tables.conditions_for(self.gone):
            run.cliques -= self._tables.take_out(run.id, condition)
        run.add(Packed.join(self.new) if self.new else None, self._reached)


def repair_after_removal(
    run: StoredRun, graph: StoredGraph, changes: Ranges, advance: Advance, expiring: bool
) -> None:
    """Bring the run in line with the graph, as far as it had got."""
    outline, model = graph.outline, run.parameters.model
    if not outline.edges:
        run.add(None, Checkpoint() if run.checkpoint.gaps else Checkpoint(()))
        return
    singles = run.parameters.min_size == 1
    revised = run.checkpoint.revised(changes, model, model.span(outline), singles)
    repair = Repair(run, graph, revised, expiring)
    repair.search(advance, _horizon(run))
    repair.apply()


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
