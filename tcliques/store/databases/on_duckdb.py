"""The store in a DuckDB file."""

from __future__ import annotations

import itertools
import os
import shutil
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
import numpy as np
import pyarrow as pa

from tcliques.notices import observer
from tcliques.notices.errors import Error, StoreError
from tcliques.store.databases import duckdb_members, locks, sidecars
from tcliques.store.databases.database import Database, damaged, disk_trouble, drafting
from tcliques.store.databases.duckdb_drafts import draft_for
from tcliques.store.databases.duckdb_results import faithful_batches
from tcliques.tools import system
from tcliques.tools.permissions import copy_permissions, create_like
from tcliques.tools.scratch import Scratch

if TYPE_CHECKING:
    from tcliques.store.databases.database import VertexSets
    from tcliques.time.timeaxis import TimeAxis
    from tcliques.tools.arrays import Ints

# DuckDB marks new files as its own version unless told otherwise, which shuts out older clients.
_STORAGE_VERSION = "v1.3.0"
_STREAM_ROWS = 1 << 16
_SIGNS_OF_A_LOCK = (
    "set lock",
    "file handle conflict",
    "already open in",
    "another process",
    "Sharing violation",
)
_aliases = itertools.count()


class DuckDB(Database):
    """A file that is attached to the job's one DuckDB instance, so that they share its memory."""

    # Five row groups. The last one of an insert is seldom full. Where two such lie close
    # together, a checkpoint merges them, and writes all that lie between them a second time.
    batch_rows = 5 * 122_880

    greatest, least, divided_by = "greatest", "least", "//"
    # Ids rise as rows are inserted, and DuckDB keeps that order without sorting.
    in_id_order = ""
    plain_text = "TEXT USING COMPRESSION uncompressed"
    numbers_in = "SELECT unnest(CAST({} AS BIGINT[]))"
    is_empty_block = "id NOT IN (SELECT block FROM _masks WHERE block BETWEEN {low} AND {high})"
    clique_tables = (
        # Compressing is most of the cost of writing. Runs of equal values are the cheapest kind.
        """CREATE TABLE _masks (run_id INTEGER USING COMPRESSION rle, id BIGINT, start_step BIGINT,
            end_step BIGINT USING COMPRESSION rle, size INTEGER, block BIGINT USING COMPRESSION rle,
            mask BIGINT USING COMPRESSION uncompressed)""",
        """CREATE TABLE _blocks (id BIGINT, run_id INTEGER, first_id BIGINT, last_id BIGINT,
            palette INTEGER[] USING COMPRESSION uncompressed)""",
    )
    # The list of all names must be joined last, outside the subquery, where it is shared by all
    # rows. As part of another join, or in list_select, it is copied for each row.
    _ALL_NAMES = "(SELECT list(name ORDER BY id) AS names FROM _vertices)"
    clique_rows = f"""(SELECT run_id, id, start_step, end_step, size,
        list_filter(palette, lambda m, slot: (mask >> least(slot - 1, 62)) & 1 = 1) AS numbers
        FROM _masks JOIN (SELECT id AS block, palette FROM _blocks) USING (block)), {_ALL_NAMES}"""
    member_names = "list_sort(list_transform(numbers, lambda m: names[m + 1]))"
    member_view = """SELECT run_id, _masks.id AS clique_id, name AS vertex
        FROM _masks JOIN (
            SELECT id AS block, unnest(palette) AS member, unnest(range(len(palette))) AS slot
            FROM _blocks) USING (block)
        JOIN _vertices ON _vertices.id = member WHERE (mask >> least(slot, 62)) & 1 = 1"""
    exact_weight = """CAST(weight_whole AS DECIMAL(38, 18))
        + CAST(weight_fraction AS DECIMAL(18, 0)) * 0.000000000000000001"""

    def __init__(self, path: Path, write: bool, scratch: Scratch, new: bool = False) -> None:
        super().__init__(path, write)
        self._scratch = scratch
        self._new = new
        self._reading = threading.Lock()  # keeps the file attached under `committed_table`
        self._alias = f"store{next(_aliases) or ''}"

    def _connect(self) -> duckdb.DuckDBPyConnection:
        options = ["TYPE duckdb"]
        options += [] if self.write else ["READ_ONLY"]
        options += [f"STORAGE_VERSION '{_STORAGE_VERSION}'"] if self._new else []
        literal = self._scratch.spelled(self.file).replace("'", "''")  # ATTACH binds nothing
        connection = self._scratch.duckdb.cursor()
        if self.write:  # it wins on our columns anyway, and trying the others takes time
            connection.execute("SET force_compression = 'bitpacking'")
        deadline = time.monotonic() + locks.PATIENCE
        while True:
            try:
                connection.execute(f"ATTACH '{literal}' AS {self._alias} ({', '.join(options)})")
                return self._use(connection)
            except (duckdb.Error, UnicodeDecodeError) as failure:
                text = _message(failure)
                if not any(sign in text for sign in _SIGNS_OF_A_LOCK):
                    raise
                if time.monotonic() > deadline and not self.keep_waiting():
                    raise self._locked() from None
                time.sleep(locks.RETRY)

    def _use(self, connection: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
        return connection.execute(f"SET enable_progress_bar = false; USE {self._alias}")

    def _locked(self) -> StoreError:
        holder = None if self.write else locks.holder(self.path)
        return StoreError(
            f"{self.path} is locked by {holder or 'another program, or a query still being read'}: "
            "DuckDB lets nothing else open a file while it is written to.",
            "Wait for it to finish. To query while a run writes, use an SQLite store, such as "
            "`--db` tcliques.sqlite.",
        )

    def _disconnect(self, connection: duckdb.DuckDBPyConnection) -> None:
        # What is committed is in the log, even if moving it into the file fails now.
        with self._reading, suppress(duckdb.Error):
            connection.execute(f"USE memory; DETACH {self._alias}")
        connection.close()
        if self.write:
            sidecars.remove_if_empty(sidecars.duckdb_log(self.file))

    def _begin(self) -> None:
        super()._begin()
        # DuckDB would make its log with the usual mode, and removes it at each checkpoint.
        create_like(self.file, sidecars.duckdb_log(self.file))

    def release(self) -> None:
        self.close()

    def forget_written(self) -> None:
        with self._turn, self._reading:
            self._scratch.drop_buffers()

    def translate(self, failure: Exception) -> StoreError | None:
        kinds = (
            duckdb.IOException,
            duckdb.FatalException,
            duckdb.TransactionException,
            duckdb.SerializationException,
            duckdb.DataError,
        )
        if _is_damage(failure):
            return damaged(self.path, "a part of it does not match its checksum")
        if isinstance(failure, UnicodeDecodeError) and b" Error: " in failure.object[:40]:
            return disk_trouble(self.path, OSError(_message(failure)))
        return disk_trouble(self.path, failure) if isinstance(failure, kinds) else None

    def table(self, sql: str) -> pa.Table:
        with self._turn:
            return self.connection.sql(sql).to_arrow_table()

    def committed_table(self, sql: str) -> pa.Table:
        with self._reading:
            if self._connection is not None and self._writing_thread != threading.get_ident():
                with self._use(self._scratch.duckdb.cursor()) as cursor:
                    return cursor.sql(sql).to_arrow_table()
        return self.table(sql)

    def stream(self, sql: str) -> Iterator[pa.RecordBatch]:
        with self._use(self.connection.cursor()) as cursor:
            yield from cursor.sql(sql).to_arrow_reader(_STREAM_ROWS)

    def passing_table(self, columns: Sequence[str], parts: Iterable[Sequence[Ints]]) -> str:
        name = _passing_name()
        self.execute(f"CREATE TABLE {name} ({', '.join(f'{each} BIGINT' for each in columns)})")
        for part in parts:
            self.insert(name, dict(zip(columns, part, strict=True)))
        return name

    def user_query(self, sql: str) -> Iterator[pa.RecordBatch]:
        connection = self.connection
        with suppress(duckdb.Error):  # without its ICU extension DuckDB knows only UTC anyway
            connection.execute("SET TimeZone = 'UTC'")
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            statements = connection.extract_statements(sql)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise Error("Only one query that reads is allowed.", "Give a single SELECT.")
            yield from faithful_batches(connection.sql(statements[0]), _STREAM_ROWS)
        except (duckdb.Error, OSError, pa.ArrowException) as failure:
            if _is_damage(failure):
                raise
            raise Error(f"The query failed: {failure}") from None

    def insert(self, table: str, columns: Mapping[str, Any]) -> None:
        with self._turn:
            # A registered table would stay in memory until the transaction ends.
            in_order = {name: columns[name] for name in self.connection.table(table).columns}
            self.connection.from_arrow(pa.table(in_order)).insert_into(table)

    def insert_blocks(self, blocks: Mapping[str, Ints], bounds: Ints, palettes: Ints) -> None:
        self.insert("_blocks", {**blocks, "palette": pa.ListArray.from_arrays(bounds, palettes)})

    def delete_blocks(self, condition: str) -> None:
        self.execute(f"DELETE FROM _blocks WHERE {condition}")

    def blocks_having(self, vertices: Ints) -> str:
        return f"""SELECT id FROM (SELECT id, unnest(palette) AS member FROM _blocks)
            WHERE member IN ({self.numbers(vertices)})"""

    def copy_to(self, path: Path) -> None:
        # The log comes first, since closing the file lets go of our lock on it.
        with suppress(FileNotFoundError):
            shutil.copyfile(sidecars.duckdb_log(self.file), sidecars.duckdb_log(path))
        shutil.copyfile(self.file, path)

    def check_rewrite(self) -> None:
        circular = """SELECT table_name FROM duckdb_constraints() WHERE database_name = ?
            AND constraint_type = 'FOREIGN KEY' AND referenced_table = table_name"""
        if table := self.value(circular, [self._alias]):
            raise StoreError(
                f"This would write {self.path} anew, but DuckDB cannot copy your table {table!r}, "
                "which has a foreign key to itself. Nothing was changed.",
                "Move that table to another database, or make it again without the key.",
            )
        with draft_for(self.file):
            pass

    def rewrite(self, forget: str) -> bool:
        """Copy what is live to a new file, and put that in this one's place."""
        path = self.file.resolve()
        with self._turn, draft_for(path) as draft, drafting(self.path, draft):
            self.execute("CHECKPOINT")  # no log may be left, to be replayed into the new file
            self._write_draft(draft, forget)
            copy_permissions(path, draft)
            links = path.stat().st_nlink
            self.close()
            replaced = system.replace_when_free(draft, path, locks.PATIENCE)
        if replaced and links > 1:
            observer.current().warning(
                f"{self.path} had another name, as a hard link. That is now a file of its own, "
                "which may still hold what was dropped. Delete it, or link it again."
            )
        return replaced

    def _write_draft(self, draft: Path, forget: str) -> None:
        alias, literal = f"draft{next(_aliases)}", self._scratch.spelled(draft).replace("'", "''")
        options = f"TYPE duckdb, STORAGE_VERSION '{_STORAGE_VERSION}'"
        self.execute(f"ATTACH '{literal}' AS {alias} ({options})")
        try:
            self.execute(f"COPY FROM DATABASE {self._alias} TO {alias}")
            self.execute(f"USE {alias}; {forget}; CHECKPOINT")
        except (duckdb.IntegrityError, duckdb.ProgrammingError) as failure:
            raise StoreError(
                f"{self.path} still holds the bytes of what was dropped, since DuckDB cannot copy "
                f"something that you added to it: {str(failure).splitlines()[0].rstrip('.')}.",
                "Move that to another database, then run the same command again.",
            ) from failure
        finally:
            with suppress(duckdb.Error):
                self.execute(f"USE {self._alias}; DETACH {alias}")

    def blocks_with(self, run_id: int, sets: VertexSets) -> Ints | None:
        if not (condition := duckdb_members.palette_condition(sets)):
            return None
        with self._scratch.few_buffers():
            found = self.table(f"SELECT id FROM _blocks WHERE run_id = {run_id} AND {condition}")
        ids: Ints = found["id"].to_numpy()
        return np.sort(ids)

    def cliques_with(self, run_id: int, sets: VertexSets, blocks: Ints | None) -> str:
        among = f"run_id = {run_id}"
        if blocks is not None:
            among = f"id IN (SELECT id FROM {self.passing_table(['id'], [[blocks]])})"
        bits = _passing_name()
        self.execute(f"CREATE TABLE {bits} AS {duckdb_members.bits_query(sets, among)}")
        return duckdb_members.masks_with(bits, sets)

    def scaled(self, whole: str, decimals: int) -> str:
        return f"CAST({whole} AS DECIMAL(19, 0)) * 0.{'1'.zfill(decimals)}"

    def moment(self, ticks: str, decimals: int, axis: TimeAxis) -> str:
        if decimals > 6:
            return f"make_timestamp_ns({ticks} * {10 ** (9 - decimals)})"
        return f"make_timestamp({ticks} * {10 ** (6 - decimals)})"


def _passing_name() -> str:
    """Name a new table in memory. Other cursors would not see a temporary table."""
    return f"memory.passing{next(_aliases)}"


def _is_damage(failure: Exception) -> bool:
    return not isinstance(failure, Error) and "Corrupt database file" in _message(failure)


def _message(failure: Exception) -> str:
    """Return the message, which DuckDB fails to decode if it names a path that is not UTF-8."""
    return os.fsdecode(failure.object) if isinstance(failure, UnicodeDecodeError) else str(failure)
