"""The store in an SQLite file.

It is in WAL mode while it is written to, so that others can query it meanwhile. At rest it is not,
since such a file cannot be read without writing beside it.
"""

from __future__ import annotations

import itertools
import os
import pickle
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import Error, StoreError
from tcliques.store.databases import locks, sqlite_members
from tcliques.store.databases.database import Database, T, damaged, disk_trouble
from tcliques.store.databases.spool import yielding_to

if TYPE_CHECKING:
    from tcliques.store.databases.database import VertexSets
    from tcliques.time.timeaxis import TimeAxis
    from tcliques.tools.arrays import Ints

APPLICATION_ID = b"tclq"
_STREAM_ROWS = 1 << 14
_READERS_SECONDS = 60
_MOST_VALUES = 999  # what any build of SQLite can bind to a statement
_table_numbers = itertools.count()
_READING = {
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
}


class SQLite(Database):
    batch_rows = 100_000

    greatest, least, divided_by = "max", "min", "/"
    in_id_order = "ORDER BY id"
    numbers_in = "SELECT value FROM json_each({})"
    is_empty_block = f"NOT EXISTS (SELECT 1 FROM _masks WHERE {sqlite_members.IN_BLOCK})"
    clique_tables = (
        f"PRAGMA application_id = {int.from_bytes(APPLICATION_ID)}",
        """CREATE TABLE _masks (run_id INTEGER, id INTEGER, start_step INTEGER, end_step INTEGER,
            size INTEGER, block INTEGER, mask INTEGER, PRIMARY KEY (run_id, id)) WITHOUT ROWID""",
        """CREATE TABLE _blocks (id INTEGER PRIMARY KEY, run_id INTEGER, first_id INTEGER,
            last_id INTEGER, palette TEXT)""",
        *sqlite_members.TABLE,
        "CREATE INDEX _masks_by_time ON _masks (run_id, end_step, start_step)",
        "CREATE UNIQUE INDEX IF NOT EXISTS _vertices_by_id ON _vertices (id)",
        "CREATE INDEX IF NOT EXISTS _vertices_by_name ON _vertices (name)",
    )
    edge_indexes = ("CREATE INDEX _edges_by_time ON _edges (t)",)
    sighting_indexes = ("CREATE INDEX _sightings_by_end ON _sightings (until)",)
    kept_indexes = ("CREATE INDEX _kept_by_time ON _kept (t)",)
    clique_rows = "_masks JOIN (SELECT id AS block, palette FROM _blocks) USING (block)"
    member_names = """(SELECT json_group_array(name) FROM (SELECT name FROM json_each(palette)
        JOIN _vertices ON _vertices.id = value WHERE mask >> min(key, 62) & 1 ORDER BY name))"""
    member_view = sqlite_members.VIEW
    exact_weight = """CASE WHEN weight_fraction = 0 THEN weight_whole
        WHEN weight_whole < 0
        THEN weight_whole + 1 - (1000000000000000000 - weight_fraction) / 1e18
        ELSE weight_whole + weight_fraction / 1e18 END"""

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self.file.absolute().as_uri() + self._access(),
            uri=True,
            timeout=locks.PATIENCE,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            # Python sees Ctrl-C only while it runs Python, so let it run in long statements.
            connection.set_progress_handler(lambda: 0, 200_000)
            connection.execute("PRAGMA cache_size = -65536")
            if self.write:
                _start_log(connection)
                connection.execute("PRAGMA synchronous = NORMAL")
            else:
                connection.execute("PRAGMA query_only = ON")
                connection.execute("BEGIN")  # one snapshot for all that a command reads
        except BaseException:
            connection.close()
            raise
        return connection

    def _access(self) -> str:
        """Return the URI's query, which says how to open a file that may be read-only.

        A file left in WAL mode with no log needs one made just to be read, unless it is immutable.
        """
        path = self.file.resolve()
        if self.write or (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
            return ""
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&nolock=1", uri=True)) as probe:
            try:
                probe.execute("PRAGMA schema_version")  # only WAL mode cannot do without locks
            except sqlite3.OperationalError:
                if not Path(f"{path}-wal").exists():
                    return "?immutable=1"
        return "?mode=ro"

    def _disconnect(self, connection: sqlite3.Connection) -> None:
        if self.write:
            with suppress(sqlite3.Error):  # while others have it open, it stays in WAL mode
                connection.execute("PRAGMA busy_timeout = 0")
                connection.execute("PRAGMA journal_mode = DELETE")
        connection.close()

    def at_leisure(self, items: Iterator[T]) -> Iterator[T]:
        if self.write or self.value("PRAGMA journal_mode") == "wal":
            return items
        return yielding_to(lambda: bool(locks.holder(self.path)), items, self.close)

    def release(self) -> None:
        """Do nothing, since readers are never shut out."""

    def translate(self, failure: Exception) -> StoreError | None:
        if not isinstance(failure, sqlite3.DatabaseError):
            return None
        if failure.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:
            raise KeyboardInterrupt from None
        if failure.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return StoreError(
                f"{self.path} is locked by another program that is using it.",
                "Let it finish its transaction, then try again.",
            )
        if failure.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return damaged(self.path, str(failure))
        return disk_trouble(self.path, failure)

    def table(self, sql: str) -> pa.Table:
        with self._turn:
            return pa.concat_tables(map(pa.table, self.stream(sql)), promote_options="default")

    def stream(self, sql: str) -> Iterator[pa.RecordBatch]:
        cursor = self.connection.execute(sql)
        names = [column[0] for column in cursor.description]
        while True:
            rows = cursor.fetchmany(_STREAM_ROWS)
            columns = zip(*rows, strict=True) if rows else itertools.repeat(())
            yield pa.record_batch(list(map(_column, names, columns)), names)
            if len(rows) < _STREAM_ROWS:
                return

    def passing_table(self, columns: Sequence[str], parts: Iterable[Sequence[Ints]]) -> str:
        name, (key, *others) = f"temp.passing{next(_table_numbers)}", columns
        self.execute("PRAGMA query_only = OFF")  # it forbids even what is temporary
        self.execute(f"CREATE TABLE {name} ({key} INTEGER PRIMARY KEY, {', '.join(others)})")
        for part in parts:
            self.insert(name, dict(zip(columns, part, strict=True)))
        self.execute(f"PRAGMA query_only = {not self.write}")
        return name

    def user_query(self, sql: str) -> Iterator[pa.RecordBatch]:
        connection = self.connection
        # The first use of json_each counts as a write.
        connection.execute("SELECT count(*) FROM json_each('[]')")
        connection.set_authorizer(
            lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY
        )
        try:
            cursor = connection.execute(sql)
            if cursor.description is None:
                raise sqlite3.ProgrammingError("there is no query")
            yield from _typed_batches(cursor, self.close)
        except (sqlite3.Error, ValueError) as failure:
            if str(failure) == "interrupted":
                raise KeyboardInterrupt from None
            if getattr(failure, "sqlite_errorname", "").startswith("SQLITE_CORRUPT"):
                raise
            raise Error(f"The query failed: {failure}.", "Give a single SELECT.") from None

    def insert(self, table: str, columns: Mapping[str, Any]) -> None:
        """Insert many rows with each statement, since most of the cost is for the statement."""
        width, count = len(columns), len(next(iter(columns.values())))
        row, most = f"({', '.join('?' * width)})", _MOST_VALUES // width
        start = f"INSERT INTO {table} ({', '.join(columns)}) VALUES "
        with self._turn:
            for first in range(0, count, 100 * most):
                cells: list[object] = [None] * (width * min(100 * most, count - first))
                for n, column in enumerate(columns.values()):
                    cells[n::width] = column[first : first + 100 * most].tolist()
                for at in range(0, len(cells), most * width):
                    some = cells[at : at + most * width]
                    self.connection.execute(start + ", ".join([row] * (len(some) // width)), some)

    def insert_blocks(self, blocks: Mapping[str, Ints], bounds: Ints, palettes: Ints) -> None:
        self.insert("_blocks", {**blocks, "palette": _json_lists(bounds, palettes)})
        for shelf, slots in sqlite_members.by_shelf(blocks["id"], bounds, palettes):
            [text] = _json_lists(np.array([0, len(slots)], np.int32), slots).to_pylist()
            self.execute(sqlite_members.INSERT, [shelf, text])

    def delete_blocks(self, condition: str) -> None:
        self.execute(sqlite_members.deletion(condition))
        self.execute(f"DELETE FROM _blocks WHERE {condition}")

    def blocks_having(self, vertices: Ints) -> str:
        return f"SELECT block FROM _slots WHERE {sqlite_members.of_vertices(vertices.tolist())}"

    def copy_to(self, path: Path) -> None:
        with closing(sqlite3.connect(path.absolute().as_uri(), uri=True)) as copy:
            self.connection.backup(copy)

    def rewrite(self, forget: str) -> bool:
        self.execute("VACUUM")
        [(busy, _, _)] = self.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        if not busy:
            self.execute(forget)
        return not busy

    def cliques_with(self, run_id: int, sets: VertexSets, blocks: Ints | None) -> str:
        conditions = (sqlite_members.cliques_with(run_id, vertices) for vertices in sets)
        return f"_masks WHERE {' AND '.join(conditions)}"

    def scaled(self, whole: str, decimals: int) -> str:
        return f"{whole} / 1e{decimals}"

    def moment(self, ticks: str, decimals: int, axis: TimeAxis) -> str:
        second = 10**decimals
        fraction = f"(({ticks} % {second} + {second}) % {second})"
        whole = f"({ticks} - {fraction}) / {second}" if decimals else ticks
        text = f"strftime('%Y-%m-%dT%H:%M:%S', {whole}, 'unixepoch')"
        text += f" || '.' || substr({second} + {fraction}, 2)" if decimals else ""
        return text + (" || 'Z'" if axis.kind == "zoned" else "")


def _start_log(connection: sqlite3.Connection) -> None:
    """Change to WAL mode. That has to wait for the readers, of whom ours make way."""
    deadline = time.monotonic() + _READERS_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as failure:
            if failure.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(locks.RETRY)


def _json_lists(bounds: Ints, numbers: Ints) -> pa.StringArray:
    lists = pa.ListArray.from_arrays(bounds, pa.array(numbers).cast(pa.string()))
    return pc.binary_join_element_wise("[", pc.binary_join(lists, ","), "]", "")


def _column(name: str, values: Sequence[Any]) -> pa.Array:
    if name in ("members", "palette"):
        text = pc.ascii_trim(pa.array(values, pa.string()), "[]")
        return pc.split_pattern(text, ",").cast(pa.list_(pa.int32()))
    if name in ("name", "value", "cells", "headers"):
        return pa.array(values, pa.string())
    return pa.array(values, pa.int32() if name in ("u", "v") else pa.int64())


def _typed_batches(cursor: sqlite3.Cursor, done: Callable[[], None]) -> Iterator[pa.RecordBatch]:
    """Yield the rows once all have waited on disk, since SQLite types cells and not columns."""
    names = [column[0] for column in cursor.description]
    seen: list[set[type]] = [set() for _ in names]
    with tempfile.TemporaryFile() as spool:
        count = 0
        while (rows := cursor.fetchmany(_STREAM_ROWS)) or not count:
            columns = list(zip(*rows, strict=True)) or [()] * len(names)
            for kinds, values in zip(seen, columns, strict=True):
                kinds.update(map(type, values))
            pickle.dump(columns, spool)
            count += 1
        done()
        spool.seek(0)
        for _ in range(count):
            yield pa.record_batch(list(map(_common_type, seen, pickle.load(spool))), names)


def _common_type(kinds: set[type], values: Sequence[Any]) -> pa.Array:
    kinds = kinds - {type(None)}
    if kinds <= {int}:
        return pa.array(values, pa.int64())
    if kinds == {bytes}:
        return pa.array(values, pa.binary())
    convert, kind = (float, pa.float64()) if kinds <= {int, float} else (str, pa.string())
    return pa.array([None if value is None else convert(value) for value in values], kind)
