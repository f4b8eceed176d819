"""The stored graph: its vertices, its edges and where they came from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tcliques.contacts.attribute_values import AttributeValues
from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.graph.names import Numbering
from tcliques.graph.outline import Outline
from tcliques.notices.errors import StoreError
from tcliques.store import outline_json, schema, scrubbing
from tcliques.store.attributes import read_attributes, write_attributes
from tcliques.store.cliques.tables import CliqueTables
from tcliques.store.databases.database import MOST_LISTED, Database
from tcliques.store.kept import StoredKept
from tcliques.store.notes import read_note, write_note
from tcliques.store.origins import Origins
from tcliques.store.stream_state import StreamState
from tcliques.store.unpaired import StoredUnpaired
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.digests import digest

_AT_ONCE = 1 << 20  # rows


class Mark(NamedTuple):
    row: int
    latest: int


def stored_outline(database: Database) -> Outline | None:
    stored = read_note(database, "graph")
    return outline_json.from_json(stored[0]) if stored else None


class StoredGraph:
    """A store's graph. Changes must be made inside a transaction, and end with `save`."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.origins = Origins()
        self._outline: Outline | None = None
        if stored := read_note(database, "graph"):
            outline, origins = stored
            self._outline = outline_json.from_json(outline)
            self.origins = Origins(**origins)
        self._viewed = self._outline and asdict(self._outline.axis)  # the axis of the views

    @property
    def empty(self) -> bool:
        return self._outline is None

    @property
    def outline(self) -> Outline:
        if self._outline is None:
            raise StoreError(
                f"{self.database.path} holds no edges.", "Load some with `tcliques ingest FILE`."
            )
        return self._outline

    @outline.setter
    def outline(self, outline: Outline) -> None:
        self._outline = outline

    @cached_property
    def names(self) -> pa.StringArray:
        names = self.database.table("SELECT name FROM _vertices ORDER BY id")[0].combine_chunks()
        return names if len(names) else pa.array([], pa.string())

    @cached_property
    def unpaired(self) -> StoredUnpaired:
        return StoredUnpaired(self)

    @cached_property
    def stream(self) -> StreamState:
        return StreamState.read(self.database)

    @cached_property
    def kept_table(self) -> StoredKept:
        return StoredKept(self.database, self.outline)

    @property
    def kept(self) -> StoredKept | None:
        return self.kept_table if not self.empty and self.kept_table.deliveries else None

    @property
    def attributes(self) -> dict[str, pa.StringArray]:
        return read_attributes(self.database, self.outline.vertices)

    @property
    def _columns(self) -> list[str]:
        return schema.edge_columns(self.outline)

    def between(self, since: int, until: int, ongoing: bool = False, placed: bool = False) -> Edges:
        """Return the edges of a range of time. Other threads see only those that are committed."""
        if placed:
            return self.unpaired.contacts(since, until, ongoing)
        return self._edges(since, until, ongoing)

    def among(self, vertices: Ints, first: int, last: int) -> Edges:
        if len(vertices) > MOST_LISTED:
            edges = self._edges(first, last + 1, True)
            return edges[np.isin(edges.u, vertices) & np.isin(edges.v, vertices)]
        numbers = ", ".join(map(str, [-1, *vertices.tolist()]))
        return self._edges(first, last + 1, True, f" AND u IN ({numbers}) AND v IN ({numbers})")

    def _edges(self, since: int, until: int, ongoing: bool, more: str = "") -> Edges:
        reach = "until" if ongoing and self.outline.lasting else "t"
        conditions = f"{reach} >= {since} AND t < {until}{more}"
        query = f"SELECT {', '.join(self._columns)} FROM _edges WHERE {conditions}"
        return Edges.from_arrow(self.database.committed_table(query))

    def rows_as_added(self, *more: str) -> Iterator[dict[str, Ints]]:
        """Yield the rows that make the fingerprint, in the order in which they were stored.

        `more` has SQL for further columns.
        """
        table = "_sightings" if self.outline.pairing else "_edges"
        columns = ", ".join([*schema.row_columns(self.outline), *more])
        [(low, high)] = self.database.execute(f"SELECT min(rowid), max(rowid) FROM {table}")
        for first in range(low, high + 1, _AT_ONCE) if low is not None else ():
            part = f"rowid BETWEEN {first} AND {first + _AT_ONCE - 1} ORDER BY rowid"
            if len(rows := self.database.table(f"SELECT {columns} FROM {table} WHERE {part}")):
                yield {name: rows[name].to_numpy() for name in rows.column_names}

    def mark(self) -> Mark:
        """Return a mark by which `holds` can ask about the edges as they are now."""
        row = self.database.value("SELECT max(rowid) FROM _edges") if self.outline.edges else 0
        return Mark(row, self.outline.latest)

    def holds(self, edges: Edges, at: Mark | None = None) -> Mask:
        """Mark which of these edges are stored, or were `at` some mark."""
        held = np.zeros(len(edges), np.bool_)
        rows = np.flatnonzero(edges.t <= (at or self.outline).latest)
        if len(rows):
            edges, database = edges[rows], self.database
            columns = ", ".join(self._columns)
            stored = f"""SELECT {columns} FROM _edges
                WHERE t BETWEEN {edges.t.min()} AND {edges.t.max()}"""
            stored += f" AND rowid <= {at.row}" if at else ""
            typed = ", ".join(f"{name} BIGINT" for name in self._columns)
            database.execute(f"CREATE TEMPORARY TABLE _probe (place BIGINT, {typed})")
            database.insert("_probe", {"place": rows, **edges.columns})
            found = database.table(f"SELECT place FROM _probe WHERE ({columns}) IN ({stored})")
            database.execute("DROP TABLE _probe")
            held[found[0].to_numpy()] = True
        return held

    def holds_rows(self, rows: Timed) -> Mask:
        """Mark which of these edges or unpaired rows are stored."""
        if isinstance(rows, Unpaired):
            return self.unpaired.holds(rows)
        assert isinstance(rows, Edges)
        return self.holds(rows)

    def start(self, outline: Outline) -> None:
        """Become an empty graph of the same kind as `outline`."""
        if not self.empty:
            CliqueTables(self.database).delete("true")
            for table in (
                "_runs",
                "_withdrawals",
                "_vertices",
                "_attributes",
                "_waiting_attributes",
                "_labels",
            ):
                self.database.execute(f"DELETE FROM {table}")
            self.database.execute("DELETE FROM _meta WHERE key LIKE 'run %'")
            scrubbing.make_due(self.database)
        self.outline = outline.emptied()
        self.origins = Origins()
        self.forget_names()
        vars(self).pop("kept_table", None)
        self.stream = StreamState()
        schema.lay_out(self.database, outline)
        self._viewed = asdict(outline.axis)

    def forget_names(self) -> None:
        """Have the names and the labels read again, as their numbers have changed."""
        for cached in ("names", "unpaired"):
            vars(self).pop(cached, None)

    @property
    def has_rows(self) -> bool:
        """Say whether there is any edge or unpaired row. A removal can leave none."""
        return not self.empty and bool(
            self.outline.edges or self.database.execute("SELECT 1 FROM _sightings LIMIT 1")
        )

    @property
    def newest(self) -> int:
        """Return the last time at which a row starts. There must be one."""
        if not self.outline.pairing:
            return self.outline.latest
        return int(self.database.value("SELECT max(t) FROM _sightings"))

    def add_edges(self, edges: Edges) -> Edges:
        """Store those that are new, and return them. Weighted rows always are: they add up."""
        if not self.outline.weighted:
            edges = edges[~self.holds(edges)]
        if len(edges):
            self.database.insert("_edges", edges.columns)
            self.outline = self.outline.including(edges)
            if not self.outline.pairing:
                self.origins.whole = digest(edges.columns, self.origins.whole)
        return edges

    def add_vertices(self, numbers: Numbering) -> None:
        known = self.outline.vertices
        if len(numbers) > known:
            new = {"id": np.arange(known, len(numbers), dtype=np.int32)}
            self.database.insert("_vertices", new | {"name": numbers.names(known)})
            self.outline = replace(self.outline, vertices=len(numbers))
            if "names" in vars(self):
                self.names = pa.concat_arrays([self.names, numbers.names(known)])

    def attribute_values(self) -> AttributeValues:
        """Return the values of the vertices, and of the names that may yet become vertices."""
        held = AttributeValues()
        query = (
            "SELECT vertex, name, value FROM attributes UNION ALL SELECT * FROM _waiting_attributes"
        )
        for vertex, name, value in self.database.execute(query):
            held.add(name, vertex, value)
        return held

    def put_attribute_values(self, given: AttributeValues) -> None:
        """Store the values, in place of those that `attribute_values` gave."""
        if not given.values:
            return
        write_attributes(self.database, given.columns(self.names))
        self.database.execute("DELETE FROM _waiting_attributes")
        vertices = set(self.names.to_pylist())
        for name, values in given.values.items():
            if others := [vertex for vertex in values if vertex not in vertices]:
                columns = {
                    "vertex": pa.array(others),
                    "name": pa.repeat(name, len(others)),
                    "value": pa.array([values[vertex] for vertex in others]),
                }
                self.database.insert("_waiting_attributes", columns)

    def copy_rows_to(self, other: StoredGraph) -> None:
        """Copy the unpaired and the kept rows, and the attributes of those who met nobody."""
        kept = ["_deliveries", "_kept"] if self.kept else []
        for table in ("_labels", "_sightings", *kept):
            for batch in self.database.stream(f"SELECT * FROM {table}"):
                other.database.insert(
                    table, dict(zip(batch.schema.names, batch.columns, strict=True))
                )
        for row in self.database.execute("SELECT * FROM _waiting_attributes"):
            other.database.execute("INSERT INTO _waiting_attributes VALUES (?, ?, ?)", row)

    def save(self) -> None:
        if self._viewed != asdict(self.outline.axis):
            schema.create_views(self.database, self.outline)
            self._viewed = asdict(self.outline.axis)
        write_note(
            self.database, "graph", [outline_json.to_json(self.outline), asdict(self.origins)]
        )
        if "stream" in vars(self):
            self.stream.write(self.database)
