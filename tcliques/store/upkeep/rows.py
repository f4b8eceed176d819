"""Deleting the rows that a removal chooses, and the edges and the kept cells that rest on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tcliques.core.edges import Edges
from tcliques.core.time_ranges import Ranges, coalesced
from tcliques.graph.names import look_up
from tcliques.graph.pairing_rule import AtOnePlace, WithinRadius
from tcliques.store import schema
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.upkeep.inputs import inputs_left
from tcliques.store.upkeep.renumbering import closed_up
from tcliques.time.timeaxis import LIMIT
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.digests import digest
from tcliques.tools.row_index import RowIndex

_AT_ONCE = 1 << 20  # rows


@dataclass(frozen=True)
class RowChoice:
    """The rows that lie wholly from `first` to `last`, and name one of the `vertices`, if given."""

    vertices: tuple[str, ...] | None = None
    first: int = -LIMIT
    last: int = LIMIT

    @property
    def forgets(self) -> tuple[str, ...]:
        """Return the vertices of which nothing is to be left."""
        at_all_times = (self.first, self.last) == (-LIMIT, LIMIT)
        return self.vertices if self.vertices and at_all_times else ()


class RowCount(NamedTuple):
    """The number of some rows, their first and last start, and their last end."""

    rows: int
    first: int
    latest: int
    last: int


class DoomedRows:
    """The chosen rows of a graph: its edges, or the unpaired rows if it has those."""

    def __init__(self, graph: StoredGraph, choice: RowChoice) -> None:
        self._graph, self._database, self.choice = graph, graph.database, choice
        outline = graph.outline
        self._table = "_sightings" if outline.pairing else "_edges"
        self._end = "until" if outline.lasting else "t"
        self.names = graph.unpaired.names if outline.pairing else graph.names
        # The second name of a sighting or a fix is a place.
        is_placed = isinstance(outline.pairing, AtOnePlace | WithinRadius)
        self._vertex_columns = ("u",) if is_placed else ("u", "v")

    def is_only_a_place(self, number: int) -> bool:
        def named(column: str) -> bool:
            query = f"SELECT 1 FROM {self._table} WHERE {column} = {number} LIMIT 1"
            return bool(self._database.execute(query))

        return "v" not in self._vertex_columns and named("v") and not named("u")

    @cached_property
    def _condition(self) -> str:
        choice = self.choice
        condition = f"t BETWEEN {choice.first} AND {choice.last} AND {self._end} <= {choice.last}"
        if choice.vertices is None:
            return condition
        numbers = ", ".join(["-1", *(str(look_up(name, self.names)) for name in choice.vertices)])
        named = " OR ".join(f"{column} IN ({numbers})" for column in self._vertex_columns)
        return f"{condition} AND ({named})"

    @cached_property
    def _source(self) -> str:
        """Return SQL for the rows. SQLite's index of unpaired rows is on their ends."""
        indexed = f" AND until BETWEEN {self.choice.first} AND {self.choice.last}"
        return (
            f"{self._table} WHERE {self._condition}{indexed if self._graph.outline.pairing else ''}"
        )

    @cached_property
    def extent(self) -> RowCount:
        query = f"SELECT count(*), min(t), max(t), max({self._end}) FROM {self._source}"
        return RowCount(*self._database.execute(query)[0])

    @cached_property
    def lost_names(self) -> Ints:
        """Return the numbers of the names that no other row has."""
        # Someone who only wrote to themselves has a name and no row.
        asked = np.array([look_up(name, self.names) for name in self.choice.forgets], np.int64)
        theirs = f"SELECT u FROM {self._source} UNION SELECT v FROM {self._source}"
        numbers = np.union1d(self._database.table(theirs)[0].to_numpy(), asked[asked >= 0])
        return unused(self._graph, self._table, numbers, f"NOT ({self._condition})")

    def inputs_left(self) -> list[int]:
        numbers = closed_up(len(self.names), self.lost_names)
        return inputs_left(self._graph, self._condition, numbers)

    def delete(self) -> tuple[Ranges, Ranges, Ints]:
        """Delete them. Return their times, the times of changed contacts, and those vertices."""
        graph, times = self._graph, Ranges()
        _ = self.lost_names
        touched = np.zeros(graph.outline.vertices, np.bool_)
        for columns in self._batches():
            graph.origins.whole = (graph.origins.whole - digest(columns)) % 2**64
            times += coalesced(columns["t"], columns.get("until", columns["t"]))
            if not graph.outline.pairing:
                self._account_for(Edges(**columns), touched)
        self._database.execute(f"DELETE FROM {self._source}")
        if graph.kept:
            graph.kept.remove(self._condition, blank=self.choice.vertices is not None)
        changes = times = coalesced(*np.array(times).T)
        if graph.outline.pairing:
            reach = graph.outline.together_steps
            changes = coalesced(*(np.array(times) + np.array([0, reach])).T)
            for first, last in changes:
                self._pair_again(first, min(last, LIMIT), touched)
        return times, changes, np.flatnonzero(touched)

    def _batches(self) -> Iterator[dict[str, Ints]]:
        """Yield the rows with the columns that make the store's fingerprint."""
        columns, extent = ", ".join(schema.row_columns(self._graph.outline)), self.extent
        width = (extent.latest - extent.first) // (extent.rows // _AT_ONCE + 1) + 1
        for first in range(extent.first, extent.latest + 1, width):
            part = f"t BETWEEN {first} AND {min(first + width - 1, extent.latest)}"
            rows = self._database.table(f"SELECT {columns} FROM {self._source} AND {part}")
            if len(rows):
                yield {name: rows[name].to_numpy() for name in rows.column_names}

    def _account_for(self, gone: Edges, touched: Mask) -> None:
        touched[gone.u] = touched[gone.v] = True
        self._graph.outline = self._graph.outline.excluding(gone)

    def _pair_again(self, first: int, last: int, touched: Mask) -> None:
        """Delete the edges that start in this time, and that the rows no longer give."""
        graph, outline = self._graph, self._graph.outline
        while first <= last:
            stop = min(last + 1, outline.time_after(first, _AT_ONCE))
            stored = graph.between(first, stop)
            given = replace(graph.unpaired.contacts(first, stop), place=None)
            stays = RowIndex(given.keys()).has(stored.keys())
            if not stays.all():
                self._database.execute(f"DELETE FROM _edges WHERE t >= {first} AND t < {stop}")
                self._database.insert("_edges", stored[stays].columns)
                self._account_for(stored[~stays], touched)
            first = stop


def unused(graph: StoredGraph, table: str, numbers: Ints, condition: str = "true") -> Ints:
    """Return those of the numbers that no row of a table has, of the rows that meet a condition."""
    database = graph.database
    for column in ("u", "v"):
        listed = database.numbers(numbers)
        query = (
            f"SELECT DISTINCT {column} FROM {table} WHERE {column} IN ({listed}) AND {condition}"
        )
        numbers = np.setdiff1d(numbers, database.table(query)[0].to_numpy()).astype(numbers.dtype)
    return numbers
