"""Mail addresses that differ only in case are one vertex, spelled as it first came."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.graph.names import ADDRESS, Numbering, numbering
from tcliques.reading.rows import Rows
from tcliques.tools import buffers


def as_stored(names: pa.StringArray, stored: pa.StringArray) -> pa.StringArray:
    """Return the names, with each address spelled as it is stored. An old store may have it twice.

    >>> as_stored(pa.array(["A@x.t", "Bo", "c@x.t"]), pa.array(["a@X.t", "bo"])).to_pylist()
    ['a@X.t', 'Bo', 'c@x.t']
    """
    if not (buffers.marks_in(names, "@") and buffers.marks_in(stored, "@")):
        return names
    firsts = stored.take(pc.index_in(pc.utf8_lower(names), pc.utf8_lower(stored)))
    foreign = pc.and_not(pc.match_substring_regex(names, ADDRESS), pc.is_in(names, stored))
    return pc.if_else(foreign, firsts, names).fill_null(names)


def _has_capitals(names: pa.StringArray) -> bool:
    text = buffers.content(names)
    return bool(((text - np.uint8(ord("A")) < 26) | (text > 127)).any())


class AddressBook:
    """Respells the vertices of rows that are about to be numbered in `numbers`."""

    def __init__(self, numbers: Numbering) -> None:
        self._numbers = numbers
        self._plain = 0  # how many of those are known to have no capitals
        self._seen: Numbering | None = None  # every spelling, once there is a capital
        self._firsts: dict[str, str] = {}  # by the address in lower case
        self._spelled = buffers.texts([])  # for each of those that were seen

    def respelled(self, rows: Rows) -> Rows:
        sides = [rows.u] if rows.kind in ("sightings", "fixes") else [rows.u, rows.v]
        if not any(buffers.marks_in(side, "@") for side in sides):
            return rows
        if self._seen is None:
            fresh, self._plain = self._numbers.names(self._plain), len(self._numbers)
            if not any(map(_has_capitals, [*sides, fresh])):
                return rows
            self._spelled = self._numbers.names(0)
            self._seen = numbering(self._spelled)
            self._first_spellings(self._spelled)
        u, *v = self._columns(sides)
        attributes = {
            attribute: [(self._columns([who])[0], what) for who, what in columns]
            for attribute, columns in rows.attributes.items()
        }
        return replace(rows, u=u, v=v[0] if v else rows.v, attributes=attributes)

    def _columns(self, sides: list[pa.StringArray]) -> list[pa.StringArray]:
        assert self._seen is not None
        before = len(self._seen)
        numbers = [self._seen.number(side) for side in sides]
        if len(self._seen) > before:
            in_row_order = np.column_stack(numbers).ravel()
            order = np.argsort(np.unique(in_row_order[in_row_order >= before], True)[1])
            spelled = self._first_spellings(buffers.pick(self._seen.names(before), order))
            new = buffers.pick(spelled, np.argsort(order))
            self._spelled = pa.concat_arrays([self._spelled, new])
        return [buffers.pick(self._spelled, each) for each in numbers]

    def _first_spellings(self, names: pa.StringArray) -> pa.StringArray:
        columns = names, pc.utf8_lower(names), pc.match_substring_regex(names, ADDRESS)
        return buffers.texts(
            [
                self._firsts.setdefault(lower, name) if is_address else name
                for name, lower, is_address in zip(*(c.to_pylist() for c in columns), strict=True)
            ]
        )
