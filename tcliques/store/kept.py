"""The kept rows of a store.

`_kept` has a line for each part of each row. The row's cells are a JSON object, which stands at
only one of the parts that start at the same time. `_deliveries` has the sources' names and headers.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from pathlib import PurePath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.kept import (
    LINE_BITS,
    Delivery,
    KeptCells,
    KeptParts,
    headers_of,
    identity_of,
    row_numbers,
)
from tcliques.graph.outline import Outline
from tcliques.output.text.jsontext import json_text
from tcliques.store import schema
from tcliques.store.databases.database import MOST_LISTED, Database
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask, group_starts
from tcliques.tools.blanking import BLANK
from tcliques.tools.row_index import RowIndex
from tcliques.tools.threads import prefetched

_UNNAMED = ("standard input", "the table", "the given rows")
_LINE = (1 << LINE_BITS) - 1
_AT_ONCE = 1 << 16  # rows


class StoredKept:
    """A store's `KeptSource`. Changes must be made inside a transaction."""

    def __init__(self, database: Database, outline: Outline) -> None:
        self._database, self._identity = database, schema.kept_columns(outline)

    @cached_property
    def deliveries(self) -> dict[int, Delivery]:
        rows = self._database.execute("SELECT id, name, headers FROM _deliveries ORDER BY id")
        return {
            number: Delivery(name, tuple(json.loads(headers))) for number, name, headers in rows
        }

    def parts(self, first: int, last: int, among: Ints) -> Iterator[tuple[list[Ints], Ints]]:
        query = f"""SELECT delivery, line, {", ".join(self._identity)} FROM _kept
            WHERE t BETWEEN {first} AND {last}{_among("u", among)}"""
        for batch in self._database.stream(query):
            delivery, line, *identity = map(buffers.to_ints, batch.columns)
            yield identity, row_numbers(delivery, line)

    def cells(self, first: int, last: int, rows: Ints) -> tuple[Ints, pa.Table]:
        query = f"""SELECT delivery, line, cells FROM _kept WHERE t BETWEEN {first} AND {last}
            AND cells IS NOT NULL{_among("line", rows & _LINE)}"""
        numbers, tables, headers = [rows[:0]], [], headers_of(self)
        for batch in self._database.stream(query):
            found = row_numbers(buffers.to_ints(batch[0]), buffers.to_ints(batch[1]))
            if (wanted := np.isin(found, rows)).any():
                numbers.append(found[wanted])
                tables.append(_parsed(buffers.pick(batch[2], wanted), headers))
        return np.concatenate(numbers), pa.concat_tables(tables or [_schema(headers).empty_table()])

    def add(self, kept: KeptParts) -> int:
        """Store the parts, and return how many of their rows are new or have gained cells."""
        return self._add(kept, _as_objects(kept.cells))

    def add_all(self, batches: Iterator[KeptParts], threads: int) -> Iterator[int]:
        """Yield what `add` returns for each batch. The next one is made ready meanwhile."""
        ready = ((kept, _as_objects(kept.cells)) for kept in batches)
        for kept, objects in prefetched(ready, threads):
            yield self._add(kept, objects)

    def _add(self, kept: KeptParts, objects: pa.StringArray) -> int:
        if not len(kept.parts):
            return 0
        cells = kept.cells
        kept, objects = self._merged(kept, objects)
        if not len(kept.parts):
            return 0
        bears = group_starts(kept.origin, kept.parts.t)
        if len(kept.origin) != len(objects) or not bears.all():
            objects = buffers.pick(objects, kept.origin)
            objects = objects if bears.all() else pc.if_else(bears, objects, None)
        columns = dict(zip(self._identity, identity_of(kept.parts), strict=True))
        columns["delivery"] = np.full(len(objects), self._number_of(cells.delivery), np.int32)
        self._database.insert(
            "_kept", columns | {"line": cells.lines[kept.origin], "cells": objects}
        )
        return int(group_starts(kept.origin).sum())

    def _number_of(self, delivery: Delivery) -> int:
        for number, known in self.deliveries.items():
            if known is delivery:
                return number
        number = max(self.deliveries, default=0) + 1
        values = number, delivery.name, json.dumps(delivery.headers)
        self._database.execute("INSERT INTO _deliveries VALUES (?, ?, ?)", values)
        self.deliveries[number] = delivery
        return number

    def _merged(self, kept: KeptParts, objects: pa.StringArray) -> tuple[KeptParts, pa.StringArray]:
        """Leave out the rows that are stored, or take their place if there are more cells.

        A row is stored if a file of its name has the same parts at that line, and no other cells.
        """
        origin, rows, stored = self._namesakes(kept)
        if not len(origin):
            return kept, objects
        known = buffers.to_mask(pc.equal(buffers.pick(objects, origin), stored))
        passed, fuller, replaced = origin[known].tolist(), {}, []
        for at in np.flatnonzero(~known & ~np.isin(origin, passed)).tolist():
            old, new = _cells_in(stored[at].as_py()), _cells_in(objects[origin[at]].as_py())
            if new.items() <= old.items():
                passed.append(origin[at])
            elif all(old[header] == new[header] for header in old.keys() & new.keys()):
                fuller[int(origin[at])] = json.dumps(old | new, ensure_ascii=False)
                replaced.append(rows[at])
        if fuller:
            self._delete(np.array(replaced))
            places = np.arange(len(objects))
            places[list(fuller)] = len(objects) + np.arange(len(fuller))
            objects = buffers.pick(
                pa.concat_arrays([objects, buffers.texts([*fuller.values()])]), places
            )
        return kept.take(np.flatnonzero(~np.isin(kept.origin, passed))), objects

    def _namesakes(self, kept: KeptParts) -> tuple[Ints, Ints, pa.StringArray]:
        """Return the rows that may be stored: their origins, and the stored numbers and cells."""
        delivery, t, lines = kept.cells.delivery, kept.parts.t, kept.cells.lines[kept.origin]
        earlier = [n for n, other in self.deliveries.items() if _may_be_one_file(other, delivery)]
        if not earlier:
            return t[:0], t[:0], buffers.texts([])
        table = self._database.table(
            f"""SELECT cells, delivery, line, {", ".join(self._identity)} FROM _kept
            WHERE t BETWEEN {t.min()} AND {t.max()} AND line BETWEEN {lines.min()} AND {lines.max()}
            AND cells IS NOT NULL AND delivery IN ({", ".join(map(str, earlier))})"""
        )
        cells, *columns = (column.combine_chunks() for column in table.columns)
        deliveries, *stored = map(buffers.to_ints, columns)
        found, places = RowIndex([lines, *identity_of(kept.parts)]).matches(stored)
        rows = row_numbers(deliveries, stored[0])
        return kept.origin[places], rows[found], buffers.pick(cells, found)

    def _delete(self, rows: Ints) -> None:
        for delivery in np.unique(rows >> LINE_BITS).tolist():
            lines = self._database.numbers(rows[rows >> LINE_BITS == delivery] & _LINE)
            self._database.execute(
                f"DELETE FROM _kept WHERE delivery = {delivery} AND line IN ({lines})"
            )

    def remove(self, condition: str, blank: bool) -> None:
        """Delete the parts that meet a condition. If `blank`, their rows lose all their cells."""
        database, doomed = self._database, f"FROM _kept WHERE {condition}"
        if blank:
            others = database.table(
                f"""SELECT delivery, line, {", ".join(self._identity)} FROM _kept
                WHERE (delivery, line) IN (SELECT delivery, line {doomed}) AND NOT ({condition})
                ORDER BY 1, 2, 3"""
            )
            columns = {name: others[name].to_numpy() for name in others.column_names}
            rows = row_numbers(columns["delivery"], columns["line"])
            self._delete(rows)
            cells = pa.array(
                ["{}"] * len(rows), pa.string(), mask=~group_starts(rows, columns["t"])
            )
            database.insert("_kept", columns | {"cells": cells})
        database.execute(f"DELETE {doomed}")
        database.execute("DELETE FROM _deliveries WHERE id NOT IN (SELECT delivery FROM _kept)")
        left = {number for (number,) in database.execute("SELECT id FROM _deliveries")}
        self.deliveries = {n: each for n, each in self.deliveries.items() if n in left}

    def empty_cells(self, doomed: Callable[[pa.StringArray], Mask]) -> None:
        """Empty the cells that a function marks. It must come first in its transaction."""
        database, headers = self._database, headers_of(self)
        [(low, high)] = database.execute("SELECT min(rowid), max(rowid) FROM _kept")
        for first in range(low, high + 1, _AT_ONCE) if low is not None else ():
            part = f"rowid BETWEEN {first} AND {min(high, first + _AT_ONCE - 1)}"
            query = f"SELECT rowid AS place, * FROM _kept WHERE {part} AND cells IS NOT NULL"
            if not len(rows := database.table(query).combine_chunks()):
                continue
            cells = _parsed(rows["cells"].combine_chunks(), headers)
            marks = np.array([doomed(column.combine_chunks()) for column in cells.columns])
            if len(changed := np.flatnonzero(marks.any(axis=0))):
                self._rewrite(rows.take(changed), [compress(headers, marks[:, n]) for n in changed])

    def _rewrite(self, rows: pa.Table, emptied: Sequence[Iterable[str]]) -> None:
        objects = [
            json.dumps(json.loads(text) | dict.fromkeys(headers), ensure_ascii=False)
            for text, headers in zip(rows["cells"].to_pylist(), emptied, strict=True)
        ]
        columns = {name: rows[name].combine_chunks() for name in rows.column_names}
        places = self._database.numbers(columns.pop("place").to_numpy())
        self._database.execute(f"DELETE FROM _kept WHERE rowid IN ({places})")
        self._database.insert("_kept", columns | {"cells": buffers.texts(objects)})

    def blank_out(self, blanked: Callable[[str], str]) -> None:
        """Put the names of the sources through a function."""
        for number, delivery in self.deliveries.items():
            if (name := blanked(delivery.name)) != delivery.name:
                self._database.execute(
                    "UPDATE _deliveries SET name = ? WHERE id = ?", [name, number]
                )
                self.deliveries[number] = replace(delivery, name=name)

    def clear(self) -> None:
        self._database.execute("DELETE FROM _kept")
        self._database.execute("DELETE FROM _deliveries")
        self.deliveries = {}


