"""Giving a store's vertices attributes from a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from tcliques.contacts.address_book import as_stored
from tcliques.notices import observer
from tcliques.notices.errors import InputError, UsageError
from tcliques.notices.number_text import counted
from tcliques.options.reading import ReadOptions
from tcliques.reading.bad_rows import quoted
from tcliques.reading.doubts import Doubts, parse_accepted
from tcliques.reading.shapes.name_doubts import two_values
from tcliques.reading.text.undecoded import unknown_encoding
from tcliques.reading.vertex_table import VertexTable, read_vertex_table
from tcliques.store import opening
from tcliques.store.attributes import write_attributes
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools import buffers
from tcliques.tools.buffers import UNDECODED, UNKNOWN
from tcliques.tools.scratch import Scratch, is_utf8

_SHOWN = 5


def annotate(
    path: Path,
    source: object,
    columns: str | Sequence[str] | None,
    reading: ReadOptions,
) -> None:
    if not opening.exists(path):
        raise opening.missing(path)
    table = read_vertex_table(source, reading.delimiter, reading.encoding, reading.sheet)
    with Scratch() as scratch, opening.writing(path, "annotate", scratch) as open_database:
        graph = StoredGraph(open_database())
        numbers = {name: n for n, name in enumerate(graph.names.to_pylist())}
        doubts = Doubts(parse_accepted(reading.accept) | {*graph.outline.accepted})
        table = _with_stored_addresses(table, graph.names)
        names, rows = _header_and_rows(table, columns, numbers)
        held = {name: values.to_pylist() for name, values in graph.attributes.items()}
        values, warnings = {}, []
        if strangers := list(dict.fromkeys(row[0] for _, row in rows if row[0] not in numbers)):
            if len(strangers) == len({row[0] for _, row in rows}):
                raise InputError(
                    f"No name in the first column of {table.name} is a vertex: {_some(strangers)}.",
                    "Put the vertices first, spelled as `tcliques query --by vertex` lists them.",
                )
            warnings.append(
                f"{counted(len(strangers), 'name')} matched no vertex: {_some(strangers)}."
            )
        for column, name in enumerate(names, 1):
            if name != "_":
                given = _values(table, rows, column, name, numbers, doubts)
                values[name] = _joined(name, given, held.get(name), numbers, warnings)
        with graph.database.transaction():
            write_attributes(graph.database, values)
    listener = observer.current()
    for text in warnings:
        listener.warning(text)
    for name, each in values.items():
        listener.notice(
            f"{len(each) - each.null_count:,} of {len(each):,} vertices have a value for "
            f"{quoted(name)}: {_some(sorted(each.unique().drop_null().to_pylist()))}."
        )


def _with_stored_addresses(table: VertexTable, vertices: pa.StringArray) -> VertexTable:
    names = as_stored(buffers.texts(["".join(row[:1]) for _, row in table.rows]), vertices)
    rows = zip(table.rows, names.to_pylist(), strict=True)
    return replace(table, rows=[(place, [name, *row[1:]]) for (place, row), name in rows])


def _some(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - _SHOWN:,} more" if len(texts) > _SHOWN else ""
    return ", ".join(map(quoted, texts[:_SHOWN])) + more


def _header_and_rows(
    table: VertexTable, columns: str | Sequence[str] | None, numbers: dict[str, int]
) -> tuple[list[str], list[tuple[str, list[str]]]]:
    """Return the names of the columns after the first, and the rows of data."""
    if not table.rows or max(len(row) for _, row in table.rows) < 2:
        raise InputError(
            f"{table.name} has no rows with a vertex and a value.",
            "If it has, give the separator with `--delimiter`.",
        )
    (place, first), rows = table.rows[0], table.rows
    _check_decoded(table, place, first if columns is None else first[:1])
    headed = table.headed or first[0] not in numbers
    if columns is None and not headed:
        example = ",".join(["vertex", *(f"name{n}" for n in range(1, len(first)))])
        raise InputError(
            f"{table.name} has no header: {place} starts with the vertex {quoted(first[0])}.",
            f"Name its columns, as in `--columns {example}`.",
        )
    given = (
        first if columns is None else columns.split(",") if isinstance(columns, str) else columns
    )
    names = [str(name).strip() or "_" for name in given[1:]]
    used = [name for name in names if name != "_"]
    if not used or len(set(used)) < len(used) or any("=" in n or not is_utf8(n) for n in used):
        raise UsageError(
            f"The attributes of {table.name} cannot be called {_some(names)}.",
            "Name each once and without =, as in `--columns vertex,role`. _ skips a column.",
        )
    rows = rows[1:] if table.headed or columns is None else rows
    for place, row in rows if columns is None else ():
        if any(row[len(first) :]):
            raise InputError(
                f"{table.name}, {place}: the row has more cells than the header.",
                "Put quotes around a cell that holds the separator.",
            )
    for place, row in rows:
        cells = zip(["vertex", *names], row, strict=False)
        _check_decoded(table, place, [cell for name, cell in cells if name != "_"])
    return names, rows


def _check_decoded(table: VertexTable, place: str, cells: Sequence[str]) -> None:
    for cell in cells:
        if UNDECODED in cell:
            raise unknown_encoding(f"{table.name}, {place}", cell)


def _values(
    table: VertexTable,
    rows: list[tuple[str, list[str]]],
    column: int,
    name: str,
    numbers: dict[str, int],
    doubts: Doubts,
) -> dict[str, str]:
    """By vertex. Of two values for one vertex, the first is kept."""
    found: dict[str, str] = {}
    for place, row in rows:
        value = row[column] if column < len(row) else ""
        if UNKNOWN in value:
            raise InputError(
                f"{table.name}, {place}: {quoted(name)} is {quoted(value)}, and not text.",
                "Convert that column to text, or skip it with a _ in `--columns`.",
            )
        if value and row[0] in numbers and found.setdefault(row[0], value) != value:
            doubts.stop_at(two_values(name, row[0], found[row[0]], value), f"{table.name}, {place}")
    return found


def _joined(
    name: str,
    given: dict[str, str],
    held: list[str | None] | None,
    numbers: dict[str, int],
    warnings: list[str],
) -> pa.StringArray:
    """The values that are given take the place of those that are stored."""
    values = held or [None] * len(numbers)
    changed = [
        vertex for vertex, value in given.items() if values[numbers[vertex]] not in (None, value)
    ]
    if changed:
        warnings.append(
            f"The stored {quoted(name)} conflicted with the new one, and was replaced, "
            f"for {_some(changed)}."
        )
    for vertex, value in given.items():
        values[numbers[vertex]] = value
    return pa.array(values, pa.string())
