"""The move from an older format to this one. Nothing else knows what the older ones were like."""

from __future__ import annotations

import json
import shlex
from dataclasses import replace
from typing import Any

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.edges import Edges
from tcliques.core.packing import Packer
from tcliques.graph.outline import Outline
from tcliques.store import schema
from tcliques.store.cliques import withdrawals
from tcliques.store.cliques.tables import CliqueTables
from tcliques.store.databases import sqlite_members
from tcliques.store.databases.database import FORMAT, Database
from tcliques.store.databases.on_sqlite import SQLite
from tcliques.store.origins import row_by_name
from tcliques.store.stored_graph import StoredGraph, stored_outline
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.digests import row_digests

_AT_ONCE = 1 << 19  # cliques


def migrate(database: Database, format: int) -> None:
    """Bring a store from some format to this one, all or nothing."""
    with database.transaction():
        outline = stored_outline(database) or Outline(TimeAxis())
        if format < 2:
            _pack_cliques(database)
        if 2 <= format < 5 and isinstance(database, SQLite):
            _shelve_slots(database)
        if format < 4:
            schema.lay_out_kept(database, outline)
        if format < 5:
            database.execute(withdrawals.TABLE)
            _split_sources(database)
            _remember_max_recipients(StoredGraph(database))
            _know_the_stream_by_name(StoredGraph(database))
        schema.create_views(database, outline)
        database.execute(f"UPDATE _meta SET value = '{FORMAT}' WHERE key = 'format'")


def _pack_cliques(database: Database) -> None:
    """In format 1, a row of `_cliques` listed a clique's members."""
    for statement in schema.tables_beside_edges(database):
        database.execute(statement)
    extremes = "SELECT run_id, min(id), max(id) FROM _cliques GROUP BY 1 ORDER BY 1"
    for run, low, high in database.execute(extremes):
        # No result stays open while its connection writes.
        for first in range(low, high + 1, _AT_ONCE):
            rows = database.table(
                f"""SELECT id, start_step, end_step, members FROM _cliques WHERE run_id = {run}
                AND id BETWEEN {first} AND {first + _AT_ONCE - 1} {database.in_id_order}"""
            )
            if len(rows):
                ids, start, end = (column.to_numpy() for column in rows.columns[:3])
                lists = rows["members"].combine_chunks()
                offsets, members = lists.offsets.to_numpy(), lists.flatten().to_numpy()
                batch = Batch(len(rows), 0, start, end, offsets - offsets[0], members)
                CliqueTables(database).insert(run, Packer().pack(ids, batch))
    database.execute("DROP TABLE _cliques")
    database.execute("DROP TABLE IF EXISTS _members")


def _shelve_slots(database: Database) -> None:
    """Up to format 4, SQLite's index of slots went by vertex alone."""
    for statement in ("DROP TABLE _slots", *sqlite_members.TABLE):
        database.execute(statement)
    database.execute(
        f"""INSERT INTO _slots SELECT _blocks.id >> {sqlite_members.SHELF_BITS}, value, _blocks.id,
        min(key, 62) FROM _blocks, json_each(palette)"""
    )


def _split_sources(database: Database) -> None:
    """Up to format 4, each source was one text, such as `a.csv with --where 'x<1'`."""
    if text := database.value("SELECT value FROM _meta WHERE key = 'graph'"):
        stored: list[dict[str, Any]] = json.loads(text)
        stored[1]["sources"] = list(map(_words_of, stored[1].get("sources", ())))
        database.execute("UPDATE _meta SET value = ? WHERE key = 'graph'", [json.dumps(stored)])


def _remember_max_recipients(graph: StoredGraph) -> None:
    """Up to format 4, only the account of the sources had it. The last one's holds."""
    for _, *flags in graph.origins.sources[-1:]:
        if flags[-2:-1] == ["--max-recipients"] and flags[-1].isdecimal():
            graph.outline = replace(graph.outline, max_recipients=int(flags[-1]))
            graph.save()


def _words_of(source: str) -> list[str]:
    name, joint, flags = source.partition(" with --")
    try:
        return [name, *shlex.split(f"--{flags}" if joint else "")]
    except ValueError:  # it was all the name of a file
        return [source]


def _know_the_stream_by_name(graph: StoredGraph) -> None:
    """Up to format 3, a stream's first row was known by the numbers of its names.

    Format 4 took that over as it was, so its stores can have either kind.
    """
    if graph.origins.stream_start is None:
        return
    for columns in graph.rows_as_added():
        found = np.flatnonzero(row_digests(columns) == np.uint64(graph.origins.stream_start))
        if len(found):
            if graph.outline.pairing:
                t = int(columns["t"][found[0]])
                rows = graph.unpaired.within(t, t)
                row = rows[row_digests(graph.unpaired.columns(rows)) == graph.origins.stream_start]
                graph.origins.stream_start = row_by_name(row, graph.unpaired.names)
            else:
                graph.origins.stream_start = row_by_name(Edges(**columns)[found], graph.names)
            graph.save()
            return