def _as_objects(cells: KeptCells) -> pa.StringArray:
    """Return the cells of each row as the text of a JSON object."""
    rows = pa.StructArray.from_arrays(cells.columns, cells.delivery.headers)
    return json_text(rows).cast(pa.string())


def _cells_in(text: str) -> dict[str, str]:
    """Return the cells of a row, less those that have been emptied."""
    return {header: cell for header, cell in json.loads(text).items() if cell is not None}


def _may_be_one_file(earlier: Delivery, delivery: Delivery) -> bool:
    if earlier is delivery:
        return False
    unnamed = earlier.name in _UNNAMED or delivery.name in _UNNAMED or BLANK in earlier.name
    return unnamed or PurePath(earlier.name).name == PurePath(delivery.name).name


def _among(column: str, numbers: Ints) -> str:
    """Return a condition that narrows a query to some numbers, if they are few enough to list."""
    if len(numbers) > MOST_LISTED:
        return f" AND {column} BETWEEN {numbers.min()} AND {numbers.max()}"
    return f" AND {column} IN ({', '.join(map(str, [-1, *numbers.tolist()]))})"


def _schema(headers: Sequence[str]) -> pa.Schema:
    return pa.schema([(header, pa.string()) for header in headers])


def _parsed(objects: pa.StringArray, headers: Sequence[str]) -> pa.Table:
    """Return the cells of JSON objects as columns of text, with nulls for those that they lack."""
    from pyarrow import json as arrow_json

    text = buffers.content(objects)  # the parser needs no line ends between objects
    return arrow_json.read_json(
        pa.BufferReader(pa.py_buffer(text)),
        arrow_json.ReadOptions(use_threads=False, block_size=len(text) + 1),
        arrow_json.ParseOptions(_schema(headers), newlines_in_values=True),
    )
