"""Dropping names. Numbers have no gaps, so the highest names move into the places that are free."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.store import schema
from tcliques.store.cliques.tables import CliqueTables
from tcliques.store.databases.database import Database
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.arrays import Ints, int32s
from tcliques.tools.digests import digest


def closed_up(count: int, gone: Ints) -> Ints:
    """Return the new number of each of so many names, or -1 for those that are gone.

    >>> closed_up(5, np.array([1, 4])).tolist()
    [0, -1, 2, 1, -1]
    """
    numbers, left = np.arange(count, dtype=np.int32), count - len(gone)
    numbers[gone] = -1
    numbers[np.flatnonzero(numbers >= left)] = np.flatnonzero(numbers[:left] < 0)
    return numbers


def drop_vertices(graph: StoredGraph, tables: CliqueTables, gone: Ints) -> None:
    """Drop vertices that have no edges, with their cliques. Their attributes stay."""
    numbers = closed_up(graph.outline.vertices, gone)
    _move_names(graph.database, "_vertices", graph.names, numbers)
    if not graph.outline.pairing:
        _move_fingerprint(graph, "_edges", numbers)
        _move_rows(graph.database, "_kept", numbers, ("u", "v"), in_order=True)
    _move_rows(graph.database, "_edges", numbers, ("u", "v"), in_order=True)
    tables.renumber(numbers)
    graph.outline = replace(graph.outline, vertices=len(numbers) - len(gone))


def drop_labels(graph: StoredGraph, gone: Ints) -> None:
    """Drop labels that no unpaired row has."""
    names = graph.unpaired.names
    numbers = closed_up(len(names), gone)
    _move_names(graph.database, "_labels", names, numbers)
    _move_fingerprint(graph, "_sightings", numbers)
    _move_rows(graph.database, "_sightings", numbers, ("u", "v"))
    kept = tuple(name for name in schema.kept_columns(graph.outline) if name in ("u", "v"))
    _move_rows(graph.database, "_kept", numbers, kept)


def _moving(numbers: Ints) -> tuple[int, Ints]:
    """Return how many names are left, and the old numbers of those that move."""
    left = int(np.count_nonzero(numbers >= 0))
    return left, left + np.flatnonzero(numbers[left:] >= 0)


def _move_names(database: Database, table: str, names: pa.StringArray, numbers: Ints) -> None:
    left, moving = _moving(numbers)
    freed = database.numbers(numbers[moving])
    database.execute(f"DELETE FROM {table} WHERE id >= {left} OR id IN ({freed})")
    database.insert(table, {"id": numbers[moving], "name": names.take(moving)})


def _move_fingerprint(graph: StoredGraph, table: str, numbers: Ints) -> None:
    left, _ = _moving(numbers)
    columns = ", ".join(schema.row_columns(graph.outline))
    rows = graph.database.table(f"SELECT {columns} FROM {table} WHERE u >= {left} OR v >= {left}")
    before = {name: rows[name].to_numpy() for name in rows.column_names}
    u, v = numbers[before["u"]], numbers[before["v"]]
    if table == "_edges":
        u, v = np.minimum(u, v), np.maximum(u, v)
    after = before | {"u": u, "v": v}
    graph.origins.whole = (graph.origins.whole - digest(before) + digest(after)) % 2**64


def _move_rows(
    database: Database, table: str, numbers: Ints, columns: tuple[str, ...], in_order: bool = False
) -> None:
    """Give the columns their new numbers. If `in_order`, the first gets the lower of the two."""
    left, moving = _moving(numbers)
    if not len(moving):
        return
    database.execute("CREATE TEMPORARY TABLE _moves (old INTEGER PRIMARY KEY, new INTEGER)")
    database.insert("_moves", {"old": int32s(moving), "new": numbers[moving]})
    new = [f"coalesce((SELECT new FROM _moves WHERE old = {name}), {name})" for name in columns]
    if in_order:
        new = [f"{pick}({', '.join(new)})" for pick in (database.least, database.greatest)]
    changes = ", ".join(f"{name} = {value}" for name, value in zip(columns, new, strict=True))
    moved = " OR ".join(f"{name} >= {left}" for name in columns)
    database.execute(f"UPDATE {table} SET {changes} WHERE {moved}")
    database.execute("DROP TABLE _moves")
