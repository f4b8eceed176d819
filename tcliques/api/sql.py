"""Read-only SQL on a store's public views."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from tcliques.core.errors import UsageError
from tcliques.core.scratch import Scratch, is_utf8
from tcliques.store import migration, opening


def sql_batches(path: Path, text: str) -> Iterator[pa.RecordBatch]:
    if not is_utf8(text):
        raise UsageError("The query is not UTF-8.", "Check the encoding of its source.")
    with Scratch() as scratch, opening.reading(path, scratch) as database:
        migration.read_as_current(database)
        yield from database.user_query(text)
