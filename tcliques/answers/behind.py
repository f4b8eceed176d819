"""The rows of input behind cliques and groups: those that support one of their contacts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.answers.contact_sums import pair_spells
from tcliques.contacts.support import Ties, supporting
from tcliques.core.batches import Batch
from tcliques.core.column_names import with_cells, with_column
from tcliques.core.edges import Edges
from tcliques.core.kept import (
    LINE_BITS,
    KeptCells,
    KeptParts,
    KeptSource,
    base_names,
    headers_of,
    identity_of,
)
from tcliques.core.timed import Timed
from tcliques.graph.contact_index import ContactIndex, Indexer, PairSpells
from tcliques.graph.outline import Graph
from tcliques.notices import observer
from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import counted
from tcliques.store.cliques.selection import Selection
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, numbered, offsets_of
from tcliques.tools.row_index import RowIndex


def kept_in(graph: Graph) -> KeptSource:
    if graph.kept is None:
        raise UsageError(
            "`--rows` lists the cells that were kept of the input, and none were.",
            "Read the same input again with `--keep HEADERS` or `--keep all`.",
        )
    return graph.kept


def contacts_in(index: ContactIndex, spells: PairSpells) -> Iterator[Ties]:
    """Yield in parts the row of each spell, tied to each contact of the index that meets it."""
    return (Ties(met.row, contacts) for met, contacts in index.meeting(spells))


def contacts_of(index: ContactIndex, cliques: Batch) -> Iterator[Ties]:
    for spells in index.spells_of(cliques):
        yield from contacts_in(index, spells)


class RowsBehind:
    """The kept rows that support some of the `edges`, which `wanted` lists in order.

    `table` has them in order of time. `of_edges` ties each edge to its rows in the table.
    """

    def __init__(self, graph: Graph, edges: Edges, wanted: Ints, axis: TimeAxis) -> None:
        kept = kept_in(graph)
        parts, of_contacts = supporting(graph, edges[wanted])
        used, places = np.unique(of_contacts.item, return_inverse=True)
        parts = parts[used]
        of_parts = _rows_of(kept, parts)
        if lacking := len(parts) - len(np.unique(of_parts.owner)):
            noun = graph.outline.row_noun
            missing = counted(lacking, noun, "fixes" if noun == "fix" else "")
            observer.current().warning(
                f"Some rows are missing, since {missing} came from input that was read without "
                "`--keep`. Read that input again with it."
            )
        by_time = of_parts.sorted_by(parts.t[of_parts.owner], of_parts.item)
        numbers, firsts = np.unique(by_time.item, return_index=True)
        order, t = np.argsort(firsts), parts.t[by_time.owner[firsts]]
        self.table = _table(kept, numbers[order], t[order], axis)
        in_table = Ties(of_parts.owner, np.argsort(order)[np.searchsorted(numbers, of_parts.item)])
        self.of_edges = Ties(wanted[of_contacts.owner], places).followed_by(in_table)


def _rows_of(kept: KeptSource, parts: Timed) -> Ties:
    """Tie each part to the numbers of the rows that give it, in order of part."""
    if not len(parts):
        return Ties.gathered(iter(()))
    identity = identity_of(parts)
    index = RowIndex(identity)

    def ties() -> Iterator[Ties]:
        for found, rows in kept.parts(*_extent(parts.t, parts.t), np.unique(identity[1])):
            stored, asked = index.matches(found)
            yield Ties(asked, rows[stored])

    return Ties.gathered(ties())


def kept_parts_of(kept: KeptSource, parts: Timed) -> Iterator[KeptParts]:
    """Yield just these parts of the rows that give them, with the base names of their sources."""
    if not len(parts):
        return
    parts = parts[numbered(*identity_of(parts))[1]]
    ties = _rows_of(kept, parts)
    ties = ties.sorted_by(ties.item, parts.t[ties.owner])
    numbers, cells = kept.cells(*_extent(parts.t, parts.t), np.unique(ties.item))
    used = np.unique(ties.item >> LINE_BITS).tolist()
    names = base_names([kept.deliveries[number].name for number in used])
    order = np.argsort(numbers)
    for number in used:
        delivery, own = kept.deliveries[number], ties[ties.item >> LINE_BITS == number]
        rows, origin = np.unique(own.item, return_inverse=True)
        held = cells.take(order[np.searchsorted(numbers, rows, sorter=order)])
        columns = [held[header].combine_chunks() for header in delivery.headers]
        named = replace(delivery, name=names[delivery.name])
        yield KeptParts(
            parts[own.owner], origin, KeptCells(named, rows & (1 << LINE_BITS) - 1, columns)
        )


def _table(kept: KeptSource, numbers: Ints, t: Ints, axis: TimeAxis) -> pa.Table:
    found, cells = kept.cells(*_extent(t, t), numbers)
    order = np.argsort(found)
    cells = cells.take(buffers.from_ints(order[np.searchsorted(found, numbers, sorter=order)]))
    names = buffers.texts([delivery.name for delivery in kept.deliveries.values()])
    columns = {
        "source": buffers.pick(names, np.searchsorted(list(kept.deliveries), numbers >> LINE_BITS)),
        "line": buffers.from_ints(numbers & (1 << LINE_BITS) - 1),
        "t": axis.column(t),
    }
    named = {header: cells[header] for header in headers_of(kept)}
    return pa.table(with_cells(columns, named), metadata=axis.metadata)


def _extent(begins: Ints, ends: Ints) -> tuple[int, int]:
    return (int(begins.min()), int(ends.max())) if len(begins) else (0, 0)


def behind_selection(selection: Selection) -> tuple[RowsBehind, ContactIndex]:
    """Return the rows behind the chosen cliques, and the index whose edges they are tied to."""
    kept_in(selection.graph)
    index, within = contacts_within(selection.settled())
    return RowsBehind(selection.graph, index.edges, within, selection.axis), index


def contacts_within(selection: Selection) -> tuple[ContactIndex, Ints]:
    """Return an index, and those of its edges that are contacts of the chosen cliques."""
    spells = pair_spells(selection.packed(), selection.graph.outline.vertices)
    first, last = _extent(spells.begin, spells.end)
    index = Indexer(selection.graph).between(
        first, last, np.union1d(spells.u, spells.v).astype(np.int32)
    )
    met = np.zeros(len(index.edges), np.bool_)
    for ties in contacts_in(index, index.spells(np.arange(len(spells)), spells)):
        met[ties.item] = True
    return index, np.flatnonzero(met)


def rows_of_cliques(behind: RowsBehind, index: ContactIndex, ids: Ints, cliques: Batch) -> Ties:
    """Tie the id of each clique to its rows in the table. `index` is that of `behind_selection`."""
    ties = Ties.gathered(part.followed_by(behind.of_edges) for part in contacts_of(index, cliques))
    return Ties(ids[ties.owner], ties.item)


def owners_of_rows(rows: pa.Table, ties: Ties, name: str) -> pa.Table:
    """Put a column with this `name` before the rows, which lists the ids that are tied to each."""
    ties = ties.sorted_by(ties.item, ties.owner)
    offsets = offsets_of(np.bincount(ties.item, minlength=len(rows)))
    ids = pa.ListArray.from_arrays(offsets, pa.array(ties.owner).cast(pa.string()))
    return with_column(rows, name, ids, at=0)
