"""Rows as plain tables of SQLite. Such a file is no store."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

import pyarrow as pa

from tcliques.notices.errors import Error
from tcliques.output.text.jsontext import json_text
from tcliques.output.text.value_text import is_list, value_text


def write_sqlite(
    path: Path,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    about: Sequence[tuple[str, str, str]],
    behind: pa.Table | None,
) -> None:
    """Write the tables `result` and `about`, and `rows` if there are any `behind` the result."""
    try:
        with closing(sqlite3.connect(path)) as database, database:
            _add(database, "result", schema, batches)
            database.execute("CREATE TABLE about (topic TEXT, note TEXT, unit TEXT)")
            database.executemany("INSERT INTO about VALUES (?, ?, nullif(?, ''))", about)
            if behind is not None:
                _add(database, "rows", behind.schema, behind.to_batches())
    except sqlite3.Error as error:
        raise Error(f"Cannot write {path.name}: {error}.", "Write .csv or .parquet.") from error


def _add(
    database: sqlite3.Connection, table: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> None:
    columns = (f"""\"{field.name.replace('"', '""')}\" {_type(field.type)}""" for field in schema)
    database.execute(f"CREATE TABLE {table} ({', '.join(columns)})")
    insert = f"INSERT INTO {table} VALUES ({', '.join('?' * len(schema))})"
    for batch in batches:
        values = (_plain(column).to_pylist() for column in batch.columns)
        database.executemany(insert, zip(*values, strict=True))


def _type(kind: pa.DataType) -> str:
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return "INTEGER"
    return "REAL" if pa.types.is_floating(kind) or pa.types.is_decimal(kind) else "TEXT"


def _plain(column: pa.Array) -> pa.Array:
    if is_list(column.type):
        return json_text(column)
    is_spelled = pa.types.is_temporal(column.type) or pa.types.is_decimal(column.type)
    return value_text(column) if is_spelled else column
