"""The sightings, stays, fixes or messages behind a stored graph, kept to pair later ones with."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from tcliques.contacts.attribute_values import AttributeValues
from tcliques.contacts.fixes import Grid
from tcliques.contacts.labels import Labels
from tcliques.contacts.pairing import Pairing, refuse_crowds
from tcliques.contacts.unpaired import UnpairedBase
from tcliques.core.edges import Edges
from tcliques.core.unpaired import Fixes, Messages, Sightings, Unpaired
from tcliques.graph.names import Numbering
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import InReply, WithinRadius
from tcliques.reading.rows import ONE_PLACE
from tcliques.store.databases.database import MOST_LISTED, Database
from tcliques.store.origins import Origins
from tcliques.time.timeaxis import LIMIT
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask, group_starts, order_by
from tcliques.tools.digests import digest

FEW_ROWS, MOST_ROWS = 2000, 1 << 20


class _Holder(Protocol):
    database: Database
    origins: Origins

    @property
    def outline(self) -> Outline: ...

    @property
    def names(self) -> pa.StringArray: ...

    def attribute_values(self) -> AttributeValues: ...


def stored_columns(rows: Unpaired, labels: Numbering) -> dict[str, Ints]:
    """Return the rows under the names of their columns in the table `_sightings`.

    Every row there has two labels. The second of a fix is that of `ONE_PLACE`. Its coordinates are
    the bits of floats, which both databases then keep exactly.
    """
    columns = {"t": rows.t, "u": rows.vertex}
    if isinstance(rows, Fixes):
        everywhere = labels.number(buffers.texts([ONE_PLACE])).repeat(len(rows))
        return columns | {"v": everywhere, "x": rows.x.view(np.int64), "y": rows.y.view(np.int64)}
    if isinstance(rows, Messages):
        return columns | {"v": rows.recipient}
    assert isinstance(rows, Sightings)
    columns["v"] = rows.place
    return columns | {"until": rows.last} if rows.lasting else columns


class StoredUnpaired(UnpairedBase):
    """A graph's unpaired rows. Changes must be made inside a transaction of the graph's."""

    def __init__(self, graph: _Holder) -> None:
        self._graph, self._database = graph, graph.database
        self._saved = 0  # how many of the labels are stored

    @cached_property
    def labels(self) -> Labels:
        names = self._database.table("SELECT name FROM _labels ORDER BY id")[0].combine_chunks()
        self._saved = len(names)
        return Labels(names if len(names) else None)

    @property
    def names(self) -> pa.StringArray:
        return self.labels.names

    @property
    def attributes(self) -> dict[str, pa.StringArray]:
        return self._graph.attribute_values().columns(self.names)

    def count(self) -> int:
        return int(self._database.value("SELECT count(*) FROM _sightings"))

    def is_place(self, label: int) -> bool:
        return bool(self._database.execute(f"SELECT 1 FROM _sightings WHERE v = {label} LIMIT 1"))

    def places(self) -> Ints:
        labels: Ints = self._database.table("SELECT DISTINCT v FROM _sightings")["v"].to_numpy()
        return labels

    def seen(self) -> Ints:
        """Return the labels of those who were sighted, whether or not they have met anyone."""
        labels: Ints = self._database.table("SELECT DISTINCT u FROM _sightings")["u"].to_numpy()
        return labels

    def _graph_now(self) -> tuple[Outline, pa.StringArray]:
        return self._graph.outline, self._graph.names

    def within(
        self, first: int, last: int, vertices: Ints | None = None, places: Ints | None = None
    ) -> Unpaired:
        return self._select(first, last, {"u": vertices, "v": places})

    def _select(self, first: int, last: int, among: dict[str, Ints | None]) -> Unpaired:
        """Return the rows that meet a time, and whose labels are `among` those of each column."""
        outline, conditions = self._graph.outline, self._meeting(first, last)
        wanted = {column: labels for column, labels in among.items() if labels is not None}
        for column, labels in wanted.items():
            if len(labels) <= MOST_LISTED:
                conditions += f" AND {column} IN ({', '.join(map(str, [-1, *labels]))})"

        def read(columns: str) -> list[Any]:
            table = self._database.table(f"SELECT {columns} FROM _sightings WHERE {conditions}")
            found = {name: table[name].to_numpy() for name in table.column_names}
            for column, labels in wanted.items():
                kept = np.isin(found[column], labels)
                found = {name: values[kept] for name, values in found.items()}
            return list(found.values())

        if isinstance(outline.pairing, WithinRadius):
            t, vertex, x, y = read("t, u, x, y")
            return Fixes(t, vertex, x.view(np.float64), y.view(np.float64))
        if isinstance(outline.pairing, InReply):
            return Messages(*read("t, u, v"))
        return Sightings(*read("t, u, v, until" if outline.lasting else "t, u, v"))

    def _meeting(self, first: int, last: int) -> str:
        start = "t" if self._graph.outline.lasting else "until"
        return f"until >= {max(first, -LIMIT)} AND {start} <= {min(last, LIMIT)}"

    def _merged(self, new: Unpaired, reach: int) -> tuple[Unpaired, Ints, Mask]:
        """Join the stored rows within `reach` of the new ones to those.

        Return the rows, their order, and which of them in that order differ from the one before.
        """
        first, last = int(new.t.min()) - reach, int(new.last.max()) + reach
        partners = None
        if isinstance(new, Sightings):
            partners = np.unique(new.place)
        elif isinstance(new, Messages):
            partners = np.unique(new.vertices)
        stored, rule = self._select(first, last, {"v": partners}), self._graph.outline.pairing
        if isinstance(rule, WithinRadius):
            assert isinstance(stored, Fixes) and isinstance(new, Fixes)
            stored = stored[Grid(rule, reach).may_meet(stored, new)]
        both = Unpaired.join([stored, new])
        order = order_by(*both.keys())
        return both, order, group_starts(*(key[order] for key in both.keys()))  # noqa: SIM118

    def columns(self, rows: Unpaired) -> dict[str, Ints]:
        return stored_columns(rows, self.labels.numbers)

    def digest(self, rows: Unpaired, onto: int = 0) -> int:
        return digest(self.columns(rows), onto)

    def holds(self, rows: Unpaired) -> Mask:
        both, order, firsts = self._merged(rows, 0)
        stored = len(both) - len(rows)
        held = np.empty(len(both), np.bool_)
        held[order] = (order[firsts] < stored)[np.cumsum(firsts) - 1]
        return held[stored:]

    def keep(self, rows: Unpaired) -> None:
        """Store rows that are known to be new."""
        columns = self.columns(rows)
        names = self.labels.names
        if len(names) > self._saved:
            numbers = np.arange(self._saved, len(names), dtype=np.int32)
            self._database.insert("_labels", {"id": numbers, "name": names[self._saved :]})
            self._saved = len(names)
        self._database.insert("_sightings", columns | {"until": rows.last})
        self._graph.origins.whole = digest(columns, self._graph.origins.whole)

    def add(self, rows: Unpaired, vertices: Numbering) -> Iterator[Edges]:
        """Store the rows that are new, and yield the contacts in which they take part."""
        if not len(rows):
            return
        outline = self._graph.outline
        if self._meets_too_many(rows):
            rows = rows.sorted_by(rows.t)
            yield from self.add(rows[: len(rows) // 2], vertices)
            yield from self.add(rows[len(rows) // 2 :], vertices)
            return
        both, order, firsts = self._merged(rows, outline.together_steps)
        fresh = order[firsts] >= len(both) - len(rows)
        if not fresh.any():
            return
        both = both[order[firsts]]
        refuse_crowds([both], outline, self.labels)
        self.keep(both[fresh])
        for contacts, _ in Pairing(outline).contacts(both, fresh):
            yield self.labels.among_vertices(contacts, vertices)

    def _meets_too_many(self, rows: Unpaired) -> bool:
        """Say whether to take these in halves. One animal's rows span the time of all others."""
        if len(rows) < FEW_ROWS:
            return False
        meeting = self._meeting(int(rows.t.min()), int(rows.t.max()))
        stored: int = self._database.value(f"SELECT count(*) FROM _sightings WHERE {meeting}")
        return stored > MOST_ROWS and int(rows.t.min()) < int(rows.t.max())
