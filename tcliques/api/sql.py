"""Read-only SQL on a store's public views."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from tcliques.notices import observer
from tcliques.notices.errors import UsageError
from tcliques.store import opening
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.scratch import Scratch, is_utf8

_IN_UTC = (
    "The views give times in UTC, but their type has no zone, so no Z marks them. To get the mark, "
    "which you need to load such rows again, select t AT TIME ZONE 'UTC' in place of t."
)


def sql_batches(path: Path, text: str) -> Iterator[pa.RecordBatch]:
    if not is_utf8(text):
        raise UsageError("The query is not UTF-8.", "Check the encoding of its source.")
    with Scratch() as scratch, opening.reading(path, scratch) as database:
        graph = StoredGraph(database)
        in_utc = not graph.empty and graph.outline.axis.in_a_zone
        batches = database.user_query(text)
        first = next(batches)
        if in_utc and any(map(_lacks_its_zone, first.schema.types)):
            observer.current().notice(_IN_UTC)
        yield first
        yield from batches


def _lacks_its_zone(kind: pa.DataType) -> bool:
    if pa.types.is_nested(kind):
        return any(_lacks_its_zone(kind.field(n).type) for n in range(kind.num_fields))
    return pa.types.is_timestamp(kind) and kind.tz is None
