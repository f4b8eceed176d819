"""The five streamed output formats."""

from __future__ import annotations

from typing import BinaryIO

import pyarrow as pa

from tcliques.notices.errors import UsageError
from tcliques.notices.observer import SILENT, Observer
from tcliques.output.text.delimited import DelimitedWriter
from tcliques.output.text.jsontext import JsonColumn, object_keys, object_pieces
from tcliques.output.text.rows import TEXT, Pieces
from tcliques.output.text.writer import Writer

__all__ = ["FORMATS", "Writer", "open_writer"]

FORMATS = ("table", "csv", "tsv", "json", "jsonl")


def open_writer(
    format: str,
    schema: pa.Schema,
    stream: BinaryIO,
    *,
    guard_formulas: bool = True,
    observer: Observer = SILENT,
) -> Writer:
    """Return a context manager that writes batches to `stream`, and leaves it open.

    >>> import io
    >>> batch = pa.record_batch({"size": [2], "members": [["a", "b"]]})
    >>> with open_writer("jsonl", batch.schema, stream := io.BytesIO()) as writer:
    ...     writer.write(batch)
    >>> print(stream.getvalue().decode(), end="")
    {"size": 2, "members": ["a", "b"]}
    """
    if format == "table":
        from tcliques.output.terminal.table import TableWriter

        return TableWriter(schema, stream)
    if format in ("csv", "tsv"):
        delimiter = "," if format == "csv" else "\t"
        return DelimitedWriter(schema, stream, delimiter, guard_formulas, observer)
    if format == "json":
        return JsonArrayWriter(schema, stream)
    if format == "jsonl":
        return JsonLinesWriter(schema, stream)
    raise UsageError(f"There is no format {format!r}.", f"Choose from {', '.join(FORMATS)}.")


class JsonLinesWriter(Writer):
    """A writer of one JSON object a line."""

    def __init__(self, schema: pa.Schema, stream: BinaryIO) -> None:
        super().__init__(stream)
        self._keys = object_keys(schema.names)
        self._columns = [JsonColumn() for _ in schema]

    def _body(self, batch: pa.RecordBatch) -> Pieces:
        return [*self._objects(batch), "\n"]

    def _objects(self, batch: pa.RecordBatch) -> Pieces:
        values = [
            column.pieces(data) for column, data in zip(self._columns, batch.columns, strict=True)
        ]
        return object_pieces(self._keys, values)


class JsonArrayWriter(JsonLinesWriter):
    """A writer of one JSON array, with an object a line.

    A row cannot know whether a comma follows it, so its line stays open until the next one. On a
    terminal the progress bar would erase that line, so there the commas lead.
    """

    def _body(self, batch: pa.RecordBatch) -> Pieces:
        before, after = (", ", "\n") if self._terminal else (",\n", "")
        if self.rows:
            return [before, *self._objects(batch), after]
        openings = pa.array(["[" + before[1:], *[before] * (len(batch) - 1)], TEXT)
        return [openings, *self._objects(batch), after]

    def _footer(self) -> str:
        if not self.rows:
            return "[]\n"
        return "]\n" if self._terminal else "\n]\n"
