"""Keeping the names of a table's columns apart, though an attribute may have any name.

Our own columns always keep theirs. An attribute that would take one gets the ending `_value`.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TypeVar

import pyarrow as pa

Rows = TypeVar("Rows", pa.Table, pa.RecordBatch)
# An attribute never has one of these names, even in a table that lacks them.
_RESERVED = {"id", "start_time", "end_time", "duration", "size", "members", "vertex", "cliques"}
_RESERVED |= {"first_contact", "last_contact", "contacts"}


def _free_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_value"
    return name


def with_attributes(
    before: dict[str, pa.Array], values: Mapping[str, pa.Array], after: dict[str, pa.Array]
) -> dict[str, pa.Array]:
    """Return the columns with one for each attribute between them."""
    ours, columns = {*_RESERVED, *before, *after}, dict(before)
    for name, column in values.items():
        columns[_free_name(name, {*ours, *values, *columns}) if name in ours else name] = column
    return columns | after


def with_cells(ours: dict[str, pa.Array], cells: dict[str, pa.Array]) -> dict[str, pa.Array]:
    """Return our columns, and after them those of the input under their headers."""
    taken = {*ours, *cells}
    return ours | {_free_name(name, taken) if name in ours else name: cells[name] for name in cells}


def with_column(rows: Rows, name: str, values: pa.Array, at: int | None = None) -> Rows:
    """Add a column of our own at a position, or at the end.

    >>> with_column(pa.table({"p": ["nurse"]}), "p", pa.array([0.5])).column_names
    ['p_value', 'p']
    """
    names = rows.schema.names
    if name in names:
        place = names.index(name)
        renamed = rows.schema.field(place).with_name(_free_name(name, names))
        rows = rows.set_column(place, renamed, rows[place])
    return rows.add_column(len(names) if at is None else at, name, values)
