"""Reads a table with a row for each vertex: its name, and then the values of its attributes."""

from __future__ import annotations

import os
import unicodedata
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from tcliques.notices.errors import InputError, UsageError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.sources.byte_stream import ByteStream
from tcliques.reading.sources.encodings import LineBuffer, checked_encoding, text_lines
from tcliques.reading.sources.tables import as_table
from tcliques.reading.sources.typed_values import ERROR_MARK, as_names, value_text
from tcliques.reading.text.dialects import NAMES, Dialect, checked_delimiter, is_idle
from tcliques.reading.text.undecoded import unknown_encoding


@dataclass(frozen=True)
class VertexTable:
    """`rows` are trimmed and composed text, each with its place. The first may be a header."""

    name: str
    rows: list[tuple[str, list[str]]]
    headed: bool = False  # whether it surely is


def read_vertex_table(
    source: Any, delimiter: str | None, encoding: str | None, sheet: str | int | None = None
) -> VertexTable:
    if isinstance(source, str | os.PathLike):
        stream = ByteStream(os.fsdecode(source), checked_encoding(encoding), sheet=sheet)
        with closing(stream):
            data = b"".join(stream.chunks)
        if not stream.parquet:
            return _from_text(stream, data, stream.delimiter or checked_delimiter(delimiter))
        import pyarrow.parquet as pq

        try:
            source = pq.read_table(pa.BufferReader(data), page_checksum_verification=True)
        except (pa.ArrowException, OSError):
            raise InputError(
                f"{stream.name} is a damaged Parquet file.", "Export it again."
            ) from None
    elif sheet is not None:
        raise UsageError("Only a workbook has sheets.", "Drop `--sheet`.")
    if table := as_table(source):
        if table.undirected:
            raise UsageError(
                "A graph is read as a table of its edges, so it gives no attributes of vertices.",
                'Give those as rows, as in G.nodes(data="role") with `--columns vertex,role`.',
            )
        width = len(table.header or table.sample)
        rows = [
            list(row)
            for batch in table.batches(list(range(width)))
            for row in zip(*(_texts(column) for column in batch), strict=True)
        ]
        header = [("its header", list(table.header))] if table.header else []
        return VertexTable(table.name, header + _numbered(rows), bool(header))
    try:
        rows = [[_clean(value_text(cell)) for cell in row] for row in source]
    except TypeError:
        raise UsageError("These are not attributes.", "Give a path, a table or rows.") from None
    return VertexTable("the given rows", _numbered(rows))


def _texts(column: pa.Array) -> list[str]:
    whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return list(as_names(whole).to_pylist())


def _clean(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).strip()


def _numbered(rows: list[list[str]]) -> list[tuple[str, list[str]]]:
    return [(f"row {n}", row) for n, row in enumerate(rows, 1)]


def _from_text(stream: ByteStream, data: bytes, delimiter: str | None) -> VertexTable:
    lines = text_lines(LineBuffer().feed(data, final=True))
    some = [line for line in lines if not is_idle(line)][:50]

    def merit(mark: str) -> tuple[bool, int]:
        widths = [len(cells) for cells, _, _ in Dialect(mark).records(some, True)]
        return mark != " " and min(widths, default=0) > 1, sum(width > 1 for width in widths)

    rows = []
    for cells, line, _ in Dialect(delimiter or max(NAMES, key=merit)).records(lines, True):
        place = f"line {stream.row_of(line + 1)}"
        if not cells:
            cause = f"{stream.name}, {place}: {quoted(lines[line])} has a quote that is not closed."
            raise InputError(cause, "Close it.")
        if "\0" in lines[line]:
            raise unknown_encoding(f"{stream.name}, {place}", lines[line])
        if not is_idle(lines[line]):
            rows.append((place, list(map(_sheet_cell if stream.form else _clean, cells))))
    return VertexTable(stream.name, rows)


def _sheet_cell(cell: str) -> str:
    """A spreadsheet's error gives no value, and text that was wrapped is one line."""
    return "" if cell.startswith(ERROR_MARK) else _clean(cell.replace("\n", " "))
