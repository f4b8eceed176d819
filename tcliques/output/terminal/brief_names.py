"""Long names in tables for people, shortened as they are in pictures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa

from tcliques.output.text.short_names import short_names, usual_domain

LETTERS = 26
_OF_NAMES = ("members", "places", "vertex", "neighbor", "u", "v", "place")


class BriefNames:
    """The short names of one table. No two names get the same, even in different batches."""

    def __init__(self) -> None:
        self._short: dict[str, str] = {}
        self._taken: set[str] = set()
        self._domain = ""  # what @… stands for, which must not change further down
        self.shortened = False

    def meet(self, names: Iterable[str]) -> None:
        """Settle the short forms of some names. Those that are met together are told apart best."""
        present = set(names)
        new = {name for name in present if len(name) > LETTERS and name not in self._short}
        if not new:
            return
        self._domain = self._domain or usual_domain(present)
        short = short_names(present, LETTERS, self._domain)
        for name in new:
            self._short[name] = name if short[name] in self._taken else short[name]
            self._taken.add(short[name])
            self.shortened |= self._short[name] != name

    def of(self, names: Iterable[str]) -> list[str]:
        self.meet(names := list(names))
        return [self._short.get(name, name) for name in names]

    def applied_to(self, rows: pa.RecordBatch) -> pa.RecordBatch:
        columns = dict(_columns_of_names(rows))
        self.meet(chain.from_iterable(columns.values()))
        for at, names in columns.items():
            short, field = pa.array(self.of(names)), rows.schema.field(at)
            if pa.types.is_list(field.type):
                offsets = rows[at].offsets.to_numpy()
                short = pa.ListArray.from_arrays(offsets - offsets[0], short)
            rows = rows.set_column(at, field.with_type(short.type), short)
        return rows


def _columns_of_names(rows: pa.RecordBatch) -> Iterator[tuple[int, list[str]]]:
    """Yield the position of each column of names, with all of its names in one list."""
    for at, field in enumerate(rows.schema):
        if field.name in _OF_NAMES and not rows[at].null_count:
            names = (rows[at].flatten() if pa.types.is_list(field.type) else rows[at]).to_pylist()
            if names and all(isinstance(name, str) for name in names):
                yield at, names
